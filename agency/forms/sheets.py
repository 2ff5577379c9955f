"""Uploading a spreadsheet. A browser forgets a chosen file, so the server keeps it while it asks a question."""

import dataclasses
import io
from collections.abc import Callable
from typing import Any, TypeVar

from django import forms
from django.core import signing
from django.utils.translation import gettext_lazy as _

from agency.core import stored_files
from agency.errors import InputError
from agency.models import StoredFile
from agency.spreadsheets import Ambiguous, Choices
from agency.spreadsheets.reading import check_size

_Result = TypeVar("_Result")
_OPTIONS = [field.name for field in dataclasses.fields(Choices)]
_SALT = "agency.forms.sheets.kept"


class SheetUploadForm(forms.Form):
    """Bind it to POST and FILES, call `load`, and show it again if that gives None. Subclasses may add fields."""

    file = forms.FileField(
        label=_("Spreadsheet"),
        required=False,
        help_text=_("CSV or xlsx."),
        widget=forms.FileInput(attrs={"accept": ".csv,.tsv,.txt,.xlsx"}),
    )
    kept = forms.CharField(required=False, widget=forms.HiddenInput)
    date_order = forms.CharField(required=False, widget=forms.HiddenInput)
    decimal_mark = forms.CharField(required=False, widget=forms.HiddenInput)
    sheet = forms.CharField(required=False, strip=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._state = {name: self.data.get(name, "") for name in ["kept", *_OPTIONS]}
        if "file" in self.files:  # answers about another file say nothing of this one
            self._remember(**dict.fromkeys(self._state, ""))

    def load(self, reader: Callable[[bytes, str, Choices], _Result]) -> _Result | None:
        """The result of `reader(data, name, choices)`, or None with the error or the question put on the form."""
        if not self.is_bound:
            return None
        valid = self.is_valid()
        if "file" in self.errors:
            return None
        try:
            data, name = self._file()
            if not valid:
                self._keep(data, name)
                return None
            try:
                result = reader(data, name, Choices(**{option: self._state[option] or None for option in _OPTIONS}))
            except Ambiguous as question:
                self._keep(data, name)
                self._ask(question)
                return None
        except InputError as error:
            self.add_error(None, forms.ValidationError(str(error).splitlines()))
            result = None
        self._discard()
        return result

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
