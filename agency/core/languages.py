"""The languages in which pages and documents can be written."""

from typing import Any

from django import forms
from django.conf import settings
from django.utils import translation
from django.utils.formats import get_format
from django.utils.translation import gettext_lazy as _

LANGUAGE_CHOICES: list[tuple[str, str]] = list(settings.LANGUAGES)


def current_language() -> str:
    """The code, among the choices, of the language that this request or job is in."""
    return translation.get_supported_language_variant(translation.get_language() or settings.LANGUAGE_CODE)


def with_local_marks(number: str) -> str:
    """A number that Python wrote as 1,200.5, as the current language writes it."""
    marks = {".": get_format("DECIMAL_SEPARATOR"), ",": get_format("THOUSAND_SEPARATOR")}
    return number.translate(str.maketrans(marks))


class LanguageField(forms.ChoiceField):
    """A document's language. It starts as the user's own, which is also what an empty answer means."""

    def __init__(self, **options: Any) -> None:
        defaults = {"label": _("Language"), "choices": LANGUAGE_CHOICES, "initial": current_language, "required": False}
        super().__init__(**{**defaults, **options})

    def clean(self, value: Any) -> str:
        return str(super().clean(value) or current_language())
