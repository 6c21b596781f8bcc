"""What a driver may ask of a quantum computer, and the ledger of what it asked."""

from __future__ import annotations

import abc
from collections import Counter
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from qeig_bloqs.bloqs.core.data import with_inputs, without_data
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.estimation.phase import WindowedEstimation, phases_from
from qeig_bloqs.bloqs.estimation.search import GroverSearch
from qeig_bloqs.costs.logical import Counts, count
from qeig_bloqs.errors import TooLargeError
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.simulation.actions import words
from qeig_bloqs.simulation.user_encodings import narrowed

#: Numpy's multinomial sampler counts in 64 bits.
MAX_SAMPLES = 2**62

#: Past this many iterates, only every second one is kept, then every fourth, and so on.
_MOST_ITERATES = 512


class Backend(abc.ABC):
    """Runs circuits and returns measurement outcomes, never amplitudes.

    Attributes:
        rng: the run's only source of randomness, for outcomes and for the driver's own coins.
        ledger: how often each circuit ran, with its data taken out.
        iterates: the vectors that the driver held after its rounds, each with the ledger by then.
    """

    def __init__(self, seed: int | None = None, on_runs: Callable[[Shot, int], None] | None = None):
        self.rng = np.random.default_rng(seed)
        self.ledger: Counter[Shot] = Counter()
        self.iterates: list[tuple[Counter[Shot], Array]] = []
        self._on_runs, self._rounds, self._stride = on_runs, 0, 1

    @abc.abstractmethod
    def require_fit(self, shot: Shot) -> None:
        """Refuse a circuit that this backend cannot run, before anything is allocated."""

    @abc.abstractmethod
    def _state(self, preparation: Encoding) -> Array:
        """The amplitudes of a state preparation where its ancilla reads 0."""

    @abc.abstractmethod
    def _outcome(self, estimation: WindowedEstimation) -> float:
        """One outcome y/N of a phase estimation."""

    @abc.abstractmethod
    def _addresses(self, search: GroverSearch) -> NDArray[np.float64]:
        """The probability of each address at the end of a search."""

    def _record(self, shot: Shot, runs: int) -> None:
        sized = without_data(shot)
        self.ledger[sized] += runs
        if self._on_runs is not None:
            self._on_runs(sized, runs)

    def end_round(self, vectors: Array) -> None:
        """Keep a driver's columns, whose error is worked out after the run."""
        if self._rounds % self._stride == 0:
            self.iterates.append((self.ledger.copy(), vectors))
        self._rounds += 1
        if len(self.iterates) > _MOST_ITERATES:
            self.iterates, self._stride = self.iterates[::2], 2 * self._stride

    @property
    def spent(self) -> Counts:
        return Counts.total((count(shot), runs) for shot, runs in self.ledger.items())

    def _draw(self, runs: int, probabilities: Array) -> NDArray[np.int64]:
        """Counts of outcomes whose probabilities may add up to less than 1."""
        if runs > MAX_SAMPLES:
            raise TooLargeError(f"cannot draw {runs:.1e} samples at once; raise --eps")
        complete = np.append(probabilities, max(1 - probabilities.sum(), 0))
        return self.rng.multinomial(runs, complete / complete.sum())[:-1]

    def _offsets(self, estimation: WindowedEstimation, runs: int) -> NDArray[np.float64]:
        step = 2 * np.pi / 2**estimation.window.bitsize
        return self.rng.uniform(0, step, runs) if estimation.dithered else np.zeros(runs)

    def sample(self, shot: Shot, runs: int) -> NDArray[np.int64]:
        """How often a state preparation gave each value of its system with its ancilla at 0."""
        self._record(shot, runs)
        return self._draw(runs, np.abs(self._state(narrowed(shot.body))) ** 2)

    def inspect(self, shot: Shot) -> Array:
        """The amplitudes that one run leaves. They check a finished run; no driver may ask."""
        self._record(shot, 1)
        return self._state(narrowed(shot.body))

    def phase(self, shot: Shot) -> float:
        """The phase, in [−π, π), that one run of a phase estimation reports."""
        self._record(shot, 1)
        (offset,) = self._offsets(shot.body, 1)
        estimation = with_inputs(narrowed(shot.body), offset=offset)
        return float(phases_from(self._outcome(estimation), offset))

    def search(self, shot: Shot, runs: int) -> dict[int, int]:
        """The marked addresses that a search gave, each with the word measured beside it."""
        self._record(shot, runs)
        marker, table = shot.body.marker, words(shot.body.marker.reader)
        (seen,) = np.nonzero(self._draw(runs, self._addresses(shot.body)))
        return {int(a): int(table[a]) for a in seen if marker.marks(table[a])}

    def collect(self, shot: Shot, runs: int, found: dict[int, int]) -> dict[int, int]:
        """`found` with what these searches add, each leaving out all that is known by then."""
        self._record(shot, runs)
        marker, table = shot.body.marker.marker, words(shot.body.marker.reader)
        marked = {int(a): int(table[a]) for a in np.flatnonzero(marker.marks(table))}

        def chances(known: dict[int, int], left: list[int]) -> NDArray[np.float64]:
            return self._addresses(with_inputs(shot.body, found=tuple(sorted(known))))[left]

        return self._one_by_one(runs, found, marked, chances)

    def _one_by_one(
        self,
        runs: int,
        found: dict[int, int],
        marked: dict[int, int],
        chances: Callable[[dict[int, int], list[int]], NDArray[np.float64]],
    ) -> dict[int, int]:
        """The circuit changes only after a success, so the runs until then are drawn at once."""
        found = dict(found)
        while left := [address for address in marked if address not in found]:
            each = chances(found, left)
            if each.sum() <= 0 or (runs := runs - self.rng.geometric(min(each.sum(), 1))) < 0:
                break
            address = left[self.rng.choice(len(left), p=each / each.sum())]
            found[address] = marked[address]
        return found

    def collect_per_row(
        self, shot: Shot, runs: int, found: list[dict[int, int]]
    ) -> list[dict[int, int]]:
        """`collect` with each row of the matrix in turn."""
        return [self.collect(with_inputs(shot, row=i), runs, row) for i, row in enumerate(found)]

    def phase_per_row(self, shot: Shot, rows: int) -> NDArray[np.float64]:
        """`phase` with each row of the matrix in turn."""
        return np.array([self.phase(with_inputs(shot, row=row)) for row in range(rows)])

    def search_per_row(self, shot: Shot, rows: int, runs: int) -> list[dict[int, int]]:
        """`search` with each row of the matrix in turn."""
        return [self.search(with_inputs(shot, row=row), runs) for row in range(rows)]
