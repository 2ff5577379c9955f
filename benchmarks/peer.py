"""PyVRP on a team orienteering instance: one stay of no length at each stop, and neither lines nor requirements."""

import numpy as np

from routing import cdp

_PRIZE_SCALE = 100_000  # PyVRP minimises distance plus lost prizes: one point must outweigh a usual detour


def solve_with_pyvrp(instance: cdp.Instance, seconds: float, seed: int) -> cdp.Solution:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    legs = instance.times.astype(np.int64)
    np.fill_diagonal(legs, 0)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _node in legs],
        clients=[
            pyvrp.Client(node, prize=stop.stays[0][1] * _PRIZE_SCALE, required=False)
            for node, stop in enumerate(instance.stops, 1)
        ],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(len(instance.shifts), max_distance=min(instance.shifts))],
        distance_matrices=[legs],
        duration_matrices=[np.zeros_like(legs)],
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    found = best.routes() if best.is_feasible() else []
    routes = [[(step.idx + 1, 0) for step in route if step.is_client()] for route in found]
    return cdp.solution_of(instance, routes + [[]] * (len(instance.shifts) - len(routes)))
