"""Where hiding pays, and the change of roster or of fine that would stop it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from agency.models import Line
from contracts.game import PaperGame
from contracts.game.reply import hiding_pays
from contracts.verdict.control import Cell
from contracts.verdict.judging import Answer, Grounds, Verdict


class Exposure(NamedTuple):
    """Runs on an average day."""

    runs: float
    watched: float
    exposed: float  # those on which hiding pays

    @property
    def share(self) -> float:
        return self.watched / self.runs

    @property
    def extent(self) -> str:
        """On how many of them hiding pays: "all", "some" or "none"."""
        return "all" if self.exposed == self.runs else "some" if self.exposed else "none"


class Row(NamedTuple):
    line: Line | None  # None for all lines together
    total: Exposure
    bands: Mapping[int, Exposure | None]  # by the hour at which each begins. None where it has no run


@dataclass(frozen=True)
class Remedies:
    by_roster: Verdict  # the same fines, with enough control
    by_fine: Verdict | None  # the same control, with a higher fine for a hidden miss. None: no such fine would help
    fine_could_help: bool  # some of the runs on which hiding pays are watched now and then
    added_hours: float
    hours_suffice: bool  # as many runs are watched as the fines need, but not the right ones
    never_watched: float  # the share of the runs for which no fine can make up


def all_lines(verdict: Verdict) -> Row | None:
    """None without a timetable."""
    return _row(verdict, None, verdict.control.cells, _hours(verdict)) if verdict.control.has_timetable else None


def lines_where_hiding_pays(verdict: Verdict) -> list[Row]:
    """Those with most such runs first. None is named before the visits can tell one line from another."""
    if not verdict.control.tells_lines_apart:
        return []
    by_line, hours = defaultdict(list), _hours(verdict)
    for cell in verdict.control.cells:
        by_line[cell.line].append(cell)
    rows = (_row(verdict, line, cells, hours) for line, cells in by_line.items())
    return sorted((row for row in rows if row.total.exposed), key=lambda row: -row.total.exposed)


def remedies_for(grounds: Grounds, verdict: Verdict) -> Remedies | None:
    """None where hiding does not pay."""
    if verdict.answer is Answer.NONE:
        return None
    control, by_roster = verdict.control, grounds.with_enough_control(verdict)
    groups = [group for group in control.groups if group.runs]
    too_low = {group.watched for group in groups if group.watched and hiding_pays(group.watched, verdict.share_needed)}
    hidden_fine = _closing_fine(grounds, verdict, too_low)
    return Remedies(
        by_roster=by_roster,
        by_fine=grounds.judge(verdict.play.reported_fine, hidden_fine) if hidden_fine else None,
        fine_could_help=bool(too_low),
        added_hours=by_roster.control.hours - control.hours,
        hours_suffice=not hiding_pays(control.share, verdict.share_needed),
        never_watched=sum(group.runs for group in groups if not group.watched) / sum(group.runs for group in groups),
    )


def _closing_fine(grounds: Grounds, verdict: Verdict, shares: Iterable[float]) -> float | None:
    """The least round fine that makes up for as many of these shares as it can, within the board's limits."""
    game, limits = PaperGame(verdict.assumptions.parameters()), grounds.contract.limits()

    def is_allowed(fine: float) -> bool:
        too_risky = limits.max_risk is not None and game.risk(min(fine, game.retender_cost)) > limits.max_risk
        return fine < game.retender_cost and fine <= (limits.max_hidden_fine or math.inf) and not too_risky

    fines = (_rounded_up(verdict.play.reported_fine / share) for share in shares)
    return max(filter(is_allowed, fines), default=None)


def _rounded_up(amount: float) -> float:
    """To three significant digits, and to whole cents."""
    step = max(0.01, 10.0 ** (math.floor(math.log10(amount)) - 2))
    return round(math.ceil(amount / step - 1e-9) * step, 2)


def _hours(verdict: Verdict) -> list[int]:
    return sorted({cell.hour for cell in verdict.control.cells if cell.hour is not None})


def _row(verdict: Verdict, line: Line | None, cells: Sequence[Cell], hours: Sequence[int]) -> Row:
    def exposure(some: Sequence[Cell]) -> Exposure:
        exposed = sum(cell.exposed(verdict.share_needed) for cell in some)
        return Exposure(sum(cell.runs for cell in some), sum(cell.watched for cell in some), exposed)

    bands = {hour: [cell for cell in cells if cell.hour == hour] for hour in hours}
    return Row(line, exposure(cells), {hour: exposure(own) if own else None for hour, own in bands.items()})
