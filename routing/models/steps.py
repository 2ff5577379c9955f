"""A route's steps as a plan stores them: whole in themselves, so that a page needs no timetable.

Times are seconds of the service day. Stops, lines and trips go by their ids in the plan's own feed. A key that
is not required is missing from the plans of earlier releases.
"""

from collections.abc import Iterable
from typing import Literal, NotRequired, TypedDict


class Place(TypedDict):
    id: str | None  # None is the office
    name: str
    lat: float
    lon: float


class LineLabel(TypedDict):
    id: str
    name: str
    colour: str


class LineInPlan(LineLabel):
    """A frequent line as the plan's model saw it."""

    headway: float
    minutes: int  # the stay that checks it
    weight: int
    estimated: bool  # the weight comes from the timetable, not from counted passengers
    score: float
    prize: int
    checked: bool


class InfrequentLine(LineLabel):
    """Another line of the contract. It earns no line prize, but its runs count."""

    checked: bool


class RequestLabel(TypedDict):
    kind: Literal["complaint", "pin"]
    id: int
    label: str


class RequestInPlan(RequestLabel):
    place: str
    urgency: int
    reason: str  # why it was left out, as a routing.planner.inputs.requests.Reason; empty if it is met
    span: NotRequired[list[int] | None]  # the first and last time at which its run may be due
    shift: NotRequired[list[int] | None]  # the start and end of a shift that would reach it, if none does


class Why(TypedDict):
    """What lies behind a visit's prize. Days are None for never."""

    days_since_covered: int | None
    days_since_visited: int | None
    undiscounted_prize: int
    neglect_bonus: int
    line_prize: int  # of the lines that no earlier visit of the day checks


class Run(TypedDict):
    line: LineLabel
    route_id: NotRequired[str]  # its own, since a line may join several routes of the feed
    trip_id: str
    trip_start: int  # on the clock of the run's own service day
    day: int  # -1 for a night run of the day before
    direction: int  # -1 where the feed gives none
    headsign: str
    exact: bool  # false where the feed gives only a headway


class DueRun(Run):
    time: int
    estimated: bool
    watched: NotRequired[bool]  # it is a run of the contract, and its whole window lies within the visit


class NearbyPlace(TypedDict):
    """Another stop that is watched from a visit."""

    stop: Place
    expected: list[DueRun]


class Break(TypedDict):
    """A rest, for which the steps leave time free."""

    stop: Place
    start: int
    end: int


class WalkStep(TypedDict):
    kind: Literal["walk"]
    start: int
    end: int
    origin: Place
    target: Place
    unplanned: NotRequired[bool]  # the controller said where they were, and how they got there is not known


class RideStep(TypedDict):
    kind: Literal["ride"]
    start: int
    end: int
    origin: Place
    target: Place
    run: Run
    stops: int  # how many stops the ride goes
    path: list[tuple[float, float]]  # lat, lon


class VisitStep(TypedDict):
    kind: Literal["visit"]
    start: int
    end: int
    stop: Place
    minutes: int  # the model's stay; the visit is longer where the controller would wait there anyway
    prize: int
    lines: list[LineLabel]  # the lines that it checks
    expected: list[DueRun]
    nearby: NotRequired[list[NearbyPlace]]
    own_runs: NotRequired[list[tuple[str, int]]]  # the trip and start of the buses that bring and take the controller
    why: NotRequired[Why]
    requests: NotRequired[list[RequestLabel]]
    visit: NotRequired[int]  # its row, once it is published


Step = WalkStep | RideStep | VisitStep
RunKey = tuple[str, int, int]


def run_key(run: Run) -> RunKey:
    return run["trip_id"], run["trip_start"], run["day"]


def route_id_of(run: Run) -> str:
    return run.get("route_id", run["line"]["id"])


def runs_due(visit: VisitStep) -> list[DueRun]:
    """At the visit's own stop, and then at those nearby."""
    return [*visit["expected"], *(run for place in visit.get("nearby", ()) for run in place["expected"])]


def runs_watched(visits: Iterable[VisitStep]) -> set[RunKey]:
    return {run_key(run) for visit in visits for run in runs_due(visit) if run.get("watched")}


def end_place(step: Step) -> Place:
    """Where the controller is when the step is over."""
    return step["stop"] if step["kind"] == "visit" else step["target"]
