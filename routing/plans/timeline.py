"""A stored route, laid out for reading."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from string import ascii_uppercase

from agency.lib.clock import MINUTE
from agency.models import Visit
from routing.models import Plan, Route
from routing.models.steps import Break, LineLabel, Step, end_place, run_key, runs_due, runs_watched

COLOURS = 8  # as many as static/css/routes.css defines


@dataclass(frozen=True)
class Entry:
    index: int  # among the route's steps
    step: Step
    wait: int  # minutes since the step before ended
    label: str  # a visit's name on the map, such as "B3"
    status: Visit.Status | None = None  # of a visit that has been published
    breaks_before: Sequence[tuple[int, Break]] = ()  # taken since the step before, each with its place in the route's
    lines: Sequence[LineLabel] = ()  # those that a visit checks, frequent or not

    @property
    def runs_due(self) -> int:
        """At a visit's own stop and those nearby, each run once."""
        return len(set(map(run_key, runs_due(self.step)))) if self.step["kind"] == "visit" else 0

    @property
    def seconds(self) -> int:
        return self.step["end"] - self.step["start"]

    @property
    def minutes(self) -> int:
        return _minutes_between(self.step["start"], self.step["end"])


@dataclass(frozen=True)
class Timeline:
    route: Route
    letter: str  # tells routes apart where colour does not
    colour: int
    entries: list[Entry]

    @property
    def shift_seconds(self) -> int:
        return self.route.shift_end - self.route.shift_start

    @property
    def seconds_at_stops(self) -> int:
        return sum(visit["end"] - visit["start"] for visit in self.route.visits)

    @property
    def services(self) -> int:
        """Distinct runs: one bus may pass several of the route's stops."""
        return len({run_key(run) for visit in self.route.visits for run in visit["expected"]})

    @property
    def runs_watched(self) -> int:
        return len(runs_watched(self.route.visits))

    @property
    def back_at(self) -> int | None:
        """When the controller is at the office again. None for a route that is empty, or ends in the street."""
        steps = self.route.steps
        return steps[-1]["end"] if steps and end_place(steps[-1])["id"] is None else None

    @property
    def last_breaks(self) -> list[tuple[int, Break]]:
        """Those that no step follows."""
        end = self.route.steps[-1]["end"] if self.route.steps else 0
        return [(at, rest) for at, rest in enumerate(self.route.breaks) if end <= rest["start"]]

    @property
    def lines(self) -> list[LineLabel]:
        return list({line["id"]: line for entry in self.entries for line in entry.lines}.values())


def statuses_of(routes: Sequence[Route]) -> dict[int, Visit.Status]:
    """The status of each published visit of these routes, by its row."""
    rows = Visit.objects.filter(pk__in=[step["visit"] for route in routes for step in route.visits if "visit" in step])
    return {pk: Visit.Status(status) for pk, status in rows.values_list("pk", "status")}


def timelines_of(routes: Sequence[Route], plan: Plan | None = None) -> list[Timeline]:
    """Given their `plan`, the visits also name the infrequent lines that they check."""
    statuses, infrequent = statuses_of(routes), {line["id"] for line in (plan.infrequent_lines if plan else ())}
    return [timeline_of(route, statuses, infrequent) for route in routes]


def timeline_of(
    route: Route, statuses: Mapping[int, Visit.Status] | None = None, infrequent: Collection[str] = ()
) -> Timeline:
    letter = _letter(route.position)
    entries: list[Entry] = []
    visits = 0
    for index, step in enumerate(route.steps):
        is_visit = step["kind"] == "visit"
        visits += is_visit
        free_from = entries[-1].step["end"] if entries else route.shift_start
        breaks = [(at, rest) for at, rest in enumerate(route.breaks) if free_from <= rest["start"] < step["start"]]
        wait = _minutes_between(breaks[-1][1]["end"] if breaks else free_from, step["start"]) if entries else 0
        status = (statuses or {}).get(step.get("visit", 0)) if step["kind"] == "visit" else None
        label = f"{letter}{visits}" if is_visit else ""
        entries.append(Entry(index, step, max(0, wait), label, status, breaks, _lines_checked(step, infrequent)))
    return Timeline(route, letter, route.position % COLOURS, entries)


def _lines_checked(step: Step, infrequent: Collection[str]) -> list[LineLabel]:
    if step["kind"] != "visit":
        return []
    watched = (run["line"] for run in runs_due(step) if run.get("watched") and run["line"]["id"] in infrequent)
    return list({line["id"]: line for line in (*step["lines"], *watched)}.values())


def _minutes_between(start: int, end: int) -> int:
    """As a reader works it out from the two times shown, which have no seconds."""
    return end // MINUTE - start // MINUTE


def _letter(position: int) -> str:
    """A to Z, then AA, AB and so on."""
    rounds, last = divmod(position, len(ascii_uppercase))
    return (_letter(rounds - 1) if rounds else "") + ascii_uppercase[last]
