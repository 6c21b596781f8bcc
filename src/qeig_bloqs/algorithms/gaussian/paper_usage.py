"""How often Algorithm 2 uses its parts at the paper's constants.

Each of K iterations has one run for each row, and each run simulates the block ⟨u′, w⟩ for times
that add up to under π/4 of the window's points. With L ≥ log₂(100/τ), the window has the width
s ≤ 400√(2DL)/(γε) and fewer than 400(s√L + 1) points.

That is over 10⁹·L uses of the block in a run. A thousandth more pays for all else: the logarithmic
term of each simulation, a row's search of under 5·D^(3/4)·L iterations that each cost less than a
use, the Fourier transform, the controls and the phase gradient.
"""

from __future__ import annotations

import sympy

from qeig_bloqs.algorithms.usage import Usage, Use
from qeig_bloqs.bloqs.encodings.prices import Entries, magnitude_bits
from qeig_bloqs.bloqs.estimation.prices import windowed_run
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.states.prices import angle_bits, tree
from qeig_bloqs.bloqs.transforms.prices import USES_PER_DURATION, evolution_phases
from qeig_bloqs.numerics.prices import D, Names, Price, alpha, eps, gamma, log2, most, n, sqrt

_ALL_ELSE = sympy.Rational(1001, 1000)


def paper_usage(memory: Memory, greatest: int) -> Usage:
    """For a shifted matrix whose top eigenvalue is at most `greatest`."""
    names, gap = Names(), gamma / greatest
    names[alpha] = (2 * D) ** sympy.Rational(1, 4)  # It is √D times the split d^(−1/4).
    iterations = names.define("K", 10 * log2(20 * D / eps) / gap + 1, "the iterations")
    tail = names.define("L", log2(10**8 * iterations**2 * D**3))
    points = 160_001 * sqrt(2) * sqrt(D) * tail / (gamma * eps)
    uses = _ALL_ELSE * iterations * D * USES_PER_DURATION * sympy.pi / 4 * alpha * points

    # The unit of the format is below twice the largest entry, or is the split.
    width = magnitude_bits(2, eps * gap / (1000 * D))
    width = names.define("f", width, "the bits of an entry's magnitude")
    angles = angle_bits(D, eps * gap / (100 * sqrt(D * tail)))
    angles = names.define("B", angles, "the bits of an angle")
    entries = Entries(width, memory)
    row, vector = entries.amplitude(D, controlled=True), tree(D, angles, memory)
    phases = evolution_phases(n + entries.tested)
    # The window takes two Toffolis a point, and there are over ten uses for each point.
    price = row + vector + phases + Price(toffoli=1)

    window = windowed_run(log2(points), tail + 2, 0)
    lookups = most(row.qubits + angles, vector.qubits + entries.tested)
    return Usage(
        uses=(Use("U", uses, "the uses of a row and the vector", price),),
        qubits=n + lookups + phases.qubits + window.qubits,
        names=names,
        rotation_error=sympy.Rational(1, 1000),
    )
