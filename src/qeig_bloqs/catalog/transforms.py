"""Examples and short formulas of the transformations of an encoding."""

from __future__ import annotations

from qualtran.bloqs.basic_gates import Rx

from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.transforms import (
    QSVT,
    AmplitudeAmplification,
    FixedPointAmplification,
    HamiltonianSimulation,
    LinearAmplification,
    Logarithm,
    Projector,
)
from qeig_bloqs.bloqs.transforms.prices import (
    arcsine_degree,
    evolution_phases,
    evolution_uses,
    fixed_point_degree,
    linear_degree,
    projector_degree,
)
from qeig_bloqs.catalog import parts
from qeig_bloqs.catalog.calls import inner, polynomial
from qeig_bloqs.catalog.entry import Entry
from qeig_bloqs.costs.short import Short, short
from qeig_bloqs.numerics.polynomials import Chebyshev
from qeig_bloqs.numerics.prices import Price, a, alpha, eps, gamma, k, most, n, t


def _qsvt(memory: Memory) -> Short:
    """A phase follows each use. All but the last test the ancilla, on a − 1 qubits of workspace."""
    (used, where), uses = inner(lambda x: x.encoding, tested=True), 2 * k + 1
    gates = {"toffolis": 2 * k * (a - 1), "rotations": uses}
    return short({used: uses}, **gates, qubits=used.qubits + a, bounds="W", where=where)


def _projector(memory: Memory) -> Short:
    each = Price(toffoli=a, rotations=1, qubits=a)
    return polynomial(lambda x: x.encoding, projector_degree(alpha, gamma, eps), each, tested=True)


def _hamiltonian_simulation(memory: Memory) -> Short:
    uses = evolution_uses(alpha * t, eps)
    return polynomial(lambda x: x.encoding, uses, evolution_phases(a), controlled=True, tested=True)


def _logarithm(memory: Memory) -> Short:
    """Each degree takes U and U† under a control, and a phase that tests a + 1 qubits."""
    (used, where), degree = inner(lambda x: x.unitary, controlled=True), arcsine_degree(eps)
    gates = {"toffolis": degree * a, "rotations": degree}
    return short({used: 2 * degree}, **gates, qubits=used.qubits + a + 1, bounds="CQW", where=where)


def _amplitude_amplification(memory: Memory) -> Short:
    """Each round reflects about a qubits and about n + a. A reflection saves two Ands."""
    used, where = inner(lambda x: x.encoding, tested=True)
    toffolis, qubits = k * (n + a - 2 + most(a - 2, 0)), used.qubits + n + a - 2
    return short({used: 2 * k + 1}, toffolis=toffolis, qubits=qubits, bounds="W", where=where)


#: The phases of a polynomial of a state test a qubits and n + a in turn.
_STATE_PHASE = Price(toffoli=a + n / 2, rotations=1, qubits=n + a)


def _fixed_point_amplification(memory: Memory) -> Short:
    return polynomial(
        lambda x: x.preparation, fixed_point_degree(1 / t, eps), _STATE_PHASE, tested=True
    )


def _linear_amplification(memory: Memory) -> Short:
    return polynomial(lambda x: x.encoding, linear_degree(t, eps), _STATE_PHASE, tested=True)


ENTRIES = [
    Entry(
        "qsvt",
        QSVT,
        lambda: QSVT(parts.small_encoding(), Chebyshev.of([0, 0.3, 0, -0.6])),
        lambda s: QSVT(parts.encoding(s), Chebyshev(s.rounds, 1)),
        "Section 2.4",
        formula=_qsvt,
    ),
    Entry(
        "projector",
        Projector,
        lambda: Projector(parts.small_encoding(), 0.5, 0.1, threshold=0.4),
        lambda s: Projector(parts.encoding(s), s.gap, s.eps),
        "Corollary 4.11",
        r"\tilde O(\alpha/\gamma) \text{ uses}",
        formula=_projector,
    ),
    Entry(
        "hamiltonian_simulation",
        HamiltonianSimulation,
        parts.small_evolution,
        parts.evolution,
        "Theorem 2.7",
        r"O(\alpha t + \log(1/\epsilon)) \text{ uses}",
        formula=_hamiltonian_simulation,
    ),
    Entry(
        "logarithm",
        Logarithm,
        lambda: Logarithm(Rx(0.8), 0.01),
        lambda s: Logarithm(parts.evolution(s), s.eps),
        "Theorem 2.9",
        r"O(\log(1/\epsilon)) \text{ uses}",
        formula=_logarithm,
    ),
    Entry(
        "amplitude_amplification",
        AmplitudeAmplification,
        lambda: AmplitudeAmplification(parts.small_short_vector(), 1),
        lambda s: AmplitudeAmplification(parts.short_vector(s), s.rounds),
        formula=_amplitude_amplification,
    ),
    Entry(
        "fixed_point_amplification",
        FixedPointAmplification,
        lambda: FixedPointAmplification(parts.small_short_vector(), 0.35, 0.4),
        lambda s: FixedPointAmplification(parts.short_vector(s), 1 / s.time, s.eps),
        "Theorem 2.1",
        r"O(t \log(1/\epsilon)) \text{ uses}",
        formula=_fixed_point_amplification,
    ),
    Entry(
        "linear_amplification",
        LinearAmplification,
        lambda: LinearAmplification(parts.small_short_vector(), 1.2, 0.4, 0.1, 0),
        lambda s: LinearAmplification(parts.short_vector(s), s.time, 1 / (2 * s.time), s.eps, 0),
        "Corollary 3.4",
        r"O(t \log(t/\epsilon)) \text{ uses}",
        formula=_linear_amplification,
    ),
]
