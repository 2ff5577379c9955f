"""A feed's operators, lines, stops and transfers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class OperatorRecord:
    id: str
    name: str


@dataclass(frozen=True)
class LineRecord:
    id: str
    operator_id: str
    short_name: str
    long_name: str
    route_type: int
    colour: str  # "#rrggbb", or ""
    km: float = 0.0  # one way, along its most frequent course

    @property
    def name(self) -> str:
        return self.short_name or self.long_name or self.id


@dataclass(frozen=True)
class StopRecord:
    id: str
    code: str
    name: str
    lat: float
    lon: float
    is_terminal: bool = False


@dataclass(frozen=True)
class TransferRecord:
    """A rule for leaving a bus at one stop and boarding another at the same stop or a second one."""

    from_stop: int
    to_stop: int
    seconds: int = 0  # the least time from arrival to departure, the walk included
    possible: bool = True
