import json
import pickle
from pathlib import Path

import attrs
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import sympy

from qeig_bloqs.errors import InputError, TooLargeError
from qeig_bloqs.matrices import Problem, parse_size

KARATE = Path(__file__).parents[2] / "examples" / "karate.mtx"


def with_spectrum(values, is_complex=False):
    rng = np.random.default_rng(0)
    gaussian = rng.normal(size=(len(values),) * 2)
    vectors = np.linalg.qr(gaussian + 1j * gaussian[::-1].T if is_complex else gaussian).Q
    matrix = (vectors * values) @ vectors.conj().T
    return (matrix + matrix.conj().T) / 2, vectors


@pytest.mark.parametrize(
    ("text", "size"),
    [
        ("2^20", 1048576),
        (" 2 ** 20 ", 1048576),
        ("1e6", 10**6),
        ("1e30", 10**30),
        ("1.5E+3", 1500),
        ("1_000", 1000),
        ("2^53+1", 9007199254740993),
        ("2^320-1", 2**320 - 1),
    ],
)
def test_sizes_are_exact(text, size):
    assert parse_size(text) == size


@pytest.mark.parametrize(
    "text",
    ["", "x", "-4", "0", "2.5", "2^321", "9^9^9", "2^99999999999", "1e999999999", "9" * 5000],
)
def test_bad_sizes(text):
    with pytest.raises(InputError, match="size"):
        parse_size(text)


def test_numbers_become_python_numbers():
    problem = Problem(np.float64(8), sympy.Rational(1, 4), np.float32(0.5), q=sympy.Integer(2))
    assert json.loads(json.dumps(problem.to_dict())) == {
        "d": 8,
        "gap": 0.25,
        "eps": 0.5,
        "delta": 0.1,
        "q": 2,
        "sparsity": 8,
        "max_entry": 1.0,
        "which": "magnitude",
    }
    assert (type(problem.d), type(problem.q), type(problem.gap)) == (int, int, float)
    assert Problem(sympy.Float(8), 0.1).d == 8
    assert Problem(2**53 + 1, 0.1, which="singular").dimension == 2**54 + 2


def test_symbols_pass_unless_certainly_wrong():
    d, gap = sympy.symbols("d gamma")
    problem = Problem(d, gap, eps=gap / 2, q=3, max_entry=4 / sympy.sqrt(d))
    assert problem.sparsity == d
    assert problem.to_dict()["eps"] == "gamma/2"
    with pytest.raises(InputError, match="gap"):
        Problem(d, sympy.Symbol("g", negative=True))


def test_a_dense_problem_stays_dense_at_another_size():
    assert attrs.evolve(Problem(8, 0.1), d=2**40).sparsity == 2**40
    assert attrs.evolve(Problem(8, 0.1, sparsity=8), d=2**40).sparsity == 8


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        *[({"d": d}, "d is") for d in (1, 2.5, 2**320 + 1, "8", True, None, np.inf, -(2**9000))],
        *[({"gap": gap}, "gap is") for gap in (0, 1.5, np.nan, 1e-31, 1j, sympy.I, 10**400)],
        *[({name: x}, f"{name} is") for name in ("eps", "delta") for x in (0, 1, 1e-31)],
        ({"gap": 2.1, "which": "largest"}, "at most 2"),
        ({"q": 0}, "at least one"),
        ({"q": 8}, "--top 7"),
        ({"sparsity": 9}, "from 1 to 8"),
        ({"max_entry": 1.1}, "at most 1"),
        ({"max_entry": 0.2, "sparsity": 4}, "no matrix"),
        ({"which": "top\n"}, "choose one of"),
    ],
)
def test_bad_promises_get_one_line(change, cause):
    with pytest.raises(InputError, match=cause) as caught:
        Problem(**{"d": 8, "gap": 0.1} | change)
    assert "\n" not in str(caught.value) and "; " in str(caught.value)


def test_karate():
    problem = Problem.from_matrix(KARATE)
    graph = nx.karate_club_graph()
    centrality = nx.eigenvector_centrality(graph, tol=1e-13, max_iter=1000)
    values, vectors = problem.exact()
    assert (problem.d, problem.sparsity) == (34, graph.degree(33))
    assert (problem.scale, values[0]) == pytest.approx((6.725698, 6.725698))
    assert problem.gap == pytest.approx(1 - 4.977074 / 6.725698)
    assert problem.max_entry == pytest.approx(1 / 6.725698)
    assert problem.measured == ("gap", "sparsity", "max_entry")
    assert vectors[:, 0] == pytest.approx([centrality[node] for node in graph])


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize(
    ("which", "chosen", "gap"),
    [("magnitude", [0, 4], 3 / 10), ("largest", [4, 3], 2 / 10), ("smallest", [0, 1], 6 / 10)],
)
def test_orderings(which, chosen, gap, is_complex):
    spectrum = np.array([-10, -5, 1, 3, 8.0])
    matrix, vectors = with_spectrum(spectrum, is_complex)
    problem = Problem.from_matrix(matrix, q=2, which=which)
    assert (problem.gap, problem.scale) == pytest.approx((gap, 10))
    assert problem.is_complex == is_complex
    assert problem.dense() == pytest.approx(matrix / 10)
    values, found = problem.exact()
    assert values == pytest.approx(spectrum[chosen])
    assert abs(found.conj().T @ vectors[:, chosen]) == pytest.approx(np.eye(2))


@pytest.mark.parametrize("shape", [(7, 4), (2, 6), (4, 4), (3000, 3)])
def test_singular_vectors(shape):
    rng = np.random.default_rng(1)
    matrix = rng.normal(size=shape) + 1j * rng.normal(size=shape)
    squares, right = np.linalg.eigh(matrix.conj().T @ matrix)
    sigma = np.sqrt(squares.clip(0))[::-1]
    problem = Problem.from_matrix(matrix, q=2, which="singular")
    assert (problem.d, problem.dimension, problem.sparsity) == (shape[1], sum(shape), max(shape))
    assert problem.gap == pytest.approx((sigma[1] - sigma[2]) / sigma[0], abs=1e-7)
    values, vectors = problem.exact()
    assert values == pytest.approx(sigma[:2])
    assert abs(vectors.conj().T @ right[:, :-3:-1]) == pytest.approx(np.eye(2))


def test_restrict_keeps_the_order_and_ignores_phases():
    problem = Problem.from_matrix(np.diag([1.0, 3, 2]), q=2, which="singular")
    noise = np.random.default_rng(2).normal(size=(6, 2))
    top = np.linalg.qr(np.linalg.eigh(problem.dense())[1][:, :-3:-1] + 1e-3 * noise).Q
    restricted = problem.restrict(top)
    assert restricted == pytest.approx(np.eye(3)[:, 1:], abs=1e-2)
    assert restricted.T @ restricted == pytest.approx(np.eye(2))
    assert problem.restrict(top * [1j, -1]) == pytest.approx(restricted)
    with pytest.raises(InputError, match="6×2"):
        problem.restrict(top[:3])


@pytest.mark.parametrize("form", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize("scale", [1e-300, 1e-200, -1, 1e200, 1e307])
def test_any_scale(form, scale):
    problem = Problem.from_matrix(form(np.array([[2, 1j, 0], [-1j, 2, 0], [0, 0, 0]]) * scale))
    assert problem.gap == pytest.approx(2 / 3)
    assert problem.exact()[0] / scale == pytest.approx([3])


@pytest.mark.parametrize("dtype", [bool, np.uint8, int, np.float16, np.float32, complex, object])
def test_any_dtype_and_rank_one(dtype):
    problem = Problem.from_matrix(np.ones((300, 300), dtype))
    assert (problem.gap, problem.scale) == pytest.approx((1, 300))
    assert not problem.is_complex and problem.matrix.dtype == float


def test_repeated_sparse_entries_do_not_overflow_their_dtype():
    repeated = scipy.sparse.coo_array((np.int8([100, 100, 50]), ([0, 0, 1], [0, 0, 1])))
    assert Problem.from_matrix(repeated).scale == 200


@pytest.mark.parametrize("form", [np.array, scipy.sparse.csr_array])
def test_asymmetry(form):
    problem = Problem.from_matrix(form([[2, 1 + 2e-12], [1, 2]]))
    assert "symmetrised" in problem.notes[0]
    assert problem.dense()[0, 1] == problem.dense()[1, 0]
    assert Problem.from_matrix(form(np.float32([[2, 1e-7], [0, 1]]))).notes
    for matrix in ([[2, 1.001], [1, 2]], [[1e7, 1], [0, 1]], [[1, 10**9], [10**9 + 1, 1]]):
        with pytest.raises(InputError, match=r"\(1, 2\).*--which singular"):
            Problem.from_matrix(form(matrix))


@pytest.mark.parametrize(
    ("matrix", "options", "cause"),
    [
        (np.zeros((3, 3)), {}, "every entry is zero"),
        (scipy.sparse.csr_array((3, 3)), {}, "every entry is zero"),
        (np.eye(3), {}, "identity"),
        ([[1]], {}, "1×1"),
        ([[]], {}, "empty"),
        ([1, 2], {}, "two dimensions"),
        ([[1, 2], [3]], {}, "differ in length"),
        ([[1, None], [0, 2]], {}, r"entry \(1, 2\)"),
        ([["1", "0"], ["0", "2"]], {}, "convert them to numbers"),
        (None, {}, "NoneType"),
        (np.ma.masked_equal([[1, 0], [0, 2]], 0), {}, "masked"),
        ([[1, 0], [np.nan, 2]], {}, "row 2, column 1 is NaN"),
        (scipy.sparse.csr_array([[0, 0], [0, np.inf]]), {}, "row 2, column 2 is infinite"),
        (np.full((4, 4), 1e308), {}, "range of a float"),
        (np.ones((2, 3)), {}, "not square"),
        ([[1j, 0], [0, 2]], {}, "not real"),
        (scipy.sparse.coo_array((10**12, 10**12)), {}, "past the limit"),
        ([[0, 1], [1, 0]], {}, "--which largest"),
        (np.diag([3, 2, 2, 2, 2, 1]), {"q": 4}, "--top 5"),
        (np.diag([3, 2, 2, 2, 2, 1]), {"q": 2}, "--top 1"),
        (np.diag([3, 2, 1, 1]), {"q": 4}, "below d = 4; use --top 2"),
        (np.diag([3, 1]), {"gap": 0.67}, "only 0.666666;"),
        ([[2, 1], [1, 2]], {"sparsity": 1}, "a row has 2"),
        ([[2, 1], [1, 2]], {"max_entry": 0.6}, "reaches 0.666667"),
        (np.full((5, 2), 0.1), {"covariance": True}, "covariance is zero"),
        ([[1, 2]], {"covariance": True}, "2 samples"),
        (scipy.sparse.eye_array(9000), {"covariance": True}, "is dense"),
        (nx.DiGraph([(0, 1)]), {}, "not symmetric"),
        (nx.empty_graph(3), {}, "no edges"),
        (pd.DataFrame({"a": ["1", "2"], "b": [2, 3]}), {}, "finite number"),
        (pd.DataFrame([[1, None], [2, 3]], dtype="Int64"), {}, "row 1 has a missing value"),
        (np.eye(4), {"edges": True}, "2 or 3 columns"),
    ],
)
def test_bad_matrices_get_one_line(matrix, options, cause):
    with pytest.raises(InputError, match=cause) as caught:
        Problem.from_matrix(matrix, **options)
    assert "\n" not in str(caught.value) and "; " in str(caught.value)


def test_stated_promises_replace_measured_ones():
    problem = Problem.from_matrix(KARATE, gap=0.2, max_entry=0.5)
    assert (problem.gap, problem.max_entry, problem.measured) == (0.2, 0.5, ("sparsity",))


def test_copies_share_the_measurement_and_are_checked_against_it():
    problem = Problem.from_matrix(np.diag([10, 5, 4, 1]))
    tighter = attrs.evolve(problem, eps=1e-4)
    assert np.shares_memory(tighter.matrix, problem.matrix)
    assert tighter.measured == problem.measured
    assert "gap" not in attrs.evolve(problem, gap=0.1).measured
    assert attrs.evolve(problem, q=2, gap=0.1).exact()[0] == pytest.approx([10, 5])
    for change in ({"q": 2}, {"d": 8}, {"which": "smallest"}):
        with pytest.raises(InputError):
            attrs.evolve(problem, **change)


@pytest.mark.parametrize("form", [np.array, scipy.sparse.csr_array])
def test_the_stored_matrix_is_a_read_only_copy(form):
    source = form([[2.0, 1], [1, 2]])
    problem = Problem.from_matrix(source)
    assert source[0, 0] == 2
    source[0, 0] = 7
    copy = pickle.loads(pickle.dumps(problem))
    assert copy == problem and hash(copy) == hash(problem)
    assert problem != Problem.from_matrix(form([[2.0, -1], [-1, 2]]))
    with pytest.raises(ValueError, match="read-only"):
        copy.matrix[0, 0] = 0
    assert copy.dense()[0, 0] == pytest.approx(2 / 3)
    sums = [copy.absolute_row_sum(above) for above in (0, copy.dense()[0, 1], 0.9)]
    assert sums == pytest.approx([1, 2 / 3, 0])


def test_no_dense_form_without_data_or_past_the_limit():
    with pytest.raises(InputError, match="no entries"):
        Problem(4, 0.1).dense()
    with pytest.raises(TooLargeError, match="8192"):
        Problem.from_matrix(scipy.sparse.diags_array([2.0] + [1.0] * 8192)).dense()


@pytest.mark.parametrize("form", [np.array, scipy.sparse.csr_array, pd.DataFrame])
def test_covariance(form):
    samples = np.random.default_rng(3).normal(size=(40, 3)) * [1, 5, 2] + 1e6
    problem = Problem.from_matrix(form(samples), covariance=True)
    assert problem.dense() * problem.scale == pytest.approx(pd.DataFrame(samples).cov().to_numpy())


def test_labels_from_frames_graphs_and_edges():
    matrix = np.array([[0, 2, 1], [2, 0, 3], [1, 3, 0]])
    frame = pd.DataFrame(matrix, list("abc"), list("abc"))
    edges = [("a", "b", 2), ("b", "c", 3), ("c", "a", 1)]
    graph = nx.Graph()
    graph.add_weighted_edges_from(edges)
    for source in (frame, frame.loc[list("cab")], frame.reset_index(), graph, edges):
        problem = Problem.from_matrix(source, edges=source is edges)
        assert problem.labels == ("a", "b", "c")
        assert problem.dense() * problem.scale == pytest.approx(matrix)
    shuffled = Problem.from_matrix(pd.DataFrame(matrix).loc[[2, 0, 1]])
    assert shuffled.dense() * shuffled.scale == pytest.approx(matrix)
    assert Problem.from_matrix(pd.DataFrame(matrix)).labels is None
