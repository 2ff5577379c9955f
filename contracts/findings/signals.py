from django.dispatch import Signal

month_compared = Signal()
"""Sent with `month` and its `check`, once a new comparison is stored."""
