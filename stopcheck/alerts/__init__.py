"""Telling planners of trouble that would otherwise show only when controllers have no routes."""
