import numpy as np
import pytest
from qualtran import QUInt
from qualtran.bloqs.arithmetic import Add
from qualtran.bloqs.basic_gates import Rz, ZPowGate

from qeig_bloqs.algorithms import execute
from qeig_bloqs.bloqs.encodings import EntryAmplitude, EntrywiseEncoding, InnerProductReflection
from qeig_bloqs.bloqs.estimation import (
    AmplitudeEstimation,
    EigenvalueMarker,
    EigenvalueSearch,
    FindAllMarked,
    GaussianPhaseEstimation,
    GroverSearch,
    InnerProductEstimator,
    Marker,
    PaperEigenvalueSearch,
    QubitizationWalk,
    RayleighRitz,
    TraceState,
    WalkPhaseEstimation,
)
from qeig_bloqs.bloqs.estimation.phase import InverseFourier
from qeig_bloqs.bloqs.memory import EntryOracle, OracleRead, TableLookup
from qeig_bloqs.bloqs.states import GaussianWindowState, KPStatePreparation
from qeig_bloqs.bloqs.transforms import HamiltonianSimulation
from qeig_bloqs.costs.logical import count
from qeig_bloqs.numerics.gaussian_window import amplitudes
from qeig_bloqs.simulation import block, state, to_cirq
from qeig_bloqs.simulation.closed_forms import ClosedForms
from tests.support.gates import gate_state, random_state, run_gates
from tests.support.oracles import PairOracle
from tests.support.windows import outcome_distribution

WINDOW = GaussianWindowState(3, 3.0, 5)
MATRIX = np.array([[0.8, 0.1, -0.15], [0.1, -0.5, 0.05], [-0.15, 0.05, 0.1]])


def spectrum(window, phase):
    """The amplitudes of each outcome, straight from the definition."""
    points = np.arange(2**window.bitsize)
    return np.fft.fft(window.preparation.amplitudes * np.exp(1j * phase * points), norm="ortho")


@pytest.mark.parametrize("bits", [1, 2, 5])
def test_inverse_fourier_transform(bits):
    start = random_state(bits)
    np.testing.assert_allclose(
        run_gates(InverseFourier(bits), start), np.fft.fft(start, norm="ortho"), atol=1e-12
    )


def test_phase_estimation_gates_on_a_superposition_of_eigenvectors():
    bloq = GaussianPhaseEstimation(Rz(1.4), window=WINDOW, dithered=True, offset=0.25)
    output = run_gates(bloq, np.kron(np.eye(8)[0], [0.6, 0.8])).reshape(8, 2)
    wanted = np.transpose([0.6 * spectrum(WINDOW, -0.7 + 0.25), 0.8 * spectrum(WINDOW, 0.7 + 0.25)])
    np.testing.assert_allclose(output, wanted, atol=1e-12)


def test_phase_estimation_controls_a_unitary_that_qualtran_cannot():
    adder = Add(QUInt(2))  # With a = 1, the state Σ i^(−b)|b⟩ has the eigenvalue i.
    eigenvector = np.kron([0, 1, 0, 0], 1j ** -np.arange(4) / 2)
    output = run_gates(
        GaussianPhaseEstimation(adder, window=WINDOW), np.kron(np.eye(8)[0], eigenvector)
    )
    np.testing.assert_allclose(
        output, np.kron(spectrum(WINDOW, np.pi / 2), eigenvector), atol=1e-12
    )


@pytest.mark.parametrize("a", [0.3, -0.7])
@pytest.mark.parametrize(
    ("bits", "low", "high"), [(7, 1.2e-2, 1.4e-2), (8, 2.2e-7, 2.4e-7), (9, 0, 1e-15)]
)
def test_outcomes_at_width_64_are_the_discrete_gaussian_of_theorem_4_2(a, bits, low, high):
    bloq = GaussianPhaseEstimation(ZPowGate(a / 4), window=GaussianWindowState(bits, 64.0, 52))
    final = to_cirq(bloq, fast=True).apply(np.eye(2 << bits, 1, -1))
    probabilities = outcome_distribution(amplitudes(bits, 64.0), np.pi * a / 4)
    # The circuit's powers lose a few more digits to float rounding than the last bound has.
    np.testing.assert_allclose(abs(final[1::2, 0]) ** 2, probabilities, atol=1e-13, rtol=0)
    errors = 8 * np.fft.fftfreq(2**bits) - a
    gaussian = np.exp(-np.pi * (errors / (8 / (np.sqrt(2) * 64))) ** 2)
    assert low <= abs(probabilities - gaussian / gaussian.sum()).sum() / 2 <= high
    if bits > 7:
        assert np.sqrt(probabilities @ errors**2) == pytest.approx(0.03526, abs=1e-5)


def reflection(row=0):
    oracle = EntryOracle.from_matrix(MATRIX, 2, "qram", row=row)
    return InnerProductReflection(
        EntryAmplitude(oracle), KPStatePreparation.from_vector([-3, 1, 2], 4)
    )


def test_walk_has_the_phases_plus_and_minus_arccos():
    x, size = state(reflection())[0].real, 2 ** reflection().ancilla_bitsize
    vector = np.eye(size)[0]
    for steps in range(1, 4):
        vector = run_gates(QubitizationWalk(reflection()), vector)
        assert vector[0] == pytest.approx(np.cos(steps * np.arccos(x)))


def test_walk_estimation_gates_give_both_phases_in_half_the_steps():
    bloq = WalkPhaseEstimation(reflection(), window=WINDOW)
    phase, size = np.arccos(state(reflection())[0].real), 2 ** reflection().ancilla_bitsize
    output = run_gates(bloq, np.eye(8 * size)[0]).reshape(8, size)
    wanted = (abs(spectrum(WINDOW, phase)) ** 2 + abs(spectrum(WINDOW, -phase)) ** 2) / 2
    np.testing.assert_allclose((abs(output) ** 2).sum(axis=1), wanted, atol=1e-12)
    assert count(bloq).matrix_queries == 2 * 4


@pytest.mark.parametrize("backend", ["emulator", "cirq"])
@pytest.mark.parametrize("norm", [0.0, 0.37, 1.0])
def test_amplitude_estimation(backend, norm):
    preparation = KPStatePreparation.from_vector([0.6 * norm, 0.8 * norm], 20, subnormalised=True)
    bloq = AmplitudeEstimation.of(preparation, 0.01, 0.01)
    assert all(abs(execute(bloq, backend, seed).value - norm) <= 0.01 for seed in range(10))


def marker(table):
    return Marker(TableLookup.from_data(table, memory="qrom"))


def test_grover_gates_rotate_towards_the_marked_items():
    table = np.isin(np.arange(13), [2, 11]).astype(int)
    output = run_gates(GroverSearch(marker(table), 2), np.eye(16)[0]).reshape(16, 2)
    angle = 5 * np.arcsin(np.sqrt(2 / 16))
    np.testing.assert_allclose(output[[2, 11], 1], np.sin(angle) / np.sqrt(2), atol=1e-12)
    np.testing.assert_allclose(
        np.delete(output[:, 0], [2, 11]), np.cos(angle) / np.sqrt(14), atol=1e-12
    )


@pytest.mark.parametrize("size", [2, 3, 8, 100, 4096, 10**6])
def test_search_schedule_misses_with_at_most_delta_for_every_number_of_items(size):
    addresses = 2 ** (size - 1).bit_length()
    for bound in {1, min(5, size), int(size**0.5), size}:
        search = FindAllMarked(Marker(TableLookup(size, 1)), bound, 0.01)
        marked = np.arange(1, bound + 1)
        missed = marked.astype(float)
        for shot, runs in map(search.level, range(search.levels)):
            success = (
                np.sin((2 * shot.body.iterations + 1) * np.arcsin(np.sqrt(marked / addresses))) ** 2
            )
            missed *= (1 - success / marked) ** runs
        assert missed.max() <= 0.01
        assert count(search).matrix_queries <= 60 * np.sqrt(addresses * bound) * np.log(100 * bound)


@pytest.mark.parametrize("backend", ["emulator", "cirq"])
@pytest.mark.parametrize("items", [[], [77], [0, 5, 6, 64, 99]])
def test_search_finds_every_item_and_spends_its_estimate(backend, items):
    search = FindAllMarked(marker(np.isin(np.arange(100), items).astype(int)), 6, 1e-3)
    outcome = execute(search, backend, 0)
    assert list(outcome.value) == items
    assert outcome.spent == count(search)


def test_search_with_a_users_oracle():
    negative = FindAllMarked(Marker(OracleRead(PairOracle())), 4, 1e-3)
    assert execute(negative, "cirq", 0).value == {1: 6, 2: 6}


@pytest.mark.parametrize("simulation_error", [None, 1e-6], ids=["walk", "simulation"])
def test_inner_product_estimator_adds_both_halves_without_bias(simulation_error):
    vector = np.array([0.6, 0.48, -0.64])
    window = GaussianWindowState.for_deviation(0.05, 1e-3)
    oracle = EntryOracle.from_matrix(MATRIX, 16, row=0)
    estimator = InnerProductEstimator(
        oracle, KPStatePreparation.from_vector(vector, 20), window, 1, 2, 1e-6, simulation_error
    )
    deviation = 0.05 * (estimator.alpha if simulation_error is None else 4 / np.pi)
    errors = (
        np.array([execute(estimator, seed=seed).value for seed in range(300)]) - MATRIX[0] @ vector
    )
    assert abs(errors.mean()) < 3 * deviation / np.sqrt(300)
    assert errors.std() == pytest.approx(deviation, rel=0.15)
    assert abs(execute(estimator, "cirq", 0).value - MATRIX[0] @ vector) < 3 * deviation


def test_trace_state_is_the_flattened_block():
    encoding = EntrywiseEncoding.from_matrix([[0.5, 0.25j], [0.1, -0.125]], 2)
    np.testing.assert_allclose(
        gate_state(TraceState(encoding)), block(encoding).ravel() / np.sqrt(2), atol=1e-12
    )


def test_eigenvalue_marker_counts_the_large_eigenvalues():
    encoding = EntrywiseEncoding.from_matrix([[0.2, -0.4], [-0.4, -0.5]], 12)  # 0.38 and −0.68
    evolution = HamiltonianSimulation(encoding, np.pi / 2, 1e-3)
    bloq = EigenvalueMarker(evolution, GaussianWindowState(4, 4.0, 30), 0.5)
    points = np.arange(16)
    marked = np.minimum(points, 16 - points) * 4 / 16 >= 0.5
    phases = np.pi / 2 * np.linalg.eigvalsh(encoding.alpha * block(encoding))
    wanted = np.mean([(abs(spectrum(bloq.window, phase)) ** 2)[marked].sum() for phase in phases])
    assert np.linalg.norm(state(bloq)) ** 2 == pytest.approx(wanted, abs=2 * 4e-3)  # Four powers.
    assert ClosedForms().norm(bloq) ** 2 == pytest.approx(wanted, abs=1e-4)


@pytest.mark.parametrize("q", [1, 2])
@pytest.mark.parametrize(
    ("kind", "backend", "error"),
    [
        (EigenvalueSearch, "cirq", 0.05),
        (EigenvalueSearch, "emulator", 1e-4),
        (PaperEigenvalueSearch, "emulator", 1e-3),
    ],
)
def test_search_finds_the_magnitude_of_eigenvalue_q(kind, backend, error, q):
    search = kind(EntrywiseEncoding.from_matrix(MATRIX, 24), q, error, 0.05)
    outcome = execute(search, backend, 1)
    assert abs(outcome.value - np.sort(abs(np.linalg.eigvalsh(MATRIX)))[-q]) <= error
    assert outcome.spent == count(search)


def test_paper_search_uses_the_window_of_theorem_4_8():
    search = PaperEigenvalueSearch(EntrywiseEncoding.from_matrix(MATRIX, 24), 1, 0.3 / 100, 0.1)
    window = search.test(0).body.encoding.preparation.window
    assert window.bitsize == np.ceil(np.log2(200 * np.log2(10 * 4 / 0.1) / 0.3)) + 2


@pytest.mark.parametrize("backend", ["emulator", "cirq"])
def test_rayleigh_ritz_estimates_the_compressed_matrix(backend):
    matrix = MATRIX + 0.2j * np.array([[0, 1, 0], [-1, 0, 1], [0, -1, 0]])
    basis = np.linalg.qr(random_state(3)[:6].reshape(3, 2))[0]
    ritz = RayleighRitz(EntrywiseEncoding.from_matrix(matrix, 16), 3, 2, 0.03, 0.05).within(basis)
    assert (
        np.linalg.norm(execute(ritz, backend, 0).value - basis.conj().T @ matrix @ basis, 2) <= 0.03
    )
