"""The backend that runs the algorithm's own circuits in Cirq."""

from __future__ import annotations

import functools

import numpy as np
from numpy.typing import NDArray

from qeig_bloqs.bloqs.core.circuit import GRADIENT
from qeig_bloqs.bloqs.core.composite import Unrolled
from qeig_bloqs.bloqs.core.data import with_inputs
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.core.steps import layout
from qeig_bloqs.bloqs.estimation.guided import GuidedPhaseEstimation
from qeig_bloqs.bloqs.estimation.phase import WindowedEstimation
from qeig_bloqs.bloqs.estimation.search import GroverSearch
from qeig_bloqs.numerics import kaiser
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.simulation import blocks, checks
from qeig_bloqs.simulation.actions import words
from qeig_bloqs.simulation.backend import Backend
from qeig_bloqs.simulation.circuits import fast, without_gradient
from qeig_bloqs.simulation.flattening import lay_out
from qeig_bloqs.simulation.machine import GateError
from qeig_bloqs.simulation.stand_ins import require_simulable
from qeig_bloqs.simulation.vectors import first_register_probabilities


@functools.lru_cache(maxsize=256)
def _search_distribution(search: GroverSearch) -> NDArray[np.float64]:
    """A search ends by reading a word, too wide for a state vector. That part runs on its own."""
    reader, unrolled = search.marker.reader, search.unroll()
    ports, calls = unrolled.ports, unrolled.calls
    with checks.naming(search):
        reads = [i for i, call in enumerate(calls) if ports.get("value") in call.wires.values()]
        if not reads:
            raise GateError("it reads no word")
        amplify, read = Unrolled(ports, calls[: reads[0]]), Unrolled(ports, calls[reads[0] :])
        addresses = np.arange(2**reader.address_bits, dtype=object)
        gates = lay_out(search, layout(search), read, checks.all_gates)
        names = [name for name in gates.ports if name not in ("junk", GRADIENT)]
        found, _ = checks.images(gates, addresses, names)
        if (found != (addresses << reader.word_bits) + words(reader)).any():
            raise GateError("its gates read other words than its table holds")
        return first_register_probabilities(
            lay_out(search, without_gradient(search.marker), amplify, fast)
        )


class CirqBackend(Backend):
    """Simulates each circuit's state vector, then measures it.

    Fast actions and stand-ins keep the state narrow. Each comes from its gates or is checked
    against them, on the data that it is run with.
    """

    def require_fit(self, shot: Shot) -> None:
        require_simulable(shot.body.marker if isinstance(shot.body, GroverSearch) else shot.body)

    def _record(self, shot: Shot, runs: int) -> None:
        known = len(self.ledger)
        super()._record(shot, runs)
        for sized in list(self.ledger)[known:]:
            checks.check_shot(sized)

    def _state(self, preparation: Encoding) -> Array:
        return blocks.flagged_state(preparation)

    def _outcome(self, estimation: WindowedEstimation) -> float:
        if isinstance(estimation, GuidedPhaseEstimation):
            window = estimation.window
            slide = kaiser.draw_slide(window.points, window.beta, self.rng)
            estimation = with_inputs(estimation, slide=slide)
        probabilities = blocks.first_register_distribution(estimation)
        outcome = self.rng.choice(len(probabilities), p=probabilities / probabilities.sum())
        return int(outcome) / len(probabilities)

    def _addresses(self, search: GroverSearch) -> NDArray[np.float64]:
        return _search_distribution(search)
