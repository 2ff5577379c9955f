"""A route's steps as a plan stores them: whole in themselves, so that a page needs no timetable.

Times are seconds of the service day. Stops, lines and trips go by their GTFS ids.
"""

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


class RequestLabel(TypedDict):
    kind: Literal["complaint", "pin"]
    id: int
    label: str


class RequestInPlan(RequestLabel):
    place: str
    urgency: int
    reason: str  # why it was left out, as a routing.planner.inputs.requests.Reason; empty if it is met


class Why(TypedDict):
    """What lies behind a visit's prize. Days are None for never."""

    days_since_covered: int | None
    days_since_visited: int | None
    undiscounted_prize: int
    neglect_bonus: int
    line_prize: int  # of the lines that no earlier visit of the day checks


class Run(TypedDict):
    line: LineLabel
    trip_id: str
    trip_start: int  # on the clock of the run's own service day
    day: int  # -1 for a night run of the day before
    direction: int  # -1 where the feed gives none
    headsign: str
    exact: bool  # false where the feed gives only a headway


class DueRun(Run):
    time: int
    estimated: bool


class WalkStep(TypedDict):
    kind: Literal["walk"]
    start: int
    end: int
    origin: Place
    target: Place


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
    why: NotRequired[Why]
    requests: NotRequired[list[RequestLabel]]
    visit: NotRequired[int]  # its row, once it is published


Step = WalkStep | RideStep | VisitStep
