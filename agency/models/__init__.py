from agency.models.feeds import Feed, FeedOverride, StoredTimetable
from agency.models.jobs import Job
from agency.models.network import Line, LineStop, Operator, Stop
from agency.models.staff import Controller, Office, WeeklyShift
from agency.models.visits import Visit

__all__ = [
    "Controller",
    "Feed",
    "FeedOverride",
    "Job",
    "Line",
    "LineStop",
    "Office",
    "Operator",
    "Stop",
    "StoredTimetable",
    "Visit",
    "WeeklyShift",
]
