from agency.models import absences, complaints, delays, sheets  # noqa: F401
from agency.models.audit import AuditEntry
from agency.models.feeds import Feed, FeedOverride, StoredTimetable
from agency.models.jobs import Job
from agency.models.network import Line, LineStop, Operator, Stop
from agency.models.observations import Observation
from agency.models.staff import Controller, Office, WeeklyShift
from agency.models.stored_files import StoredChunk, StoredFile
from agency.models.visits import NearbyStop, Visit

__all__ = [
    "AuditEntry",
    "Controller",
    "Feed",
    "FeedOverride",
    "Job",
    "Line",
    "LineStop",
    "NearbyStop",
    "Observation",
    "Office",
    "Operator",
    "Stop",
    "StoredChunk",
    "StoredFile",
    "StoredTimetable",
    "Visit",
    "WeeklyShift",
]
