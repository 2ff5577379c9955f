from dataclasses import dataclass


@dataclass(frozen=True)
class Duty:
    """One controller's shift, in seconds of the service day."""

    controller: str
    start: int
    end: int
    controller_id: int | None = None
    latest_start: int | None = None  # the start may be drawn up to here, and the end moves with it
