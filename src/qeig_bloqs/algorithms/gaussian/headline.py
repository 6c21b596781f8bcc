"""The plainest bound on the queries of the `tuned` plan, for a large dense matrix of norm 1.

docs/theory/gaussian-counts.md derives it from the plan's usage.
"""

from __future__ import annotations

from sympy import Rational

from qeig_bloqs.costs.short import Short
from qeig_bloqs.numerics.prices import RANGE, D, Names, d, delta, eps, gamma, ln, sqrt
from qeig_bloqs.numerics.symbolic import log2


def dense_queries() -> Short:
    """For the ordering `magnitude`, with no guess and no other promise."""
    names = Names()
    epochs = 1 / eps + (1.33 * log2(D) + 86) * ln(0.2 / delta)
    window = sqrt(ln(D / (gamma * delta)))
    effort = names.define("F", 3.72 * gamma ** Rational(-3, 2) * window * epochs)
    written = {
        "matrix_queries": 5 * sqrt(effort) * D ** Rational(7, 4) + 8 * effort * D ** Rational(3, 2)
    }
    limits = {**RANGE, d: (2**20, RANGE[d][1]), gamma: (RANGE[gamma][0], 0.1)}
    return Short.of(written, frozenset(written), {}, names, limits)
