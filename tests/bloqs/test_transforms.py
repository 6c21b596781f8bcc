import cirq
import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebval
from qualtran.bloqs.basic_gates import Hadamard, Rx, XGate, ZGate
from qualtran.bloqs.block_encoding import (
    LCUBlockEncoding,
    LinearCombination,
    SelectBlockEncoding,
    Unitary,
)
from qualtran.bloqs.multiplexers.select_pauli_lcu import SelectPauliLCU
from qualtran.bloqs.state_preparation import StatePreparationAliasSampling
from scipy.linalg import expm

from qeig_bloqs import InputError
from qeig_bloqs.bloqs.encodings import EntrywiseEncoding
from qeig_bloqs.bloqs.memory import EntryOracle
from qeig_bloqs.bloqs.states import KPStatePreparation
from qeig_bloqs.bloqs.transforms import (
    QSVT,
    AmplitudeAmplification,
    FixedPointAmplification,
    HamiltonianSimulation,
    LinearAmplification,
    Logarithm,
    Projector,
)
from qeig_bloqs.costs.logical import count
from qeig_bloqs.numerics.fixed_point import EntryFormat
from qeig_bloqs.numerics.polynomials import Chebyshev
from qeig_bloqs.simulation import block, state
from tests.support.gates import gate_block, gate_state

X, Z = np.array([[0, 1], [1, 0]]), np.diag([1, -1])
ENCODING = EntrywiseEncoding.from_matrix([[0.5, 0.25 - 0.25j], [0.25 + 0.25j, -0.125]], 2, "qram")
STORED = ENCODING.alpha * block(ENCODING)
SERIES = [
    [0, 0.9],
    [0.2, 0, -0.6],
    [0, 0.3, 0, -0.6],
    [0.1, 0, 0.4, 0, -0.3],
    [0, 0.2, 0, 0.1, 0, 0.5],
]


def function_of(matrix, function):
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * function(values)) @ vectors.conj().T


def short(norm, bits=5):
    direction = np.array([0.6, -0.8j])
    return KPStatePreparation.from_vector(norm * direction, bits, subnormalised=True)


@pytest.mark.parametrize("series", SERIES, ids=lambda series: f"degree {len(series) - 1}")
def test_qsvt_gates_apply_the_polynomial(series):
    transformed = QSVT(ENCODING, Chebyshev.of(series))
    wanted = function_of(STORED / ENCODING.alpha, lambda x: chebval(x, series))
    np.testing.assert_allclose(gate_block(transformed), wanted, atol=1e-8)
    assert count(transformed).matrix_queries == 2 * (len(series) - 1)
    assert count(transformed.controlled()).rotations == len(series)


def test_qsvt_acts_on_the_singular_values_of_any_matrix():
    encoding = EntrywiseEncoding.from_matrix([[0.5, 0.25], [-0.125, 0]], 3)
    left, values, right = np.linalg.svd(block(encoding))
    for series, outer in ((SERIES[2], left), (SERIES[3], right.conj().T)):
        wanted = (outer * chebval(values, series)) @ right
        np.testing.assert_allclose(block(QSVT(encoding, Chebyshev.of(series))), wanted, atol=1e-8)


def qualtran_encodings():
    yield Unitary(Hadamard()), (X + Z) / np.sqrt(2)
    terms = (Unitary(XGate()), Unitary(ZGate()))
    yield LinearCombination(terms, (0.75, -0.25), lambd_bits=2), 0.75 * X - 0.25 * Z
    paulis = (cirq.DensePauliString("X"), cirq.DensePauliString("Z"))
    select = SelectPauliLCU(1, 1, paulis)
    prepare = StatePreparationAliasSampling.from_probabilities([0.75, 0.25], precision=0.2)
    yield LCUBlockEncoding(select, prepare), 0.75 * X + 0.25 * Z
    yield SelectBlockEncoding(select, prepare), 0.75 * X + 0.25 * Z


@pytest.mark.parametrize(
    ("encoding", "matrix"), list(qualtran_encodings()), ids=lambda v: type(v).__name__
)
def test_qsvt_takes_any_qualtran_block_encoding(encoding, matrix):
    transformed = QSVT(encoding, Chebyshev.of(SERIES[2]))
    wanted = function_of(matrix, lambda x: chebval(x, SERIES[2]))
    np.testing.assert_allclose(gate_block(transformed), wanted, atol=1e-8)
    assert count(transformed.controlled()).toffoli >= count(transformed).toffoli


@pytest.mark.parametrize("time", [0.3, -2.0])
def test_simulation_gates_give_the_exponential_with_little_leakage(time):
    evolution = HamiltonianSimulation(ENCODING, time, 1e-2)
    found = gate_block(evolution)
    leaked = np.sqrt(np.maximum(1 - (abs(found) ** 2).sum(axis=0), 0))
    assert np.hypot(np.linalg.norm(found - expm(1j * time * STORED), 2), leaked.max()) <= 1e-2
    assert evolution.ancilla_bitsize == ENCODING.ancilla_bitsize + 2


@pytest.mark.parametrize(("time", "error"), [(40.0, 1e-3), (5.0, 1e-9)])
def test_long_and_precise_simulations(time, error):
    found = block(HamiltonianSimulation(ENCODING, time, error))
    assert np.linalg.norm(found - expm(1j * time * STORED), 2) <= error


def test_logarithm_recovers_the_generator():
    logarithm = Logarithm(Rx(0.9), 1e-4)
    assert logarithm.alpha == np.pi / 2
    assert np.linalg.norm(logarithm.alpha * gate_block(logarithm) + 0.45 * X, 2) <= 1e-4


@pytest.mark.parametrize("complement", [False, True])
def test_projector_gates_keep_the_large_eigenvalue(complement):
    projector = Projector(ENCODING, 0.2, 0.02, complement, threshold=0.45)
    wanted = function_of(STORED, lambda x: (abs(x) > 0.45) != complement)
    assert min(abs(abs(np.linalg.eigvalsh(STORED)) - 0.45)) >= 0.1
    assert np.linalg.norm(gate_block(projector) - wanted, 2) <= 0.02


def test_projector_of_degree_1e30_is_costed_without_solving():
    encoding = EntrywiseEncoding(EntryOracle(2**90, EntryFormat(100)))
    uses = count(Projector(encoding, 0.01, 1e-3)).matrix_queries // 2
    assert 10 * 2**90 / 0.01 < uses < 2 * np.log(5e3) * 2**90 / 0.01


@pytest.mark.parametrize("rounds", [0, 1, 5])
def test_plain_amplification_multiplies_the_angle(rounds):
    vector = short(0.2).amplitudes
    norm = np.linalg.norm(vector)
    wanted = np.sin((2 * rounds + 1) * np.arcsin(norm)) * vector / norm
    np.testing.assert_allclose(
        gate_state(AmplitudeAmplification(short(0.2), rounds)), wanted, atol=1e-12
    )


@pytest.mark.parametrize("norm", [0.21, 0.5, 0.97])
def test_fixed_point_amplification_works_for_every_norm_above_the_bound(norm):
    amplified = FixedPointAmplification(short(norm, 16), 0.2, 0.05)
    vector = short(norm, 16).amplitudes
    overlap = np.vdot(vector / np.linalg.norm(vector), state(amplified))
    assert np.sqrt(2 - 2 * overlap.real) <= 0.05
    assert amplified.circuit.polynomial.degree < np.log(20 / 0.05**2) / 0.2 + 2


@pytest.mark.parametrize("norm", [0.003, 0.04, 0.099])
def test_linear_amplification_has_a_relative_error(norm):
    vector = short(norm, 20).amplitudes
    found = state(LinearAmplification(short(norm, 20), 6.0, 0.1, 1e-3, 0))
    assert np.linalg.norm(found - 6 * vector) <= 1e-3 * 6 * norm


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: QSVT(XGate(), Chebyshev.of([0, 1])), "not a Qualtran BlockEncoding"),
        (lambda: Chebyshev.of([0.1, 0.5]), "even or an odd"),
        (lambda: Chebyshev.of([0, 1.5]).phases(), "magnitude at most 1"),
        (lambda: Projector(ENCODING, 0.2, 0.02, threshold=5.0).polynomial, "cannot start"),
        (lambda: LinearAmplification(ENCODING, 6.0, 0.5, 0.1).circuit, "gain"),
        (lambda: block(Projector(ENCODING, 0.2, 0.02)), "sizes alone"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
