"""The span encoding against numpy, and each lemma of its derivation on explicit subspaces."""

import random

import numpy as np
import pytest
import sympy
from scipy.linalg import hadamard, null_space

import qeig_bloqs as qe
from costing.bounds import pick
from qeig_bloqs.bloqs.core.data import Data
from qeig_bloqs.bloqs.encodings import ReflectionProjector, SpanEncoding
from qeig_bloqs.bloqs.encodings.span import EXACT_DIMENSION
from qeig_bloqs.bloqs.encodings.span_price import span_price
from qeig_bloqs.bloqs.memory import EntryOracle, Memory
from qeig_bloqs.choices import MEMORIES
from qeig_bloqs.costs.logical import count, logical_qubits
from qeig_bloqs.costs.short import Short
from qeig_bloqs.numerics import prices, span
from qeig_bloqs.numerics.fixed_point import EntryFormat
from qeig_bloqs.simulation import block
from qeig_bloqs.simulation.span import is_wide
from tests.support.gates import padded
from tests.support.oracles import Diagonal


def family(name, d):
    """A Hermitian matrix of norm 1."""
    rng = np.random.default_rng(d)
    noise = rng.normal(size=(d, d))
    matrix = {
        "flat": lambda: hadamard(1 << (d - 1).bit_length())[:d, :d] / 1.0,
        "spiky": lambda: noise * rng.random((d, d)) ** d + np.eye(d)[::-1],
        "star": lambda: np.eye(d, 1) * np.ones(d),
        "sparse": lambda: noise * (rng.random((d, d)) < 2 / d),
        "complex": lambda: (noise + 1j * rng.normal(size=(d, d))) * rng.random((d, d)) ** 8,
        "ones": lambda: np.ones((d, d)),
    }[name]()
    matrix = matrix + matrix.conj().T
    return matrix / np.linalg.norm(matrix, 2)


FAMILIES = ["flat", "spiky", "star", "sparse", "complex", "ones"]


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize(("d", "error"), [(5, 1e-8), (32, 5e-5), (EXACT_DIMENSION + 1, 1e-3)])
def test_the_block_is_the_matrix(name, d, error):
    matrix = family(name, d)
    encoding = SpanEncoding.from_matrix(matrix, error, sparse=name == "sparse")
    found = encoding.alpha * encoding.closed_block()
    assert np.linalg.norm(found - matrix, 2) <= encoding.epsilon == pytest.approx(error)


def test_the_gates_give_a_hermitian_block_however_large_its_error():
    matrix = family("complex", 4)
    encoding = SpanEncoding(EntryOracle.from_matrix(matrix, 3), 1.0)
    found = encoding.alpha * block(encoding)
    assert not is_wide(encoding) and np.linalg.norm(found - matrix, 2) > 0.01
    np.testing.assert_allclose(found, found.conj().T, atol=1e-12)


@pytest.mark.parametrize(
    ("name", "sparse", "memory"),
    [("spiky", False, "bucket"), ("sparse", True, "qram"), ("complex", True, "qroam")],
)
def test_cirq_holds_it_to_its_gates_at_a_plans_word_sizes(name, sparse, memory):
    matrix = family(name, 7)
    encoding = SpanEncoding.from_matrix(matrix, 1e-5, memory, sparse=sparse)
    found = encoding.alpha * (2 * block(ReflectionProjector(encoding)) - np.eye(8))
    assert np.linalg.norm(found - padded(matrix, 8), 2) <= 1e-5


@pytest.mark.parametrize("sparsity", [None, 4])
def test_the_whole_circuit_gives_the_closed_form_for_a_matrix_that_is_not_hermitian(sparsity):
    matrix = np.array([[0.5, 0.25j, 0, 0.125], [0, 0, -0.625, 0], [0, 0.375, 0, 0], [0] * 4])
    oracle = EntryOracle(4, EntryFormat(3, 1.0, 2), sparsity=sparsity, matrix=Data.of(matrix))
    encoding = SpanEncoding(oracle, 0.02, rounding=0)
    assert not is_wide(encoding)
    np.testing.assert_allclose(block(encoding), encoding.closed_block(), atol=1e-8)
    assert np.linalg.norm(encoding.alpha * block(encoding) - matrix, 2) <= 0.02


def test_a_lookup_that_leaves_junk_transposes_twice():
    matrix = family("sparse", 16)
    plain, blocked = (
        SpanEncoding.from_matrix(matrix, 0.1, m, sparse=True) for m in ("qrom", "qroam")
    )
    steps = plain.design.polynomial.half_degree
    assert [count(e).matrix_queries for e in (plain, blocked)] == [4 * steps, 6 * steps]
    assert np.linalg.norm(blocked.alpha * block(blocked) - matrix, 2) <= 0.1


def test_a_users_oracle_is_run_and_not_the_table():
    memory, other = Memory("computed", oracle=Diagonal(2, 9)), Data.of(np.eye(4))
    encoding = SpanEncoding(EntryOracle(4, EntryFormat(8), memory, matrix=other), 1e-4)
    wanted = np.diag([255 / 256, 0.25, 0.25, 0.25])
    np.testing.assert_allclose(encoding.alpha * block(encoding), wanted, atol=1e-4)


@pytest.mark.parametrize("name", FAMILIES)
def test_the_inverse_holds_the_matrix_and_has_a_bounded_norm(name):
    """Lemmas 1 and 2. The entries need no levels here, as they keep the bounds as they are."""
    d, matrix = 8, family(name, 8)
    design = SpanEncoding.from_matrix(matrix, 1e-9).design
    weights = np.diag((design.slope / design.unit * matrix).ravel())
    edges, vertices, none = np.eye(d * d), np.eye(d), np.zeros((d * d, d))
    columns = np.kron(np.ones((d, 1)), vertices) / d**0.5
    rows = np.kron(vertices, np.ones((d, 1))) / d**0.5
    cos, sin, empty = np.cos(design.tilt), np.sin(design.tilt), 0 * vertices
    # The states are the left edges, the left loops, the right edges and the right loops.
    k = np.block([[edges, none], [none.T, empty], [-weights, none], [none.T, vertices]])
    left = np.vstack([cos * columns, sin * vertices])
    right = null_space(np.vstack([cos * rows, sin * vertices]).T)
    n = np.block([[left, 0 * right], [0 * left, right]])
    outside = null_space(k.conj().T)
    inverse = n @ np.linalg.inv(outside.conj().T @ n) @ outside.conj().T
    inputs = np.vstack([none, vertices, none, empty])
    outputs = np.vstack([none, empty, -sin * rows, cos * vertices])
    condition = np.hypot(1, design.nu)
    assert np.linalg.norm(inverse, 2) <= condition
    found = outputs.T @ inverse @ inputs / (condition * design.polynomial.overshoot)
    np.testing.assert_allclose(design.alpha * found, matrix, atol=1e-8)


@pytest.mark.parametrize("slots", [1, 64, 2**20])
@pytest.mark.parametrize("error", [1, 1e-4, 1e-12])
def test_the_polynomial_stays_below_one_and_nearly_reaches_it(slots, error):
    polynomial = span.SpanDesign(slots, 1.0, 64, 1.0, error).polynomial
    points = np.r_[np.linspace(0, 1, 4001) / np.hypot(1, polynomial.nu), np.linspace(0, 1, 4001)]
    assert 0.88 < np.abs(polynomial(points)).max() <= span.FILL
    v = np.linspace(1e-3, 3, 30001)
    assert span.KAPPA - 1e-4 < ((1 - np.exp(-v)) ** 2 / v).max() < span.KAPPA


def test_the_levels_have_the_magnitude_as_their_mean_and_a_bounded_square():
    bits, least = 8, 5
    levels = np.r_[2.0 ** (bits - np.arange(least + 1)), 0]
    for magnitude in range(2**bits):
        upper, rest, step = span.levels_around(magnitude, bits, least)
        taken = levels[upper + (np.arange(2 ** (bits - 1)) % step >= rest)]
        assert taken.mean() == magnitude
        assert (taken**2).mean() <= 9 / 8 * magnitude**2 + 2 / 9 * levels[least] ** 2


@pytest.mark.parametrize("bits", [20, 60, 200])
def test_the_work_per_unit_of_norm_is_a_constant_times_the_root_of_a_rows_length(bits):
    dense = SpanEncoding.from_sizes(2**bits, 5e-5)
    assert dense.alpha * count(dense).matrix_queries == pytest.approx(84.4 * 2 ** (bits / 2), 0.01)
    sparse = SpanEncoding.from_sizes(2**300, 5e-5, sparsity=2**bits)
    assert count(sparse).matrix_queries == 2 * count(dense).matrix_queries


@pytest.mark.parametrize("seed", range(24))
def test_the_short_formula_bounds_alpha_and_a_controlled_use(seed):
    rng = random.Random(seed)
    d, error, is_complex = int(pick(rng, 2**10, 2**200)), pick(rng, 1e-12, 0.1), seed % 3 == 0
    sparsity = int(pick(rng, 1, d)) if seed % 2 else None
    largest, memory = pick(rng, 0.01 / (sparsity or d), 1), Memory(rng.choice(MEMORIES[:4]))
    encoding = SpanEncoding.from_sizes(
        d, error, memory, sparsity=sparsity, max_entry=largest, is_complex=is_complex
    )
    names, counted = prices.Names(), count(form := encoding.adjoint().controlled())
    price, ancillas = span_price(
        memory, largest, prices.eps, names, by_slot=bool(sparsity), is_complex=is_complex
    )
    pairs = {cost: (getattr(price, cost), getattr(counted, cost)) for cost in prices.ADDITIVE}
    pairs |= {
        "alpha": (prices.alpha, encoding.alpha),
        "qubits": (price.qubits, logical_qubits(form)),
        "ancillas": (ancillas, encoding.ancilla_bitsize),
    }
    formula = Short.of({cost: x for cost, (x, _) in pairs.items()}, frozenset(pairs), {}, names, {})
    found = formula.evaluate({prices.d: d, prices.s: sparsity or d, prices.eps: error})
    for cost, (_, value) in pairs.items():
        assert value <= found[cost] * (1 + 1e-12), cost  # A tree's qubits outrun a float's bits.
    if (sparsity or d) * largest >= 2**10:
        assert (
            found["alpha"] * found["matrix_queries"] < 1.2 * encoding.alpha * counted.matrix_queries
        )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: SpanEncoding.from_matrix(np.ones((2, 2)), 0.1), "norm of at most 1; divide by 2"),
        (lambda: block(SpanEncoding(EntryOracle.from_matrix(np.ones((3, 3)), 9), 0.1)), "by 3"),
        (lambda: SpanEncoding.from_matrix(np.eye(2), 0), r"error must lie in \(0, 1\]"),
        (lambda: SpanEncoding.from_matrix(np.eye(2), np.nan), r"error must lie in \(0, 1\]"),
        (lambda: SpanEncoding.from_matrix(np.ones((2, 3)), 0.1), "square matrix"),
        (lambda: SpanEncoding(EntryOracle(4, EntryFormat(1)), 0.1), "2 bits of magnitude"),
        (lambda: SpanEncoding(EntryOracle(4, EntryFormat(8), one_row=True), 0.1), "whole matrix"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(qe.InputError, match=message):
        make()


@pytest.mark.parametrize(
    ("asked", "options"),
    [
        ({"q": 2}, {"memory": "qroam"}),
        ({"which": "smallest"}, {"memory": "bucket"}),
        ({"which": "singular"}, {}),
        ({"which": "largest"}, {"task": "eigenvalue"}),
        ({}, {"task": "state"}),
    ],
)
def test_every_ordering_and_task_runs_on_it(asked, options):
    problem = qe.Problem.from_matrix(family("complex", 6) + 0.3 * np.eye(6), eps=0.05, **asked)
    result = qe.run(problem, "tomography", seed=0, encoding="span", **options)
    assert result.estimate.encoding == "span" and result.error <= 0.05


def test_auto_with_symbols_names_its_choice_and_the_papers_schedule_keeps_its_own():
    eps, d = sympy.Symbol("epsilon", positive=True), sympy.Symbol("d", positive=True, integer=True)
    problem = qe.Problem(2**30, 0.1)
    exact, symbolic = (qe.estimate(x, "tomography") for x in (problem, qe.Problem(2**30, 0.1, eps)))
    assert exact.encoding == symbolic.encoding == "span"
    assert symbolic.matrix_queries.subs(eps, 0.01) == pytest.approx(exact.matrix_queries, rel=1e-12)
    assert any("counts are for span" in note for note in symbolic.notes)
    notes = qe.estimate(qe.Problem(d, 0.1), "tomography", task="eigenvalue").notes
    assert any("for entrywise" in note and "encoding='span'" in note for note in notes)
    assert qe.estimate(problem, "tomography", schedule="paper").encoding == "entrywise"
