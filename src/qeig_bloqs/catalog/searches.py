"""Examples and short formulas of the searches for marked items and for eigenvalues."""

from __future__ import annotations

from collections.abc import Callable

import attrs

from qeig_bloqs.bloqs.estimation import (
    EigenvalueMarker,
    EigenvalueSearch,
    FindAllMarked,
    GroverSearch,
    InnerProductEstimator,
    Marker,
    PaperEigenvalueSearch,
    RayleighRitz,
    TraceState,
)
from qeig_bloqs.bloqs.estimation.prices import (
    WINDOW_POINT,
    find_all_marked,
    windowed_run,
)
from qeig_bloqs.bloqs.estimation.search_prices import Aim, counting_search
from qeig_bloqs.bloqs.memory import EntryOracle, TableLookup
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.states import GaussianWindowState, KPStatePreparation
from qeig_bloqs.bloqs.transforms.prices import evolution_phases, evolution_uses
from qeig_bloqs.catalog import parts
from qeig_bloqs.catalog.calls import inner, kept
from qeig_bloqs.catalog.entry import Entry, Sizes
from qeig_bloqs.costs.short import Part, Short, short
from qeig_bloqs.numerics.prices import (
    Names,
    a,
    alpha,
    b,
    bits,
    delta,
    eps,
    gamma,
    k,
    m,
    most,
    n,
    q,
    t,
)
from qeig_bloqs.numerics.symbolic import ceil, ceil_log2, sqrt


def _small_marker() -> Marker:
    return Marker(TableLookup.from_data([0, 0, 1, 0, 0, 0, 1, 0], memory="qrom"))


def _marker(s: Sizes) -> Marker:
    return Marker(TableLookup(s.d, 1, s.memory))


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


def _search(
    kind: type[EigenvalueSearch | PaperEigenvalueSearch],
    name: str,
    formula: Callable[[Memory], Short],
) -> Entry:
    return Entry(
        name,
        kind,
        lambda: kind(parts.small_encoding(), 1, 0.1, 0.1),
        lambda s: kind(parts.encoding(s), s.q, s.gap / 100, s.delta),
        "Theorem 4.8",
        r"\tilde O(\alpha\sqrt{qd}/\gamma) \text{ uses}",
        formula=formula,
    )


def _marker_formula(memory: Memory) -> Short:
    read = Part("U", "the lookup of one bit", lambda x: x.reader)
    erase = Part("E", "its erasure", lambda x: x.reader.adjoint())
    return short({read: 1, erase: 1}, qubits=most(read.qubits, erase.qubits))


def _marker_part() -> Part:
    return Part("M", "the marker", lambda x: x.marker)


def _grover_search(memory: Memory) -> Short:
    mark, read = _marker_part(), Part("U", "the lookup of one bit", lambda x: x.marker.reader)
    return short({mark: k, read: 1}, toffolis=k * (n - 2), qubits=most(mark.qubits, 2 * n - 2))


def _find_all_marked(memory: Memory) -> Short:
    mark, read = _marker_part(), Part("U", "the lookup of one bit", lambda x: x.marker.reader)
    names, (iterations, runs) = Names(), find_all_marked(k, delta)
    iterations = names.define("K", iterations, "the Grover iterations in all")
    runs = names.define("N", runs, "the searches")
    return short(
        {mark: iterations, read: runs},
        toffolis=iterations * (n - 2),
        qubits=most(mark.qubits, 2 * n - 2),
        bounds="CQ",
        where=kept(names),
        names=names,
    )


def _inner_product_estimator(memory: Memory) -> Short:
    search = Part("S", "the search for the large entries", lambda x: x.large_half)
    run = Part("E", "one run of the walk's phase estimation", lambda x: x.small_half)
    return short({search: 1, run: 1}, qubits=most(search.qubits, run.qubits))


def _trace_state(memory: Memory) -> Short:
    used, _ = inner(lambda x: x.encoding)
    return short({used: 1}, qubits=used.qubits + n)


def _eigenvalue_marker(memory: Memory) -> Short:
    """m evolutions, whose times add up to under 2^m·t, and two comparisons of m bits.

    Beside U stand the copy of the system, the flag, and the qubits of the phases and the window.
    """
    used, where = inner(lambda x: x.evolution.encoding, controlled=True, tested=True)
    phases, run = evolution_phases(a), windowed_run(m, b, 0) + 2 ** (m - 1) * WINDOW_POINT
    return short(
        {used: evolution_uses(alpha * t * 2**m, eps) + (m - 1) * evolution_uses(0, eps)},
        each=(phases.toffoli, phases.rotations),
        toffolis=run.toffoli + 2 * m,
        qubits=used.qubits + n + 1 + phases.qubits + run.qubits,
        bounds="CQW",
        where=where,
    )


def _eigenvalue_search(memory: Memory) -> Short:
    """Within γ/100. A run's gradient is the window's, or within the qubits of U."""
    (used, where), names = inner(lambda x: x.encoding, tested=True), Names()
    found = counting_search(Aim(alpha, gamma / 100, delta, a, names), q)
    calls = names.define("P", found.calls, "the points of all windows")
    return short(
        {used: found.uses},
        each=(found.each_use.toffoli, found.each_use.rotations),
        toffolis=calls * found.each_call.toffoli + found.runs * found.each_run.toffoli,
        rotations=found.runs * (found.each_run.rotations + used.qubits),
        qubits=used.qubits + found.each_run.qubits,
        bounds="CQW",
        where=where,
        names=names,
    )


def _paper_eigenvalue_search(memory: Memory) -> Short:
    test = Part("E", "one amplitude estimation of the eigenvalue marker", lambda x: x.test(0))
    names = Names()
    tests = names.define("K", bits(300 / gamma), "the tests")
    return short({test: tests}, qubits=test.qubits, bounds="CQ", where=kept(names), names=names)


def _rayleigh_ritz(memory: Memory) -> Short:
    form = Part("E", "one amplitude estimation, of order αq/ε uses", lambda x: x.form(x.tree))
    return short({form: q * (q + 1) / 2}, qubits=form.qubits)


ENTRIES = [
    Entry("marker", Marker, _small_marker, _marker, formula=_marker_formula),
    Entry(
        "grover_search",
        GroverSearch,
        lambda: GroverSearch(_small_marker(), 1),
        lambda s: GroverSearch(_marker(s), s.rounds),
        formula=_grover_search,
    ),
    Entry(
        "find_all_marked",
        FindAllMarked,
        lambda: FindAllMarked(_small_marker(), 2, 0.01),
        lambda s: FindAllMarked(_marker(s), s.rounds, s.delta),
        "Theorem 2.2",
        r"\tilde O(\sqrt{dk})",
        formula=_find_all_marked,
    ),
    Entry(
        "inner_product_estimator",
        InnerProductEstimator,
        _small_estimator,
        _estimator,
        "Theorem 4.4",
        r"\tilde O(d^{3/4} + d^{1/4}/\epsilon)",
        formula=_inner_product_estimator,
    ),
    Entry(
        "trace_state",
        TraceState,
        lambda: TraceState(parts.small_encoding()),
        lambda s: TraceState(parts.encoding(s)),
        "Theorem 4.8",
        formula=_trace_state,
    ),
    Entry(
        "eigenvalue_marker",
        EigenvalueMarker,
        lambda: EigenvalueMarker(parts.small_evolution(), parts.small_window(), 0.9),
        lambda s: EigenvalueMarker(parts.evolution(s), parts.window(s)),
        "Theorem 4.8",
        formula=_eigenvalue_marker,
    ),
    _search(EigenvalueSearch, "eigenvalue_search", _eigenvalue_search),
    _search(PaperEigenvalueSearch, "paper_eigenvalue_search", _paper_eigenvalue_search),
    Entry(
        "rayleigh_ritz",
        RayleighRitz,
        lambda: RayleighRitz(parts.small_encoding(), 2, 1, 0.1, 0.1, False).within([[0.8], [-0.6]]),
        lambda s: RayleighRitz(parts.encoding(s), s.d, s.q, s.eps, s.delta, False, s.memory),
        formula=_rayleigh_ritz,
    ),
]
