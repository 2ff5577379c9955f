"""What earlier months teach in a city whose buses keep time. A new site would be too cautious to find much."""

import datetime
from dataclasses import asdict

from contracts.checking.delays import CENTRES
from contracts.checking.learning import Count, Lessons
from contracts.models.findings import Experience


def _buses(by_centre):
    return [by_centre.get(centre, 0.002) for centre in CENTRES.tolist()]


PUNCTUAL = Lessons(
    delays=_buses({-80: 20, -35: 50, 0: 120, 35: 120, 80: 100, 140: 60, 220: 25, 320: 5}),
    errors=_buses({-35: 50, 0: 400, 35: 50}),
    overlooked=Count(1.5, 3000),
)


def keep_time():
    Experience.objects.get_or_create(month=datetime.date(2000, 1, 1), defaults={"lessons": asdict(PUNCTUAL)})
