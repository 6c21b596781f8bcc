"""The bucket-brigade memory, against its tables, its flattened gates and PennyLane's estimator."""

import attrs
import numpy as np
import pytest
import sympy

import qeig_bloqs as qe
from qeig_bloqs.bloqs.core.data import Data
from qeig_bloqs.bloqs.encodings import EntrywiseEncoding
from qeig_bloqs.bloqs.memory import EntryOracle, PositionOracle, TableLookup
from qeig_bloqs.bloqs.memory.parity import ParityRead
from qeig_bloqs.bloqs.states import KPStatePreparation
from qeig_bloqs.costs.depth import toffoli_depth
from qeig_bloqs.costs.logical import count, logical_qubits
from qeig_bloqs.numerics.symbolic import substitute
from qeig_bloqs.simulation import block, to_cirq
from tests.bloqs.test_memory import read_words
from tests.support.gates import gate_state, random_state, run_gates
from tests.support.paths import longest_path
from tests.test_catalog import check_decomposition


def forms(bloq):
    return bloq, bloq.adjoint(), bloq.controlled(), bloq.adjoint().controlled()


def table(size):
    return np.random.default_rng(size).integers(4, size=size).tolist()


@pytest.mark.parametrize("size", [2, 3, 8, 21])
def test_it_reads_the_table_and_erases_it_for_every_outcome(size):
    lookup = TableLookup.from_data(table(size), 2, "bucket")
    words = table(size) + [0] * (2**lookup.address_bits - size)
    assert read_words(lookup) == words
    assert read_words(lookup.controlled(), 1) == [0] * len(words) + words
    for form, controls in ((lookup, 0), (lookup.controlled(), 1)):
        start = random_state(lookup.address_bits + controls)
        loaded = run_gates(form, start)
        for seed in range(3):
            undone = run_gates(form.adjoint(), loaded, seed=seed)
            np.testing.assert_allclose(undone, start, atol=1e-12)


@pytest.mark.parametrize("size", [1, 2, 5, 16, 32])
def test_gates_qubits_and_depth_are_those_of_the_flat_circuit(size):
    for form in forms(TableLookup.from_data(table(size), 2, "bucket")):
        check_decomposition(form, set())
        assert toffoli_depth(form) == longest_path(form)
        assert logical_qubits(form) == len(to_cirq(form).qubits)


def test_a_parity_read_gives_each_sign():
    oracle = EntryOracle.from_matrix([[0.5, -1, 0], [-1, 0.25, 0.7], [0, 0.7, -0.3]], 2, "bucket")
    signs = [(-1) ** (word & mask).bit_count() for word in read_words(oracle) for mask in range(8)]
    read, start = ParityRead(oracle), random_state(7)
    np.testing.assert_allclose(run_gates(read, start), signs * start, atol=1e-12)
    both = np.concatenate([start, start]) / np.sqrt(2)
    wanted = np.concatenate([start, signs * start]) / np.sqrt(2)
    np.testing.assert_allclose(run_gates(read.controlled(), both), wanted, atol=1e-12)
    for form in forms(read):
        check_decomposition(form, set())
        assert toffoli_depth(form) == longest_path(form) == 7


def test_positions_trees_and_encodings_read_through_it():
    matrix = np.array([[0, 1, 1], [1, 0, 0], [1, 0, 0.5]])
    start = random_state(3)
    moved = run_gates(PositionOracle(3, 2, "bucket", Data.of(matrix)), start)
    np.testing.assert_allclose(moved, start[[2, 4, 0, 3, 1, 5, 6, 7]], atol=1e-12)
    vector = np.array([1, -2j, 2]) / 3
    state = KPStatePreparation.from_vector(vector, 6, "bucket")
    assert np.linalg.norm(gate_state(state) - [*vector, 0]) <= state.epsilon
    encoding = attrs.evolve(EntrywiseEncoding.from_matrix(matrix, 4, "bucket"), by_parity=True)
    np.testing.assert_allclose(block(encoding)[:3, :3] * encoding.alpha, matrix, atol=1 / 16)


@pytest.mark.parametrize(("bits", "word"), [(1, 1), (4, 1), (10, 8), (20, 32)])
def test_it_is_below_pennylanes_controlled_swaps(bits, word):
    from pennylane.estimator.templates import BBQRAM

    gates = BBQRAM.resource_decomp(2**bits, word, 0, bits + word + 3 * 2**bits)
    (theirs,) = (gate.count for gate in gates if gate.gate.name == "CSWAP")
    assert theirs == 4 * word * (2**bits - 1) + 4 * (2**bits - 1 - bits)
    assert count(TableLookup(2**bits, word, "bucket")).toffoli < theirs / (2 * word)


def test_symbolic_costs_hold_at_any_size():
    n, b = sympy.symbols("n b", positive=True, integer=True)
    read = TableLookup(2**n, b, "bucket")
    costs = [
        cost(form) for form in (read, read.adjoint()) for cost in (toffoli_depth, logical_qubits)
    ]
    costs += [count(read).toffoli, count(read.adjoint()).toffoli]
    assert [substitute(cost, {n: 200, b: 30}) for cost in costs] == [
        *(399, 2**201 - 1 + 30),
        *(199, 2 * (2**101 - 1) + 30),
        *(2**201 - 202, 2 * (2**101 - 102)),
    ]


@pytest.mark.parametrize(("method", "leaves"), [("gaussian", 2**10), ("tomography", 2**20)])
def test_an_estimate_pays_for_the_tree_in_qubits_and_hardly_in_depth(method, leaves):
    problem = qe.Problem(d=2**10, gap=0.5, eps=0.1)
    free, paid = (qe.estimate(problem, method, memory) for memory in ("qram", "bucket"))
    assert paid.matrix_queries == free.matrix_queries
    ands = paid.parameters["entry_bits"]  # Those of a control on a parity read, free under qram.
    assert 2 * leaves < paid.logical_qubits < 2 * leaves + free.logical_qubits + ands
    assert paid.physical.physical_qubits > 4 * leaves * 2 * paid.physical.code_distance**2
    assert paid.toffoli > leaves * paid.matrix_queries
    assert free.toffoli_depth < paid.toffoli_depth < 3 * free.toffoli_depth
    assert free.physical.layers is None and paid.physical.layers >= paid.toffoli_depth
    assert paid.seconds_on(1) == pytest.approx(paid.physical.seconds)
    with pytest.raises(qe.InputError, match="raise --max-qubits"):
        qe.estimate(problem, method, "bucket", max_qubits=leaves)
