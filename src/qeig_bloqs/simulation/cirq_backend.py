"""The backend that runs the algorithm's own circuits in Cirq."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray
from qualtran import Register

from qeig_bloqs.bloqs.core.base import CircuitBloq
from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.estimation.search import GroverSearch
from qeig_bloqs.simulation import blocks
from qeig_bloqs.simulation.backend import Backend


@attrs.frozen(cache_hash=True)
class _BeforeReading(CircuitBloq):
    """A search without its last read, which only copies the word of the measured address."""

    search: GroverSearch

    def registers(self) -> list[Register | None]:
        return self.search.marker.registers()

    def build(self, c: Circuit) -> None:
        self.search.amplify(c)


class CirqBackend(Backend):
    """Simulates each circuit's state vector, through fast actions and stand-ins, then measures."""

    def require_fit(self, shot: Shot) -> None:
        body = _BeforeReading(shot.body) if isinstance(shot.body, GroverSearch) else shot.body
        blocks.require_simulable(body)

    def _state(self, preparation: Any) -> NDArray[Any]:
        return blocks.flagged_state(preparation)

    def _outcome(self, estimation: Any) -> float:
        probabilities = blocks.first_register_distribution(estimation)
        outcome = self.rng.choice(len(probabilities), p=probabilities / probabilities.sum())
        return int(outcome) / len(probabilities)

    def _addresses(self, search: GroverSearch) -> NDArray[np.float64]:
        return blocks.first_register_distribution(_BeforeReading(search))
