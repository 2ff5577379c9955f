import importlib
import sys

import pytest

from agency.lib.old_paths import MOVED


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_a_moved_module_gives_the_same_objects_at_its_old_path_and_warns(old, new, monkeypatch):
    today = importlib.import_module(new)
    names = [name for name, value in vars(today).items() if getattr(value, "__module__", None) == new]
    if not new.startswith(f"{old}."):
        monkeypatch.delitem(sys.modules, old, raising=False)
    with pytest.warns(DeprecationWarning, match="has moved to") as caught:  # noqa: PT031
        moved = importlib.import_module(old)
        found = [getattr(moved, name) for name in names]
    assert found == [getattr(today, name) for name in names]
    assert f"{old} has moved to {new}." in [str(warning.message) for warning in caught]
    assert today.__name__ == today.__spec__.name == new


def test_a_path_that_never_existed_is_not_found():
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("agency.timetables")
    with pytest.raises(ImportError):
        from agency.jobs import nothing  # noqa: F401
