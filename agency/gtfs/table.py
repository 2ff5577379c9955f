"""One file of a feed as columns, in which each row remembers its line."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agency.gtfs.day import Flags, Ints
from agency.gtfs.faults import NAMED, FeedError, error_at, is_much, listed, quoted
from agency.lib.i18n import _


@dataclass(frozen=True, eq=False)
class Table:
    file: str
    lines: Ints
    columns: dict[str, NDArray[Any]]
    warnings: list[str]  # shared by all the feed's tables

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self.columns[column]

    def rows(self, *columns: str) -> Iterator[tuple[Any, ...]]:
        return zip(*(self[column].tolist() for column in columns), strict=True)

    def take(self, rows: NDArray[Any]) -> "Table":
        """The rows that a mask or a list of positions picks."""
        return replace(self, lines=self.lines[rows], columns={name: c[rows] for name, c in self.columns.items()})

    def adding(self, **columns: NDArray[Any]) -> "Table":
        return replace(self, columns=self.columns | columns)

    def index(self, column: str) -> dict[str, int]:
        return {value: row for row, value in enumerate(self[column].tolist())}

    def look_up(self, column: str, index: Mapping[str, int]) -> Ints:
        """Each row's entry in `index`, or -1."""
        return np.fromiter(map(index.get, self[column], repeat(-1)), np.int32, len(self))

    def error(self, row: int, cause: str) -> FeedError:
        return error_at(self.file, self.lines[row], cause)

    def warn(self, faulty: Flags, column: str, cause: str, outcome: str) -> None:
        """One warning for all the faulty rows, which names the first few values of `column`."""
        if faulty.any():
            self.warnings.append(
                _("%(file)s: %(cause)s in %(count)d of %(total)d rows: %(examples)s. %(outcome)s")
                % self._describe(faulty, column, cause=cause, outcome=outcome)
            )

    def tolerate(self, faulty: Flags, column: str, cause: str, outcome: str) -> None:
        """Warn of a few faulty rows, but refuse the feed when much of the file is so."""
        if is_much(int(faulty.sum()), len(self)):
            raise FeedError(
                _("%(file)s: %(cause)s in %(count)d of %(total)d rows: %(examples)s. That is too many to use the feed.")
                % self._describe(faulty, column, cause=cause)
            )
        self.warn(faulty, column, cause, outcome)

    def known(self, column: str, index: Mapping[str, int], file: str) -> Ints:
        """Look ids up in another file. A few may dangle: they give -1, and the caller skips those rows."""
        found = self.look_up(column, index)
        cause = _("%(column)s is not in %(file)s") % {"column": column, "file": file}
        self.tolerate(found < 0, column, cause, _("These rows were skipped."))
        return found

    def unique(self, column: str) -> "Table":
        """One row for each id. A row written twice is harmless, but two meanings for one id are not."""
        first: dict[str, int] = {}
        original = np.array([first.setdefault(value, row) for row, value in enumerate(self[column])], dtype=np.intp)
        repeated = original != np.arange(len(self))
        for name, values in self.columns.items():
            earlier = values[original]
            both_blank = (values != values) & (earlier != earlier)  # NaN
            for row in np.flatnonzero((values != earlier) & ~both_blank)[:1]:
                raise self.error(
                    row,
                    _("%(column)s %(value)s is already used on line %(line)d, with a different %(other)s.")
                    % {
                        "column": column,
                        "value": quoted(self[column][row]),
                        "line": self.lines[original[row]],
                        "other": name,
                    },
                )
        return self.without_repeats(repeated, column)

    def without_repeats(self, repeated: Flags, column: str) -> "Table":
        self.warn(repeated, column, _("an earlier row is repeated"), _("Each was read once."))
        return self.take(~repeated) if repeated.any() else self

    def _describe(self, faulty: Flags, column: str, **more: str) -> dict[str, object]:
        rows = np.flatnonzero(faulty)
        rows = rows[np.argsort(self.lines[rows])]
        first_lines = dict(zip(self[column][rows[::-1]], self.lines[rows[::-1]].tolist(), strict=True))
        examples = (
            _("%(value)s (line %(line)d)") % {"value": quoted(value), "line": line}
            for value, line in sorted(first_lines.items(), key=lambda item: item[1])[:NAMED]
        )
        named = f"{column} {listed(examples, len(first_lines))}"
        return {"file": self.file, "count": len(rows), "total": len(self), "examples": named, **more}
