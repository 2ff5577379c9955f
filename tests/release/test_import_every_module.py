import importlib
import subprocess
import sys
from pathlib import Path

import pytest

from tests.live import ROOT

LISTS = sorted(Path(__file__).parent.glob("*/modules.txt"))
REMOVED = Path(__file__).with_name("removed_modules.txt")


@pytest.mark.filterwarnings("ignore:.* has moved to :DeprecationWarning")
@pytest.mark.parametrize("listed", LISTS, ids=lambda path: path.parent.name)
def test_every_module_of_a_release_imports_unless_it_is_known_to_be_removed(listed):
    missing = set()
    for name in listed.read_text().split():
        try:
            importlib.import_module(name)
        except ModuleNotFoundError:
            missing.add(name)
    assert missing == {line for line in REMOVED.read_text().splitlines() if not line.startswith("#")}


def test_a_moved_module_still_runs_as_a_program():
    command = [sys.executable, "-m", "routing.compiling", "no such part"]
    assert "KeyError: 'no such part'" in subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stderr
