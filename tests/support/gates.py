"""What a bloq does when it is flattened to elementary gates."""

from unittest import mock

import cirq
import numpy as np
from qualtran import Side
from quimb.tensor import contract_strategy

from qeig_bloqs.bloqs.core.gates import FeedForwardZ, Measure, Reset
from qeig_bloqs.bloqs.core.steps import layout
from qeig_bloqs.simulation.circuits import MAX_OPERATIONS, as_circuit
from qeig_bloqs.simulation.flattening import gates
from qeig_bloqs.simulation.terms import Terms

GRADIENT = "phase_gradient"


def gradient_state(bits):
    return np.exp(-2j * np.pi * np.arange(2**bits) / 2**bits) / np.sqrt(2**bits)


def random_state(qubits, seed=0):
    rng = np.random.default_rng(seed)
    vector = rng.normal(size=2**qubits) + 1j * rng.normal(size=2**qubits)
    return vector / np.linalg.norm(vector)


def input_qubits(bloq):
    return sum(r.total_bits() for r in bloq.signature.lefts() if r.name != GRADIENT)


def _in_cirq(flat, seed, terms):
    everything = range(flat.width)
    simulator = cirq.Simulator(dtype=np.complex128, seed=seed, split_untangled_states=False)
    circuit = as_circuit(flat)
    final = simulator.simulate(
        circuit.circuit, qubit_order=circuit.qubits, initial_state=terms.vector(everything)
    )
    terms.load(everything, np.arange(2**flat.width), final.final_state_vector)


def _term_by_term(flat, seed, terms):
    """As the sparse simulator does it, without Cirq's time for each operation."""
    rng = np.random.default_rng(seed)
    for leaf, on in flat.operations(range(flat.width)):
        if leaf.kind in (Measure, Reset):
            terms.measure(*on, rng.random())
            if leaf.kind is Reset:
                terms.release(*on)
        elif leaf.kind is FeedForwardZ:
            terms.settle(on)
            terms.phase([(qubit, 1) for qubit in on], -1)
        else:
            leaf.instruction(terms, on)


def run_gates(bloq, vector, *, dense=False, via_qualtran=False, seed=0):
    """The output state on the bloq's registers. It fails if workspace or gradient is disturbed.

    The gradient is a real register here, in its full superposition, and measurements are drawn.
    """
    flat = gates(bloq, via_qualtran, MAX_OPERATIONS)
    gradient = flat.ports.get(GRADIENT, ())

    def qubits(side):
        names = [name for name, on, _ in layout(bloq) if on & side and name != GRADIENT]
        return [*(qubit for name in names for qubit in flat.ports[name]), *gradient]

    start, terms = np.kron(vector, gradient_state(len(gradient))), Terms(flat.width)
    terms.load(qubits(Side.LEFT), np.flatnonzero(start), start[start != 0])
    (_in_cirq if dense else _term_by_term)(flat, seed, terms)
    output = terms.vector(qubits(Side.RIGHT)).reshape(-1, 2 ** len(gradient))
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


def tensor(bloq):
    """Qualtran's own, without the simplifier that quimb takes half a minute to compile."""
    with mock.patch("quimb.tensor.TensorNetwork.full_simplify"), contract_strategy("greedy"):
        return bloq.tensor_contract()


def padded(values, size):
    values = np.asarray(values)
    return np.pad(values, [(0, size - length) for length in values.shape])
