"""An unknown norm, a guess and a stated precision, on the spectra that are worst for them."""

import numpy as np
import pytest
import scipy.stats

import qeig_bloqs as qe
from qeig_bloqs.algorithms import execute
from qeig_bloqs.bloqs.core.data import Data, with_fields
from qeig_bloqs.bloqs.encodings import BlackBoxEncoding
from qeig_bloqs.bloqs.estimation.guided import EigenvalueSampling

D, GAP = 12, 0.2
BASIS = scipy.stats.ortho_group.rvs(D, random_state=0)
TOP = BASIS[:, 0]


def worst(top):
    """All other eigenvalues are as large as the gap allows, with both signs."""
    return (BASIS * [top, *((abs(top) - GAP) * (-1) ** np.arange(D - 1))]) @ BASIS.T


def guess(overlap):
    return overlap * TOP + np.sqrt(1 - overlap**2) * BASIS[:, 1:3].sum(axis=1) / np.sqrt(2)


def sine(vectors):
    return np.sqrt(max(1 - abs(TOP @ vectors[:, 0]) ** 2, 0))


@pytest.mark.parametrize("top", [0.2, -0.55, 1.0])
@pytest.mark.parametrize("method", ["gaussian", "tomography"])
def test_one_plan_serves_every_norm_up_to_one(method, top):
    cost = qe.estimate(qe.Problem(D, GAP, eps=0.1, exact_norm=False), method)
    outcome = execute(with_fields(cost.bloq, matrix=Data.of(worst(top))), seed=0)
    vectors, values = outcome.value
    assert sine(vectors) <= 0.1
    assert abs(values[0] - top) <= cost.parameters["eigenvalue_error"]
    assert outcome.spent == cost.counts


@pytest.mark.parametrize("method", ["gaussian", "tomography"])
def test_the_weaker_promise_is_paid_for_and_the_stronger_is_stated(method):
    known, bounded = (qe.estimate(qe.Problem(D, GAP, exact_norm=e), method) for e in (True, False))
    assert bounded.matrix_queries > known.matrix_queries
    assert ["--norm-bound" in "".join(cost.notes) for cost in (known, bounded)] == [True, False]


@pytest.mark.parametrize("overlap", [0.05, 0.72, 0.9])
@pytest.mark.parametrize("method", ["gaussian", "tomography"])
def test_vectors_from_a_guess(method, overlap):
    problem = qe.Problem.from_matrix(worst(-1), eps=0.1, guess=guess(overlap))
    result = qe.run(problem, method, seed=0)
    assert problem.overlap == pytest.approx(overlap)
    assert sine(result.vectors) <= 0.1
    assert result.spent == result.estimate.counts
    stages = {row["stage"] for row in result.estimate.parameters["stages"]}
    assert not stages & {"start", "restarts"}
    needed = overlap < {"gaussian": 0.71, "tomography": 0.89}[method]
    assert bool(stages & {"growth", "first start"}) == needed


def test_a_guess_beside_a_threshold():
    problem = qe.Problem.from_matrix(worst(1), which="largest", eps=0.1, guess=guess(0.3))
    assert sine(qe.run(problem, seed=0, threshold=1 - GAP / 2).vectors) <= 0.1


@pytest.mark.parametrize("overlap", [None, 0.003, 0.8])
@pytest.mark.parametrize(("which", "top"), [("magnitude", -3), ("magnitude", 3), ("smallest", -3)])
def test_an_eigenvalue_has_its_sign_and_its_precision(which, top, overlap):
    start = overlap and guess(overlap)
    problem = qe.Problem.from_matrix(3 * worst(top / 3), which=which, guess=start, delta=0.01)
    result = qe.run(problem, seed=0, task="eigenvalue", precision=0.02)
    assert abs(result.eigenvalues[0] - top) <= result.eigenvalue_error == pytest.approx(0.02)
    assert result.spent == result.estimate.counts
    assert isinstance(result.estimate.bloq, EigenvalueSampling) == (overlap == 0.8)
    rows = result.estimate.parameters["stages"]
    assert sum(row["matrix_queries"] for row in rows) == result.estimate.matrix_queries


def test_without_a_precision_the_task_gives_corollary_4_9s_magnitude():
    result = qe.run(qe.Problem.from_matrix(worst(-1)), seed=0, task="eigenvalue")
    assert result.eigenvalues[0] == pytest.approx(1, abs=GAP / 100)
    assert "magnitude of the eigenvalue" in result._repr_html_()


@pytest.mark.parametrize("start", [None, guess(0.4), guess(0.95)])
def test_the_state_is_prepared(start):
    result = qe.run(qe.Problem.from_matrix(worst(-1), guess=start), seed=0, task="state")
    assert sine(result.vectors) <= result.error + 1e-9 <= 0.01
    unused = result.estimate.circuit_runs - result.spent.circuit_runs
    assert 0 <= unused < result.estimate.parameters["attempts"]
    assert unused or result.spent == result.estimate.counts


@pytest.mark.parametrize("task", ["state", "eigenvalue"])
def test_with_a_guess_the_uses_do_not_depend_on_d(task):
    def uses(qubits):
        problem = qe.Problem.from_encoding(BlackBoxEncoding(qubits, 5.0, 100), 0.5, overlap=0.3)
        return qe.estimate(problem, task=task).matrix_queries

    assert uses(10) == uses(100)


def test_an_eigenvalue_of_alpha_is_within_the_precision():
    problem = qe.Problem.from_encoding(BlackBoxEncoding(1, 1.0, 3).holding(np.diag([-1, 0])))
    assert qe.run(problem, seed=0, task="eigenvalue", precision=0.01).error <= 0.01


@pytest.mark.parametrize("name", ["guess.npy", "guess.csv"])
def test_a_guess_from_a_file(name, tmp_path):
    (np.save if name.endswith("npy") else np.savetxt)(tmp_path / name, 7 * guess(0.6))
    assert qe.Problem.from_matrix(worst(1), guess=tmp_path / name).overlap == pytest.approx(0.6)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"guess": guess(0.5), "overlap": 0.6}, "has only 0.5"),
        ({"guess": guess(0)}, "orthogonal"),
        ({"guess": np.ones(5)}, "for dimension 5"),
        ({"guess": np.zeros(D)}, "0 or not finite"),
        ({"guess": "1111"}, "from 0 to 11"),
        ({"overlap": 1.5}, "overlap is 1.5"),
        ({"overlap": 0.5, "which": "singular"}, "one eigenvector"),
    ],
)
def test_bad_guesses_are_refused(options, cause):
    with pytest.raises(qe.InputError, match=cause):
        qe.Problem.from_matrix(worst(1), **options)


def test_what_no_plan_covers_is_refused():
    with pytest.raises(qe.InputError, match="state --overlap"):
        qe.Problem(D, GAP, guess=3)
    with pytest.raises(qe.InputError, match="definite sign"):
        qe.estimate(qe.Problem(D, GAP, q=2), task="eigenvalue", precision=0.1)
    with pytest.raises(qe.InputError, match="--schedule tuned"):
        qe.estimate(qe.Problem(D, GAP, overlap=0.5), schedule="paper")
