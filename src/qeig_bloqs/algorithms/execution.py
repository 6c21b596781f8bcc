"""Running any procedure on a backend."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np
from qualtran import Bloq

from qeig_bloqs.algorithms.method import Driver
from qeig_bloqs.algorithms.registry import METHODS
from qeig_bloqs.algorithms.tomography.bloq import TopEigenstate
from qeig_bloqs.bloqs.core.data import without_data
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.core.procedure import Procedure, stages
from qeig_bloqs.bloqs.estimation.amplitude import AmplitudeEstimation
from qeig_bloqs.bloqs.estimation.guided import GuidedPhaseEstimation
from qeig_bloqs.bloqs.estimation.phase import WindowedEstimation
from qeig_bloqs.choices import BACKENDS, require_choice
from qeig_bloqs.costs.logical import Counts
from qeig_bloqs.errors import AbortError, InputError, TooLargeError
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.simulation.backend import Backend
from qeig_bloqs.simulation.cirq_backend import CirqBackend
from qeig_bloqs.simulation.emulator import Emulator
from qeig_bloqs.simulation.sector_forms import SectorForms
from qeig_bloqs.simulation.user_encodings import narrowed

#: A run with more rounds in sequence than this would take days on either backend.
MAX_ROUNDS = 2_000_000

_DRIVERS: dict[type, Driver] = {
    AmplitudeEstimation: lambda bloq, backend: bloq.amplitude(backend.phase(Shot(bloq))),
    WindowedEstimation: lambda bloq, backend: backend.phase(Shot(bloq)),
    **{kind: driver for method in METHODS.values() for kind, driver in method.drivers.items()},
}


@attrs.frozen
class Outcome:
    """What a procedure returned, and what it spent.

    Attributes:
        value: the result, which the docstring of each procedure describes.
        spent: the `Counts` of the circuits that ran.
        ledger: how often each `Shot` ran.
    """

    value: Any
    spent: Counts
    ledger: Counter[Shot]


def _progress_meter(
    planned: list[tuple[int, int, Shot]], progress: Callable[[float], None]
) -> Callable[[Shot, int], None]:
    """Weighs each circuit by its rounds, which is about what simulating it takes."""
    rounds, runs = Counter[Shot](), Counter[Shot]()
    for count, parallel, shot in planned:
        rounds[shot] += count
        runs[shot] += count * parallel
    done = 0.0

    def advance(shot: Shot, ran: int) -> None:
        nonlocal done
        done += rounds[shot] * ran / max(runs[shot], 1) / rounds.total()
        progress(min(done, 1.0))

    return advance


def prepared(bloq: TopEigenstate, preparation: Encoding, machine: Backend) -> Array:
    """Runs the preparation, and gives the amplitudes that only a simulator can show."""
    shot = bloq.shot(preparation)
    machine.require_fit(narrowed(without_data(shot)))
    if bloq.attempts is None:
        return machine.inspect(shot)
    for _ in range(bloq.attempts):
        amplitudes = machine.inspect(shot)
        if machine.rng.random() < (norm := np.linalg.norm(amplitudes)) ** 2:
            return amplitudes / norm
    raise AbortError(f"the state's flag showed failure in all {bloq.attempts} attempts")


def _machine(backend: str, states: Array | None, *arguments: Any) -> Backend:
    if backend == "cirq":
        return CirqBackend(*arguments)
    machine = Emulator(*arguments)
    if states is not None:
        machine.forms = SectorForms(states)
    return machine


def execute(
    bloq: Bloq,
    backend: str = "emulator",
    seed: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Outcome:
    """Run a procedure, or one phase or amplitude estimation, that holds its data.

    Args:
        bloq: the procedure. Each bloq's own page says what it returns.
        backend: `cirq` simulates the circuits. `emulator` draws their outcomes from closed forms,
            which reaches larger sizes.
        seed: makes the run repeatable.
        progress: is called with the share that is done.

    Returns:
        An `Outcome`.
    """
    return execute_on_machine(bloq, backend, seed, progress)[0]


def execute_on_machine(
    bloq: Bloq,
    backend: str,
    seed: int | None,
    progress: Callable[[float], None] | None,
    states: Array | None = None,
) -> tuple[Outcome, Backend]:
    """`execute`, and the backend with its records. An emulator may keep to the basis `states`."""
    require_choice("backend", backend, BACKENDS)
    if seed is not None and (not hasattr(seed, "__index__") or seed < 0):
        raise InputError(f"the seed is {seed!r}; give a whole number of at least 0")
    driver = next((_DRIVERS[kind] for kind in type(bloq).__mro__ if kind in _DRIVERS), None)
    if driver is None:
        raise InputError(f"{bloq} is no procedure; simulate a unitary with qeig_bloqs.simulation")
    planned = stages(without_data(bloq if isinstance(bloq, Procedure) else Shot(bloq)))
    if isinstance(bloq, TopEigenstate):
        search = bloq.thresholding.search
        planned = [] if search is None else stages(without_data(search))
    on_runs = None if progress is None else _progress_meter(planned, progress)
    machine = _machine(backend, states, seed, on_runs)
    for shot in dict.fromkeys(shot for _, _, shot in planned):
        machine.require_fit(narrowed(shot))
    # Samples of a guess are independent, but are simulated one by one.
    sampled = sum(runs for _, runs, shot in planned if isinstance(shot.body, GuidedPhaseEstimation))
    if (rounds := sampled + sum(count for count, _, _ in planned)) > MAX_ROUNDS:
        raise TooLargeError(
            f"this run has {rounds:.1e} rounds, past the limit of {MAX_ROUNDS:,}; "
            "use --method tomography, or cost it without running it"
        )
    return Outcome(driver(bloq, machine), machine.spent, machine.ledger), machine
