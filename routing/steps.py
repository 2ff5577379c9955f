"""A route's steps as a plan stores them: whole in themselves, so that a page needs no timetable.

Times are seconds of the service day. Stops, lines and trips go by their GTFS ids.
"""

from typing import Literal, TypedDict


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


Step = WalkStep | RideStep | VisitStep
