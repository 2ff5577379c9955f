"""Limits that hold across the site. Feeds and spreadsheets have their own: docs/limits.md lists them all."""

MEGABYTE = 1_000_000

UPLOAD_BYTES = 500 * MEGABYTE  # of any one file, as it arrives
CONTROLLERS = 100  # active at once, and so shifts in one plan
