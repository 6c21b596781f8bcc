"""The emulator against Cirq, on the very circuits that whole runs execute."""

import functools

import numpy as np
import pytest

import qeig_bloqs as qe
from qeig_bloqs.algorithms import execution
from qeig_bloqs.bloqs.core import Shot
from qeig_bloqs.bloqs.core.data import with_fields
from qeig_bloqs.bloqs.estimation import AmplitudeEstimation, WalkPhaseEstimation
from qeig_bloqs.bloqs.estimation.inner_product import InnerProductEstimator
from qeig_bloqs.bloqs.memory import EntryOracle
from qeig_bloqs.bloqs.states import GaussianWindowState, KPStatePreparation
from qeig_bloqs.catalog.parts import SPIKED
from qeig_bloqs.matrices import worst_spectrum
from qeig_bloqs.numerics import gaussian_window
from qeig_bloqs.simulation import blocks
from qeig_bloqs.simulation.cirq_backend import CirqBackend
from qeig_bloqs.simulation.emulator import Emulator


class Compared(CirqBackend):
    """Runs in Cirq, and notes how far the emulator's distribution is from each of Cirq's."""

    def __init__(self, *args):
        super().__init__(*args)
        self.emulator = Emulator(0)

    def _note(self, kind, ours, theirs):
        DISTANCES.setdefault(kind, []).append(abs(ours - theirs).sum() / 2)

    def _state(self, preparation):
        amplitudes = super()._state(preparation)
        self._note("state", abs(amplitudes) ** 2, abs(self.emulator._state(preparation)) ** 2)
        return amplitudes

    def _addresses(self, search):
        probabilities = super()._addresses(search)
        self._note("search", probabilities, self.emulator._addresses(search))
        return probabilities

    def _outcome(self, estimation):
        assert isinstance(estimation, WalkPhaseEstimation)
        window, size = estimation.window, 2**estimation.window.bitsize
        phase = np.arccos(self.emulator.forms.state(estimation.encoding).real[0])
        emulated = np.zeros(size)
        for position in (np.array([phase, -phase]) + estimation.offset) * size / (2 * np.pi):
            spread = gaussian_window.lattice_spread(window.bitsize, window.width)
            steps, weights = gaussian_window.lattice_weights(position % 1, spread)
            np.add.at(emulated, (int(position // 1) + steps) % size, weights / 2)
        kind = "amplitude" if isinstance(estimation, AmplitudeEstimation) else "phase"
        self._note(kind, blocks.first_register_distribution(estimation), emulated)
        return super()._outcome(estimation)


DISTANCES = {}


@pytest.fixture
def distances(monkeypatch):
    DISTANCES.clear()
    monkeypatch.setattr(execution, "CirqBackend", Compared)
    once = functools.lru_cache(maxsize=1)(blocks.first_register_distribution)
    monkeypatch.setattr(blocks, "first_register_distribution", once)
    return DISTANCES


def test_gaussian_run_in_cirq_with_entries_on_both_sides_of_the_split(distances):
    problem = qe.Problem.from_matrix(SPIKED, gap=0.5, eps=0.2)
    result = qe.run(problem, "gaussian", "cirq", seed=0)
    split = result.estimate.parameters["split"]
    assert 0 < np.count_nonzero(abs(problem.dense()) >= split) < np.count_nonzero(SPIKED)
    assert abs(result.vectors[:, 0] @ np.linalg.eigh(SPIKED)[1][:, -1]) >= 1 - 0.2**2 / 2
    assert result.spent == result.estimate.counts
    assert max(distances["search"]) < 1e-12
    assert np.linalg.norm(distances["phase"]) < result.estimate.error_budget["delta"]["window"]


@pytest.mark.parametrize(
    ("matrix", "asked", "options"),
    [
        (worst_spectrum(4, 0.5, 2, is_complex=True, seed=0), {"q": 2}, {}),
        (worst_spectrum(8, 0.5, seed=0), {}, {"memory": "qroam"}),
        (SPIKED[:3, :3], {"which": "smallest"}, {"encoding": "sparse"}),
        (SPIKED[:3, :3], {}, {"encoding": "frobenius"}),
        (SPIKED, {}, {"encoding": "banded", "bands": 2}),
        (SPIKED, {}, {"encoding": "span"}),
    ],
    ids=["complex", "real", "shifted", "frobenius", "banded", "span"],
)
def test_tomography_run_in_cirq(distances, matrix, asked, options):
    problem = qe.Problem.from_matrix(matrix, eps=0.2, **asked)
    result = qe.run(problem, "tomography", "cirq", seed=0, **options)
    values, vectors = np.linalg.eigh(matrix)
    top = vectors[:, np.argsort(values if asked.get("which") else -abs(values))[: problem.q]]
    assert np.linalg.norm(result.vectors @ result.vectors.conj().T - top @ top.conj().T, 2) <= 0.2
    assert result.spent == result.estimate.counts
    assert max(distances["state"]) < 1e-6
    assert max(distances["amplitude"]) < 0.01


@pytest.mark.parametrize("simulation_error", [None, 1e-3], ids=["walk", "simulation"])
def test_emulating_all_rows_at_once_matches_cirq_row_by_row(simulation_error):
    oracle = EntryOracle.from_matrix(SPIKED, 10, row=0)
    tree = KPStatePreparation.from_vector([0.1, -0.7, 0.5, 0.5], 12)
    estimator = InnerProductEstimator(
        oracle, tree, GaussianWindowState(5, 7.0, 20), 1, 2, 0.1, simulation_error
    )
    shot, emulator = estimator.small_half, Emulator(0)
    drawn = np.array([emulator.phase_per_row(shot, 4) for _ in range(1500)])
    for row in range(4):
        circuit = with_fields(shot.body, row=row, offset=0.0)
        probabilities = blocks.first_register_distribution(circuit)
        for harmonic in (1, 2, 3):
            waves = np.exp(1j * harmonic * 2 * np.pi * np.arange(32) / 32)
            assert abs(np.exp(1j * harmonic * drawn[:, row]).mean() - probabilities @ waves) < 0.08
    search = estimator.large_half.level(0)[0]
    assert emulator.search_per_row(search, 4, 200) == CirqBackend(0).search_per_row(search, 4, 200)
    assert isinstance(search, Shot) and emulator.search_per_row(search, 4, 200)[0]


@pytest.mark.parametrize(
    ("d", "options"),
    [(4, {"method": "gaussian", "schedule": "paper"}), (300, {}), (32, {"schedule": "paper"})],
)
def test_a_run_too_large_for_cirq_is_refused_before_it_starts(d, options, monkeypatch):
    monkeypatch.setattr(CirqBackend, "_record", lambda *_: pytest.fail("a circuit ran"))
    with pytest.raises(qe.TooLargeError, match=r"needs \d\d+ qubits .* raise --eps"):
        qe.run(qe.Problem.from_matrix(worst_spectrum(d, 0.5, seed=0)), backend="cirq", **options)


def test_the_emulator_refuses_what_floats_or_time_cannot_hold():
    with pytest.raises(qe.TooLargeError, match="floats"):
        qe.run(qe.Problem.from_matrix(SPIKED, eps=1e-14), "gaussian")
    with pytest.raises(qe.TooLargeError, match="rounds"):
        qe.run(qe.Problem.from_matrix(SPIKED, gap=1e-6), "gaussian")
