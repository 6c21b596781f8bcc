import math

import networkx as nx
import numpy as np
import pytest

import qeig_bloqs as qe
from qeig_bloqs.algorithms import execute, noisy_power_method
from qeig_bloqs.algorithms.power_method import best_supported
from qeig_bloqs.bloqs.core.data import Data, with_fields
from qeig_bloqs.catalog.parts import SPIKED
from qeig_bloqs.matrices import worst_spectrum
from tests.support.oracles import Diagonal

REFERENCE = qe.Problem(d=2**20, gap=0.1, eps=0.01)
KARATE = nx.to_numpy_array(nx.karate_club_graph(), weight=None)


def meets_eps(result, matrix, eps):
    values, vectors = np.linalg.eigh(matrix)
    return abs(result.vectors[:, 0] @ vectors[:, np.argmax(abs(values))]) >= 1 - eps**2 / 2


def test_power_method_with_an_exact_product():
    matrix = np.diag([-2.0, 1.0, 0.5])
    vector, value = noisy_power_method(matrix.__matmul__, np.ones(3), 10)
    np.testing.assert_allclose(vector, [1, 2.0**-10, 2.0**-20], atol=1e-6)
    assert value == pytest.approx(-2, abs=1e-4)


def test_the_majority_wins_whatever_its_signs():
    candidates = [np.array([np.cos(t), np.sin(t)]) for t in (1.5, 0.1, np.pi - 0.1, 1.5, 0.05)]
    assert abs(best_supported(candidates)[0]) > 0.99


def test_paper_schedule_has_the_papers_constants():
    cost = qe.estimate(REFERENCE, "gaussian", schedule="paper")
    wanted = {
        "delta": 3.0793e-13,
        "tau": 9.0431e-32,
        "zeta": 1.07111e-9,
        "window_width": 5.28130e9,
        "window_size_unrounded": 1.10665e13,
    }
    assert {name: cost.parameters[name] for name in wanted} == pytest.approx(
        wanted, rel=2e-5, abs=0
    )
    assert (cost.parameters["iterations"], cost.parameters["window_bits"]) == (3097, 44)
    # Each run simulates for the time N·πα/4, three times over, at two queries a use.
    assert cost.matrix_queries == pytest.approx(
        3097 * 2**20 * 2**44 * (math.pi * 32 / 4) * 6, rel=1e-3
    )


def test_paper_schedule_says_that_it_ignores_delta():
    cost = qe.estimate(qe.Problem(d=64, gap=0.1, delta=1e-6), "gaussian", schedule="paper")
    assert cost.failure_probability == 0.11
    assert any("0.11" in note for note in cost.notes)


def test_queries_grow_as_d_to_the_seven_quarters():
    small, large = (qe.estimate(qe.Problem(d=2**n, gap=0.1), "gaussian") for n in (100, 200))
    assert 1.74 <= math.log2(large.matrix_queries / small.matrix_queries) / 100 <= 1.82


def test_a_small_delta_costs_only_a_logarithm():
    loose, tight = (
        qe.estimate(qe.Problem(d=2**20, gap=0.1, delta=x), "gaussian") for x in (0.1, 1e-12)
    )
    assert loose.matrix_queries < tight.matrix_queries < 100 * loose.matrix_queries


def test_karate():
    result = qe.run(qe.Problem.from_matrix(KARATE), "gaussian", seed=0)
    assert meets_eps(result, KARATE, 0.01)
    assert result.eigenvalues == pytest.approx([6.725698], rel=2e-3)
    assert result.spent == result.estimate.counts


def test_paper_schedule_runs_on_the_emulator():
    result = qe.run(qe.Problem.from_matrix(SPIKED), "gaussian", seed=0, schedule="paper")
    assert meets_eps(result, SPIKED, 0.01)
    assert result.spent == result.estimate.counts


def test_20_trials_on_the_worst_spectrum():
    matrix = worst_spectrum(32, 0.1, seed=0)
    problem = qe.Problem.from_matrix(matrix)
    results = (qe.run(problem, "gaussian", seed=seed) for seed in range(20))
    assert sum(meets_eps(result, matrix, 0.01) for result in results) >= 18


@pytest.mark.parametrize(
    ("which", "top", "rest"),
    [("largest", 1, 0.6), ("largest", -0.6, -1), ("smallest", 0.6, 1), ("singular", 1, 0.6)],
)
def test_trials_at_both_ends_of_what_a_shift_allows(which, top, rest):
    vectors = np.linalg.qr(np.random.default_rng(0).normal(size=(12, 12))).Q
    matrix = (vectors * [top, *[rest] * 11]) @ vectors.T
    problem = qe.Problem.from_matrix((matrix + matrix.T) / 2, which=which, eps=0.05)
    for seed in range(4):
        result = qe.run(problem, "gaussian", seed=seed)
        assert abs(result.vectors[:, 0] @ vectors[:, 0]) >= 1 - 0.05**2 / 2
        assert abs(result.eigenvalues[0] - top) <= result.eigenvalue_error


@pytest.mark.parametrize("top", [0.3, 0.6, 1])
def test_trials_of_one_plan_on_every_norm_below_its_bound(top):
    vectors = np.linalg.qr(np.random.default_rng(0).normal(size=(12, 12))).Q
    matrix = (vectors * [top, *[top - 0.3] * 11]) @ vectors.T
    plan = qe.estimate(qe.Problem(d=12, gap=0.3, eps=0.05, exact_norm=False), "gaussian").bloq
    for seed in range(4):
        found, values = execute(with_fields(plan, matrix=Data.of(matrix)), seed=seed).value
        assert abs(found[:, 0] @ vectors[:, 0]) >= 1 - 0.05**2 / 2
        assert abs(values[0] - top) <= 0.3 * 0.05 / 2 + 2 * 0.05**2


def test_several_starts_and_large_entries():
    matrix = np.diag([-3.0, 2.0, 1.0, 0.0, -1.0]) + 0.1 * worst_spectrum(5, 0.2, seed=1)
    result = qe.run(qe.Problem.from_matrix(matrix, delta=1e-4), "gaussian", seed=0, memory="qroam")
    assert result.estimate.parameters["starts"] > 1
    assert meets_eps(result, matrix, 0.01) and result.eigenvalues[0] < 0
    assert result.spent == result.estimate.counts


@pytest.mark.parametrize("method", ["gaussian", "tomography"])
def test_a_users_oracle_is_costed_checked_and_run(method):
    matrix = np.diag([1, 0.25, 0.25, 0.25])
    problem, options = (
        qe.Problem.from_matrix(matrix),
        {"memory": "computed", "oracle": Diagonal(2, 20)},
    )
    result = qe.run(problem, method, seed=0, **options)
    assert meets_eps(result, matrix, 0.01)
    assert result.estimate.breakdown["matrix lookup"] == 4 * result.estimate.matrix_queries
    with pytest.raises(qe.InputError, match="the oracle gives"):
        qe.run(qe.Problem.from_matrix(np.diag([1, 0.25, 0.25, 0])), method, **options)
    with pytest.raises(qe.InputError, match="returns 6 bits"):
        qe.estimate(problem, method, "computed", oracle=Diagonal(2, 6))


def test_the_method_is_real_and_finds_one_vector():
    with pytest.raises(qe.InputError, match="real only"):
        qe.estimate(qe.Problem.from_matrix([[1, 0.5j], [-0.5j, 0]]), "gaussian")
    with pytest.raises(qe.InputError, match="one eigenvector"):
        qe.estimate(qe.Problem(d=8, gap=0.1, q=2), "gaussian")


def test_the_searches_of_one_row_do_not_share_machines():
    """Each leaves out what those before it found, so only the d rows run side by side."""
    cost = qe.estimate(qe.Problem(d=2**12, gap=0.2), "gaussian")
    assert cost.bloq.product.estimator.large_half is not None
    assert cost.seconds_on(2**12) == cost.seconds_on(2**40) < cost.seconds_on(2**11)
