"""The short formula of the tuned Gaussian plan, against its call graph."""

import random

import pytest
import sympy

import qeig_bloqs as qe
from costing.bounds import pick, slack
from qeig_bloqs.algorithms.gaussian.headline import dense_queries
from qeig_bloqs.bloqs.memory import Memory, PricedMemory
from qeig_bloqs.numerics.prices import d, delta, eps, gamma, symbol

PROMISES = {
    "dense": {},
    "shifted": {"which": "largest"},
    "singular": {"which": "singular"},
    "norm bound": {"exact_norm": False},
    "singular, norm bound": {"which": "singular", "exact_norm": False},
    "sparse": {"sparsity": 1000},
    "weak guess": {"overlap": 0.02},
    "good guess": {"overlap": 0.8, "which": "smallest"},
    "small entries": {"max_entry": 0.04},
}


@pytest.mark.parametrize("promise", PROMISES)
def test_the_queries_are_bounded_within_four_times(promise):
    rng = random.Random(promise)
    for size in (2**10, rng.randrange(2**15, 2**36)):
        numbers = pick(rng, 1e-3, 0.5), pick(rng, 1e-6, 0.1), pick(rng, 1e-6, 0.1)
        found = slack(qe.estimate(qe.Problem(size, *numbers, **PROMISES[promise]), "gaussian"))
        assert found["encoding_uses"] <= 4
        assert found["matrix_queries"] <= 4 or promise == "small entries"


def test_the_far_corner_is_bounded():
    problem = qe.Problem(2**200, 1e-3, 1e-6, 1e-6, which="singular", exact_norm=False)
    assert slack(qe.estimate(problem, "gaussian"))["matrix_queries"] <= 4


@pytest.mark.parametrize("preparation", ["alias", "kp-tree"])
@pytest.mark.parametrize(
    "memory",
    ["qrom", "qroam", "bucket", Memory("computed", entry_toffolis=99), PricedMemory(toffolis=40)],
    ids=str,
)
def test_the_gates_are_bounded_under_every_memory(memory, preparation):
    problem = qe.Problem(5000, 0.4, 0.1)
    assert slack(qe.estimate(problem, "gaussian", memory, preparation=preparation))["toffoli"] <= 8


def test_the_queries_of_a_dense_matrix_take_three_short_lines():
    cost = qe.estimate(qe.Problem(2**20, 0.1), "gaussian")
    assert max(slack(cost).values()) <= 3
    formula = cost._planned.formula
    written, effort = formula.written, formula.names[symbol("F")]
    lines = written["matrix_queries"], written["encoding_uses"], effort
    assert sum(map(sympy.count_ops, lines)) <= 80
    names = {name.name for line in lines for name in line.free_symbols}
    assert names == {"U", "F", "d", "D", "n", "gamma", "epsilon", "delta"}


@pytest.mark.parametrize(
    ("numbers", "factor"),
    [
        ((2**20, 0.1, 0.01, 0.1), 3),
        ((2**20, 0.1, 0.1, 0.0158), 4),  # The first restart.
        ((2**20, 0.1, 1e-6, 1e-6), 4),
        ((2**58, 1e-3, 0.1, 1e-6), 5.5),  # Where the two terms meet.
        ((2**90, 0.1, 1e-6, 0.1), 4),
        ((2**20 + 1, 0.1, 1e-6, 1e-6), 4 * 2**1.75),
    ],
)
def test_the_plain_bound_for_large_dense_matrices(numbers, factor):
    inputs, formula = dict(zip((d, gamma, eps, delta), numbers, strict=True)), dense_queries()
    assert formula.outside(inputs) is None
    counted = qe.estimate(qe.Problem(*numbers), "gaussian").matrix_queries
    assert 1 <= formula.evaluate(inputs)["matrix_queries"] / counted <= factor
