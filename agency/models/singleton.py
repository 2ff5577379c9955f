from typing import Any, Self

from django.db import models

from agency.lib.request_cache import cached_for_request


class Singleton(models.Model):
    """A table of one row, which holds the defaults until it is first saved."""

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.pk = 1
        super().save(*args, **kwargs)

    @classmethod
    @cached_for_request
    def load(cls) -> Self:
        return cls._default_manager.first() or cls()
