"""Alias sampling, and the two encodings that load their weights by it."""

import cirq
import numpy as np
import pytest
from qualtran.bloqs.state_preparation import StatePreparationAliasSampling

from qeig_bloqs import InputError
from qeig_bloqs.bloqs.encodings import EntryAmplitude, InnerProductReflection, PauliEncoding
from qeig_bloqs.bloqs.encodings.parity import ParityAmplitude
from qeig_bloqs.bloqs.estimation import QubitizationWalk
from qeig_bloqs.bloqs.memory import EntryOracle, Memory, PricedMemory
from qeig_bloqs.bloqs.states import AliasSampling
from qeig_bloqs.bloqs.states.loading import ALIAS
from qeig_bloqs.costs.logical import count
from qeig_bloqs.numerics import alias_table
from qeig_bloqs.simulation import block
from tests.support.gates import gate_block, padded, run_gates

VECTOR = np.array([0.3, -0.5, 0, 0.1, -0.7])
MEMORIES = [
    "qram",
    "qrom",
    "qroam",
    "bucket",
    Memory("computed", entry_toffolis=9),
    PricedMemory(toffolis=7),
]
QUBITS = cirq.LineQubit.range(2)
HAMILTONIAN = (
    0.7 * cirq.Z(QUBITS[0]) * cirq.Z(QUBITS[1]) - 0.4 * cirq.X(QUBITS[0]) + 0.2 * cirq.Y(QUBITS[1])
)


def test_the_gates_draw_what_qualtrans_draw():
    """At weights that both tables hold exactly."""
    weights = np.array([5, 1, 8, 2])
    ours = AliasSampling.from_vector(weights, 2, "qrom")
    found = abs(run_gates(ours, np.eye(16)[0]).reshape(4, -1)) ** 2
    theirs = StatePreparationAliasSampling.from_probabilities(weights, precision=1.0)
    wanted = abs(run_gates(theirs, np.eye(1, 2**9)[0]).reshape(4, -1)) ** 2
    np.testing.assert_allclose(found.sum(axis=1), wanted.sum(axis=1), atol=1e-6)
    np.testing.assert_allclose(found.sum(axis=1), weights / 16, atol=1e-12)


@pytest.mark.parametrize("memory", MEMORIES, ids=str)
def test_the_gates_give_the_rounded_inner_product(memory):
    matrix = np.random.default_rng(0).choice([-0.75, -0.25, 0.5], (5, 5))
    row = EntryAmplitude(EntryOracle.from_matrix(matrix, 2, "qram", row=1))
    sampling = AliasSampling.from_vector(VECTOR, 2, memory)
    reflection = InnerProductReflection(row, sampling)
    wanted = np.diag(block(row)).real @ padded(sampling.coefficients, 8)
    assert gate_block(reflection)[0, 0] == pytest.approx(wanted, abs=1e-12)
    assert block(reflection)[0, 0] == pytest.approx(wanted, abs=1e-12)
    exact = matrix[1] @ VECTOR / abs(VECTOR).sum()
    assert 0 < abs(reflection.alpha * wanted - exact) <= reflection.epsilon
    assert count(reflection).vector_queries == 2


@pytest.mark.parametrize("index", [0, 1, 3, 4])
def test_the_gates_give_each_weight_its_sign(index):
    """One entry at a time, since wrong signs can cancel in an inner product."""
    row = EntryAmplitude(EntryOracle.from_matrix(np.eye(5) / 2, 2, "qram", row=index))
    reflection = InnerProductReflection(row, AliasSampling.from_vector(VECTOR, 2))
    found = gate_block(reflection)[0, 0] / block(row)[index, index]
    assert found == pytest.approx(VECTOR[index] / abs(VECTOR).sum(), abs=1 / 32)


def test_the_gates_of_the_walk_give_chebyshev_polynomials():
    """They would not if its reflection left out a qubit of the coin."""
    row = ParityAmplitude(EntryOracle.from_matrix([[0.5, -0.25], [0, 1]], 2, "qram", row=0))
    reflection = InnerProductReflection(row, AliasSampling.from_vector([0.9, -0.2], 3))
    angle = np.arccos(gate_block(reflection)[0, 0].real)
    state = np.eye(1, 2**reflection.ancilla_bitsize)[0]
    for steps in range(1, 4):
        state = run_gates(QubitizationWalk(reflection), state)
        assert state[0] == pytest.approx(np.cos(steps * angle), abs=1e-12)


def vectors(d, rng):
    yield from (rng.normal(size=d) ** power for power in (1, 3, 15))
    yield from (np.ones(d), np.eye(d)[-1], 1e-300 * rng.normal(size=d), 1e300 * rng.random(d))
    yield np.resize([3.0, -5.0], d)  # At one keep bit, every share is half way between two.


@pytest.mark.parametrize("d", [2, 5, 64, 1000])
@pytest.mark.parametrize("bits", [1, 6, 40])
def test_the_table_holds_the_vector_within_both_bounds(d, bits):
    for vector in vectors(d, np.random.default_rng(d)):
        sampling = ALIAS.for_vector(d, 2.0 ** -(bits + 1), "qram").holding(vector)
        assert sampling.keep_bits == bits
        table = alias_table.slots(alias_table.shares(vector, sampling.ancilla_bitsize), 2**bits)
        drawn = np.zeros(len(table))
        for slot, (keep, alias) in enumerate(table):
            assert 0 <= keep < 2**bits
            drawn[slot] += keep
            drawn[alias] += 2**bits - keep
        np.testing.assert_array_equal(
            drawn / drawn.sum(), padded(abs(sampling.coefficients), len(table))
        )
        unit = vector / abs(vector).max()
        errors = sampling.coefficients - unit / abs(unit).sum()
        assert abs(errors).sum() <= sampling.epsilon + 1e-16  # Floats round the reference too.
        assert np.linalg.norm(sampling.rounded - unit / np.linalg.norm(unit)) <= 2.0 ** -(bits + 1)


def test_the_bound_on_the_sum_of_the_errors_is_reached():
    vector = np.array([3.0, 5.0] * 4)
    sampling = AliasSampling.from_vector(vector, 1)
    assert abs(sampling.coefficients - vector / 32).sum() == sampling.epsilon


@pytest.mark.parametrize(
    ("vector", "bits", "cause"),
    [([1, 1j], 4, "complex"), ([0, 0], 4, "zero vector"), ([1, 2], 0, "keep bit")],
)
def test_what_cannot_be_sampled_is_refused(vector, bits, cause):
    with pytest.raises(InputError, match=cause):
        AliasSampling.from_vector(vector, bits)


def test_a_pauli_sums_gates_give_its_rounded_weights():
    encoding = PauliEncoding.from_operator(HAMILTONIAN, error=0.05, preparation="alias")
    found = gate_block(encoding)
    np.testing.assert_allclose(found, encoding.rounded_block(), atol=1e-12)
    np.testing.assert_allclose(found, block(encoding), atol=1e-12)
    error = np.linalg.norm(encoding.alpha * found - HAMILTONIAN.matrix(QUBITS), 2)
    assert 0 < error <= encoding.epsilon <= 0.05


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "either"),
        ({"angle_bits": 8, "error": 0.1}, "either"),
        ({"angle_bits": 8, "preparation": "alias"}, "give the error"),
        ({"error": 0}, "above 0"),
        ({"error": 0.1, "preparation": "tree"}, "unknown preparation"),
    ],
)
def test_a_pauli_sum_needs_one_measure_of_precision(options, cause):
    with pytest.raises(InputError, match=cause):
        PauliEncoding.from_operator(HAMILTONIAN, **options)
