"""Which way a row's bus was going. The word for it is needed only where the time leaves a choice."""

from collections.abc import Sequence

from agency.lib.i18n import _
from agency.lib.search_text import fold
from agency.spreadsheets.headers import plain
from contracts.checking.runs import Run
from contracts.reports.rows.reading import Row, Table
from contracts.reports.rows.words import WAYS

_NEITHER = "none"


class Directions:
    def __init__(self, table: Table) -> None:
        self._sheet = table.sheet
        # Where the ways are numbered 1 and 2, a 1 is not the feed's direction_id.
        self._ids = () if any(row.direction == "2" for row in table.rows) else ("0", "1")

    def narrowed(self, runs: list[Run], of_line: Sequence[Run], row: Row) -> list[Run]:
        """Those of `runs` that the row may mean. `of_line` has the line's runs at all times."""
        word = row.direction
        if word in self._ids:
            return _of_direction(runs, int(word))
        if _named(of_line, word):
            return _named(runs, word)
        if len({_way(run) for run in runs}) > 1 and row.cancelled:
            return self._as_explained(runs, of_line, row)
        return runs

    def _as_explained(self, runs: list[Run], of_line: Sequence[Run], row: Row) -> list[Run]:
        """A word such as "outbound" is asked about once. Any other may mean another way on each line."""
        by_id = all(run.direction != -1 for run in runs)
        label = _("Like line %(line)s towards %(headsign)s")
        meanings = {
            str(run.direction) if by_id else run.headsign: label % {"line": run.line_name, "headsign": run.headsign}
            for run in sorted(runs if by_id else of_line, key=lambda run: (run.direction, run.headsign))
        }
        meanings[_NEITHER] = _("It does not tell")
        is_general = by_id and plain(row.direction) in WAYS
        word = row.direction if is_general else f"{row.direction} ({runs[0].line_name})"
        meaning = self._sheet.meaning(row.index, "direction", word, meanings, needed=True)
        if meaning in (None, _NEITHER):
            return runs
        return [run for run in runs if meaning == (str(run.direction) if by_id else run.headsign)]


def are_twins(runs: Sequence[Run]) -> bool:
    """One line, start and direction: a plain list has nothing left by which to tell them apart."""
    return len({(_way(run), run.key.date, run.key.start, run.line_id) for run in runs}) == 1


def _way(run: Run) -> int | str:
    return run.headsign if run.direction == -1 else run.direction


def _of_direction(runs: list[Run], direction: int) -> list[Run]:
    return [run for run in runs if run.direction in (direction, -1)]


def _named(runs: Sequence[Run], place: str) -> list[Run]:
    wanted, ends = fold(place), {(run.headsign, run.last_stop) for run in runs}
    fitting = {end for end in ends if wanted in map(fold, end)}
    if not fitting and (len(wanted) > 4 or plain(place) not in WAYS):  # "A" is not the end of "Terminal A"
        fitting = {end for end in ends if f" {wanted} " in f" {fold(*end)} "}
    return [run for run in runs if (run.headsign, run.last_stop) in fitting]
