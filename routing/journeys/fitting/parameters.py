"""Every number that steers the search on real departures."""

from dataclasses import dataclass, field
from typing import NamedTuple


class MoveShares(NamedTuple):
    """How often each change to the routes is tried. They add up to 1."""

    retime: float = 0.22  # leave one stop, or several in a row, earlier or later
    change_stop: float = 0.30
    insert: float = 0.20  # in time taken from the visits around it
    drop: float = 0.04
    swap: float = 0.05  # two visits' stops
    reorder: float = 0.07  # reverse a stretch of a route, or move one visit along it
    relocate: float = 0.04  # a visit to any time of any route
    meet_requirement: float = 0.08


class MoveSizes(NamedTuple):
    small_step: int = 6  # minutes, for most retimings
    large_step: int = 30
    large_share: float = 0.25
    near_share: float = 0.7  # of new stops, those taken from the neighbours of a stop in the route
    push: int = 10  # minutes by which a new visit may delay the next one, before it takes that one's place
    start_margin: int = 90  # the most minutes that a moved shift leaves for reaching a requirement, or coming back
    start_step: int = 5


@dataclass(frozen=True)
class Parameters:
    # The pool: real journey times are worked out between these stops, for every minute of the shifts.
    pool_size: int = 320
    pool_spare: int = 128  # a large plan still gets this many stops besides its own
    pool_bytes: int = 600_000_000  # fewer spare stops are taken if their journey times would need more
    stops_for_a_requirement: int = 6
    most_required_stops: int = 160  # a day holds far fewer visits
    neighbours: int = 24  # the nearest stops, among which a move looks for another

    # The work is counted in moves, so that a seed gives the same routes on any machine.
    moves_a_route: int = 250_000  # for each chain
    most_moves: int = 2_500_000
    moves_a_stop: int = 1_500  # for each route. A small pool is searched through sooner
    chains: int = 2
    start_draws: int = 4  # of the starts of the shifts that have a window. Each gets a short search
    start_overhang: float = 0.15  # draws reach this share of the window beyond each end, so the ends are not rare
    trial_share: float = 0.25  # of a chain's moves, for each short search
    requirement_share: float = 0.25  # likewise, for choosing among the requirements before anything else

    # Temperatures, as shares of what a good visit earns, or of a requirement's weight.
    hot: float = 0.12
    warm: float = 0.06  # at which the best of the short searches goes on
    cold: float = 0.006
    hot_for_requirements: float = 0.4  # of the heaviest
    cold_for_requirements: float = 0.04  # of the lightest
    quench_share: float = 0.04  # of the moves, made at the end with no temperature at all
    good_visit: float = 0.85  # the quantile, among the pool's stops, of what the longest stay earns

    # Late buses. A minute at risk costs what a minute of a good visit earns, times these.
    risk_price: float = 1.0
    last_journey_factor: int = 2  # being late then is overtime
    missed_bus_share: float = 0.25  # of the overtime that missing the last bus would cause

    shares: MoveShares = field(default_factory=MoveShares)
    sizes: MoveSizes = field(default_factory=MoveSizes)

    @classmethod
    def for_seconds(cls, seconds: float) -> "Parameters":
        """The work grows with the root of the time that the solver is given, since it gains less and less."""
        effort = max(1.0, seconds) ** 0.5
        return cls(moves_a_route=round(cls.moves_a_route * effort), most_moves=round(cls.most_moves * effort))

    @classmethod
    def quick(cls) -> "Parameters":
        """For the many plans of a calibration or the demo."""
        return cls(pool_size=192, pool_spare=64, moves_a_route=60_000, moves_a_stop=500, chains=1)
