"""A simulator of Cirq circuits that stores only nonzero amplitudes.

Most qubits of a flattened bloq are workspace that depends classically on the rest, so this reaches
circuits of a hundred qubits. It is checked against `cirq.Simulator` on the narrow ones.
"""

import functools

import cirq
import numpy as np


@functools.lru_cache(maxsize=4096)
def _transitions(gate):
    """For each branch: the outgoing basis state and the amplitude, by incoming basis state."""
    matrix = cirq.unitary(gate)
    order = np.argsort(-np.abs(matrix), axis=0, kind="stable")
    branches = int((np.abs(matrix) > 1e-14).sum(axis=0).max())
    return [(order[k], matrix[order[k], np.arange(len(matrix))]) for k in range(branches)]


class SparseState:
    def __init__(self, qubits, rng):
        self.row = {qubit: i for i, qubit in enumerate(qubits)}
        self.bits = np.zeros((len(qubits), 1), dtype=np.uint8)
        self.amplitudes = np.ones(1, dtype=complex)
        self.rng, self.outcomes = rng, {}

    def read(self, qubits):
        values = np.zeros(len(self.amplitudes), dtype=np.int64)
        for qubit in qubits:
            values = 2 * values + self.bits[self.row[qubit]]
        return values

    def write(self, qubits, values):
        for place, qubit in enumerate(reversed(qubits)):
            self.bits[self.row[qubit]] = values >> place & 1

    def load(self, qubits, vector):
        """Put a state on qubits that are in |0⟩."""
        (support,) = np.nonzero(vector)
        terms = len(self.amplitudes)
        self.bits = np.tile(self.bits, len(support))
        self.amplitudes = np.kron(vector[support], self.amplitudes)
        self.write(qubits, np.repeat(support, terms))

    def _keep(self, kept):
        self.bits, self.amplitudes = self.bits[:, kept], self.amplitudes[kept]

    def _merge(self):
        packed = np.packbits(self.bits, axis=0)
        words = np.ascontiguousarray(np.pad(packed, [(0, -len(packed) % 8), (0, 0)]).T).view(
            np.uint64
        )
        order = np.lexsort(words.T)
        starts = np.flatnonzero(np.r_[True, np.any(np.diff(words[order], axis=0) != 0, axis=1)])
        self.amplitudes = np.add.reduceat(self.amplitudes[order], starts)
        self.bits = self.bits[:, order[starts]]
        self._keep(np.abs(self.amplitudes) > 1e-13)

    def _measure(self, qubit):
        bits = self.bits[self.row[qubit]]
        outcome = int(self.rng.random() < np.sum(np.abs(self.amplitudes[bits == 1]) ** 2))
        self._keep(bits == outcome)
        self.amplitudes /= np.linalg.norm(self.amplitudes)
        return outcome

    def apply(self, operation):
        if isinstance(operation, cirq.ClassicallyControlledOperation):
            if all(self.outcomes[str(key)] for key in cirq.control_keys(operation)):
                self.apply(operation.without_classical_controls())
            return
        gate, qubits = operation.gate, operation.qubits
        if isinstance(gate, cirq.MeasurementGate):
            self.outcomes[gate.key] = self._measure(*qubits)
        elif isinstance(gate, cirq.ResetChannel):
            self._measure(*qubits)
            self.bits[self.row[qubits[0]]] = 0
        elif isinstance(gate, cirq.ArithmeticGate):
            edges = np.cumsum([0, *map(len, gate.registers())])
            registers = [qubits[a:b] for a, b in zip(edges, edges[1:], strict=False)]
            inputs, where = np.unique(
                [self.read(r) for r in registers], axis=1, return_inverse=True
            )
            outputs = np.array([gate.apply(*map(int, column))[-1] for column in inputs.T])
            self.write(registers[-1], outputs[where.ravel()])
        else:
            values, branches = self.read(qubits), _transitions(gate)
            if len(branches) > 1:
                self.bits = np.tile(self.bits, len(branches))
            self.amplitudes = np.concatenate([self.amplitudes * a[values] for _, a in branches])
            self.write(qubits, np.concatenate([targets[values] for targets, _ in branches]))
            if len(branches) > 1:
                self._merge()

    def vector(self, qubits):
        """The amplitudes on these qubits where all others are 0."""
        others = [row for qubit, row in self.row.items() if qubit not in qubits]
        clean = ~self.bits[others].any(axis=0)
        result = np.zeros(2 ** len(qubits), dtype=complex)
        result[self.read(qubits)[clean]] = self.amplitudes[clean]
        return result
