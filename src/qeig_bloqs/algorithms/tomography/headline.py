"""The plainest bound on the queries of the `tuned` plan, for a large dense matrix of norm 1.

docs/theory/tomography-counts.md derives it from the plan's usage and the span encoding's price.
"""

from __future__ import annotations

from sympy import Rational

from qeig_bloqs.costs.short import Short
from qeig_bloqs.numerics.prices import RANGE, D, Names, d, delta, eps, gamma, ln, sqrt


def dense_queries() -> Short:
    """For one real vector by `magnitude`, with no guess and no other promise."""
    rounds = 49 / eps + 1110 + 301 * ln(D / delta) ** 3 / sqrt(D)
    encoding = ln(1100 / (gamma * eps)) ** Rational(3, 2)
    written = {"matrix_queries": D ** Rational(3, 2) * encoding * rounds / gamma}
    limits = {**RANGE, d: (2**20, RANGE[d][1]), gamma: (RANGE[gamma][0], 0.1)}
    return Short.of(written, frozenset(written), {}, Names(), limits, "d is a power of two")
