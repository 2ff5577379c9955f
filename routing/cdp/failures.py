"""Going on after a part of the work has failed, without hiding that it did."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from agency.lib.progress import Cancelled

logger = logging.getLogger(__name__)


class Failures:
    """The names of the parts that failed, each once and in order. Whoever goes on must hand them on with the result."""

    def __init__(self, parts: Iterable[str] = ()) -> None:
        self.parts: tuple[str, ...] = ()
        self.add(*parts)

    def add(self, *parts: str) -> None:
        self.parts = tuple(dict.fromkeys([*self.parts, *parts]))

    def note(self, part: str, error: Exception) -> None:
        """Log the cause and remember the part. Being cancelled is no failure, and is raised again."""
        if isinstance(error, Cancelled):
            raise error
        logger.error("The %s stage failed, so the best solution so far stands.", part, exc_info=error)
        self.add(part)

    @contextmanager
    def tolerate(self, part: str, *, unless: tuple[type[Exception], ...] = ()) -> Iterator[None]:
        """If the block raises, note the failure and go on. The errors in `unless` are raised as usual."""
        try:
            yield
        except unless:
            raise
        except Exception as error:
            self.note(part, error)
