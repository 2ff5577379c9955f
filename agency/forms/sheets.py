"""Uploading a spreadsheet. A browser forgets a chosen file, so the server keeps it while it asks a question."""

import dataclasses
import io
from collections.abc import Callable
from typing import Any, Self, TypeVar

from django import forms
from django.core import signing
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from agency.core import stored_files
from agency.errors import InputError
from agency.models import StoredFile
from agency.models.sheets import SheetMapping
from agency.spreadsheets import Ambiguous, Choices, Outline
from agency.spreadsheets.choices import IGNORE, OPTIONS
from agency.spreadsheets.outline import Column
from agency.spreadsheets.reading import check_size

_Result = TypeVar("_Result")
_SALT = "agency.forms.sheets.kept"
_COLUMN, _WORD = "column:", "word:"  # followed by the title, and by the column's key, a colon and the word


class SheetUploadForm(forms.Form):
    """Bind it to POST and FILES, call `load`, and show it again if that gives None. Subclasses may add fields.

    Show it with spreadsheets/upload.html, which has a button to preview the file and one to take it.
    """

    template_name = "spreadsheets/form.html"
    remembers = True  # a form whose file is accepted in a later step leaves the remembering to that step

    file = forms.FileField(
        label=_("Spreadsheet"),
        required=False,
        help_text=_("xlsx, xls, ods or CSV."),
        widget=forms.FileInput(attrs={"accept": ".csv,.tsv,.txt,.xlsx,.xls,.ods"}),
    )
    kept = forms.CharField(required=False, widget=forms.HiddenInput)
    date_order = forms.CharField(required=False, widget=forms.HiddenInput)
    decimal_mark = forms.CharField(required=False, widget=forms.HiddenInput)
    sheet = forms.CharField(required=False, strip=False, widget=forms.HiddenInput)
    time_format = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.outline = Outline()
        self.file_name = ""  # of the file that is kept
        self.previewed: Any = None  # what the reader gave, where the user asked only for a preview
        self._state = {name: self.data.get(name, "") for name in ["kept", *OPTIONS]}
        self._columns: dict[str, str] = {}
        self._words: dict[str, dict[str, str]] = {}
        if "file" in self.files:  # answers about another file say nothing of this one
            self._remember(**dict.fromkeys(self._state, ""))
            return
        for name in self.data:
            if name.startswith(_COLUMN) and self.data[name]:
                self._columns[name.removeprefix(_COLUMN)] = self.data[name]
            elif name.startswith(_WORD):
                key, _colon, word = name.removeprefix(_WORD).partition(":")
                self._words.setdefault(key, {})[word] = self.data[name]

    @classmethod
    def reopened(cls, data: bytes, name: str, choices: Choices, **fields: Any) -> Self:
        """The preview of a file that was read before, with the answers that it was read by."""
        form = cls({**fields, "preview": "1"}, {"file": SimpleUploadedFile(name, data)})
        form._remember(**{option: getattr(choices, option) or "" for option in OPTIONS})
        form._columns = dict(choices.columns)
        form._words = {key: dict(words) for key, words in choices.words.items()}
        return form

    def load(self, reader: Callable[[bytes, str, Choices], _Result], kind: str = "") -> _Result | None:
        """The result of `reader(data, name, choices)`, or None with a preview, a question or an error on the form.

        What the user says of columns and words is remembered for the next file of that `kind`. For a preview, whatever
        the reader stores is rolled back.
        """
        if not self.is_bound:
            return None
        valid = self.is_valid()
        if "file" in self.errors:
            return None
        try:
            data, name = self._file()
        except InputError as error:
            self._refuse(error)
            self._discard()
            return None
        try:
            result = self._read(reader, data, name, kind) if valid else None
        except Ambiguous as question:
            self._ask(question)
        except InputError as error:
            self._refuse(error)
            if not self.outline.columns:  # there is nothing that the user could put right here
                self._discard()
                return None
        else:
            if valid and "preview" not in self.data:
                self._discard()
                return result
            self.previewed = result
        self._keep(data, name)
        return None

    def column_fields(self) -> list[dict[str, Any]]:
        """For each column, a list of what it may be."""
        return [
            {"name": _COLUMN + column.title, "column": column, "options": self._options(column)}
            for column in self.outline.columns
        ]

    def word_fields(self) -> list[dict[str, Any]]:
        """For each unusual word, a list of what it may mean. Those that are needed come first."""
        words = sorted(self.outline.words, key=lambda word: not word.is_needed)
        return [{"name": f"{_WORD}{word.key}:{word.text}", "word": word} for word in words]

    def _options(self, column: Column) -> list[tuple[str, Any, bool]]:
        """Value, label, and whether it is selected. What was merely recognised has no value, so it is no answer."""
        labels, current = {IGNORE: _("Not read"), **self.outline.labels}, column.key or IGNORE
        if column.is_asked:
            return [("", _("Choose…"), True), *((key, label, False) for key, label in labels.items())]
        return [
            (key if column.is_answered or key != current else "", label, key == current)
            for key, label in labels.items()
        ]

    def _read(self, reader: Callable[[bytes, str, Choices], _Result], data: bytes, name: str, kind: str) -> _Result:
        options = {option: self._state[option] or None for option in OPTIONS}
        given = Choices(**options, columns=self._columns, words=self._words)
        choices = dataclasses.replace(SheetMapping.added_to(given, kind), outline=self.outline)
        if "preview" in self.data:
            with transaction.atomic():
                result = reader(data, name, choices)
                transaction.set_rollback(True)
            return result
        result = reader(data, name, choices)
        if self.remembers:
            SheetMapping.remember(kind, self.outline)
        return result

    def _refuse(self, error: InputError) -> None:
        self.add_error(None, forms.ValidationError(str(error).splitlines()))

    def _file(self) -> tuple[bytes, str]:
        if upload := self.cleaned_data["file"]:
            check_size(upload.size, upload.name)
            return upload.read(), upload.name
        if not self._state["kept"]:
            raise InputError(_("Choose a file."))
        if kept := self._kept():
            return stored_files.read(kept), kept.name
        raise InputError(_("The file is no longer here. Choose it again."))

    def _kept(self) -> StoredFile | None:
        try:
            key = signing.Signer(salt=_SALT).unsign(self._state["kept"])
        except signing.BadSignature:
            return None
        return StoredFile.objects.filter(pk=key).first()

    def _keep(self, data: bytes, name: str) -> None:
        if not self._state["kept"]:
            kept = stored_files.store(io.BytesIO(data), name)
            self._remember(kept=signing.Signer(salt=_SALT).sign(str(kept.pk)))
        self.file_name = name
        self["file"].label = _("Or choose another file")
        self.order_fields([name for name in self.fields if name != "file"])

    def _ask(self, question: Ambiguous) -> None:
        self.fields[question.option].widget = forms.RadioSelect(choices=question.alternatives)
        self[question.option].label = str(question)

    def _discard(self) -> None:
        if kept := self._kept():
            stored_files.discard(kept)
        self._remember(**dict.fromkeys(self._state, ""))

    def _remember(self, **state: str) -> None:
        """Put values in the hidden fields of the page that is shown next."""
        self._state |= state
        data = self.data.copy()  # type: ignore[attr-defined]
        for name, value in state.items():
            data[name] = value
        self.data = data
