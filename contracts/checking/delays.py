"""How far from its expected time a bus passes: a mixture of fixed bell curves, whose shares are learnt.

The same form serves for delays against the timetable and for errors of the operator's record. Each circumstance, such
as the line or the hour, multiplies the shares, and is held near 1 until there is evidence to move it.
"""

import datetime
from bisect import bisect_left
from collections.abc import Hashable, Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit

from agency.lib.clock import HOUR, MINUTE
from contracts.checking.pairing import Floats

Circumstances = tuple[Hashable, ...]

# Each logistic curve's centre and scale in seconds, and the percentage that a new site gives it among delays and
# among the record's errors. Both defaults have longer tails than a punctual city, so they accuse less.
_CURVES = np.array(
    [
        (-650, 200, 0.5, 0.5),
        (-300, 70, 1.5, 0.7),
        (-160, 35, 3, 1.3),
        (-80, 22, 6, 5),
        (-35, 13, 7, 17),
        (0, 10, 10, 42),
        (35, 13, 11, 17),
        (80, 22, 13, 6),
        (140, 30, 13, 2.5),
        (220, 40, 11, 2),
        (320, 50, 8, 1.5),
        (450, 65, 6, 1.3),
        (620, 85, 4, 1.1),
        (850, 120, 3, 0.9),
        (1200, 190, 1.6, 0.6),
        (1800, 330, 1, 0.4),
        (2800, 500, 0.4, 0.2),
    ]
)
CENTRES, _SCALES = _CURVES[:, 0], _CURVES[:, 1]
USUAL_DELAYS, USUAL_ERRORS = _CURVES[:, 2] / 100, _CURVES[:, 3] / 100

# A line on which few buses are 5 minutes late has fewer still at 20, so a circumstance moves whole tails at once.
# Beyond twelve minutes they all move alike, or a line's few hidden runs would pass for its very late ones.
_LATENESS = np.arcsinh(CENTRES.clip(-12 * MINUTE, 12 * MINUTE) / (2 * MINUTE))
_TILTS = np.array([-_LATENESS, _LATENESS, _LATENESS - 1, _LATENESS - 2]).clip(0)
_STIFFNESS, _LONGEST_STEP = 2.2, 0.5  # the first is 1 / the variance of a tilt before any evidence
_BUSES_TO_TELL_APART = 500  # with fewer, circumstances are held stiffer, so that one odd bus cannot move them
_LIKE_ANY_BUS = 0.02  # whatever its circumstances
# A line whose buses are late also has a few that are far ahead, as when they bunch or skip part of the route. So no
# circumstance takes those curves below this part of the city's own share.
_FAR_EARLY, _EARLY_ANYWHERE = CENTRES <= -5 * MINUTE, 0.5
# At a visit, a bus that is half an hour late looks just like a hidden one. So those curves are not learnt freely:
# the tail must go on thinning as fast as it did before them.
_FAR_CURVES = (-2, -1)
_STAGES = (0, 5 * MINUTE, 15 * MINUTE, 30 * MINUTE)
_GAPS = (0, MINUTE, 3 * MINUTE, 8 * MINUTE)
_CLAIMED_DELAYS = (-3 * MINUTE, -MINUTE, MINUTE, 5 * MINUTE, 15 * MINUTE)


def of_timetable(
    line: str, direction: int, stop: str, date: datetime.date, time: int, elapsed: int, *, is_last: bool
) -> Circumstances:
    """The line, the place and the hour. No two of them are crossed so finely as to single out a trip."""
    hour = time // HOUR % 24, date.weekday() >= 5
    return line, (line, direction), (line, direction, stop), _stage(elapsed, is_last=is_last), hour


def of_line(line: str, hour: int) -> Circumstances:
    """Half way along a line on a weekday."""
    return line, None, None, _stage(_STAGES[-1], is_last=False), (hour, False)


def of_record(line: str, stop: str, elapsed: int, gap: int, delay: int, *, is_last: bool) -> Circumstances:
    """The claimed delay is among them, since a time near the timetable's may have been made from it."""
    place = bisect_left(_GAPS, gap), "last" if is_last else "on the way" if elapsed else "first"
    return line, (line, stop), place, bisect_left(_CLAIMED_DELAYS, delay)


def density(offset: Floats, width: Floats, blur: Floats) -> Floats:
    """By row and curve, at `offset` seconds after the start of a span of `width` in which the bus is expected."""
    beyond, span, scale = _measured(offset, width, blur)
    nearer = -abs(beyond - span / 2)  # the curve is symmetric, and its left tail keeps its digits
    return np.asarray((expit(nearer + span / 2) - expit(nearer - span / 2)) / (span * scale))


def share_before(offset: Floats, width: Floats, blur: Floats) -> Floats:
    """The integral of `density`."""
    beyond, span, _scale = _measured(offset, width, blur)
    return np.asarray((np.logaddexp(0, beyond) - np.logaddexp(0, beyond - span)) / span)


def quantiles(shares: Floats, levels: Sequence[float]) -> list[int]:
    return [round(seconds) for seconds in np.interp(levels, _SHARE_BEFORE @ shares, _OFFSETS).tolist()]


def share_within(shares: Floats, seconds: int) -> float:
    return float(np.diff(np.interp([-seconds, seconds], _OFFSETS, _SHARE_BEFORE @ shares))[0])


class Mixture:
    """The curves' shares for a fixed list of rows, each with its circumstances."""

    def __init__(self, prior: Floats, rows: Sequence[Circumstances]) -> None:
        """`prior` is a number of buses for each curve."""
        self._prior = prior
        self._overall = prior / prior.sum()
        self._factors = [_Factor(column) for column in zip(*rows, strict=True)]
        self.shares = np.tile(self._overall, (len(rows), 1))
        self.average = self._overall  # over the rows that it was fitted to
        self._pull = np.zeros((len(rows), len(_TILTS)))  # of each row, on the tilts of its circumstances

    def shares_by_the_others(self) -> Floats:
        """Each row's shares as the other rows alone would have them.

        Otherwise a missing bus would teach that buses are late at its stop, and so excuse itself.
        """
        own = sum((factor.moved_by(self._pull) for factor in self._factors), np.zeros_like(self._pull))
        shares = self.shares * np.exp(-own @ _TILTS)
        shares = (1 - _LIKE_ANY_BUS) * shares / shares.sum(axis=1, keepdims=True) + _LIKE_ANY_BUS * self.average
        shares[:, _FAR_EARLY] = shares[:, _FAR_EARLY].clip(_EARLY_ANYWHERE * self.average[_FAR_EARLY])
        return np.asarray(shares / shares.sum(axis=1, keepdims=True))

    def shares_in(self, circumstances: Circumstances) -> Floats:
        shares = self._overall.copy()
        for level, factor in zip(circumstances, self._factors, strict=False):
            shares *= factor.at(level)
        return np.asarray(shares / shares.sum())

    def fit(self, likelihood: Floats, otherwise: Floats, weight: Floats, *, buses: float) -> None:
        """One step of expectation and maximisation, where a row's likelihood is `otherwise + shares · likelihood`.

        `buses` is how many were really timed. With none, circumstances are left as they are.
        """
        if not weight.any():
            return
        counts = self.shares * likelihood
        counts *= (weight / (counts.sum(axis=1) + otherwise + 1e-300))[:, None]
        totals, found = counts.sum(axis=1, keepdims=True), counts.sum(axis=0) + self._prior
        for far in _FAR_CURVES:
            found[far] = min(found[far], found[far - 1] * min(found[far - 1] / found[far - 2], 1))
        self.average = found / found.sum()
        change = found / ((totals * self.shares).sum(axis=0) + self._prior.sum() * self._overall)
        self._overall = self._overall * change / (self._overall @ change)
        self._multiply(change)
        for factor in self._factors if buses else ():
            self._multiply(factor.fit(counts, totals * self.shares, _STIFFNESS * (1 + _BUSES_TO_TELL_APART / buses)))
        self._pull = (counts - totals * self.shares) @ _TILTS.T

    def _multiply(self, change: Floats) -> None:
        self.shares *= change
        self.shares /= self.shares.sum(axis=1, keepdims=True)


class _Factor:
    """What one circumstance does to the shares: each of its levels tilts them towards early, late or very late."""

    def __init__(self, column: Sequence[Hashable]) -> None:
        self._levels: dict[Hashable, int] = {}
        self._level_of = np.array([self._levels.setdefault(level, len(self._levels)) for level in column])
        self._members = csr_array((np.ones(len(column)), (self._level_of, np.arange(len(column)))))
        self._tilts = np.zeros((len(self._levels), len(_TILTS)))
        self._give = np.zeros((len(self._levels), len(_TILTS), len(_TILTS)))  # the inverse of the curvature

    def moved_by(self, pull: Floats) -> Floats:
        """How far each row has moved the tilts of its own level."""
        return np.asarray(np.einsum("rij,rj->ri", self._give[self._level_of], pull))

    def at(self, level: Hashable) -> Floats:
        return np.exp(self._tilts[self._levels[level]] @ _TILTS) if level in self._levels else np.ones(len(_CURVES))

    def fit(self, found: Floats, foreseen: Floats, stiffness: float) -> Floats:
        """One step of Newton's method. Both are buses by row and curve. Returns what to multiply the shares by."""
        found, foreseen = np.asarray(self._members @ found), np.asarray(self._members @ foreseen)
        slope = (found - foreseen) @ _TILTS.T - stiffness * self._tilts
        centred = _TILTS - (foreseen @ _TILTS.T / (foreseen.sum(axis=1, keepdims=True) + 1e-9))[:, :, None]
        curvature = (centred * foreseen[:, None]) @ centred.transpose(0, 2, 1) + stiffness * np.eye(len(_TILTS))
        self._give = np.linalg.inv(curvature)
        step = np.einsum("lij,lj->li", self._give, slope).clip(-_LONGEST_STEP, _LONGEST_STEP)
        self._tilts += step
        return np.asarray(np.exp(step @ _TILTS)[self._level_of])


def _stage(elapsed: int, *, is_last: bool) -> int:
    return -1 if is_last else bisect_left(_STAGES, elapsed)


def _measured(offset: Floats, width: Floats, blur: Floats) -> tuple[Floats, Floats, Floats]:
    """The offset and the width in units of each curve's scale, which `blur` widens."""
    scale = np.hypot(_SCALES, blur[:, None])
    return (offset[:, None] - CENTRES) / scale, np.maximum(width, 1)[:, None] / scale, scale


_OFFSETS = np.arange(-30 * MINUTE, 90 * MINUTE, 10, dtype=float)
_SHARE_BEFORE = expit((_OFFSETS[:, None] - CENTRES) / _SCALES)
