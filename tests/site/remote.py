"""Working on a running site from outside: its clock, and its API."""

import datetime
import time
from pathlib import Path
from zoneinfo import ZoneInfo

import requests

ROME = ZoneInfo("Europe/Rome")


class Clock:
    """The time of every process that is started with `env`. It runs on from wherever it is set."""

    def __init__(self, folder, local):
        self._file = Path(folder, "clock")
        self.env = {"PYTHONPATH": str(Path(__file__).with_name("movable_clock")), "TEST_CLOCK_FILE": str(self._file)}
        self.set(local)

    def set(self, local):
        """`local` is like "2026-11-16 22:00", in Rome unless it has an offset."""
        moment = datetime.datetime.fromisoformat(local)
        self._offset = moment.replace(tzinfo=moment.tzinfo or ROME).timestamp() - time.time()
        self.skip(0)

    def skip(self, minutes):
        self._offset += 60 * minutes
        draft = self._file.with_suffix(".draft")
        draft.write_text(str(self._offset))
        draft.replace(self._file)

    def now(self):
        return datetime.datetime.fromtimestamp(time.time() + self._offset, ROME)


class Api:
    def __init__(self, url, token, *, verify=True):
        self._url, self._token, self._verify = url, token, verify

    def send(self, method, path, **options):
        """Each request is on a new connection, so any web process may get it."""
        with requests.Session() as session:
            session.trust_env = False
            headers = {"Authorization": f"Token {self._token}"}
            url = f"{self._url}/api/v1/{path}"
            return session.request(method, url, headers=headers, verify=self._verify, timeout=60, **options)

    def get(self, path):
        return _body(self.send("GET", path))

    def post(self, path, **fields):
        return _body(self.send("POST", path, json=fields))

    def upload(self, feed):
        return _body(self.send("POST", "feeds/", files={"file": (feed.name, feed.read_bytes())}))


def _body(response):
    assert response.ok, response.text
    return response.json()
