"""Running bloqs: as Cirq circuits, and on the two backends."""

from qeig_bloqs.simulation.blocks import block, state
from qeig_bloqs.simulation.circuits import CirqCircuit, to_cirq

__all__ = ["CirqCircuit", "block", "state", "to_cirq"]
