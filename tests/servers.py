"""Real PostgreSQL and Redis servers on loopback, each in a temporary folder."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.live import missing, wait_for


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def _memory():
    """A folder in memory, if there is a roomy one: emptying the tables after a test makes hundreds of files."""
    folder = Path("/dev/shm")
    return folder if folder.is_dir() and shutil.disk_usage(folder).free > 2**31 else None


@contextmanager
def postgresql(database="postgres", *, by_socket=False):
    """Yields a DATABASE_URL. A query costs half as much by the server's socket file as by TCP."""
    initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    programs = Path(initdb or missing("PostgreSQL")).resolve().parent
    user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
    port = free_port()
    with tempfile.TemporaryDirectory(prefix="stopcheck-postgresql-", dir=_memory()) as folder:
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            subprocess.run(
                [programs / program, "-D", folder, *arguments],
                user=user,
                cwd=folder,
                check=True,
                stdout=subprocess.DEVNULL,
            )

        run("initdb", "--auth=trust", "--username=stopcheck", "--encoding=UTF8", "--no-locale", "--no-sync")
        run("pg_ctl", "start", "--log=server.log", f"--options=-F -h 127.0.0.1 -p {port} -k {folder}")
        try:
            if database != "postgres":
                subprocess.run([programs / "createdb", f"-h{folder}", f"-p{port}", "-Ustopcheck", database], check=True)
            place = f"/{database}?host={folder}&port={port}" if by_socket else f"127.0.0.1:{port}/{database}"
            yield f"postgresql://stopcheck@{place}"
        finally:
            run("pg_ctl", "stop", "--mode=immediate")


@contextmanager
def redis(port=None):
    """Yields a REDIS_URL. The server keeps nothing, so one started again on the same port is empty."""
    program = shutil.which("redis-server") or missing("Redis")
    port = port or free_port()
    with tempfile.TemporaryDirectory(prefix="stopcheck-redis-") as folder:
        command = [program, "--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", folder]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as server:
            try:
                wait_for(lambda: is_listening(port), 30)
                yield f"redis://127.0.0.1:{port}/0"
            finally:
                server.kill()
