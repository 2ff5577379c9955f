"""Looking at a running site from outside."""

import datetime
import sqlite3
import subprocess
import urllib.request
from contextlib import closing

from tests.feeds import town


def current_town(folder):
    today = datetime.datetime.now(datetime.UTC).date()
    return town(first=today - datetime.timedelta(7), last=today + datetime.timedelta(30)).write(folder)


def fetch(url):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=60) as response:
        return response.read().decode()


def query(site, sql):
    with closing(sqlite3.connect(site.home / "stopcheck.sqlite3", timeout=30)) as database:
        return database.execute(sql).fetchall()


def living_processes():
    """(id, parent, group, command) of every process that is not a zombie."""
    table = subprocess.run(["ps", "-Aww", "-o", "stat=,pid=,ppid=,pgid=,args="], capture_output=True, text=True).stdout
    rows = [line.split(maxsplit=4) for line in table.splitlines()]
    return [(*map(int, row[1:4]), row[4]) for row in rows if not row[0].startswith("Z")]


def services(site):
    """The command of each service that `up` started, by its id, which is also its group's."""
    return {
        pid: command for pid, parent, group, command in living_processes() if (parent, group) == (site.process.pid, pid)
    }


def survivors(groups):
    return [command for _, _, group, command in living_processes() if group in groups]
