"""The classical baselines as formulas: huge sizes, symbols, and the inequalities behind them."""

import itertools
import json
import math

import mpmath
import numpy as np
import pytest
import sympy

from qeig_bloqs.costs.classical import (
    ClassicalMachine,
    best_classical,
    classical_baselines,
    diagonalisation,
    lanczos,
    lower_bounds,
    matrix_entries,
    power_method,
)
from qeig_bloqs.errors import InputError


def test_counts_are_exact_at_two_to_the_300():
    d = 2**300
    costs = direct, power, krylov = classical_baselines(d, 0.1, 0.01, 0.1)
    assert power.products == 1051  # ln(2^150 · √(2/π) · 1000) / ln(1/0.9) = 1050.2
    assert power.operations == 1051 * (2**601 + 3 * 2**300)
    assert krylov.products == 242
    assert direct.operations / d**3 == pytest.approx(4 / 3)
    assert diagonalisation(d, is_complex=True).operations / d**3 == pytest.approx(16 / 3)
    for cost in costs:
        assert cost.queries == 2**599 + 2**299
        assert type(cost.operations) is type(cost.queries) is int
        assert json.loads(json.dumps(cost.to_dict()))["operations"] == cost.operations


def test_numpy_sizes_do_not_overflow():
    assert diagonalisation(np.int64(2**40)) == diagonalisation(2**40)


def test_tiny_gaps_and_a_full_gap():
    exponent = math.log(math.sqrt(2 * 999 / math.pi) * 1000)
    assert power_method(1000, 1e-30, 0.01, 0.1).products == pytest.approx(exponent * 1e30)
    exponent += math.log(2 / math.sqrt(2e-30))
    degree = exponent / math.sqrt(2e-30)
    assert lanczos(1000, 1e-30, 0.01, 0.1).products == pytest.approx(degree, rel=1e-5)
    assert [cost.products for cost in classical_baselines(1000, 1, 0.01, 0.1)] == [None, 1, 2]


@pytest.mark.parametrize(
    "d, gap, eps", list(itertools.product([4, 2**100], [1e-4, 0.1, 0.9], [1e-6, 1]))
)
def test_the_lanczos_degree_covers_every_position_of_the_gap(d, gap, eps):
    q, delta = 3, 0.5
    degree = lanczos(d, gap, eps, delta, q).products - 1
    start = q**1.5 * math.sqrt(2 * (d - q) / math.pi) / delta
    for edge in np.geomspace(1e-6, 1 - gap, 40):
        growth = mpmath.cosh(degree * mpmath.acosh(1 + gap / edge))
        sine = start / growth / math.sqrt((edge + gap) ** 2 - edge**2)
        assert sine <= math.sin(math.atan(eps))


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize(
    "values", [(2**300, 0.1, 0.01, 0.1, 1, 2**300), (1000, 1e-3, 1e-6, 0.01, 5, 16)]
)
def test_symbols_evaluate_to_the_numbers(values, is_complex):
    symbols = sympy.symbols("d gamma epsilon delta q s", positive=True)
    numbers = dict(zip(symbols, map(sympy.sympify, values), strict=True))
    formulas = classical_baselines(*symbols, is_complex)
    for formula, cost in zip(formulas, classical_baselines(*values, is_complex), strict=True):
        for field in ("queries", "position_queries", "operations"):
            assert getattr(formula, field).xreplace(numbers) == getattr(cost, field)
    best = best_classical(*symbols, is_complex)
    assert best.operations.xreplace(numbers) == best_classical(*values, is_complex).operations
    assert json.loads(json.dumps(best.to_dict()))["method"] == "best"


@pytest.mark.parametrize(
    "d, gap, method", [(10, 0.01, "diagonalisation"), (10**6, 0.1, "lanczos"), (10**6, 1, "power")]
)
def test_each_method_is_best_somewhere(d, gap, method):
    best = best_classical(d, gap, 0.01, 0.1)
    assert (best.method, best.queries) == (method, math.comb(d + 1, 2))


def test_entries_bound_every_small_sparse_pattern():
    d, most = 4, dict.fromkeys(range(5), 0)
    for bits in itertools.product([0, 1], repeat=10):
        upper = np.zeros((d, d), int)
        upper[np.triu_indices(d)] = bits
        sparsity = (upper | upper.T).sum(axis=1).max()
        most[sparsity] = max(most[sparsity], sum(bits))
    assert [matrix_entries(d, s) for s in (1, 2, 3, 4, 9)] == [most[s] for s in (1, 2, 3, 4, 4)]


def test_wall_clock_time():
    assert ClassicalMachine().seconds(3 * 10**15) == 3000
    assert ClassicalMachine(1e18).seconds(10**320) == pytest.approx(1e302)
    assert ClassicalMachine().seconds(10**400) == math.inf
    n = sympy.Symbol("n")
    assert ClassicalMachine(4).seconds(n) == n / 4


def test_lower_bounds_are_slopes_without_constants():
    bounds = lower_bounds(2**300)
    assert [(bound.model, bound.source) for bound in bounds] == [
        ("classical", "Corollary 5.2"),
        ("quantum", "Corollary 5.4"),
        ("quantum", "Proposition 4.10"),
    ]
    expected = [2**600, 2**450 / math.sqrt(300 * math.log(2)), 2**300]
    assert [bound.scaling for bound in bounds] == pytest.approx(expected)
    assert [bound.to_dict()["has_constant"] for bound in bounds] == [False] * 3
    assert [bound.scaling for bound in lower_bounds(2**20, 16)] == [4096]
    d = sympy.Symbol("d", positive=True)
    at_size = [float(bound.scaling.subs(d, 2**300)) for bound in lower_bounds(d)]
    assert at_size == pytest.approx(expected)


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: best_classical(1, 0.1, 0.01, 0.1), "d is 1"),
        (lambda: best_classical(8.5, 0.1, 0.01, 0.1), "d is 8.5"),
        (lambda: best_classical(8, 0, 0.01, 0.1), "gap"),
        (lambda: best_classical(8, 0.1, math.nan, 0.1), "eps"),
        (lambda: best_classical(8, 0.1, 0.01, 2), "delta"),
        (lambda: best_classical(8, 0.1, 0.01, 0.1, q=8), "fewer eigenvectors"),
        (lambda: best_classical(8, 0.1, 0.01, 0.1, sparsity=0), "sparsity"),
        (lambda: ClassicalMachine(0), "operations_per_second"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
