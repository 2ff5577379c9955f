"""The grid of lines by time of day, and the hours out of reach, as the page shows them."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from django.utils.dates import WEEKDAYS
from django.utils.html import format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from agency.lib.clock import DAY
from agency.templatetags.ui import hhmm, percent
from routing.coverage.grid import BAND_HOURS, Gap, Grid, Tally

_DAY_BEGINS = 4  # o'clock: the bands before it come last, as the end of the night
_SHADES = (0.5, 1, 2)  # times the share of the whole network
_A_RANGE = 3  # days in a row, which are named by the first and the last


def grid_table(grid: Grid, *, made_only: bool = False) -> dict[str, Any]:
    hours = sorted(grid.bands, key=lambda hour: (hour - _DAY_BEGINS) % 24)
    wording = _("Scheduled: %(scheduled)s. Watched in made visits: %(made)s. In unreported visits: %(unreported)s.")

    def share_of(tally: Tally) -> float:
        return (tally.share_made if made_only else tally.share) or 0

    usual = share_of(grid.total)

    def cell(tally: Tally | None) -> tuple[str, str, str]:
        if tally is None:
            return "", "", ""
        if share := share_of(tally):
            kind = f"shade-{1 + bisect_right(_SHADES, share / usual)}"
        else:
            kind = "unreached" if tally.out_of_reach == tally.scheduled else "shade-0"
        return kind, wording % tally._asdict(), _share(share)

    def cells(bands: dict[int, Tally], total: Tally) -> SafeString:
        """Not left to the template, which is slow for a city's thousands of cells."""
        return format_html_join("", '<td class="{}" title="{}">{}</td>', map(cell, [*map(bands.get, hours), total]))

    return {
        "bands": [f"{hour:02d}–{hour + BAND_HOURS:02d}" for hour in hours],
        "all_lines": cells(grid.bands, grid.total),
        "rows": [(row.line, cells(row.bands, row.total), row.total) for row in grid.rows],
        "share": usual,
        "share_out_of_reach": grid.total.out_of_reach / (grid.total.scheduled or 1),
    }


def gaps_in_words(gaps: Sequence[Gap]) -> list[tuple[str, str]]:
    """The days, and their hours."""
    return [(_days(gap.weekdays), ", ".join(f"{hhmm(start)}–{_end(end)}" for start, end in gap.spans)) for gap in gaps]


def _end(seconds: int) -> str:
    return "24:00" if seconds == DAY else hhmm(seconds)


def _share(share: float) -> str:
    """A share that is not nothing never shows as nothing."""
    return percent(max(0.001, round(share, 3)), 1) if 0 < share < 0.0995 else percent(round(share, 2))


def _days(weekdays: Sequence[int]) -> str:
    if len(weekdays) == len(WEEKDAYS):
        return _("Every day")
    names = []
    for _offset, in_a_row in groupby(enumerate(weekdays), lambda pair: pair[1] - pair[0]):
        days = [str(WEEKDAYS[day]) for _place, day in in_a_row]
        names += [f"{days[0]}–{days[-1]}"] if len(days) >= _A_RANGE else days
    return ", ".join(names)
