from dataclasses import dataclass


@dataclass(frozen=True)
class Duty:
    """One controller's shift, in seconds of the service day."""

    controller: str
    start: int
    end: int
    controller_id: int | None = None
