"""A route for each shift, and what they earn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

Visit = tuple[int, int]
"""A node and the minutes stayed there."""

Route = tuple[Visit, ...]
Routes = Sequence[Sequence[Visit]]


@dataclass(frozen=True)
class Solution:
    shifts: tuple[int, ...]
    routes: tuple[Route, ...]
    prize: int
    bound: int | None = None
    """A proved upper bound on the prize, for the whole instance."""

    def __post_init__(self) -> None:
        # Solvers hand over lists and numpy integers; plain tuples hash, compare and go into JSON.
        routes = tuple(tuple((int(node), int(stay)) for node, stay in route) for route in self.routes)
        object.__setattr__(self, "routes", routes)
        object.__setattr__(self, "shifts", tuple(int(shift) for shift in self.shifts))
        object.__setattr__(self, "prize", int(self.prize))
        object.__setattr__(self, "bound", None if self.bound is None else int(self.bound))

    def to_json(self) -> dict[str, Any]:
        return {
            "shifts": list(self.shifts),
            "routes": [[list(visit) for visit in route] for route in self.routes],
            "prize": self.prize,
            "bound": self.bound,
        }

    @staticmethod
    def from_json(document: dict[str, Any]) -> "Solution":
        return Solution(document["shifts"], document["routes"], document["prize"], document.get("bound"))
