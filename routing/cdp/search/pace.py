"""The search runs in rounds, between which Python steers it and looks at the clock."""

import math
from time import monotonic

_ROUNDS = 100
_LONGEST_ROUND = 0.25  # seconds: how long a watcher may have to wait


class Pace:
    """Cuts the limit into rounds, and knows what share of it is used."""

    def __init__(self, seconds: float | None, iterations: int, chains: int) -> None:
        self.share = 0.0
        self._began = self._round_began = monotonic()
        self._seconds = None if seconds is None else max(1e-9, seconds)
        self._left = self._total = max(1, math.ceil(iterations / chains))
        self._most = max(min(self._total, 25), self._total // _ROUNDS)
        self._sizes = dict.fromkeys((False, True), self._most if seconds is None else 2)
        self._narrowed = False

    def next_round(self, narrowed: bool) -> int:
        """The iterations for each chain. They are quicker on a narrowed problem, so its rounds are sized apart."""
        self._narrowed, self._round_began = narrowed, monotonic()
        return min(self._sizes[narrowed], self._left)

    def end_round(self) -> None:
        size = self._sizes[self._narrowed]
        self._left -= size
        self.share = min(1.0, 1 - self._left / self._total)
        if self._seconds is not None:
            now = monotonic()
            wanted = min(self._seconds / _ROUNDS, _LONGEST_ROUND)
            growth = min(8, wanted / max(now - self._round_began, 1e-6))
            self._sizes[self._narrowed] = min(self._most, math.ceil(size * growth))
            self.share = max(self.share, min(1.0, (now - self._began + wanted / 2) / self._seconds))
