"""The longest path of non-Clifford gates in a flattened circuit, found gate by gate."""

import functools
import itertools

from qualtran.bloqs.basic_gates import TGate, Toffoli, TwoBitCSwap
from qualtran.bloqs.mcmt import And
from qualtran.resource_counting import QECGatesCost, get_cost_value

from qeig_bloqs.bloqs.core.gates import Rotation
from qeig_bloqs.bloqs.core.steps import layout
from qeig_bloqs.bloqs.memory.read import MemoryRead
from qeig_bloqs.simulation.flattening import one_level


@functools.cache
def _weight(gate):
    if isinstance(gate, MemoryRead):
        return gate.toffolis
    if isinstance(gate, And):
        return int(not gate.uncompute)
    if isinstance(gate, TGate | Toffoli | TwoBitCSwap | Rotation):
        return 1
    gates = get_cost_value(gate, QECGatesCost())
    return gates.t + gates.toffoli + gates.and_bloq + gates.cswap + gates.rotation


def longest_path(bloq):
    """Every allocation gets new qubits, so only the gates themselves order one another."""
    clock, fresh, opened = {}, itertools.count(), {}

    def run(bloq, wires):
        if bloq not in opened:
            opened[bloq] = one_level(bloq)
        if (unrolled := opened[bloq]) is None:
            qubits = [qubit for register in wires.values() for qubit in register]
            end = max((clock.get(qubit, 0) for qubit in qubits), default=0) + _weight(bloq)
            if "bookkeeping" not in type(bloq).__module__:
                clock.update(dict.fromkeys(qubits, end))
            return
        place = {}
        for name, qubits in wires.items():
            place.update(zip(unrolled.ports[name].ids, qubits, strict=True))
        for call in unrolled.calls:
            for register in call.wires.values():
                place.update((wire, next(fresh)) for wire in register.ids if wire not in place)
            run(call.bloq, {name: [place[i] for i in w.ids] for name, w in call.wires.items()})

    run(bloq, {name: list(itertools.islice(fresh, size)) for name, _, size in layout(bloq)})
    return max(clock.values(), default=0)
