"""Model (6)-(19), without the subtour rows (12), and without (9) since a route may be empty.

It is built as arrays: a city has too many variables to add them one by one within the time limit.
"""

from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import ArrayLike
from ortools.math_opt import model_pb2
from ortools.math_opt.python import mathopt
from scipy.sparse import coo_array

from routing.cdp.mip.graphs import Arcs, Graph
from routing.cdp.shortlist import Shortlister

_LARGEST_PRIZE = 1e4  # in the model: SCIP's tolerances cut off good solutions when coefficients are far larger


@dataclass(frozen=True)
class Controller:
    """One controller's columns: z for each of the arcs, and y for each of the options."""

    arcs: Arcs
    z: np.ndarray
    options: np.ndarray
    nodes: np.ndarray
    """The stop of each option."""
    y: np.ndarray


class Formulation:
    def __init__(self, lister: Shortlister, graph: Graph, above: int) -> None:
        self._lister, self._options, self._matrix = lister, lister.options, _Matrix()
        largest = max(self._options.prize.max(), self._options.line_prize.max(initial=0))
        self.unit = max(1.0, float(largest) / _LARGEST_PRIZE)
        """The prize that counts as 1 in the objective."""
        self.controllers = [
            self._add_controller(shift, arcs, complete=graph.is_complete)
            for shift, arcs in zip(lister.instance.shifts, graph.arcs, strict=True)
        ]
        options = np.concatenate([controller.options for controller in self.controllers])
        y = np.concatenate([controller.y for controller in self.controllers])
        self._add_lines(options, y)
        self._add_stops(self._options.node[options], y)
        if above >= 0:  # a row, since MathOpt cannot read the result of a solve that SCIP's own cutoff has ended
            prizes = self._matrix.prizes
            self._matrix.put(self._matrix.rows(1, (above + 1) / self.unit, inf), range(len(prizes)), prizes)
        self.model = self._matrix.model()
        self.column_count = len(self._matrix.prizes)

    def _add_controller(self, shift: int, arcs: Arcs, *, complete: bool) -> Controller:
        matrix, node_count = self._matrix, len(self._options.conflicts)
        options = np.flatnonzero(self._options.at(set(arcs.head.tolist()) - {0}))
        nodes = self._options.node[options]
        z = matrix.columns(np.zeros(len(arcs.tail)), most=1 if complete else node_count)  # (15): once a leg at most
        y = matrix.columns(self._options.prize[options] / self.unit)  # (6), (13)

        time = matrix.rows(1, -inf, shift)  # (8)
        matrix.put(time, z, arcs.minutes)
        matrix.put(time, y, self._options.stay[options])

        ends = np.union1d(arcs.tail, arcs.head)
        balance, entry = np.zeros((2, node_count), dtype=np.int64)
        balance[ends] = matrix.rows(len(ends), 0, 0)  # (11)
        matrix.put(balance[arcs.tail], z, 1)
        matrix.put(balance[arcs.head], z, -1)

        stops, to_stop = np.unique(arcs.head[arcs.head > 0]), arcs.head > 0
        entry[stops] = matrix.rows(len(stops), 0, 0 if complete else inf)  # (11)
        matrix.put(entry[arcs.head[to_stop]], z[to_stop], 1)
        matrix.put(entry[nodes], y, -1)
        if complete:  # without the triangle inequality, the office could otherwise serve as a short cut
            matrix.put(matrix.rows(1, -inf, 1), z[~to_stop], 1)
        return Controller(arcs, z, options, nodes, y)

    def _add_lines(self, options: np.ndarray, y: np.ndarray) -> None:
        matrix = self._matrix
        x = matrix.columns(self._options.line_prize / self.unit)  # (6), (14)
        checked = matrix.rows(len(x), 0, inf)  # (7)
        visit, line = np.nonzero(self._options.checks[options])
        matrix.put(checked[line], y[visit], 1)
        matrix.put(checked, x, -1)
        required = list(self._lister.instance.required_lines)
        matrix.put(matrix.rows(len(required), 1, inf), x[required], 1)  # (18)

    def _add_stops(self, nodes: np.ndarray, y: np.ndarray) -> None:
        matrix = self._matrix
        at: dict[int, list[int]] = {}
        for node, column in zip(nodes.tolist(), y.tolist(), strict=True):
            at.setdefault(node, []).append(column)
        for clique in self._lister.clique_cover(at):  # (17), and (10) since every stop is in a clique
            matrix.put(matrix.rows(1, -inf, 1), [column for node in clique for column in at[node]], 1)
        for node, _least in self._lister.instance.required_stops:  # (19): its shorter stays are no options
            matrix.put(matrix.rows(1, 1, inf), at.get(node, []), 1)


class _Matrix:
    """A maximisation over whole numbers from 0 up."""

    def __init__(self) -> None:
        self.prizes: list[float] = []
        self._most: list[float] = []
        self._lower: list[float] = []
        self._upper: list[float] = []
        self._entries: list[tuple[np.ndarray, ...]] = []

    def columns(self, prizes: np.ndarray, most: float = 1) -> np.ndarray:
        self.prizes += prizes.tolist()
        self._most += [most] * len(prizes)
        return np.arange(len(self.prizes) - len(prizes), len(self.prizes))

    def rows(self, count: int, lower: float, upper: float) -> np.ndarray:
        self._lower += [lower] * count
        self._upper += [upper] * count
        return np.arange(len(self._lower) - count, len(self._lower))

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        self._entries.append(np.broadcast_arrays(rows, np.asarray(columns, dtype=np.int64), values))

    def model(self) -> mathopt.Model:
        width, height = len(self.prizes), len(self._lower)
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        entries = coo_array((values.astype(np.float64), (rows, columns)), shape=(height, width)).tocsr().tocoo()
        entries.eliminate_zeros()
        paying = np.flatnonzero(self.prizes).tolist()
        proto = model_pb2.ModelProto(
            variables={
                "ids": range(width),
                "lower_bounds": [0] * width,
                "upper_bounds": self._most,
                "integers": [True] * width,
            },
            objective={
                "maximize": True,
                "linear_coefficients": {"ids": paying, "values": [self.prizes[column] for column in paying]},
            },
            linear_constraints={"ids": range(height), "lower_bounds": self._lower, "upper_bounds": self._upper},
            linear_constraint_matrix={
                "row_ids": entries.row.tolist(),
                "column_ids": entries.col.tolist(),
                "coefficients": entries.data.tolist(),
            },
        )
        return mathopt.Model.from_model_proto(proto)
