"""The good solutions met along the way, whose routes a later stage can recombine."""

from routing.cdp.solution import Route, Solution, Visit


class Pool:
    """Valid solutions that differ in more than the order of their visits. It keeps the best `capacity` or more."""

    def __init__(self, capacity: int = 2000) -> None:
        self._capacity = capacity
        self._solutions: dict[frozenset[frozenset[Visit]], Solution] = {}

    def add(self, solution: Solution) -> None:
        self._solutions.setdefault(frozenset(map(frozenset, solution.routes)), solution)
        if len(self._solutions) > 2 * self._capacity:
            ranked = sorted(self._solutions.items(), key=lambda item: -item[1].prize)
            self._solutions = dict(ranked[: self._capacity])

    def solutions(self) -> list[Solution]:
        """Best first."""
        return sorted(self._solutions.values(), key=lambda solution: -solution.prize)

    def routes(self) -> list[Route]:
        """The distinct routes, those of the best solutions first."""
        return list(dict.fromkeys(route for solution in self.solutions() for route in solution.routes if route))
