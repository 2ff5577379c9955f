from django.dispatch import Signal

demo_ending = Signal()
"""Sent inside the transaction that replaces the demo city, so that each app deletes what it built on it."""

feed_uploaded = Signal()
"""Sent once a feed uploaded to a running site has become the current one."""

demo_started = Signal()
"""Sent once the demo city, its office and its controllers exist."""

line_parted = Signal()
"""Sent with `whole` and `part` when some routes of a line become a line of their own."""
