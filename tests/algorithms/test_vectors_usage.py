"""The short formula of the `tuned` plan for vectors, against the call graph.

QEIG_SWEEP=10 in the environment takes ten times as many points.
"""

import os
import random

import pytest
import sympy

import qeig_bloqs as qe
from costing.bounds import pick, slack

POINTS = int(os.environ.get("QEIG_SWEEP", "1"))


def drawn(rng, most_bits=60, **stated):
    bits = round(pick(rng, 10, most_bits))
    d = 2**bits + (rng.choice([0, 1]) if bits < 200 else 0)
    sizes = pick(rng, 1e-3, 0.5), pick(rng, 1e-6, 0.1), pick(rng, 1e-6, 0.1)
    return qe.Problem(d, *sizes, max_entry=pick(rng, 1 / d, 1), **stated)


def test_the_uses_for_one_vector_are_within_three_times():
    rng = random.Random(0)
    for _ in range(5 * POINTS):
        assert slack(qe.estimate(drawn(rng, 200), encoding="entrywise"))["encoding_uses"] <= 3


def test_the_formula_at_the_reference_point_is_short_and_close():
    cost = qe.estimate(qe.Problem(2**20, 0.1, max_entry=2**-8), encoding="entrywise")
    assert max(slack(cost).values()) <= 3
    formula = cost._planned.formula
    lines = formula.written["encoding_uses"], formula.names[sympy.Symbol("K", positive=True)]
    assert sum(map(sympy.count_ops, lines)) <= 80


CASES = {
    "complex": ({"is_complex": True}, {}),
    "largest": ({"which": "largest"}, {"memory": "qroam"}),
    "singular": ({"which": "singular"}, {}),
    "norm bound": ({"exact_norm": False}, {"memory": "qrom"}),
    "weak guess": ({"overlap": 0.02}, {}),
    "fair guess": ({"overlap": 0.1, "which": "smallest"}, {}),
    "good guess": ({"overlap": 0.4, "is_complex": True}, {}),
    "near guess": ({"overlap": 0.95}, {}),
    "threshold": ({"which": "largest"}, {"threshold": 0.5}),
    "two": ({"q": 2, "is_complex": True}, {}),
    "three": ({"q": 3, "which": "smallest"}, {"memory": "qroam"}),
    "sixteen": ({"q": 16}, {}),
    "frobenius": ({"q": 2}, {"encoding": "frobenius"}),
}


@pytest.mark.parametrize("name", CASES)
def test_every_bound_holds(name):
    (stated, options), rng = CASES[name], random.Random(name)
    for _ in range(POINTS):
        cost = qe.estimate(drawn(rng, **stated), **{"encoding": "entrywise", **options})
        assert min(slack(cost).values()) >= 1
