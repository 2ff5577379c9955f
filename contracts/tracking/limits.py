"""How large one import of a record may be. A larger record is imported in parts, such as a week at a time."""

from agency.lib.limits import MEGABYTE

ROWS = 15_000_000  # of TIDES tables
FILES = 200_000  # a month of two messages every 30 seconds
UNPACKED_BYTES = 20_000 * MEGABYTE
MESSAGE_BYTES = 50 * MEGABYTE  # of one GTFS-Realtime message
NESTED_ARCHIVES = 3
