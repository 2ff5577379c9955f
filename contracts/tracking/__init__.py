"""The operator's record of the runs that it says it made: reading it, and laying it beside the timetable. No Django."""
