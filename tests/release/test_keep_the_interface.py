"""A program written against a release keeps working."""

import pkgutil
import re

import pytest

from tests.live import ROOT
from tests.release import RELEASES, breaks, interface, load


@pytest.fixture(scope="module", params=RELEASES, ids=lambda folder: folder.name)
def released(request):
    return load(request.param / "interface.json.gz")


def test_the_api_keeps_its_routes_parameters_and_fields(released):
    assert list(breaks.in_api(released["api"], interface.describe_api())) == []


def test_the_pages_keep_their_addresses(released):
    def unnamed(patterns):
        return {re.sub(r":\w+>", ">", pattern) for pattern in patterns}

    assert unnamed(released["pages"]) - unnamed(interface.describe_pages()) == set()


def test_the_commands_keep_their_flags(released):
    assert list(breaks.in_commands(released["commands"], interface.describe_commands())) == []


def test_the_tasks_keep_their_names_and_arguments(released):
    today = interface.describe_tasks()
    assert released["tasks"].keys() - today.keys() == set()
    assert [
        line for name, old in released["tasks"].items() for line in breaks.in_parameters(old, today[name], name)
    ] == []


@pytest.mark.filterwarnings("ignore:.* has moved to :DeprecationWarning")
def test_the_python_keeps_its_paths_arguments_and_fields(released):
    found = []
    for name, old in released["python"].items():
        try:
            found += breaks.in_python(old, interface.describe_name(name), name)
        except (ImportError, AttributeError) as error:
            found.append(f"{name} is gone: {error}")
    assert found == []


def test_the_page_on_python_names_what_exists_at_todays_paths():
    rows = re.findall(r"^\| `([\w.]+)` \|(.*?)\|", (ROOT / "docs/python.md").read_text(), re.MULTILINE)
    assert rows
    for path, cell in rows:
        module, listed = pkgutil.resolve_name(path), set(re.findall(r"`(\w+)`", cell))
        assert module.__name__ == path
        assert [name for name in listed if not hasattr(module, name)] == []
