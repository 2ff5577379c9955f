"""Bring the translations in line with the source, and compile them. See docs/languages.md."""

import ast
import io
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from babel.messages import Catalog, Message, extract, mofile, pofile
from django.conf import settings
from django.utils.translation.template import templatize

ROOT = Path(__file__).resolve().parent.parent
APPS = ("agency", "contracts", "routing", "stopcheck")

_LAZY = {f"{name}_lazy": spec for name, spec in extract.DEFAULT_KEYWORDS.items() if name.endswith("gettext")}
_KEYWORDS: dict[str, Any] = {**extract.DEFAULT_KEYWORDS, **_LAZY, "gettext_noop": None}
_STRING = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_TEMPLATE_CALL = re.compile(rf"(?<![a-z])(n?p?gettext|_)\(({_STRING}(?:, {_STRING})*)")
_PLACEHOLDER = re.compile(
    r"%%|%\(\w+\)[-#0+]*\d*(?:\.\d+)?[a-zA-Z]|%\d*(?:\.\d+)?[sdfr]|\{\w*(?::[^{}]*)?\}|</?\w+[^<>]*>"
)


class Found(NamedTuple):
    text: str | tuple[str, str]  # with its plural, if it has one
    context: str | None
    path: Path


def found_in(domain: str) -> Iterator[Found]:
    """Every message that the source marks: `django` is the server's, and `djangojs` the scripts'."""
    if domain == "djangojs":
        for path in sorted((ROOT / "static" / "js").rglob("*.js")):
            yield from _in_code("javascript", path)
        return
    for path in sorted(path for app in APPS for path in (ROOT / app).rglob("*.py") if "migrations" not in path.parts):
        yield from _in_code("python", path)
        yield from _audited_actions(path)
    for path in sorted(path for path in (ROOT / "templates").rglob("*") if path.is_file()):
        yield from _in_template(path)


def files() -> list[Path]:
    """The catalogues that people edit."""
    return sorted(path for path in (ROOT / "locale").glob("*/LC_MESSAGES/*.po"))


def read(path: Path) -> Catalog:
    with path.open("rb") as file:
        return pofile.read_po(file, abort_invalid=True)


def in_line_with_source(catalogue: Catalog, domain: str) -> Catalog:
    """The same catalogue with the source's new messages, untranslated, and without those that the source has lost."""
    found = {(each.context, _singular(each.text)): each for each in sorted(found_in(domain), key=_has_plural)}
    known = {(message.context, _singular(message.id)): message for message in catalogue if message.id}
    for message in known.values():
        catalogue.delete(message.id, message.context)
    for key, each in sorted(found.items(), key=lambda item: (item[0][1].casefold(), item[0][1], item[0][0] or "")):
        old = known.get(key)
        nothing = ("",) * catalogue.num_plurals if _has_plural(each) else ""
        text = old.string if old and old.id == each.text else nothing
        catalogue.add(each.text, text, context=each.context, flags=["fuzzy"] if old and old.fuzzy else [])
    return catalogue


def faults(message: Message) -> list[str]:
    """Why a translation cannot be used: it is missing or fuzzy, or its placeholders and tags are not the original's."""
    originals = message.id if message.pluralizable else (message.id,)
    translations = message.string if message.pluralizable else (message.string,)
    if not all(translations):
        return ["is not translated"]
    if message.fuzzy:
        return ["is marked as fuzzy"]
    wanted = [sorted(_PLACEHOLDER.findall(text)) for text in originals]
    problems = []
    for form, text in enumerate(translations):
        if (held := sorted(_PLACEHOLDER.findall(text))) not in (wanted[min(form, len(wanted) - 1)], wanted[-1]):
            problems.append(f"has the placeholders {held} in place of {wanted[-1]}")
        elif "%(" in "".join(originals) and "%" in _PLACEHOLDER.sub("", text):
            problems.append("has a % that is not doubled")
    return problems


def compiled(catalogue: Catalog) -> bytes:
    file = io.BytesIO()
    mofile.write_mo(file, catalogue)
    return file.getvalue()


def _in_code(language: str, path: Path) -> Iterator[Found]:
    with path.open("rb") as file:
        options = {"jsx": False, "template_string": True, "parse_template_string": True}
        for _line, text, _comments, context in extract.extract(language, file, _KEYWORDS, options=options):
            yield Found(text, context, path)


def _audited_actions(path: Path) -> Iterator[Found]:
    """The audit trail stores its verbs in English, and translates them when it shows them."""
    for call in ast.walk(ast.parse(path.read_text())):
        if isinstance(call, ast.Call) and ast.unparse(call.func) == "audit" and len(call.args) > 1:
            verb = call.args[1]
            for choice in (verb.body, verb.orelse) if isinstance(verb, ast.IfExp) else (verb,):
                if isinstance(choice, ast.Constant):
                    yield Found(str(choice.value), "audit trail", path)


def _in_template(path: Path) -> Iterator[Found]:
    for function, arguments in _TEMPLATE_CALL.findall(templatize(path.read_text(), origin=str(path))):
        texts = list(ast.literal_eval(f"[{arguments}]"))
        context = texts.pop(0) if "p" in function else None
        yield Found((texts[0], texts[1]) if function.startswith("n") else texts[0], context, path)


def _singular(text: Any) -> str:
    return str(text if isinstance(text, str) else text[0])


def _has_plural(found: Found) -> bool:
    return not isinstance(found.text, str)


def main() -> None:
    settings.configure()
    problems = []
    for path in files():
        catalogue = in_line_with_source(read(path), path.stem)
        with path.open("wb") as file:
            pofile.write_po(file, catalogue, width=120, no_location=True, ignore_obsolete=True)
        path.with_suffix(".mo").write_bytes(compiled(read(path)))
        messages = [message for message in catalogue if message.id]
        problems += [f"{path.relative_to(ROOT)}: {each.id!r} {fault}" for each in messages for fault in faults(each)]
    sys.exit("\n".join(problems) or None)


if __name__ == "__main__":
    main()
