import os

EFFORT = int(os.environ.get("STOPCHECK_TEST_EFFORT", "1"))
"""How many times as many cases the tests that sample or fuzz take. Above 1, the walk of all routes skips nothing."""
