"""What the hardware of a QRAM could do as a classical machine.

An error-corrected tree needs a controller at every node in every cycle. Those controllers could
run a classical algorithm instead (Jaques and Rattew, arXiv:2305.10310). Each is given one operation
a cycle, far fewer than a real processor does, which favours the quantum side.
"""

from __future__ import annotations

import math
from fractions import Fraction

from qeig_bloqs.algorithms.resources import Estimate
from qeig_bloqs.numerics.symbolic import ceil_div, ceil_log2
from qeig_bloqs.studies.growth import classical_cost

#: The sums over d terms that follow one another in an iteration: the product, two passes of
#: orthogonalisation and a norm.
SUMS_PER_ITERATION = 4

ASSUMPTION = (
    "Qubits × time sets physical qubit-seconds against processor-seconds. The parallel classical "
    "machine has a processor for every two logical qubits, which is one for each leaf of the "
    "widest tree, and each does one operation in a code cycle. Neither side pays for signals that "
    "cross its machine."
)


def _in_seconds(cycles: int, cost: Estimate) -> float:
    return _plain(cycles * Fraction(cost.hardware.cycle_seconds))


def _plain(value: Fraction) -> float:
    """A float, or past the range of floats an integer."""
    try:
        return float(value)
    except OverflowError:
        return math.ceil(value)


def qubit_seconds(cost: Estimate) -> float:
    machine = cost.physical
    if machine is None or machine.seconds is None or machine.physical_qubits is None:
        return math.inf
    return _plain(machine.physical_qubits * Fraction(machine.seconds))


def processor_seconds(cost: Estimate) -> float:
    """The same for the best classical method, however many processors share it."""
    return _in_seconds(classical_cost(cost.problem).operations, cost)


def parallel_seconds(cost: Estimate) -> float:
    """The classical time on a processor for each leaf: their share of the work, plus its depth."""
    problem, best = cost.problem, classical_cost(cost.problem)
    leaves = cost.logical_qubits // 2  # Each comes with a router.
    iterations = problem.dimension if best.products is None else best.products
    depth = iterations * problem.q * SUMS_PER_ITERATION * (ceil_log2(problem.dimension) + 1)
    depth += best.eigensolver_operations or 0
    return _in_seconds(min(ceil_div(best.operations, leaves) + depth, best.operations), cost)
