"""How long work tells its caller where it is."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[float, str], None]
"""Takes the share done, from 0 to 1, and what is being done, in the user's words."""


class Cancelled(Exception):
    """Raised by a `Progress` to stop the work. Code that goes on after a failure must let it through."""


def silent(share: float, message: str) -> None:
    """The progress of work that nobody watches."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """The progress of one stage, which fills `start` to `end` of the whole."""
    return lambda share, message: progress(start + (end - start) * share, message)


@contextmanager
def stage_lines(write: Callable[[str], None], quiet_seconds: float = 3) -> Iterator[Progress]:
    """Write each stage once. The first seconds' lines are held back, so that a prompt refusal is all that is said."""
    stages: dict[str, bool] = {}  # whether each has been written
    lock, released = threading.Lock(), threading.Event()

    def release() -> None:
        with lock:
            released.set()
            for stage in [stage for stage, written in stages.items() if not written]:
                write(stage)
                stages[stage] = True

    def report(share: float, message: str) -> None:
        if (stage := str(message)) and stage not in stages:
            with lock:
                stages.setdefault(stage, False)
            if released.is_set():
                release()

    timer = threading.Timer(quiet_seconds, release)
    timer.start()
    try:
        yield report
    finally:
        timer.cancel()
        timer.join()
    release()
