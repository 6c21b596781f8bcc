"""Where to cut the series e^(itx) = J₀(t) + 2 Σ_k i^k J_k(t) T_k(x)."""

from __future__ import annotations

import functools
import math

import numpy as np
from scipy import special

from qeig_bloqs.numerics.bisection import least_above
from qeig_bloqs.numerics.symbolic import folded

#: Up to this time the Bessel functions are summed; past it they are bounded.
_SUMMED_UP_TO = 1e5


def _log_tail_bound(t: float, excess: float) -> float:
    """ln of a bound on 2 Σ |J_k(t)| over k ≥ t + excess.

    Kapteyn's inequality is J_k(t) ≤ exp(−k(a − tanh a)) with cosh a = k/t. The exponent is convex
    in k with slope a, so the sum is below a geometric series of ratio e^(−a).
    """
    a = 2 * math.asinh(math.sqrt(excess / (2 * t)))
    decay = a - math.tanh(a) if a > 1e-2 else a**3 / 3 - 2 * a**5 / 15
    return math.log(2) - (t + excess) * decay - math.log(-math.expm1(-a))


@folded("jacobi_anger")
@functools.lru_cache(maxsize=4096)
def degree(time: float, error: float) -> int:
    """The least degree whose tail 2 Σ |J_k(t)| is at most `error`: t + O(t^⅓ ln^⅔(1/ε) + ln(1/ε)).

    Past t = 10⁵ it is an upper bound, within 0.3% of the least.
    """
    t = abs(time)
    if t == 0:
        return 0
    start, summed = math.ceil(t), t <= _SUMMED_UP_TO
    goal = error * 1e-6 if summed else error
    high = least_above(0, lambda steps: _log_tail_bound(t, (start - t) + steps) <= math.log(goal))
    if not summed:
        return start + high - 1
    orders = np.arange(max(start - 1, 1), start + high)
    tails = goal + 2 * np.cumsum(np.abs(special.jv(orders, t))[::-1])[::-1]
    return int(orders[0] - 1 + np.count_nonzero(tails > error))
