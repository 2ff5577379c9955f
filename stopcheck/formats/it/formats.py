"""Italian dates: no zero before the day, and months in lower case."""

DATE_FORMAT = "j F Y"
DATETIME_FORMAT = "j F Y, H:i"


def __getattr__(pattern: str) -> str:
    """Django looks each date pattern up here. Its M always has a capital, and its b is the same month without one."""
    if "M" not in pattern.replace(",", " ").split():
        raise AttributeError(pattern)
    return pattern.replace("M", "b")
