"""A Cirq simulator for circuits that are wide, but have few basis states at a time."""

from __future__ import annotations

import functools
from collections.abc import Hashable, Sequence
from types import NotImplementedType

import cirq
import numpy as np
from numpy.typing import NDArray

from qeig_bloqs.bloqs.memory.read import XorGate
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.simulation.machine import instruction
from qeig_bloqs.simulation.terms import Terms
from qeig_bloqs.simulation.vectors import require_fit

Seed = cirq.RANDOM_STATE_OR_SEED_LIKE

#: A gate on more qubits is decomposed, since its matrix would be too large.
_MATRIX_QUBITS = 10

_known = functools.lru_cache(maxsize=4096)(instruction)


class _Representation(cirq.QuantumStateRepresentation):
    def __init__(self, terms: Terms):
        self.terms = terms

    def copy(self, deep_copy_buffers: bool = True) -> _Representation:
        return _Representation(self.terms.copy())

    def measure(self, axes: Sequence[int], seed: Seed = None) -> list[int]:
        generator = cirq.value.parse_random_state(seed)
        return [self.terms.measure(axis, generator.random()) for axis in axes]

    def sample(
        self, axes: Sequence[int], repetitions: int = 1, seed: Seed = None
    ) -> NDArray[np.uint8]:
        chances = self.terms.chances(axes)
        drawn = cirq.value.parse_random_state(seed).choice(len(chances), repetitions, p=chances)
        return np.array([self.terms.values([axis])[drawn] for axis in axes], np.uint8).T


def _is_direct(gate: cirq.Gate) -> bool:
    inner = gate.sub_gate if isinstance(gate, cirq.ControlledGate) else gate
    narrow = gate.num_qubits() <= _MATRIX_QUBITS or inner in (cirq.X, cirq.Z)
    return isinstance(gate, XorGate) or (narrow and cirq.has_unitary(inner))


def _is_noise(gate: cirq.Gate) -> bool:
    return gate.num_qubits() <= 2 and not cirq.has_unitary(gate) and cirq.has_kraus(gate)


class _State(cirq.SimulationState[_Representation]):
    @property
    def terms(self) -> Terms:
        return self._state.terms

    def _act_on_fallback_(
        self,
        action: cirq.Operation | cirq.Gate,
        qubits: Sequence[cirq.Qid],
        allow_decompose: bool = True,
    ) -> bool | NotImplementedType:
        gate = action.gate if isinstance(action, cirq.Operation) else action
        axes = self.get_axes(qubits)
        if isinstance(gate, cirq.ResetChannel):
            self.terms.measure(axes[0], self.prng.random())
            self.terms.release(axes[0])
        elif gate is not None and _is_noise(gate):
            raise InputError(f"the sparse simulator takes no noise, such as {gate}")
        elif gate is not None and _is_direct(gate):
            (_known if isinstance(gate, Hashable) else instruction)(gate)(self.terms, axes)
        elif allow_decompose:
            return self._in_parts(action if isinstance(action, cirq.Operation) else action(*qubits))
        else:
            return NotImplemented
        return True

    def _in_parts(self, operation: cirq.Operation) -> bool | NotImplementedType:
        if (parts := cirq.decompose_once(operation, None)) is None:
            return NotImplemented
        for part in parts:
            if not self.qubit_map.keys() >= set(part.qubits):
                raise InputError(f"{operation} borrows qubits; decompose the circuit first")
            cirq.act_on(part, self)
        return True


class _Step(cirq.StepResultBase[_State]):
    """The state after one moment."""


class SparseResult(cirq.SimulationTrialResultBase[_State]):
    """The final state of `SparseSimulator.simulate`, read on a few qubits at a time."""

    def __init__(
        self,
        params: cirq.ParamResolver,
        measurements: dict[str, Array],
        final_simulator_state: _State,
    ):
        super().__init__(params, measurements, final_simulator_state)
        self._final = final_simulator_state

    def _read(self, qubits: Sequence[cirq.Qid]) -> tuple[Terms, list[int]]:
        state = self._final
        if missing := [qubit for qubit in qubits if qubit not in state.qubit_map]:
            raise InputError(f"{missing[0]} was not simulated; list it in qubit_order")
        require_fit(len(qubits))
        return state.terms, state.get_axes(qubits)

    def state_vector(self, qubits: Sequence[cirq.Qid]) -> NDArray[np.complex128]:
        """The amplitudes of these qubits, the first most significant, where every other is 0."""
        terms, axes = self._read(qubits)
        return terms.vector(axes)

    def probabilities(self, qubits: Sequence[cirq.Qid]) -> NDArray[np.float64]:
        """The chance of each outcome of measuring these qubits."""
        terms, axes = self._read(qubits)
        chances = terms.chances(axes)
        return np.bincount(terms.values(axes), chances, 2 ** len(axes)).astype(float)


class SparseSimulator(cirq.SimulatorBase[_Step, SparseResult, _State]):
    """Runs a circuit gate by gate, and stores only the amplitudes that are not zero.

    Most qubits of a flattened bloq are workspace that depends classically on the rest, so this
    reaches hundreds of qubits. It has the `run` and `simulate` of `cirq.Simulator`, with
    measurements, resets and classical controls, and without noise.

    Args:
        seed: for the outcomes of measurements.
    """

    def __init__(self, *, seed: Seed = None):
        self._generator = cirq.value.parse_random_state(seed)
        super().__init__(dtype=np.complex128, seed=self._generator)

    def _create_partial_simulation_state(
        self,
        initial_state: cirq.STATE_VECTOR_LIKE,
        qubits: Sequence[cirq.Qid],
        classical_data: cirq.ClassicalDataStore,
    ) -> _State:
        if any(qubit.dimension != 2 for qubit in qubits):
            raise InputError("the sparse simulator takes qubits only, not qudits")
        terms, size = Terms(len(qubits)), len(qubits)
        if not isinstance(initial_state, int | np.integer):
            vector = cirq.to_valid_state_vector(initial_state, size, dtype=np.complex128)
            terms.load(range(size), np.flatnonzero(vector), vector[vector != 0])
        elif 0 <= initial_state < 2**size:
            terms.planes = cirq.big_endian_int_to_bits(int(initial_state), bit_count=size)
        else:
            raise InputError(f"{size} qubits have no basis state {initial_state}")
        return _State(
            state=_Representation(terms),
            prng=self._generator,
            qubits=qubits,
            classical_data=classical_data,
        )

    def _create_step_result(self, sim_state: cirq.SimulationStateBase[_State]) -> _Step:
        return _Step(sim_state)

    def _create_simulator_trial_result(
        self,
        params: cirq.ParamResolver,
        measurements: dict[str, Array],
        final_simulator_state: cirq.SimulationStateBase[_State],
    ) -> SparseResult:
        return SparseResult(params, measurements, final_simulator_state.create_merged_state())
