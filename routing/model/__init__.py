"""Timetable in, instance out: the rules of the control design problem."""
