import math

import attrs
import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import qeig_bloqs as qe
from qeig_bloqs.algorithms import execute, matvec
from qeig_bloqs.catalog.parts import SPIKED
from qeig_bloqs.matrices import worst_spectrum
from qeig_bloqs.simulation import state

REFERENCE = qe.Problem(d=2**20, gap=0.1, eps=0.01, max_entry=2**-8)
KARATE = nx.to_numpy_array(nx.karate_club_graph(), weight=None)
BIPARTITE = nx.to_numpy_array(nx.davis_southern_women_graph())


def top(matrix, q=1, which="magnitude"):
    if which == "singular":
        _, values, right = np.linalg.svd(matrix)
        return values[:q], right[:q].conj().T
    values, vectors = np.linalg.eigh(matrix)
    order = np.argsort({"magnitude": -abs(values), "largest": -values, "smallest": values}[which])[
        :q
    ]
    return values[order], vectors[:, order]


def distance(found, wanted):
    return np.linalg.norm(found @ found.conj().T - wanted @ wanted.conj().T, 2)


def queries(problem, **options):
    return qe.estimate(problem, **options).matrix_queries


@pytest.mark.parametrize("schedule", ["tuned", "paper"])
@pytest.mark.parametrize("q", [1, 3])
def test_karate(q, schedule):
    result = qe.run(qe.Problem.from_matrix(KARATE, q=q), seed=0, schedule=schedule)
    values, vectors = top(KARATE, q)
    assert result.error == pytest.approx(distance(result.vectors, vectors), abs=1e-9)
    assert result.error <= 0.01
    assert all(distance(result.vectors[:, [i]], vectors[:, [i]]) <= 0.02 for i in range(q))
    assert result.eigenvalues == pytest.approx(values, abs=0.01)
    assert result.spent == result.estimate.counts


def test_a_repeated_top_eigenvalue_of_a_complex_matrix():
    rng = np.random.default_rng(0)
    basis = np.linalg.qr(rng.normal(size=(11, 11)) + 1j * rng.normal(size=(11, 11)))[0]
    matrix = (basis * [5, 5, *np.linspace(-4, 4, 9)]) @ basis.conj().T
    result = qe.run(qe.Problem.from_matrix(matrix, q=2), seed=0)
    assert distance(result.vectors, basis[:, :2]) <= 0.01
    assert result.eigenvalues == pytest.approx([5, 5], abs=0.01)


@pytest.mark.parametrize("method", ["gaussian", "tomography"])
@pytest.mark.parametrize(
    ("matrix", "which"),
    [
        (BIPARTITE, "largest"),
        (BIPARTITE, "smallest"),
        (-np.diag([1.0, 2, 3, 4, 5]), "largest"),  # The zeros of the padding must not win.
        (np.diag([1.0, 2, 3, 4, 5]), "smallest"),
        (np.random.default_rng(0).normal(size=(9, 4)), "singular"),
        (np.random.default_rng(1).normal(size=(3, 7)), "singular"),
    ],
)
def test_other_orders(method, matrix, which):
    result = qe.run(qe.Problem.from_matrix(matrix, which=which), method, seed=0)
    values, vectors = top(matrix, 1, which)
    assert distance(result.vectors, vectors) <= 0.01
    assert result.eigenvalues == pytest.approx(values, abs=0.01 * np.linalg.norm(matrix, 2))


@pytest.mark.parametrize(
    "options",
    [
        {"encoding": "entrywise", "memory": "qrom"},
        {"encoding": "sparse", "memory": "qroam"},
        {"encoding": "sparse", "memory": "computed", "entry_toffolis": 50},
        {"encoding": "frobenius"},
        {"encoding": "span"},
        {"encoding": "banded"},
        {"encoding": "banded", "bands": 3},
    ],
    ids=lambda options: "-".join(map(str, options.values())),
)
def test_every_encoding_and_memory(options):
    matrix = (
        KARATE + np.diag([9.0] + [0] * 33) + 0.01 * worst_spectrum(34, 0.5, seed=0) * (KARATE > 0)
    )
    result = qe.run(qe.Problem.from_matrix(matrix), seed=0, **options)
    assert distance(result.vectors, top(matrix)[1]) <= 0.01
    assert result.spent == result.estimate.counts


@pytest.mark.parametrize(
    ("name", "values"), [("q", (4, 32)), ("gap", (0.1, 0.0125)), ("eps", (1e-3, 1.25e-4))]
)
def test_queries_grow_about_linearly(name, values):
    problem = REFERENCE
    if name == "q":  # The small matrices cost q³, which is negligible only at a larger d.
        problem = attrs.evolve(problem, d=2**40, max_entry=2**-18)
    first, second = (queries(attrs.evolve(problem, **{name: value})) for value in values)
    assert 0.8 < math.log(second / first) / math.log(8) < 1.15


def exponent(low, high, **promises):
    def at(bits):
        return queries(
            qe.Problem(d=2**bits, gap=0.1, **{k: v(2**bits) for k, v in promises.items()})
        )

    return math.log2(at(high) / at(low)) / (high - low)


def test_the_papers_exponent_for_every_matrix():
    assert exponent(100, 200) == pytest.approx(1.5, abs=1e-3)
    problem = qe.Problem(d=2**200, gap=0.1)
    assert queries(problem) < queries(problem, method="gaussian")


def test_exponents_under_a_promise():
    assert exponent(100, 200, max_entry=lambda d: 4 / d**0.5) == pytest.approx(1.5, abs=1e-3)
    assert exponent(100, 200, sparsity=lambda d: 16) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("memory", ["qram", "qroam"])
@pytest.mark.parametrize(
    ("bits", "sparsity"), [(4, 16), (10, 600), (10, 300), (40, 2**40), (60, 2**38)]
)
def test_auto_is_never_dearer(bits, sparsity, memory):
    problem, measure = (
        qe.Problem(d=2**bits, gap=0.1, sparsity=sparsity),
        "matrix_queries" if memory == "qram" else "toffoli",
    )
    auto, *others = (
        qe.estimate(problem, memory=memory, encoding=name)
        for name in ("auto", "entrywise", "sparse", "span", "banded")
    )
    assert getattr(auto, measure) <= min(getattr(other, measure) for other in others)


def test_banded_uses_measured_row_sums_and_says_so_but_span_is_cheaper():
    d = 2**20
    edge = sparse.coo_array((np.full(d, 1e-4), (np.zeros(d, int), np.arange(d))), shape=(d, d))
    measured = qe.Problem.from_matrix(edge + edge.T + sparse.coo_array(([1.0], ([0], [0])), (d, d)))
    promised = qe.Problem(d=d, gap=measured.gap, max_entry=measured.max_entry)
    cost = qe.estimate(measured, encoding="banded")
    assert any("row sums" in note for note in cost.notes)
    assert 2 * cost.matrix_queries < queries(promised, encoding="banded")
    assert cost.matrix_queries > queries(promised, encoding="span")


def test_frobenius_states_its_preprocessing():
    assert any("d²" in note for note in qe.estimate(REFERENCE, encoding="frobenius").notes)


def test_a_given_threshold_saves_the_search_and_is_checked():
    problem, three = (qe.Problem.from_matrix(KARATE, q=q) for q in (1, 3))
    result = qe.run(three, seed=0, threshold=3.97)
    assert result.error <= 0.01 and result.spent.matrix_queries < queries(three)
    assert (
        qe.run(qe.Problem.from_matrix(KARATE, which="smallest"), seed=0, threshold=-3.97).error
        <= 0.01
    )
    with pytest.raises(qe.InputError, match=r"give one from 5\.74\d+ to 5\.96"):
        qe.estimate(problem, threshold=5.0)


@pytest.mark.parametrize(
    ("schedule", "backend"), [("tuned", "cirq"), ("tuned", "emulator"), ("paper", "emulator")]
)
def test_eigenvalue_task(schedule, backend):
    problem = qe.Problem.from_matrix([[-1.0, 1], [1, -0.9]])
    cost = qe.estimate(problem, schedule=schedule, task="eigenvalue")
    assert abs(execute(cost.bloq_with_data(), backend, 0).value - 1) <= problem.gap / 100


def test_state_task_prepares_the_eigenvector_with_no_vector_memory():
    matrix = SPIKED[:3, :3] + 0.1j * np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 0]])
    cost = qe.estimate(qe.Problem.from_matrix(matrix, eps=0.2), task="state")
    vector = np.pad(top(matrix)[1][:, 0], (0, 1))
    prepared = state(execute(cost.bloq_with_data(), "cirq", 0).value)
    assert np.sqrt(2 - 2 * np.vdot(np.kron(vector, vector.conj()), prepared).real) <= 0.2
    assert cost.vector_queries == 0


@pytest.mark.parametrize("task", ["state", "eigenvalue"])
def test_by_products_cost_about_the_root_of_d_times_alpha(task):
    small, large = (queries(qe.Problem(d=2**n, gap=0.1, sparsity=16), task=task) for n in (60, 120))
    assert 0.5 < math.log2(large / small) / 60 < 0.55


@pytest.mark.parametrize("backend", ["emulator", "cirq"])
@pytest.mark.parametrize("method", ["gaussian", "tomography"])
def test_matrix_vector_product(method, backend):
    rng = np.random.default_rng(0)
    matrix, vector = 50 * rng.normal(size=(5, 5)), rng.normal(size=5)
    matrix[0, 0] = 400
    if method == "tomography":
        vector = vector + 1j * rng.normal(size=5)
    outcome = matvec(matrix, vector, eps=0.02, method=method, backend=backend, seed=0)
    assert np.linalg.norm(outcome.value - matrix @ vector) <= 0.02 * np.linalg.norm(
        matrix, 2
    ) * np.linalg.norm(vector)
    assert outcome.spent.matrix_queries > 0


def test_the_stated_eigenvalue_error_covers_the_error_of_the_subspace():
    matrix = np.diag([1, 0.999] + [-0.999] * 14)
    result = qe.run(qe.Problem.from_matrix(matrix, eps=0.2), seed=0)
    assert (
        0.001 * 0.2 / 2
        < abs(result.eigenvalues[0] - 1)
        <= result.estimate.parameters["eigenvalue_error"]
    )


def test_simulating_the_frobenius_encoding_needs_a_nearly_hermitian_block():
    cost = qe.estimate(
        qe.Problem.from_matrix(SPIKED), schedule="paper", encoding="frobenius", task="eigenvalue"
    )
    marker = cost.bloq.test(0).body.encoding.preparation
    longest = marker.evolution.power(2**marker.window.bitsize)
    uses = 3 * longest.circuit.encoding.parts[1].degree
    encoding = longest.encoding
    assert (
        4 * uses * np.sqrt(encoding.epsilon / encoding.alpha) <= np.sqrt(cost.bloq.delta / 40) / 32
    )
