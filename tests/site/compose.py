"""docker-compose.yml without Docker: its services' own commands and environment, as processes on loopback."""

import itertools
import os
import re
import shlex
import signal
import subprocess
import sys
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

import yaml

from tests.live import ROOT, missing
from tests.servers import free_port

COMPOSE = ROOT / "docker-compose.yml"
_VARIABLE = re.compile(r"\$(?:(\$)|\{(\w+):\?[^}]*\})")


def services():
    return yaml.safe_load(COMPOSE.read_text())["services"]


class Stack:
    """`dot_env` stands for the .env file. `places` maps what a container would see to what there is here."""

    def __init__(self, folder, dot_env, places, env):
        self.folder, self._dot_env, self._env = Path(folder), dot_env, env
        self._services, self._running = services(), defaultdict(list)
        self._containers = itertools.count(1)
        web, self.https_port = free_port(), free_port()
        self._places = {
            **dict.fromkeys(["0.0.0.0:8000", "127.0.0.1:8000", "web:8000"], f"127.0.0.1:{web}"),
            "127.0.0.1:2020": f"127.0.0.1:{free_port()}",
            "/etc/caddy/Caddyfile": str(self.folder / "Caddyfile"),
            **places,
        }
        self.certificate = self.folder / "caddy/pki/authorities/local/root.crt"
        ports = f"admin off\ndefault_bind 127.0.0.1\nhttp_port {free_port()}\nhttps_port {self.https_port}"
        caddyfile = (ROOT / "deploy/Caddyfile").read_text().replace("admin off", ports)
        (self.folder / "Caddyfile").write_text(self._here(caddyfile))

    def run(self, service, *command, **options):
        """Like `docker compose run`: the service's own command, or another in its environment."""
        options = {"env": self._environment(service), "cwd": self.folder, "capture_output": True, **options}
        return subprocess.run(command or self._command(service), timeout=240, **options)

    def scale(self, service, count):
        while len(self._running[service]) > count:
            self.kill(service)
        while len(self._running[service]) < count:
            options = {"env": self._environment(service), "cwd": self.folder, "start_new_session": True}
            with (self.folder / f"{service}.log").open("a") as log:
                try:
                    process = subprocess.Popen(self._command(service), stdout=log, stderr=log, **options)
                except FileNotFoundError as error:
                    missing(error.filename)
            self._running[service].append(process)

    def kill(self, service):
        """End its latest container, with no warning."""
        process = self._running[service].pop()
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        self._alive_file(service).unlink(missing_ok=True)

    def is_healthy(self, service):
        """By its latest container's own health check."""
        assert all(process.poll() is None for process in self._running[service]), self.logs()
        kind, *test = map(self._here, self._services[service]["healthcheck"]["test"])
        command = ["sh", "-c", *test] if kind == "CMD-SHELL" else test
        return self.run(service, *command, env=self._environment(service, older=1)).returncode == 0

    def logs(self):
        return "\n".join(f"--- {log.name}\n{log.read_text()}" for log in self.folder.glob("*.log"))

    def down(self):
        for service in self._running:
            self.scale(service, 0)

    def _alive_file(self, service, older=0):
        return self.folder / f"{service}-{len(self._running[service]) - older}.alive"

    def _home(self, service):
        """A new, empty one for each container, unless the service keeps its home in the volume."""
        if "home:/var/lib/stopcheck" in self._services[service].get("volumes", ()):
            return self.folder / "homes" / "volume"
        return self.folder / "homes" / f"{service}-{next(self._containers)}"

    def _command(self, service):
        return [self._here(word) for word in shlex.split(self._services[service]["command"])]

    def _environment(self, service, older=0):
        definition, folder = self._services[service], str(self.folder)
        own = {name: self._here(value) for name, value in definition["environment"].items()}
        if "STOPCHECK_ALIVE_FILE" in own:  # each container has a /tmp of its own
            own["STOPCHECK_ALIVE_FILE"] = str(self._alive_file(service, older))
        inherited = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}
        inherited.pop("DJANGO_SETTINGS_MODULE", None)
        image = {
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
            "STOPCHECK_HOME": str(self._home(service)),
            **dict.fromkeys(["XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_RUNTIME_DIR"], folder),
        }
        return {**inherited, **image, **self._env, **(self._dot_env if "env_file" in definition else {}), **own}

    def _here(self, text):
        text = _VARIABLE.sub(lambda found: found[1] or self._dot_env[found[2]], text)
        return re.sub("|".join(map(re.escape, self._places)), lambda found: self._places[found[0]], text)
