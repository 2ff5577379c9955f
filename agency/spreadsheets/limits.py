"""How large a spreadsheet may be. A month of every run in a large city fits."""

from agency.lib.limits import MEGABYTE

FILE_BYTES = 50 * MEGABYTE
UNPACKED_BYTES = 250 * MEGABYTE
ROWS = 500_000
CELLS = 20_000_000
ROWS_ABOVE_HEADER = 50
TITLE = 200  # characters
COLUMNS_SHOWN = 100  # each has a field in the preview, and a request may hold a thousand
WORDS = 200  # unknown ones that are noted in a column
