"""A real `stopcheck up`, and a real browser to look at it."""

import fcntl
import hashlib
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from urllib.parse import urljoin

import pytest

ROOT = Path(__file__).resolve().parent.parent
STOPCHECK = (sys.executable, str(ROOT / "manage.py"))
PATIENCE = 240  # seconds: a new machine has to compile the solver first

# The headless shell is Chromium without its windows, and costs far less to start and to drive.
_CHROMIUMS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
_CHROMIUM_FLAGS = [f"--disable-{part}" for part in ("background-networking", "component-update", "gpu", "quic", "sync")]


def wait_for(condition, seconds=PATIENCE):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up after {seconds} s"
        time.sleep(0.1)
    return value


@cache
def _migrated_database():
    """Migrating takes seconds, so it is done once for each state of the migrations."""
    sources = [ROOT / "constraints.txt", *sorted(ROOT.glob("*/migrations/*.py"))]
    digest = hashlib.sha256(repr([(path.name, path.read_bytes()) for path in sources]).encode()).hexdigest()[:16]
    database = ROOT / ".pytest_cache" / f"migrated-{digest}.sqlite3"
    database.parent.mkdir(exist_ok=True)
    with (database.parent / "migrated.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not database.exists():
            with tempfile.TemporaryDirectory(dir=database.parent) as folder:
                site = Site(folder, empty=True)
                site.run("migrate", "--skip-checks")
                (site.home / "stopcheck.sqlite3").replace(database)
    return database


class Site:
    """A home folder under `folder`, and the commands that run on it. Unless `empty`, its tables are made already."""

    def __init__(self, folder, *, env=None, program=STOPCHECK, empty=False):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.home = self.folder / "home"
        self.env = {**os.environ, "STOPCHECK_HOME": str(self.home), "TILE_URL": "", **(env or {})}
        self.program = program
        self.process = self.url = self.username = self.password = None
        if not (empty or self.env.get("DATABASE_URL") or self.home.exists()):
            self.home.mkdir(mode=0o700)
            shutil.copy(_migrated_database(), self.home / "stopcheck.sqlite3")

    def spawn(self, *arguments, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        command = [*self.program, *map(str, arguments)]
        return subprocess.Popen(command, cwd=self.folder, env=self.env, stdin=subprocess.DEVNULL, text=True, **options)

    def run(self, *arguments, check=True):
        with self.spawn(*arguments) as process:
            try:
                stdout, stderr = process.communicate(timeout=PATIENCE)
            finally:
                process.kill()
        assert not check or process.returncode == 0, stderr
        return subprocess.CompletedProcess(arguments, process.returncode, stdout, stderr)

    def python(self, code):
        """What `code` prints when run in the site's Django shell."""
        return self.run("shell", "--no-imports", "-c", code).stdout.strip()

    def add_user(self, username, *roles):
        """Returns the password."""
        return self.run("add_user", username, *(f"--role={role}" for role in roles)).stdout.split()[-1]

    @property
    def output(self):
        return (self.folder / "up.log").read_text()

    @contextmanager
    def up(self, *arguments):
        """Run the site on a free port. `username` and `password` are those that its first start printed."""
        with (self.folder / "up.log").open("w") as log:
            self.process = self.spawn("up", *arguments, "--port", 0, stdout=log, stderr=log)
        try:
            wait_for(lambda: "is ready at" in self.output or self.process.poll() is not None)
            assert self.process.poll() is None
            self.url = re.search(r"ready at (\S+)/", self.output)[1]
            if printed := re.search(r"Username: (\S+)\s+Password: (\S+)", self.output):
                self.username, self.password = printed.groups()
            yield self
        finally:
            self.stop()
            print(self.output)  # pytest shows it if the test fails

    def stop(self, how=signal.SIGINT):
        self.process.send_signal(how)
        try:
            return self.process.wait(30)
        finally:
            self.process.kill()


def light_site(folder, *, env=None, **planning):
    """A site that spends little on what its test is not about: one web process, greedy plans, and none at night."""
    site = Site(folder, env={"STOPCHECK_WEB_PROCESSES": "1", **(env or {})})
    planning = {"method": "greedy", "solve_seconds": 1, "nightly": False, **planning}
    site.python(f"from routing.models import PlanningSettings; PlanningSettings(**{planning}).save()")
    return site


def missing(tool):
    pytest.skip(f"{tool} is not installed")


@contextmanager
def browser_page(site, *, signed_in=True, **context_options):
    """A Chromium page on the site, where `page.goto("/lines/")` works. Any console error fails the test."""
    from playwright.sync_api import sync_playwright

    chromium = next(filter(None, map(shutil.which, _CHROMIUMS)), None)
    errors = []

    def note_console(message):
        if message.type == "error":
            errors.append(f"{message.text} ({message.location.get('url')})")

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium or missing("Chromium"), args=_CHROMIUM_FLAGS)
        try:
            options = {"base_url": site.url, "viewport": {"width": 1400, "height": 900}, **context_options}
            page = browser.new_context(**options).new_page()
            page.on("console", note_console)
            page.on("pageerror", lambda error: errors.append(str(error)))
            if signed_in:
                sign_in(page, site, site.username, site.password)
                if page.url.endswith("/start/"):  # a new site opens on its checklist
                    page.goto("/")
            yield page
        finally:
            browser.close()
    assert not errors, "\n".join(errors)


def sign_in(page, site, username, password):
    """A first password has to be changed. The site remembers the new one, so the first still serves the test."""
    chosen = vars(site).setdefault("chosen_passwords", {})
    password = chosen.get(password, password)
    page.goto(urljoin(site.url, "/sign-in/"))
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()
    page.wait_for_url(lambda url: "/sign-in/" not in url)
    if "/account/password/" in page.url:
        chosen[password] = f"chosen by the test {len(chosen)}"
        page.locator("[name=old_password]").fill(password)
        for name in ("new_password1", "new_password2"):
            page.locator(f"[name={name}]").fill(chosen[password])
        page.locator("main form button").click()
        page.wait_for_url(lambda url: "/account/password/" not in url)
