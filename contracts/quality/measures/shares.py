"""A share measured on a sample."""

import math
from dataclasses import dataclass

_Z_95 = 1.959964


@dataclass(frozen=True)
class Share:
    count: int = 0
    sample: int = 0

    def __add__(self, other: "Share") -> "Share":
        return Share(self.count + other.count, self.sample + other.sample)

    @property
    def value(self) -> float | None:
        return self.count / self.sample if self.sample else None

    @property
    def low(self) -> float | None:
        return self._limit(-1) if self.count else self.value

    @property
    def high(self) -> float | None:
        return self._limit(1) if self.count < self.sample else self.value

    def _limit(self, side: int) -> float:
        """Wilson's 95% interval, which stays honest for small samples and for shares near 1."""
        spread = _Z_95 * math.sqrt(self.count * (1 - self.count / self.sample) + _Z_95**2 / 4)
        return (self.count + _Z_95**2 / 2 + side * spread) / (self.sample + _Z_95**2)
