from django.dispatch import Signal

demo_history_made = Signal()
"""Sent with the `first` and `last` date, once the demo city has its generated past plans and visits."""
