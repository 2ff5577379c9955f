from django.dispatch import Signal

demo_ending = Signal()
"""Sent inside the transaction that replaces the demo city, so that each app deletes what it built on it."""

feed_uploaded = Signal()
"""Sent once a feed uploaded to a running site has become the current one."""

demo_started = Signal()
"""Sent once the demo city, its office and its controllers exist."""

visit_reported = Signal()
"""Sent with `visit` and `user`, in the transaction that changes a visit's status or its observations."""

named_lines_wanted = Signal()
"""Answered with the GTFS ids of the lines that the contract names. Planning needs them, and cannot import it."""
