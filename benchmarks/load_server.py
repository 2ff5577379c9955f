"""The server that benchmarks/load.py starts on loopback, and its requests."""

import http.client
import json
import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.common import ROOT

PATIENCE = 60  # seconds, for the server to start and for one answer


class Server(NamedTuple):
    port: int
    pid: int

    def request(self, account: dict[str, Any], path: str, body: object = None) -> tuple[float, str]:
        """Its milliseconds, and what was wrong with the answer, if anything."""
        headers = {"Cookie": account["cookie"], "Accept-Encoding": "gzip"}
        if body:
            headers = {"Authorization": f"Token {account['token']}", "Content-Type": "application/json"}
        started = time.perf_counter()
        try:
            with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)) as connection:
                connection.request("POST" if body else "GET", path, json.dumps(body) if body else None, headers)
                response = connection.getresponse()
                answer = response.read()
            is_sound = response.status in (200, 201) and not (body and re.search(b'"(refused|failed)"', answer))
            error = "" if is_sound else f"{path} answered {response.status}"
        except (OSError, http.client.HTTPException) as failure:
            error = f"{path}: {failure!r}"
        return 1000 * (time.perf_counter() - started), error


@contextmanager
def running(home: Path) -> Iterator[Server]:
    environment = {name: value for name, value in os.environ.items() if name not in ("DATABASE_URL", "REDIS_URL")}
    log, deadline = home / "up.log", time.monotonic() + PATIENCE
    with log.open("w") as output:
        arguments = [sys.executable, str(ROOT / "manage.py"), "up", "--port", "0"]
        environment["STOPCHECK_HOME"] = str(home)
        process = subprocess.Popen(arguments, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
    try:
        while not (ready := re.search(r"ready at http://127.0.0.1:(\d+)", log.read_text())):
            if process.poll() is not None or time.monotonic() > deadline:
                sys.exit(log.read_text())
            time.sleep(0.1)
        yield Server(int(ready[1]), process.pid)
    finally:
        process.send_signal(signal.SIGINT)
        try:
            process.wait(PATIENCE)
        finally:
            process.kill()


def peak_mb(pid: int) -> float:
    """Of the largest among a process and all that it started."""
    folder = Path(f"/proc/{pid}")
    own = re.search(r"VmHWM:\s+(\d+)", (folder / "status").read_text())
    children = [int(child) for file in folder.glob("task/*/children") for child in file.read_text().split()]
    return max([int(own[1]) / 1024 if own else 0, *map(peak_mb, children)])
