"""What a bloq does when it is flattened to elementary gates."""

import cirq
import numpy as np
from qualtran import Side

from qeig_bloqs.simulation import to_cirq
from tests.support.sparse import SparseState

GRADIENT = "phase_gradient"


def gradient_state(bits):
    return np.exp(-2j * np.pi * np.arange(2**bits) / 2**bits) / np.sqrt(2**bits)


def random_state(qubits, seed=0):
    rng = np.random.default_rng(seed)
    vector = rng.normal(size=2**qubits) + 1j * rng.normal(size=2**qubits)
    return vector / np.linalg.norm(vector)


def input_qubits(bloq):
    return sum(r.total_bits() for r in bloq.signature.lefts() if r.name != GRADIENT)


def run_gates(bloq, vector, *, dense=False, via_qualtran=False, seed=0):
    """The output state on the bloq's registers. It fails if workspace or gradient is disturbed."""
    flat = to_cirq(bloq, via_qualtran=via_qualtran)
    gradient = flat.registers.get(GRADIENT, [])

    def qubits(side):
        names = [r.name for r in bloq.signature if r.side & side and r.name != GRADIENT]
        return [qubit for name in names for qubit in flat.registers[name]] + gradient

    start = np.kron(vector, gradient_state(len(gradient)))
    state = SparseState(flat.qubits, np.random.default_rng(seed))
    state.load(qubits(Side.LEFT), start)
    if dense:
        simulator = cirq.Simulator(dtype=np.complex128, seed=seed, split_untangled_states=False)
        initial = state.vector(flat.qubits)
        final = simulator.simulate(flat.circuit, qubit_order=flat.qubits, initial_state=initial)
        state = SparseState(flat.qubits, None)
        state.load(
            flat.qubits,
            np.where(abs(final.final_state_vector) > 1e-13, final.final_state_vector, 0),
        )
    else:
        for operation in flat.operations:
            state.apply(operation)
    output = state.vector(qubits(Side.RIGHT)).reshape(-1, 2 ** len(gradient))
    output = output @ gradient_state(len(gradient)).conj()
    assert abs(np.linalg.norm(output) - 1) < 1e-9, "workspace or phase gradient was left dirty"
    return output


def gate_block(encoding, columns=None):
    """The first columns of an encoding's block."""
    flags, size = 2**encoding.ancilla_bitsize, 2**encoding.system_bitsize
    inputs = (np.eye(1, size * flags, j * flags)[0] for j in range(columns or size))
    return np.transpose([run_gates(encoding, vector)[::flags] for vector in inputs])


def gate_state(preparation):
    return gate_block(preparation, 1)[:, 0]


def padded(values, size):
    values = np.asarray(values)
    return np.pad(values, [(0, size - length) for length in values.shape])
