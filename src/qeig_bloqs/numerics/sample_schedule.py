"""How many phase estimations of a guess find its outermost eigenvalue, and how long each is.

docs/theory/energies.md proves that every schedule which this module compares is right.
"""

from __future__ import annotations

import functools
import math
from typing import Any, NamedTuple

import numpy as np

from qeig_bloqs.numerics import kaiser
from qeig_bloqs.numerics.symbolic import Int, Real, ceil, folded, is_symbolic, sqrt

#: The values of β that are tried are this far apart.
BETA_STEP = 1 / 8

#: The most samples are enough if each finds the eigenvalue with this share of the squared overlap.
FOUND_SHARE = 0.95
#: Fewer are enough too, if each misses only this many times δ of that.
MISSED_SHARE = 0.45

#: Successive numbers of samples that are tried differ by at most this factor, or by 1.
_RUNG = 1.02

#: Of the ends of the cells, one in this many is tried as the inward reach.
_INWARD_STRIDE = 8

#: A chance of success is lowered by this factor. Near 1, rounding could hide a part of the rest.
_ROUNDING = 1 - 1e-15


class SampleSchedule(NamedTuple):
    """With M steps a run, the outermost sample errs by at most reach·α/M to either side.

    Attributes:
        runs: the number of samples.
        beta: the parameter of Kaiser's window.
        outward, inward: the two reaches.
    """

    runs: Int
    beta: Real
    outward: Real
    inward: Real

    @property
    def reach(self) -> Real:
        """What remains on both sides, once the estimate is moved to the middle."""
        return (self.outward + self.inward) / 2


def window_error(delta: Real, runs: Any) -> Any:
    """How far rounded angles may move the window, in norm."""
    return (np.sqrt if isinstance(runs, np.ndarray) else sqrt)(delta / runs) / 100


def _ladder(overlap: float, delta: float) -> kaiser.Floats:
    """From the fewest samples that could do, to a number that is enough at the lobe's end."""
    most = attempts(FOUND_SHARE * overlap**2, delta / 2)
    least = max(math.log(delta) / math.log1p(-(overlap**2)), 1) if overlap < 1 else 1
    steps = np.arange(math.floor(math.log(least, _RUNG)), math.log(most, _RUNG))
    enough = min(attempts((1 - MISSED_SHARE * delta) * overlap**2, delta / 2), most)
    return np.unique(np.append(np.ceil(_RUNG**steps), [float(enough), float(most)]))[:, None]


@functools.lru_cache(maxsize=1024)
def _cheapest(overlap: float, delta: float, resolution: float, signed: int) -> SampleSchedule:
    runs, best = _ladder(overlap, delta), (math.inf, SampleSchedule(1, 1.0, 1.0, 1.0))
    rounded, far = window_error(delta, runs), 1 / math.sqrt(min(resolution, 1))
    lowest = max(math.floor((math.log(runs[0, 0] / delta) / 2 - 2) / BETA_STEP), 1)
    highest = math.ceil(max(math.log(10 * runs[-1, 0] / delta) / 1.6, 2) / BETA_STEP)
    for beta in (step * BETA_STEP for step in range(lowest, highest + 1)):
        ends = kaiser.lobe(beta)
        near = kaiser.tail(ends, beta)
        one_way = np.sqrt(near + kaiser.tail(far * ends, beta))
        outward = one_way if signed else np.sqrt(2 * near)
        found = overlap**2 * np.maximum(1 - (one_way[::_INWARD_STRIDE] + rounded) ** 2, 0)
        left = np.maximum(delta - np.exp(runs * np.log1p(-_ROUNDING * found)), 0)
        allowed = np.sqrt(-np.expm1(np.log1p(-left) / runs)) - rounded
        cells = np.searchsorted(-outward, -allowed)
        steps = runs * (np.append(ends, np.inf)[cells] + ends[::_INWARD_STRIDE])
        row, column = np.unravel_index(np.argmin(steps), steps.shape)
        if steps[row, column] < best[0]:
            reaches = ends[cells[row, column]], ends[_INWARD_STRIDE * column]
            best = steps[row, column], SampleSchedule(int(runs[row, 0]), beta, *map(float, reaches))
    if math.isinf(best[0]):
        raise OverflowError("the window's tail underflows")
    return best[1]


def _part(name: str) -> Any:
    return folded(f"sample_{name}")(lambda *arguments: getattr(_cheapest(*arguments), name))


_MEANINGS = "the samples", "the window's β", "the outward reach", "the inward reach"

#: Each field of a schedule as a function that takes symbols, and what it means.
PARTS = {x: (_part(x), text) for x, text in zip(SampleSchedule._fields, _MEANINGS, strict=True)}


@folded("attempts")
def attempts(chance: Real, failure: Real) -> Int:
    """How many tries of this chance all miss with probability at most `failure`."""
    return max(ceil(math.log(failure) / math.log1p(-_ROUNDING * min(chance, 1))), 1)


def sample_schedule(overlap: Real, delta: Real, resolution: Real, signed: bool) -> SampleSchedule:
    """The schedule with the fewest steps in all, among those on a fixed grid.

    Args:
        resolution: the error allowed, over α.
        signed: whether the eigenvalues are ordered by value, and not by magnitude.
    """
    arguments = overlap, delta, resolution, int(signed)
    if is_symbolic(*arguments):
        return SampleSchedule(*(part(*arguments) for part, _ in PARTS.values()))
    return _cheapest(float(overlap), float(delta), float(resolution), int(signed))
