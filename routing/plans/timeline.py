"""A stored route, laid out for reading."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from string import ascii_uppercase

from agency.lib.clock import MINUTE
from agency.models import Visit
from routing.models import Route
from routing.models.steps import LineLabel, Step

COLOURS = 8  # as many as static/css/routes.css defines


@dataclass(frozen=True)
class Entry:
    index: int  # among the route's steps
    step: Step
    wait: int  # minutes since the step before ended
    label: str  # a visit's name on the map, such as "B3"
    status: Visit.Status | None = None  # of a visit that has been published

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
        due = (run for visit in self.route.visits for run in visit["expected"])
        return len({(run["trip_id"], run["trip_start"], run["day"]) for run in due})

    @property
    def lines(self) -> list[LineLabel]:
        return list({line["id"]: line for visit in self.route.visits for line in visit["lines"]}.values())


def statuses_of(routes: Sequence[Route]) -> dict[int, Visit.Status]:
    """The status of each published visit of these routes, by its row."""
    rows = Visit.objects.filter(pk__in=[step["visit"] for route in routes for step in route.visits if "visit" in step])
    return {pk: Visit.Status(status) for pk, status in rows.values_list("pk", "status")}


def timelines_of(routes: Sequence[Route]) -> list[Timeline]:
    statuses = statuses_of(routes)
    return [timeline_of(route, statuses) for route in routes]


def timeline_of(route: Route, statuses: Mapping[int, Visit.Status] | None = None) -> Timeline:
    letter = _letter(route.position)
    entries: list[Entry] = []
    visits = 0
    for index, step in enumerate(route.steps):
        is_visit = step["kind"] == "visit"
        visits += is_visit
        wait = _minutes_between(entries[-1].step["end"], step["start"]) if entries else 0
        status = (statuses or {}).get(step.get("visit", 0)) if step["kind"] == "visit" else None
        entries.append(Entry(index, step, max(0, wait), f"{letter}{visits}" if is_visit else "", status))
    return Timeline(route, letter, route.position % COLOURS, entries)


def _minutes_between(start: int, end: int) -> int:
    """As a reader works it out from the two times shown, which have no seconds."""
    return end // MINUTE - start // MINUTE


def _letter(position: int) -> str:
    """A to Z, then AA, AB and so on."""
    rounds, last = divmod(position, len(ascii_uppercase))
    return (_letter(rounds - 1) if rounds else "") + ascii_uppercase[last]
