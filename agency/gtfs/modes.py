"""Modes of transport, from basic and extended GTFS route types."""

from collections.abc import Collection, Iterator, Mapping

from agency.lib.i18n import _

ON_DEMAND = 715  # the route type of a bus that runs only when booked

_BASIC = {0: "tram", 1: "metro", 2: "rail", 3: "bus", 4: "ferry", 5: "tram", 11: "trolleybus", 12: "metro"}
_BY_HUNDRED = {
    1: "rail",
    2: "bus",  # coaches
    3: "rail",
    4: "metro",
    5: "metro",
    6: "metro",
    7: "bus",
    8: "trolleybus",
    9: "tram",
    10: "ferry",
    12: "ferry",
}


def _labels() -> dict[str, str]:
    return {
        "bus": _("Bus"),
        "trolleybus": _("Trolleybus"),
        "tram": _("Tram"),
        "metro": _("Metro"),
        "rail": _("Rail"),
        "ferry": _("Ferry"),
        "other": _("Other"),
    }


class _Modes(Mapping[str, str]):
    """Labels by name, in the language that is active when they are read."""

    def __getitem__(self, name: str) -> str:
        return _labels()[name]

    def __iter__(self) -> Iterator[str]:
        return iter(_labels())

    def __len__(self) -> int:
        return len(_labels())


MODES: Mapping[str, str] = _Modes()


def mode_of(route_type: int) -> str:
    return _BASIC.get(route_type) or _BY_HUNDRED.get(route_type // 100, "other")


def modes_to_check(chosen: Collection[str], route_types: Collection[int]) -> tuple[str, ...]:
    """The chosen modes. Where buses were asked for and the lines have none of those modes, the modes that they have."""
    present = {mode_of(route_type) for route_type in route_types}
    if "bus" in chosen and present and present.isdisjoint(chosen):
        return tuple(mode for mode in MODES if mode in present)
    return tuple(chosen)
