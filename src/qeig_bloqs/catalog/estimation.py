"""Examples and short formulas of phase estimation and amplitude estimation."""

from __future__ import annotations

from qualtran.bloqs.basic_gates import ZPowGate

from qeig_bloqs.bloqs.core.layers import FlipZero
from qeig_bloqs.bloqs.estimation import (
    AmplitudeEstimation,
    GaussianPhaseEstimation,
    QubitizationWalk,
    WalkPhaseEstimation,
)
from qeig_bloqs.bloqs.estimation.amplitude import AmplitudeReflection
from qeig_bloqs.bloqs.estimation.prices import (
    WINDOW_POINT,
    amplitude_points,
    window_angle_bits,
    windowed_run,
)
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.states import GaussianWindowState
from qeig_bloqs.catalog import parts
from qeig_bloqs.catalog.calls import inner
from qeig_bloqs.catalog.entry import Entry
from qeig_bloqs.costs.short import Short, short
from qeig_bloqs.numerics.prices import Names, a, b, bits, delta, eps, m, n, sqrt


def _gaussian_phase_estimation(memory: Memory) -> Short:
    """The window has just 2^m points, which is half of what `WINDOW_POINT` allows for."""
    used, _ = inner(lambda x: x.unitary, controlled=True)
    run = windowed_run(m, b, 0) + 2 ** (m - 1) * WINDOW_POINT
    gates = {"toffolis": run.toffoli, "rotations": run.rotations}
    return short({used: 2**m - 1}, **gates, qubits=used.qubits + run.qubits, bounds="CW")


def _qubitization_walk(memory: Memory) -> Short:
    used, where = inner(lambda x: x.encoding, tested=True)
    return short({used: 1}, toffolis=a - 2, qubits=used.qubits + a - 2, bounds="W", where=where)


def _walk_phase_estimation(memory: Memory) -> Short:
    """Each step has a reflection and two points of the window. One step is controlled."""
    (used, where), run = (
        inner(lambda x: x.encoding, controlled=True, tested=True),
        windowed_run(m, b, a),
    )
    return short(
        {used: 2 ** (m - 1)},
        each=(a + WINDOW_POINT.toffoli, 0),
        toffolis=run.toffoli,
        rotations=run.rotations,
        qubits=used.qubits + a + run.qubits,
        bounds="CW",
        where=where,
    )


def _amplitude_estimation(memory: Memory) -> Short:
    """Each point is one use of U, and is followed by a reflection about a or n + a qubits."""
    (used, where), names = inner(lambda x: x.encoding.preparation, tested=True), Names()
    points = names.define("N_w", amplitude_points(eps, delta), "the points of the window")
    window = names.define("m_w", bits(points), "its qubits")
    width = names.define("b_w", window_angle_bits(window, sqrt(delta) / 2), "its angles' bits")
    run = windowed_run(window, width, n + a)
    return short(
        {used: points},
        each=(a + n / 2 + WINDOW_POINT.toffoli, 0),
        toffolis=run.toffoli,
        rotations=run.rotations,
        qubits=used.qubits + n + a + run.qubits,
        bounds="CQW",
        where=where,
        names=names,
    )


ENTRIES = [
    Entry(
        "gaussian_phase_estimation",
        GaussianPhaseEstimation,
        lambda: GaussianPhaseEstimation(ZPowGate(0.3), window=GaussianWindowState(3, 3.0, 5)),
        lambda s: GaussianPhaseEstimation(FlipZero(s.bits), window=parts.window(s)),
        "Theorem 4.2",
        r"\tilde O(2^m) \text{ uses}",
        formula=_gaussian_phase_estimation,
    ),
    Entry(
        "qubitization_walk",
        QubitizationWalk,
        lambda: QubitizationWalk(parts.small_reflection()),
        lambda s: QubitizationWalk(parts.reflection(s)),
        formula=_qubitization_walk,
    ),
    Entry(
        "walk_phase_estimation",
        WalkPhaseEstimation,
        lambda: WalkPhaseEstimation(
            parts.small_reflection(), window=parts.small_window(), dithered=True, offset=0.4
        ),
        lambda s: WalkPhaseEstimation(parts.reflection(s), window=parts.window(s), dithered=True),
        "Corollary 4.3",
        r"\tilde O(2^m) \text{ uses}",
        formula=_walk_phase_estimation,
    ),
    Entry(
        "amplitude_estimation",
        AmplitudeEstimation,
        lambda: AmplitudeEstimation(
            AmplitudeReflection(parts.small_short_vector()), window=parts.small_window()
        ),
        lambda s: AmplitudeEstimation.of(parts.short_vector(s), s.eps, s.delta),
        "Theorem 2.3",
        r"O(\log(1/\delta)/\epsilon) \text{ uses}",
        formula=_amplitude_estimation,
    ),
]
