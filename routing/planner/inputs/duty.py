from dataclasses import dataclass


@dataclass(frozen=True)
class Duty:
    """One controller's shift, or what is left of it, in seconds of the service day.

    Each part of a split shift is a duty of its own.
    """

    controller: str
    start: int
    end: int
    controller_id: int | None = None
    latest_start: int | None = None  # the start may be drawn up to here, and the end moves with it
    origin: str | None = None  # the stop from which a controller in the street goes on
    whole_start: int | None = None  # when the shift began, if this is what is left of it
    had_break: bool = False
    break_minutes: int | None = None  # in place of what the rules give. 0 is no break

    @property
    def window(self) -> int:
        """By how many seconds the shift may move."""
        return 0 if self.latest_start is None else max(0, self.latest_start - self.start)
