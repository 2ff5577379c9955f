"""What a path remembers of its earlier visits. More memory makes a tighter bound, and slower pricing."""

from collections.abc import Iterator
from itertools import combinations, pairwise

import numpy as np

from routing.cdp.options import Options, Path

_CLIQUE_BITS = 192  # at most


class Memory:
    """A bit for each line, and then for some cliques. A visit sets its own bits, and forgets those it does not keep.

    A line does not pay while its bit is set, and a clique cannot be entered. A valid route never enters a clique twice,
    and every line that it checks pays at least once, so any memory gives a relaxation.
    """

    def __init__(self, options: Options) -> None:
        self._options = options
        self.line_count = options.checks.shape[1]
        self.bit_count = (self.line_count + _CLIQUE_BITS) // 64 * 64
        self.marks = self.words(options.checks)
        self.keeps = np.zeros_like(self.marks)
        self._cliques: list[frozenset[int]] = []

    @property
    def words_in_use(self) -> int:
        return (self.line_count + len(self._cliques)) // 64 + 1

    def words(self, flags: np.ndarray) -> np.ndarray:
        """Rows of flags, as rows of 64-bit words."""
        padded = np.pad(flags, [(0, 0), (0, self.bit_count - flags.shape[1])])
        return np.packbits(padded, axis=1, bitorder="little").view("<i8")

    def follow(self, paths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For rows of options: whether pricing may still make each, and how often each line pays on it."""
        held = np.zeros((len(paths), self.marks.shape[1]), dtype="<i8")
        repeated = np.zeros_like(held)
        paid = np.zeros((len(paths), self.line_count), dtype=np.float32)
        for option in paths.T:
            marks = self.marks[option]
            paid += _flags(marks & ~held)[:, : self.line_count]
            repeated |= marks & held
            held = held & self.keeps[option] | marks
        return _flags(repeated)[:, self.line_count :].sum(axis=1) == 0, paid

    def learn(self, paths: list[Path], line_matters: np.ndarray, weight: np.ndarray) -> bool:
        """Stop the shortest of these paths' repeats, which cost least to remember. Says whether anything changed."""
        options, before = self._options, self.keeps.copy()
        repeats = [(path, *repeat) for path in paths for repeat in self._repeats(path, line_matters)]
        for span in sorted({last - first for _path, _line, first, last in repeats}):
            for path, line, first, last in repeats:
                if last - first == span:
                    a, *between, b = options.node[list(path[first : last + 1])].tolist()
                    bit = self._clique_bit({a, b}, weight) if line is None else line
                    # The neighbours of the stops between would be the next to stand in for them.
                    keepers = set(between).union(*(options.conflicts[node] for node in between))
                    if bit is not None:
                        _set(self.keeps, options.at(keepers), bit)
            if not np.array_equal(before, self.keeps):
                return True
        return False

    def _repeats(self, path: Path, line_matters: np.ndarray) -> Iterator[tuple[int | None, int, int]]:
        """Each line that a path checks again, or None for a clash of stops, with the two positions."""
        options = self._options
        checks = options.checks[list(path)]
        for line in np.flatnonzero(line_matters & (checks.sum(axis=0) > 1)).tolist():
            for first, last in pairwise(np.flatnonzero(checks[:, line]).tolist()):
                yield line, first, last
        for (first, a), (last, b) in combinations(enumerate(options.node[list(path)].tolist()), 2):
            if a == b or b in options.conflicts[a]:
                yield None, first, last

    def _clique_bit(self, nodes: set[int], weight: np.ndarray) -> int | None:
        for bit, clique in enumerate(self._cliques, self.line_count):
            if nodes <= clique:
                return bit
        bit = self.line_count + len(self._cliques)
        if bit + 1 >= self.bit_count:
            return None
        self._cliques.append(self._options.clique_around(nodes, weight))
        _set(self.marks, self._options.at(self._cliques[-1]), bit)
        return bit


def _set(words: np.ndarray, rows: np.ndarray, bit: int) -> None:
    words.view(np.uint8)[rows, bit // 8] |= 1 << bit % 8


def _flags(words: np.ndarray) -> np.ndarray:
    return np.unpackbits(words.view(np.uint8), axis=1, bitorder="little")
