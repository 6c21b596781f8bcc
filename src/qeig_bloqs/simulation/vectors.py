"""State vectors through a laid-out circuit, within this machine's memory."""

from __future__ import annotations

import os

import numpy as np

from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.errors import TooLargeError
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.simulation.circuits import as_circuit
from qeig_bloqs.simulation.flat import Flat

#: Past this many qubits a single gate takes seconds, whatever the memory.
MAX_QUBITS = 26

#: Bytes per amplitude, over the copies of the state that applying a gate holds.
_BYTES_PER_AMPLITUDE = 16 * 5


def qubit_limit() -> int:
    """The most qubits that this machine simulates."""
    if not hasattr(os, "sysconf"):
        return MAX_QUBITS
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return min(MAX_QUBITS, (memory // _BYTES_PER_AMPLITUDE).bit_length() - 1)


def require_fit(qubits: int) -> None:
    if qubits > qubit_limit():
        raise TooLargeError(
            f"this needs {qubits} qubits in Cirq and this machine simulates {qubit_limit()}; raise "
            "--eps, use --schedule tuned or a smaller matrix with a wider gap, or use the emulator"
        )


def flagged_inputs(encoding: Encoding, columns: int) -> Array:
    """The first basis states of the system, each with the ancilla in |0⟩."""
    flags = 2**encoding.ancilla_bitsize
    inputs = np.zeros((2**encoding.system_bitsize * flags, columns))
    inputs[np.arange(columns) * flags, np.arange(columns)] = 1
    return inputs


def evolved(flat: Flat, states: Array) -> Array:
    """Each column after the circuit, as Cirq applies it."""
    require_fit(flat.width + states.shape[1].bit_length() - 1)
    return as_circuit(flat).apply(states)


def first_register_probabilities(flat: Flat) -> Array:
    """The chances of measuring the first register, after a start with all of them in |0⟩."""
    sizes = [len(qubits) for qubits in flat.ports.values()]
    final = evolved(flat, np.eye(2 ** sum(sizes), 1))
    return (np.abs(final.reshape(2 ** sizes[0], -1)) ** 2).sum(axis=1)
