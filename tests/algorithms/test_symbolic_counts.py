"""A count with one parameter as a symbol, against the numeric counts along that parameter.

SymPy merges the other parameters' numbers into the ceilings, so each symbol is a case of its own.
Round values are those at which a ceiling's argument is whole, up to rounding. QEIG_SWEEP=20 in the
environment takes twenty times as many points.
"""

import math
import os
import pickle
import random

import pytest
import sympy

import qeig_bloqs as qe
from qeig_bloqs.numerics.pencil import amplifications
from qeig_bloqs.numerics.symbolic import substitute

POINTS = 3 * int(os.environ.get("QEIG_SWEEP", "1"))

BASE = {"d": 2**20, "gap": 0.1, "eps": 0.01, "delta": 0.1}
THOUSANDTHS = [k / 1000 for k in range(1, 101)]
VALUES = {
    "d": [2**k + step for k in range(3, 60) for step in (0, 1)],
    "gap": [k / 200 for k in range(1, 101)],
    "eps": THOUSANDTHS + [10.0**-k for k in range(4, 7)],
    "delta": THOUSANDTHS + [2.0**-k for k in range(2, 20)],
    "overlap": [k / 100 for k in range(1, 101)],
    "q": list(range(1, 17)),
}
ENTRYWISE = {"encoding": "entrywise"}
PLANS = {
    "gaussian": ({}, {"method": "gaussian"}),
    "gaussian, shifted": ({"which": "largest"}, {"method": "gaussian"}),
    "gaussian, paper": ({}, {"method": "gaussian", "schedule": "paper"}),
    "vectors": ({"q": 1}, ENTRYWISE),
    "vectors, guess": ({"overlap": 0.5}, ENTRYWISE),
    "vectors, several": ({"q": 3}, ENTRYWISE),
    "vectors, paper": ({}, {"schedule": "paper", **ENTRYWISE}),
    "state": ({}, {"task": "state", **ENTRYWISE}),
    "state, guess": ({"overlap": 0.5}, {"task": "state", **ENTRYWISE}),
    "eigenvalue": ({}, {"task": "eigenvalue", **ENTRYWISE}),
    "eigenvalue, guess": ({"overlap": 0.5}, {"task": "eigenvalue", "precision": 1e-3, **ENTRYWISE}),
}
CASES = [
    (plan, name)
    for plan, (stated, _) in PLANS.items()
    for name in BASE | stated
    if name in VALUES and (plan, name) != ("vectors", "q")
    if plan != "vectors, guess" or name == "overlap"
]


def compare(plan, name, values):
    stated, options = PLANS[plan]
    x = sympy.Symbol("x", positive=True, integer=name in ("d", "q") or None)
    symbolic = qe.estimate(qe.Problem(**BASE | stated | {name: x}), **options)
    function = sympy.lambdify(x, symbolic.matrix_queries)
    for i, value in enumerate(values):
        numeric = qe.estimate(qe.Problem(**BASE | stated | {name: value}), **options)
        found = [
            function(value),
            sympy.sympify(symbolic.toffoli).subs(x, value) if i % 3 == 0 else numeric.toffoli,
        ]
        # Floats carry 53 bits, and a count may have more.
        assert found == pytest.approx([numeric.matrix_queries, numeric.toffoli], rel=1e-12), value


@pytest.mark.parametrize(("plan", "name"), CASES)
def test_a_symbol_gives_the_numeric_counts(plan, name):
    values = VALUES[name]
    compare(plan, name, random.Random(plan).sample(values, min(POINTS, len(values))))


def test_the_gaussian_restarts_step_where_they_do_for_numbers():
    compare("gaussian", "delta", [0.095, 0.023, 0.046, 0.087, *THOUSANDTHS[::4]])


@pytest.mark.parametrize("plan", ["gaussian", "vectors"])
def test_a_symbolic_count_displays_in_a_few_lines_and_is_still_exact(plan):
    d, gap = sympy.Symbol("d", positive=True, integer=True), sympy.Symbol("g", positive=True)
    options = PLANS[plan][1]
    cost = qe.estimate(qe.Problem(d, gap), **options)
    assert str(cost.toffoli) == "toffoli(d, g)" and "≤" in repr(cost.toffoli)
    assert len(repr(cost.matrix_queries)) < 500 and len(repr(cost.toffoli).splitlines()) < 16
    assert len(str(cost.parameters)) < 2000
    exact = qe.estimate(qe.Problem(3000, 0.2), **options)
    copy = pickle.loads(pickle.dumps(cost.toffoli))
    assert copy == cost.toffoli and copy.subs(d, 3000).subs(gap, 0.2) == exact.toffoli
    ratio = sympy.lambdify([d, gap], cost.toffoli / cost.matrix_queries)
    assert math.isclose(ratio(3000, 0.2), exact.toffoli / exact.matrix_queries)


def test_a_symbolic_count_holds_where_nothing_is_amplified():
    compare("vectors", "d", [4])
    alpha = sympy.Symbol("x", positive=True)
    assert amplifications(alpha).subs(alpha, 1) == amplifications(1) == 0


def test_every_symbol_of_a_displayed_bound_is_the_users_or_is_defined_before_it_is_used():
    x = sympy.Symbol("U", positive=True)
    cost = qe.estimate(qe.Problem(2**12, x), "tomography", **ENTRYWISE)
    for name in ("vector_queries", "t_count"):
        counted, values = getattr(cost, name), {x: sympy.Float(0.1)}
        for short, value in counted.bound().names.items():
            values[short] = substitute(value, values)
        assert 1 <= substitute(counted.bound().value, values) / counted.subs(x, 0.1) < 6


def test_no_bound_is_shown_outside_its_range():
    cost = qe.estimate(qe.Problem(sympy.Symbol("d", positive=True), 0.1, delta=0.5))
    assert repr(cost.matrix_queries) == "matrix_queries(d)"
