import dataclasses
from collections.abc import Mapping

from django.db import models, transaction

from agency.spreadsheets import Choices, Outline
from agency.spreadsheets.headers import spelling_of


class SheetMapping(models.Model):
    """What users have said of the columns and words in one kind of spreadsheet, so that they are asked only once."""

    kind = models.CharField(max_length=30, primary_key=True)  # such as "complaints"
    columns = models.JSONField(default=dict)  # as in Choices
    words = models.JSONField(default=dict)

    def __str__(self) -> str:
        return self.kind

    @classmethod
    def added_to(cls, choices: Choices, kind: str) -> Choices:
        """The choices, with earlier answers wherever they have none of their own."""
        stored = cls.objects.filter(kind=kind).first() if kind else None
        return stored._under(choices) if stored else choices

    @classmethod
    def remember(cls, kind: str, outline: Outline) -> None:
        """Keep the answers by which a file was read. An untitled column may be anything in the next file."""
        columns = {title: key for title, key in outline.given_columns.items() if not spelling_of(title).startswith("#")}
        if kind and (columns or outline.given_words):
            with transaction.atomic():
                stored, _created = cls.objects.select_for_update().get_or_create(kind=kind)
                joined = stored._under(Choices(columns=columns, words=outline.given_words))
                stored.columns, stored.words = joined.columns, joined.words
                stored.save()

    def _under(self, choices: Choices) -> Choices:
        words = {
            key: _joined(choices.words.get(key, {}), self.words.get(key, {})) for key in [*choices.words, *self.words]
        }
        return dataclasses.replace(choices, columns=_joined(choices.columns, self.columns), words=words)


def _joined(new: Mapping[str, str], old: Mapping[str, str]) -> dict[str, str]:
    answered = set(map(spelling_of, new))
    return {**new, **{text: answer for text, answer in old.items() if spelling_of(text) not in answered}}
