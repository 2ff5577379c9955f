"""One small generated city, as different exporters and seasons would write it."""

from agency.models import Line, Stop
from tests.feeds import Feed

STOPS = ["Alder", "Birch", "Cedar", "Dock", "Elm", "Fern", "Gate", "Hill"]
LINES = {"1": STOPS[:4], "2": STOPS[4:]}


def city(route=lambda number, direction: f"R{number}", stop=lambda place: f"S{place}", codes=True, every=20, **options):
    """Lines 1 and 2, with four stops each. `route` and `stop` make the ids."""
    feed = Feed(**options)
    for place, name in enumerate(STOPS):
        feed.stop(
            stop(place), 500 * (place % 4), 400 * (place // 4), stop_name=name, stop_code=codes * str(100 + place)
        )
    for number, names in LINES.items():
        for direction, order in enumerate([names, names[::-1]]):
            route_id = route(number, direction)
            if all(row["route_id"] != route_id for row in feed.rows.get("routes.txt", [])):
                feed.line(route_id, route_short_name=number, route_long_name=f"{names[0]} line")
            for start in range(6 * 3600, 21 * 3600, every * 60):
                calls = [(stop(STOPS.index(name)), start + 120 * call) for call, name in enumerate(order)]
                trip_id = f"T{number}-{direction}-{start // 3600:02}{start // 60 % 60:02}"
                feed.trip(trip_id, route_id, calls, direction_id=direction)
    return feed


def per_direction(season="", **options):
    return city(route=lambda number, direction: f"R{number}_{direction}{season}", **options)


def new_ids(**options):
    return city(lambda number, direction: f"R{number}-winter", lambda place: f"S{place}-winter", **options)


def reused_ids(**options):
    """Line 1 has line 2's id, and each stop that of one on the other line."""
    return city(lambda number, direction: f"R{3 - int(number)}", lambda place: f"S{(place + 4) % 8}", **options)


def line(number):
    return Line.objects.get(short_name=number, retired=False)


def stop(name):
    return Stop.objects.get(name=name, retired=False)
