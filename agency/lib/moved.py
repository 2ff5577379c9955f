"""Keep the modules that moved importable at their old paths, with a DeprecationWarning."""

import sys
import warnings
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType
from typing import Any

from agency.lib.old_paths import MOVED


class _OldPaths(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in MOVED or _became_a_package(name):
            return None
        return ModuleSpec(name, self, is_package=_held_modules(name))

    def exec_module(self, module: ModuleType) -> None:
        """Put the moved module itself under the old name, so that both names share their classes and state."""
        old = module.__name__
        _warn(old)
        if not _held_modules(old):
            sys.modules[old] = import_module(MOVED[old])

    def get_code(self, name: str) -> CodeType:
        """What `python -m` runs for an old path."""
        return compile(f"import runpy; runpy.run_module({MOVED[name]!r}, run_name='__main__')", name, "exec")


def install() -> None:
    """Answer for old paths ahead of Python's own finders, which would take a leftover folder for a package."""
    if not any(isinstance(finder, _OldPaths) for finder in sys.meta_path):
        sys.meta_path.insert(0, _OldPaths())


def names_of_old_module(package: str) -> Callable[[str], Any]:
    """A `__getattr__` for a package that took the name of a module, which gives that module's names."""

    def find(name: str) -> Any:
        # Python asks a package for a submodule's name before it imports that submodule.
        if name.startswith("__") or find_spec(f"{package}.{name}"):
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        value = getattr(import_module(MOVED[package]), name)
        _warn(package)
        return value

    return find


def _became_a_package(old: str) -> bool:
    return MOVED[old].startswith(f"{old}.")


def _held_modules(old: str) -> bool:
    return any(path.startswith(f"{old}.") for path in MOVED)


def _warn(old: str) -> None:
    warnings.warn(f"{old} has moved to {MOVED[old]}.", DeprecationWarning, stacklevel=3)
