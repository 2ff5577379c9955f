"""What can be checked of the container files without an engine."""

import re
import subprocess
import sys
import tomllib

import yaml

from tests.live import ROOT
from tests.site.compose import COMPOSE, services

DOCKERFILE = (ROOT / "Dockerfile").read_text()


def test_the_compose_file_follows_the_compose_specification():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE]
    result = subprocess.run(check, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_every_service_is_watched_and_only_the_proxy_is_open():
    lasting = {name: service for name, service in services().items() if name != "migrate"}
    assert all(
        service["healthcheck"]["test"] and service["restart"] == "unless-stopped" for service in lasting.values()
    )
    assert [name for name, service in services().items() if "ports" in service] == ["proxy"]


def test_what_the_services_name_exists():
    volumes = yaml.safe_load(COMPOSE.read_text())["volumes"]
    for service in services().values():
        assert service.get("depends_on", {}).keys() <= services().keys()
        for source in (volume.partition(":")[0] for volume in service.get("volumes", ())):
            assert source in volumes or (ROOT / source).is_file()


def test_stopchecks_services_share_no_folder_and_wait_for_the_migrations():
    home = re.search(r"STOPCHECK_HOME=(\S+)", DOCKERFILE)[1]
    own = {name: service for name, service in services().items() if service["image"] == "stopcheck"}
    assert {name: service["volumes"] for name, service in own.items() if "volumes" in service} == {
        "migrate": [f"home:{home}"]
    }
    assert own.pop("migrate")["build"] == "."
    assert {service["depends_on"]["migrate"]["condition"] for service in own.values()} == {
        "service_completed_successfully"
    }


def test_the_proxy_is_on_a_network_with_ipv6():
    networks = yaml.safe_load(COMPOSE.read_text())["networks"]
    assert all(networks[name]["enable_ipv6"] for name in services()["proxy"].get("networks", ["default"]))


def test_the_documented_upgrade_makes_the_proxy_and_the_network_anew_and_keeps_the_volumes():
    """`up` alone leaves the proxy on its old Caddyfile, since Compose does not look into a mounted file."""
    upgrade = (ROOT / "docs/deployment.md").read_text().partition("## Upgrade")[2]
    commands = re.findall(r"^    docker compose (.+)", upgrade, re.MULTILINE)
    assert commands[-2:] == ["down", "up -d --wait"]


def test_secrets_must_come_from_the_environment():
    variables = [pair for service in services().values() for pair in service.get("environment", {}).items()]
    secrets = [value for name, value in variables if re.search("PASSWORD|SECRET", name)]
    assert secrets
    assert all(re.fullmatch(r"\$\{\w+:\?.+\}", value) for value in secrets)
    assert "/.env" in (ROOT / ".gitignore").read_text().split()


def test_the_image_gets_the_whole_package_and_compiles_it_as_its_own_user():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    needed = {"pyproject.toml", "constraints.txt", project["project"]["readme"]}
    needed |= set(project["tool"]["hatch"]["build"]["targets"]["wheel"]["only-include"])
    assert set(re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)) == needed
    assert re.findall(r"^USER (\S+)", DOCKERFILE, re.MULTILINE) == ["stopcheck"]
    assert DOCKERFILE.index("USER stopcheck") < DOCKERFILE.index("stopcheck warm_up")


def test_the_manual_names_every_variable_that_is_read():
    source = "".join(path.read_text() for path in (ROOT / "stopcheck").rglob("*.py"))
    read = set(re.findall(r"\b(?:text|words|switch|number|address)\(\s*[\"']([A-Z_]+)[\"']", source))
    assert "DATABASE_URL" in read
    assert read <= set(re.findall(r"`([A-Z_]+)`", (ROOT / "docs/configuration.md").read_text()))
