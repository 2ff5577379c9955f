"""Which calls and trips any passenger may use, from pickup_type, drop_off_type and route_type."""

import numpy as np

from agency.gtfs.arrays import bounds_of
from agency.gtfs.day import Flags
from agency.gtfs.modes import ON_DEMAND
from agency.gtfs.records import LineRecord
from agency.gtfs.table import Table
from agency.lib.i18n import _

# As a pickup_type or drop_off_type. At the other two, the bus passes whether or not anybody has asked.
NO_SERVICE, BY_PHONE = 1, 2


def who_may_ride(trips: Table, calls: Table, routes: list[LineRecord]) -> tuple[Table, Table]:
    """The trips with `public`, and the calls with `boards`, `alights` and `public`."""
    trip, pickup, drop_off = calls["trip"], calls["pickup_type"], calls["drop_off_type"]
    by_phone = pickup == BY_PHONE  # a bus leaves such a stop out unless somebody has booked
    boards = ~np.isin(pickup, (NO_SERVICE, BY_PHONE))
    alights = ~np.isin(drop_off, (NO_SERVICE, BY_PHONE)) & ~by_phone

    goes_on = np.ones(len(calls), dtype=bool)
    goes_on[bounds_of(np.bincount(trip))[1:] - 1] = False
    booked = _at_any_call(by_phone, calls) & ~_at_any_call(boards & goes_on, calls)
    booked |= np.array([route.route_type == ON_DEMAND for route in routes])[trips["route"]]
    empty = ~booked & ~_at_any_call(boards | alights, calls)
    left_out = _("These trips are not ridden, watched or counted.")
    trips.warn(booked, "route_id", _("the trip runs only when it is booked"), left_out)
    trips.warn(empty, "trip_id", _("nobody may board or alight on the whole trip"), left_out)

    public = ~booked & ~empty
    boards, alights = boards & public[trip], alights & public[trip]
    return trips.adding(public=public), calls.adding(boards=boards, alights=alights, public=boards | alights)


def _at_any_call(flags: Flags, calls: Table) -> Flags:
    return np.bincount(calls["trip"], flags) > 0
