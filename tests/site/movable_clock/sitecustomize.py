"""Runs at the start of each process that has this folder on its path, and moves Django's clock by a file's seconds."""

import datetime
import os
from pathlib import Path

from django.utils import timezone

_offset = Path(os.environ["TEST_CLOCK_FILE"])
timezone.now = lambda: datetime.datetime.now(datetime.UTC) + datetime.timedelta(seconds=float(_offset.read_text()))
