"""The largest feed that is read. Each limit is well above a large city's needs, and stops a mistake early."""

UNPACKED_BYTES = 2_000_000_000  # of the files that are read, together
ROWS = 20_000_000  # in one file
STOPS = 100_000  # rows of stops.txt
LINES = 20_000
RUNS = 2_000_000  # that frequencies.txt expands to
CALLS_A_DAY = 20_000_000  # on the busiest day, with frequencies expanded
HOURS = 168  # of a time
ID_LENGTH = 255

# Calendars that mean "for ever" are cut to these years.
FIRST_YEAR = 1970
LAST_YEAR = 2099
