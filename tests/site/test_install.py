import json
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path
from urllib.request import Request

import pytest

from tests.live import ROOT, Site
from tests.site.helpers import current_town, fetch

pytestmark = [pytest.mark.slow, pytest.mark.long]

OFFLINE = ("--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir")


def pip(*arguments):
    subprocess.run([sys.executable, "-m", "pip", *arguments], check=True)


def wheel(folder):
    pip("wheel", *OFFLINE, "--wheel-dir", folder, ROOT)
    return next(folder.glob("*.whl"))


def git_address(folder):
    return f"git+{ROOT.as_uri()}"


def environment_without_stopcheck(folder):
    """It borrows this environment's libraries. Their .pth files are not read, so the checkout stays out of reach."""
    venv.create(folder, symlinks=True, clear=True)
    [packages] = folder.glob("lib/python*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return folder / "bin" / "python"


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    """Each copy is installed here in turn. The first compiles the solver from nothing, and the second can reuse it."""
    return tmp_path_factory.mktemp("installed")


@pytest.mark.parametrize("source", [wheel, git_address])
def test_an_installed_copy_does_the_main_job_outside_the_checkout(tmp_path, place, source):
    python = environment_without_stopcheck(place / "venv")
    env = {"PYTHONPATH": "", "NUMBA_CACHE_DIR": str(place / "compiled")}
    site = Site(tmp_path, env=env, program=[python.with_name("stopcheck")], empty=True)
    assert subprocess.run([python, "-c", "import agency"], cwd=tmp_path, env=site.env, capture_output=True).returncode

    pip("--python", python, "install", *OFFLINE, "--ignore-installed", source(tmp_path))

    assert json.loads(site.run("import_gtfs", current_town(tmp_path), "--json").stdout)["lines"] == 5
    site.run("plan", "--shifts", "180", "--seconds", "1", "--out", "plans")
    [plan] = (tmp_path / "plans").iterdir()
    document = json.loads(plan.read_text())
    assert document["services_checked"] > 0
    assert document["failed_parts"] == []
    assert any((place / "compiled").rglob("*.nbc"))
    with site.up():
        assert "Sign in" in fetch(site.url)
        assert "Hai perso la password?" in fetch(Request(site.url, headers={"Accept-Language": "it"}))
        assert "Concludi la visita" in fetch(Request(f"{site.url}/catalogue.js", headers={"Accept-Language": "it"}))
        assert fetch(f"{site.url}/static/js/job.js") == Path(ROOT, "static/js/job.js").read_text()
        assert "Leaflet" in fetch(f"{site.url}/static/leaflet/leaflet.js")
