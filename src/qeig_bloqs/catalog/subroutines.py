"""Examples of the transformations and the estimators."""

from __future__ import annotations

import attrs
from qualtran.bloqs.basic_gates import Rx, ZPowGate

from qeig_bloqs.bloqs.core.layers import FlipZero
from qeig_bloqs.bloqs.encodings import EntryAmplitude
from qeig_bloqs.bloqs.estimation import (
    AmplitudeEstimation,
    EigenvalueMarker,
    EigenvalueSearch,
    FindAllMarked,
    GaussianPhaseEstimation,
    GroverSearch,
    InnerProductEstimator,
    Marker,
    PaperEigenvalueSearch,
    QubitizationWalk,
    RayleighRitz,
    TraceState,
    WalkPhaseEstimation,
)
from qeig_bloqs.bloqs.estimation.amplitude import AmplitudeReflection
from qeig_bloqs.bloqs.memory import EntryOracle, TableLookup
from qeig_bloqs.bloqs.states import GaussianWindowState, KPStatePreparation
from qeig_bloqs.bloqs.transforms import (
    QSVT,
    AmplitudeAmplification,
    FixedPointAmplification,
    HamiltonianSimulation,
    LinearAmplification,
    Logarithm,
    Projector,
)
from qeig_bloqs.catalog import parts
from qeig_bloqs.catalog.entry import Entry, Sizes
from qeig_bloqs.numerics.polynomials import Chebyshev
from qeig_bloqs.numerics.symbolic import ceil, ceil_log2, sqrt


def _small_marker() -> Marker:
    return Marker(TableLookup.from_data([0, 0, 1, 0, 0, 0, 1, 0], memory="qrom"))


def _marker(s: Sizes) -> Marker:
    return Marker(TableLookup(s.d, 1, s.memory))


def _small_evolution() -> HamiltonianSimulation:
    return HamiltonianSimulation(EntryAmplitude(parts.small_row()), 1.0, 0.1)


def _evolution(s: Sizes) -> HamiltonianSimulation:
    return HamiltonianSimulation(parts.encoding(s), s.time, s.eps)


def _small_estimator() -> InnerProductEstimator:
    row = EntryOracle.from_matrix(parts.SPIKED, 8, "qrom", row=0)
    vector = KPStatePreparation.from_vector([0.5, 0.5, -0.5, 0.5], 8, "qrom")
    return InnerProductEstimator(
        row, vector, GaussianWindowState.for_deviation(0.05, 0.01), 1, 2, 0.01
    )


def _estimator(s: Sizes) -> InnerProductEstimator:
    skip = ceil_log2(sqrt(sqrt(s.d)))
    row = parts.oracle(attrs.evolve(s, bits=s.bits + skip), one_row=True)
    window = GaussianWindowState.for_deviation(s.eps / sqrt(sqrt(s.d)), s.delta)
    return InnerProductEstimator(row, parts.vector(s), window, skip, ceil(4 * sqrt(s.d)), s.delta)


def _search(kind: type[EigenvalueSearch | PaperEigenvalueSearch], name: str) -> Entry:
    return Entry(
        name,
        kind,
        lambda: kind(parts.small_encoding(), 1, 0.1, 0.1),
        lambda s: kind(parts.encoding(s), s.q, s.gap / 100, s.delta),
        "Theorem 4.8",
        r"\tilde O(\alpha\sqrt{qd}/\gamma) \text{ uses}",
    )


ENTRIES = [
    Entry(
        "qsvt",
        QSVT,
        lambda: QSVT(parts.small_encoding(), Chebyshev.of([0, 0.3, 0, -0.6])),
        lambda s: QSVT(parts.encoding(s), Chebyshev(s.rounds, 1)),
        "Section 2.4",
    ),
    Entry(
        "projector",
        Projector,
        lambda: Projector(parts.small_encoding(), 0.5, 0.1, threshold=0.4),
        lambda s: Projector(parts.encoding(s), s.gap, s.eps),
        "Corollary 4.11",
        r"\tilde O(\alpha/\gamma) \text{ uses}",
    ),
    Entry(
        "hamiltonian_simulation",
        HamiltonianSimulation,
        _small_evolution,
        _evolution,
        "Theorem 2.7",
        r"O(\alpha t + \log(1/\epsilon)) \text{ uses}",
    ),
    Entry(
        "logarithm",
        Logarithm,
        lambda: Logarithm(Rx(0.8), 0.01),
        lambda s: Logarithm(_evolution(s), s.eps),
        "Theorem 2.9",
        r"O(\log(1/\epsilon)) \text{ uses}",
    ),
    Entry(
        "amplitude_amplification",
        AmplitudeAmplification,
        lambda: AmplitudeAmplification(parts.small_short_vector(), 1),
        lambda s: AmplitudeAmplification(parts.short_vector(s), s.rounds),
    ),
    Entry(
        "fixed_point_amplification",
        FixedPointAmplification,
        lambda: FixedPointAmplification(parts.small_short_vector(), 0.35, 0.4),
        lambda s: FixedPointAmplification(parts.short_vector(s), 1 / s.time, s.eps),
        "Theorem 2.1",
        r"O(t \log(1/\epsilon)) \text{ uses}",
    ),
    Entry(
        "linear_amplification",
        LinearAmplification,
        lambda: LinearAmplification(parts.small_short_vector(), 1.2, 0.4, 0.1, 0),
        lambda s: LinearAmplification(parts.short_vector(s), s.time, 1 / (2 * s.time), s.eps, 0),
        "Corollary 3.4",
        r"O(t \log(t/\epsilon)) \text{ uses}",
    ),
    Entry(
        "gaussian_phase_estimation",
        GaussianPhaseEstimation,
        lambda: GaussianPhaseEstimation(ZPowGate(0.3), window=GaussianWindowState(3, 3.0, 5)),
        lambda s: GaussianPhaseEstimation(FlipZero(s.bits), window=parts.window(s)),
        "Theorem 4.2",
        r"\tilde O(2^m) \text{ uses}",
    ),
    Entry(
        "qubitization_walk",
        QubitizationWalk,
        lambda: QubitizationWalk(parts.small_reflection()),
        lambda s: QubitizationWalk(parts.reflection(s)),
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
    ),
    Entry("marker", Marker, _small_marker, _marker),
    Entry(
        "grover_search",
        GroverSearch,
        lambda: GroverSearch(_small_marker(), 1),
        lambda s: GroverSearch(_marker(s), s.rounds),
    ),
    Entry(
        "find_all_marked",
        FindAllMarked,
        lambda: FindAllMarked(_small_marker(), 2, 0.01),
        lambda s: FindAllMarked(_marker(s), s.rounds, s.delta),
        "Theorem 2.2",
        r"\tilde O(\sqrt{dk})",
    ),
    Entry(
        "inner_product_estimator",
        InnerProductEstimator,
        _small_estimator,
        _estimator,
        "Theorem 4.4",
        r"\tilde O(d^{3/4} + d^{1/4}/\epsilon)",
    ),
    Entry(
        "trace_state",
        TraceState,
        lambda: TraceState(parts.small_encoding()),
        lambda s: TraceState(parts.encoding(s)),
        "Theorem 4.8",
    ),
    Entry(
        "eigenvalue_marker",
        EigenvalueMarker,
        lambda: EigenvalueMarker(_small_evolution(), parts.small_window(), 0.9),
        lambda s: EigenvalueMarker(_evolution(s), parts.window(s)),
        "Theorem 4.8",
    ),
    _search(EigenvalueSearch, "eigenvalue_search"),
    _search(PaperEigenvalueSearch, "paper_eigenvalue_search"),
    Entry(
        "rayleigh_ritz",
        RayleighRitz,
        lambda: RayleighRitz(parts.small_encoding(), 2, 1, 0.1, 0.1, False).within([[0.8], [-0.6]]),
        lambda s: RayleighRitz(parts.encoding(s), s.d, s.q, s.eps, s.delta, False, s.memory),
    ),
]
