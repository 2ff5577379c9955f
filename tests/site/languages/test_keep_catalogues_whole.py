"""The catalogues under locale/ say all that the source says. Run bin/translate when one of these fails."""

import runpy
import subprocess
from types import SimpleNamespace

import pytest
from babel.messages import Message
from django.conf import settings
from django.utils.translation import to_locale

from tests.live import ROOT

catalogues = SimpleNamespace(**runpy.run_path(str(ROOT / "bin" / "_catalogues.py")))
FILES = [
    ROOT / "locale" / to_locale(language) / "LC_MESSAGES" / f"{domain}.po"
    for language, _name in settings.LANGUAGES[1:]
    for domain in ("django", "djangojs")
]
each_file = pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parts[-3]}/{path.stem}")


@each_file
def test_the_compiled_file_is_that_of_the_catalogue(path):
    assert path.with_suffix(".mo").read_bytes() == catalogues.compiled(catalogues.read(path))


@each_file
def test_gettext_accepts_the_catalogue(path, tmp_path):
    checked = subprocess.run(["msgfmt", "--check-header", "-o", tmp_path / "out.mo", path], capture_output=True)
    assert (checked.returncode, checked.stderr) == (0, b"")


@pytest.mark.parametrize(
    ("message", "fault"),
    [
        (Message("Stop", ""), "is not translated"),
        (Message(("%(n)d stop", "%(n)d stops"), ("%(n)d fermata", "")), "is not translated"),
        (Message("Stop", "Fermata", flags=["fuzzy"]), "is marked as fuzzy"),
        (Message("Line %(line)s", "Linea %(linea)s"), "has the placeholders"),
        (Message("Line %(line)s", "Linea %(line)d"), "has the placeholders"),
        (Message("Line {line}", "Linea"), "has the placeholders"),
        (Message("<b>Late</b>", "<b>In ritardo"), "has the placeholders"),
        (Message("%(share)s of runs", "%(share)s % delle corse"), "has a % that is not doubled"),
    ],
)
def test_a_broken_translation_is_noticed(message, fault):
    [found] = catalogues.faults(message)
    assert found.startswith(fault)


@each_file
def test_every_message_is_translated_with_its_placeholders(path):
    catalogue = catalogues.read(path)
    held = {(message.context, message.id) for message in catalogue if message.id}
    wanted = [message for message in catalogues.in_line_with_source(catalogue, path.stem) if message.id]
    assert len(wanted) > 100
    assert {message.id: faults for message in wanted if (faults := catalogues.faults(message))} == {}
    assert held - {(message.context, message.id) for message in wanted} == set()
