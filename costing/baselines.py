"""What the benchmark's deterministic rows compare with, computed without this library."""

from collections import Counter
from collections.abc import Callable, Sequence

import attrs
import cirq
import numpy as np
from qualtran import Bloq
from qualtran.bloqs.block_encoding.sparse_matrix import (
    ExplicitEntryOracle,
    SparseMatrix,
    TopLeftRowColumnOracle,
)
from qualtran.bloqs.multiplexers.select_pauli_lcu import SelectPauliLCU
from qualtran.bloqs.state_preparation import (
    StatePreparationAliasSampling,
    StatePreparationViaRotations,
)
from qualtran.resource_counting import QECGatesCost, QubitCount, get_cost_value
from qualtran.symbolics import HasLength

#: Phases tried between a grid point and the midpoint to the next. The other half mirrors them.
OFFSETS = 65


def qualtran_toffolis(bloq: Bloq) -> int:
    """Toffolis, Ands and controlled swaps. Rotations are left out, in Qualtran's favour."""
    gates = get_cost_value(bloq, QECGatesCost())
    return int(gates.toffoli + gates.and_bloq + gates.cswap)


def qualtran_qubits(bloq: Bloq) -> int:
    return int(get_cost_value(bloq, QubitCount()))


def qualtran_preparation(vector: np.ndarray | int, angle_bits: int) -> Bloq:
    """For a unit vector, or for a length alone."""
    state = HasLength(vector) if isinstance(vector, int) else tuple(vector.tolist())
    return StatePreparationViaRotations(state, angle_bits)


def qualtran_alias_sampling(length: int, keep_bits: int) -> Bloq:
    """From sizes alone."""
    sized = StatePreparationAliasSampling.from_n_coeff(length, 1.0)
    return attrs.evolve(sized, mu=keep_bits)


def qualtran_pauli_use(words: Sequence[str], keep_bits: int) -> int:
    """The Toffolis of PREPARE, SELECT and the inverse of PREPARE."""
    prepare = qualtran_alias_sampling(len(words), keep_bits)
    strings = tuple(map(cirq.DensePauliString, words))
    select = SelectPauliLCU(prepare.selection_bitsize, len(words[0]), strings)
    return sum(map(qualtran_toffolis, (prepare, select, prepare.adjoint())))


def pennylane_pauli_use(words: Sequence[str], keep_bits: int) -> int:
    """The same by PennyLane's estimator."""
    from pennylane import estimator

    prepare = estimator.AliasSampling(len(words), precision=2.0**-keep_bits)
    terms = Counter(word.replace("I", "") for word in words)
    select = estimator.SelectPauli(estimator.PauliHamiltonian(len(words[0]), dict(terms)))
    use = estimator.Prod([prepare, select, estimator.Adjoint(prepare)])
    return estimator.estimate(use).gate_counts["Toffoli"]


def qualtran_encoding(matrix: np.ndarray, entry_bits: int) -> Bloq:
    """For a dense matrix with entries from 0 to 1, whose size is a power of two."""
    bits = len(matrix).bit_length() - 1
    positions = TopLeftRowColumnOracle(bits)
    return SparseMatrix(positions, positions, ExplicitEntryOracle(bits, matrix, entry_bits), 0)


def phase_error(window: np.ndarray, failure: float) -> float:
    """The least error in radians that is exceeded with at most this chance, at the worst phase."""
    size = len(window)
    points, unit = np.arange(size), window / np.linalg.norm(window)
    worst = 0.0
    for offset in np.linspace(0, 1 / 2, OFFSETS):
        amplitudes = np.fft.fft(unit * np.exp(2j * np.pi * offset * points / size), norm="ortho")
        distances = np.abs((points - offset + size / 2) % size - size / 2)
        inwards = np.argsort(-distances, kind="stable")
        tails = np.cumsum(np.abs(amplitudes[inwards]) ** 2)
        worst = max(worst, distances[inwards[np.searchsorted(tails, failure, side="right")]])
    return float(2 * np.pi * worst / size)


def least_phase_error(
    window_of: Callable[[float], np.ndarray], low: float, high: float, failure: float
) -> tuple[float, float]:
    """The least error of a family of windows, and its parameter, on a grid refined twice."""
    for _ in range(3):
        grid, step = np.linspace(low, high, 21, retstep=True)
        error, best = min((phase_error(window_of(x), failure), float(x)) for x in grid)
        low, high = max(best - step, low), min(best + step, high)
    return error, best


def textbook_error(size: int, failure: float) -> float:
    return phase_error(np.ones(size), failure)


def sine_error(size: int, failure: float) -> float:
    return phase_error(np.sin(np.pi * np.arange(1, size + 1) / (size + 1)), failure)


def kaiser_error(size: int, failure: float) -> tuple[float, float]:
    """The best Kaiser window's error, and its β."""
    return least_phase_error(lambda beta: np.kaiser(size, beta), 0, 20, failure)
