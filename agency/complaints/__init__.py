"""Complaints, from the call to the visit that checks them."""

from agency.complaints.actions import close, edit, log, order_survey, reopen
from agency.complaints.scheduling import record_planning, reopen_lapsed, to_plan

__all__ = ["close", "edit", "log", "order_survey", "record_planning", "reopen", "reopen_lapsed", "to_plan"]
