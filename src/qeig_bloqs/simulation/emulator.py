"""The backend that samples each circuit's outcome distribution in closed form."""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from qeig_bloqs.bloqs.core.data import required
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.encodings.amplitude import EntryAmplitude
from qeig_bloqs.bloqs.encodings.inner_product import coefficients
from qeig_bloqs.bloqs.estimation.guided import GuidedPhaseEstimation
from qeig_bloqs.bloqs.estimation.phase import WalkPhaseEstimation, WindowedEstimation, phases_from
from qeig_bloqs.bloqs.estimation.search import GroverSearch, Marker, Unfound
from qeig_bloqs.errors import InputError, TooLargeError
from qeig_bloqs.matrices import MAX_DENSE_DIMENSION
from qeig_bloqs.numerics import kaiser
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.gaussian_window import sample_outcomes
from qeig_bloqs.simulation.actions import words
from qeig_bloqs.simulation.backend import Backend
from qeig_bloqs.simulation.closed_forms import ClosedForms

#: A phase estimate any finer than this would drown in the rounding of a float.
MIN_DEVIATION = 1e-14


def _success(marked: Array | int, search: GroverSearch) -> Array:
    """The chance that a search ends on one of this many marked addresses."""
    angle = np.arcsin(np.sqrt(marked / 2**search.marker.reader.address_bits))
    return np.sin((2 * search.iterations + 1) * angle) ** 2


def _small_entries(row: EntryAmplitude) -> Array:
    return row.stored(required(row.oracle.matrix).array) / row.alpha


def _large_entries(marker: Marker) -> list[dict[int, int]]:
    """Each row's marked columns and their words. The marker tests a magnitude's first bits."""
    matrix, stored = required(marker.reader.matrix).array, marker.reader.format
    large = stored.magnitudes(matrix) >= 2.0 ** (stored.magnitude_bits - marker.bits)
    columns = map(np.flatnonzero, large)
    return [
        dict(zip(found.tolist(), stored.words(row[found]), strict=True))
        for row, found in zip(matrix, columns, strict=True)
    ]


class Emulator(Backend):
    """Reaches d in the thousands. It takes each window to be the ideal one."""

    def __init__(self, seed: int | None = None, on_runs: Callable[[Shot, int], None] | None = None):
        super().__init__(seed, on_runs)
        self.forms = ClosedForms()
        self._small_entries = functools.lru_cache(maxsize=1)(_small_entries)
        self._large_entries = functools.lru_cache(maxsize=1)(_large_entries)

    def require_fit(self, shot: Shot) -> None:
        body = shot.body
        if isinstance(body, WindowedEstimation):
            if body.window.deviation < MIN_DEVIATION:
                raise TooLargeError(
                    f"this run estimates phases to {body.window.deviation:.0e}, past what floats "
                    "resolve; raise --eps, or cost it without running it"
                )
            return
        bits = (
            body.marker.reader.address_bits
            if isinstance(body, GroverSearch)
            else body.system_bitsize
        )
        if 2**bits > MAX_DENSE_DIMENSION**2:
            raise TooLargeError(
                f"the emulator cannot hold a state of {bits} qubits; cost it instead"
            )

    def _state(self, preparation: Encoding) -> Array:
        return self.forms.state(preparation)

    def _outcomes(
        self, estimation: WindowedEstimation, blocks: Array, offsets: Array | float
    ) -> NDArray[np.float64]:
        """Outcomes y/N, for an encoding whose block is each of these numbers."""
        if isinstance(estimation, WalkPhaseEstimation):
            phases = np.arccos(np.clip(blocks, -1, 1)) * self.rng.choice([-1, 1], len(blocks))
        else:
            phases = blocks * estimation.unitary.encoding.alpha * estimation.unitary.time
        window = estimation.window
        return sample_outcomes(phases + offsets, window.bitsize, window.width, self.rng)

    @staticmethod
    def _encoding(estimation: WindowedEstimation) -> Encoding:
        holder = estimation if isinstance(estimation, WalkPhaseEstimation) else estimation.unitary
        encoding = getattr(holder, "encoding", None)
        if encoding is None or encoding.system_bitsize != 0:
            raise InputError(
                "the emulator has no closed form for this unitary; use the cirq backend"
            )
        return encoding

    def _sampled_phase(self, estimation: GuidedPhaseEstimation) -> float:
        """The walk keeps eigenvectors apart, so each has its share of the guess as its chance.

        The error is that of the circuit once its dither and its window's slide are drawn at random.
        """
        values, vectors = self.forms.eigenpairs(estimation.encoding)
        guess, window = self.forms.state(estimation.guess)[: len(vectors)], estimation.window
        chances = np.abs(guess.conj() @ vectors) ** 2
        value = self.rng.choice(values, p=chances / chances.sum())
        phase = np.arccos(np.clip(value, -1, 1)) * self.rng.choice([-1, 1])
        return float(phase + 2 * kaiser.draw_error(window.beta, self.rng) / window.points)

    def _outcome(self, estimation: WindowedEstimation) -> float:
        if isinstance(estimation, GuidedPhaseEstimation):
            return (self._sampled_phase(estimation) + (estimation.offset or 0.0)) / (2 * np.pi) % 1
        block = self.forms.state(self._encoding(estimation)).real
        return float(self._outcomes(estimation, block, estimation.offset or 0.0)[0])

    def _addresses(self, search: GroverSearch) -> NDArray[np.float64]:
        marker, found = search.marker, ()
        if isinstance(marker, Unfound):
            marker, found = marker.marker, required(marker.found)
        marked = marker.marks(words(marker.reader)).astype(bool)
        marked[list(found)] = False
        count, success = marked.sum(), _success(marked.sum(), search)
        return np.where(
            marked, success / max(count, 1), (1 - success) / max(len(marked) - count, 1)
        )

    def phase_per_row(self, shot: Shot, rows: int) -> NDArray[np.float64]:
        self._record(shot, rows)
        encoding = self._encoding(shot.body)
        walks = isinstance(shot.body, WalkPhaseEstimation)
        row, vector = (
            (encoding.diagonal, encoding.vector) if walks else (encoding.ket.outer, encoding.bra)
        )
        blocks = self._small_entries(row) @ coefficients(vector, self.forms)[:rows]
        offsets = self._offsets(shot.body, rows)
        return phases_from(self._outcomes(shot.body, blocks, offsets), offsets)

    def collect_per_row(
        self, shot: Shot, runs: int, found: list[dict[int, int]]
    ) -> list[dict[int, int]]:
        self._record(shot, len(found) * runs)

        def chances(known: dict[int, int], left: list[int]) -> NDArray[np.float64]:
            return np.full(len(left), _success(len(left), shot.body) / len(left))

        rows = zip(found, self._large_entries(shot.body.marker.marker), strict=True)
        return [self._one_by_one(runs, known, large, chances) for known, large in rows]

    def search_per_row(self, shot: Shot, rows: int, runs: int) -> list[dict[int, int]]:
        self._record(shot, rows * runs)
        found = []
        for large in self._large_entries(shot.body.marker):
            each = _success(len(large), shot.body) / max(len(large), 1)
            counts = self._draw(runs, np.full(len(large), each)) if large else ()
            found.append({j: word for (j, word), n in zip(large.items(), counts, strict=True) if n})
        return found
