import json
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.live import ROOT, Site
from tests.site.helpers import current_town, fetch

pytestmark = pytest.mark.slow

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


def lend_compiled_solver(packages):
    """Saves a minute. numba takes what the checkout compiled only where the installed source is the same."""
    for compiled in ROOT.glob("routing/**/*.nb[ic]"):
        folder = packages / compiled.parent.relative_to(ROOT)
        if folder.parent.is_dir():
            folder.mkdir(exist_ok=True)
            shutil.copy(compiled, folder)


@pytest.mark.parametrize("source", [wheel, git_address])
def test_an_installed_copy_does_the_main_job_outside_the_checkout(tmp_path, source):
    python = environment_without_stopcheck(tmp_path / "venv")
    site = Site(tmp_path, env={"PYTHONPATH": ""}, program=[python.with_name("stopcheck")], empty=True)
    assert subprocess.run([python, "-c", "import agency"], cwd=tmp_path, env=site.env, capture_output=True).returncode

    pip("--python", python, "install", *OFFLINE, "--ignore-installed", source(tmp_path))
    lend_compiled_solver(*tmp_path.glob("venv/lib/python*/site-packages"))

    assert json.loads(site.run("import_gtfs", current_town(tmp_path), "--json").stdout)["lines"] == 5
    site.run("plan", "--shifts", "180", "--seconds", "1", "--out", "plans")
    [plan] = (tmp_path / "plans").iterdir()
    assert json.loads(plan.read_text())["services_checked"] > 0
    with site.up():
        assert "Sign in" in fetch(site.url)
        assert fetch(f"{site.url}/static/js/job.js") == Path(ROOT, "static/js/job.js").read_text()
        assert "Leaflet" in fetch(f"{site.url}/static/leaflet/leaflet.js")
