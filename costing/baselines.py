"""What the benchmark's deterministic rows compare with, computed without this library."""

import bisect
from collections.abc import Callable

import numpy as np
from qualtran import Bloq
from qualtran.bloqs.block_encoding.sparse_matrix import (
    ExplicitEntryOracle,
    SparseMatrix,
    TopLeftRowColumnOracle,
)
from qualtran.bloqs.state_preparation import StatePreparationViaRotations
from qualtran.resource_counting import QECGatesCost, QubitCount, get_cost_value
from qualtran.symbolics import HasLength
from scipy import optimize

#: Phases tried between a grid point and the midpoint to the next. The other half mirrors them.
OFFSETS = 65
#: Points of the linear programme for each coefficient.
GRID_DENSITY = 24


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


def minimax_error(half_degree: int, lower: float, width: float) -> float:
    """The least error of an even P with |P| ≤ 1, near 0 up to `lower` and near 1 past the band.

    The constraints hold on a grid only, so this can only understate the true optimum.
    """
    angles = np.linspace(0, np.pi / 2, GRID_DENSITY * (half_degree + 1))
    x = np.concatenate([np.cos(angles), [lower, lower + width]])
    values = np.cos(2 * np.outer(np.arccos(x), np.arange(half_degree + 1)))
    stop, keep = x <= lower, x >= lower + width
    # The unknowns are the coefficients and the error t.
    ceilings = np.column_stack([values, -1.0 * stop]), 1.0 * ~stop
    floors = np.column_stack([-values, -1.0 * (stop | keep)]), 1.0 * ~stop - 2.0 * keep
    solution = optimize.linprog(
        np.eye(half_degree + 2)[-1],
        A_ub=np.vstack([ceilings[0], floors[0]]),
        b_ub=np.concatenate([ceilings[1], floors[1]]),
        bounds=(None, None),
        method="highs-ipm",
    )
    if not solution.success:
        raise RuntimeError(f"the linear programme failed: {solution.message}")
    return float(solution.fun)


def minimax_degree(lower: float, width: float, error: float, at_most: int) -> int:
    """The least even degree that meets the error, given one that does."""
    halves = range(at_most // 2)
    return 2 * bisect.bisect(halves, False, key=lambda n: minimax_error(n, lower, width) <= error)
