"""Short formulas of the bloqs that are built on others, in the costs of what they call."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sympy import Max

from qeig_bloqs.bloqs.core.procedure import stages
from qeig_bloqs.costs.short import Part, Quantity, Short, Where, short
from qeig_bloqs.numerics.prices import (
    a,
    alpha,
    b,
    d,
    delta,
    eps,
    gamma,
    k,
    ln,
    m,
    n,
    q,
    sqrt,
    symbol,
    t,
)

K, N, g = symbol("K"), symbol("N"), symbol("g")

Getter = Callable[[Any], Any]


def _inner(of: Getter, *, controlled: bool = False) -> tuple[Part, Where]:
    """The encoding or preparation U that a bloq takes, with its α and its ancillas."""
    meaning = "the encoding or preparation, under a control where the part needs one"
    part = Part("U", meaning, (lambda x: of(x).controlled()) if controlled else of)
    return part, {
        alpha: Quantity("the normalisation of the encoding", lambda x: of(x).alpha),
        a: Quantity("the ancillas of U", lambda x: of(x).ancilla_bitsize),
    }


def _pair(first: Getter, second: Getter, *, controlled: bool, rotations: int = 0) -> Short:
    """One use each of two encodings. At worst the wider one runs beside the other's registers."""
    (one, where), other = _inner(first, controlled=controlled), _second(second, controlled)
    where = {**where, g: Quantity("the qubits of the phase gradient", lambda x: x.gradient_bits)}
    qubits = Max(one.qubits + g, other.qubits + a)
    return short({one: 1, other: 1}, rotations=rotations, qubits=qubits, bounds="W", where=where)


def _second(of: Getter, controlled: bool = False) -> Part:
    meaning = "a second encoding or preparation, or the vector's KP-tree"
    return Part("P", meaning, (lambda x: of(x).controlled()) if controlled else of)


def sum_(memory: str) -> Short:
    return _pair(lambda x: x.first, lambda x: x.second, controlled=True, rotations=2)


def product(memory: str) -> Short:
    return _pair(lambda x: x.outer, lambda x: x.inner, controlled=False)


def inner_product_encoding(memory: str) -> Short:
    return _pair(lambda x: x.ket, lambda x: x.bra, controlled=False)


def conditional_sample(memory: str) -> Short:
    return _pair(lambda x: x.preparation, lambda x: x.reference, controlled=True)


def reflection_projector(memory: str) -> Short:
    inner, _ = _inner(lambda x: x.encoding, controlled=True)
    return short({inner: 1}, qubits=inner.qubits)


def inner_product_reflection(memory: str) -> Short:
    (row, where), vector = _inner(lambda x: x.diagonal), _second(lambda x: x.vector, True)
    qubits = Max(row.qubits + b + 1, vector.qubits + a)
    return short({row: 1, vector: 2}, t_gates=4 * n, qubits=qubits, where=where)


def trace_state(memory: str) -> Short:
    inner, _ = _inner(lambda x: x.encoding)
    return short({inner: 1}, qubits=inner.qubits + n)


def qubitization_walk(memory: str) -> Short:
    inner, where = _inner(lambda x: x.encoding)
    return short({inner: 1}, toffolis=a - 2, qubits=Max(inner.qubits, 2 * a + b - 2), where=where)


def qsvt(memory: str) -> Short:
    inner, where = _inner(lambda x: x.encoding)
    uses, qubits = 2 * k + 1, Max(inner.qubits + 1, n + 2 * a)
    return short(
        {inner: uses}, toffolis=2 * k * (a - 1), rotations=uses, qubits=qubits, where=where
    )


def _polynomial(of: Getter, uses: Any, tested: Any, qubits: Any, rotations: int = 1) -> Short:
    """At most so many uses, each with a test of so many qubits and a rotation."""
    inner, where = _inner(of)
    return short(
        {inner: uses},
        each=(tested, rotations),
        qubits=qubits(inner.qubits),
        bounds="CQW",
        where=where,
    )


def projector(memory: str) -> Short:
    uses = 2 * alpha * ln(5 / eps) / gamma
    return _polynomial(lambda x: x.encoding, uses, a, lambda w: Max(w + 1, n + 2 * a))


def hamiltonian_simulation(memory: str) -> Short:
    uses = 3.3 * alpha * t + 3 * ln(1 / eps)
    return _polynomial(lambda x: x.encoding, uses, 2 * a, lambda w: Max(w + 3, n + 2 * a + 3), 2)


def logarithm(memory: str) -> Short:
    (inner, where), degree = _inner(lambda x: x.unitary, controlled=True), 1.45 * ln(1 / eps) + 4
    qubits = Max(inner.qubits + 1, n + 2 * a + 2)
    gates = {"toffolis": degree * a, "rotations": degree}
    return short({inner: 2 * degree}, **gates, qubits=qubits, bounds="CQW", where=where)


def amplitude_amplification(memory: str) -> Short:
    inner, where = _inner(lambda x: x.encoding)
    toffolis, qubits = k * (n + a - 2 + Max(a - 2, 0)), Max(inner.qubits, 2 * (n + a) + b - 2)
    return short({inner: 2 * k + 1}, toffolis=toffolis, qubits=qubits, where=where)


def _amplifying(of: Getter, uses: Any) -> Short:
    return _polynomial(of, uses, a + n / 2, lambda w: Max(w + 1, 2 * (n + a) + b))


def fixed_point_amplification(memory: str) -> Short:
    return _amplifying(lambda x: x.preparation, t * ln(15 / eps**2) + 1)


def linear_amplification(memory: str) -> Short:
    return _amplifying(lambda x: x.encoding, 4 * t * ln(5 * Max(t, 1 / eps)) + 1)


def gaussian_phase_estimation(memory: str) -> Short:
    inner, _ = _inner(lambda x: x.unitary, controlled=True)
    return short(
        {inner: 2**m - 1},
        toffolis=2**m * (1 + 4 / b) + 2 * m * (b + m),
        qubits=inner.qubits + 2 * m + Max(2 * m, 3 * b),
        bounds="CW",
    )


def walk_phase_estimation(memory: str) -> Short:
    inner, where = _inner(lambda x: x.encoding)
    return short(
        {inner: 2 ** (m - 1)},
        each=(a + 2, 0),
        toffolis=m * (2 * a + b + m),
        rotations=m,
        qubits=Max(inner.qubits, 2 * a + b, a + 2 * m) + 2 * m,
        bounds="CW",
        where=where,
    )


def _shots(x: Any) -> int:
    return sum(rounds * runs for rounds, runs, _ in stages(x))


def _with_window(inner: Any, registers: Any, bits: Any, angle_bits: Any) -> Any:
    """The qubits while U runs, while its registers are tested, and while the window is made."""
    return Max(inner, 2 * registers + b, registers + 3 * Max(bits, angle_bits)) + 2 * bits


def amplitude_estimation(memory: str) -> Short:
    (inner, where), uses = _inner(lambda x: x.encoding.preparation), ln(24 / delta) / eps
    qubits = _with_window(inner.qubits, n + a, ln(2 * uses, 2), ln(1 / delta, 2) / 2 + 8)
    return short({inner: uses}, each=(a + n / 2 + 8, 0), qubits=qubits, bounds="CQW", where=where)


def marker(memory: str) -> Short:
    read = Part("U", "the lookup of one bit", lambda x: x.reader)
    erase = Part("E", "its erasure", lambda x: x.reader.adjoint())
    return short({read: 1, erase: 1}, qubits=Max(read.qubits, erase.qubits))


def _marker_part() -> Part:
    return Part("M", "the marker", lambda x: x.marker)


def grover_search(memory: str) -> Short:
    mark, read = _marker_part(), Part("U", "the lookup of one bit", lambda x: x.marker.reader)
    return short({mark: k, read: 1}, toffolis=k * (n - 2), qubits=Max(mark.qubits, 2 * n - 2))


def find_all_marked(memory: str) -> Short:
    mark, read = _marker_part(), Part("U", "the lookup of one bit", lambda x: x.marker.reader)

    def iterations(x: Any) -> int:
        return sum(runs * shot.body.iterations for _, runs, shot in stages(x))

    where = {
        K: Quantity("the Grover iterations in all, of order √(dk)·ln(k/δ)", iterations),
        N: Quantity("the searches", _shots),
    }
    qubits = Max(mark.qubits, 2 * n - 2)
    return short({mark: K, read: N}, toffolis=K * (n - 2), qubits=qubits, where=where)


def inner_product_estimator(memory: str) -> Short:
    search = Part("S", "the search for the large entries", lambda x: x.large_half)
    run = Part("E", "one run of the walk's phase estimation", lambda x: x.small_half)
    return short({search: 1, run: 1}, qubits=Max(search.qubits, run.qubits))


def eigenvalue_marker(memory: str) -> Short:
    uses = 3.3 * alpha * t * 2**m
    qubits = lambda w: Max(w, n + 2 * a, n + a + 2 * m) + n + 2 * m + b + 4  # noqa: E731
    return _polynomial(lambda x: x.evolution.encoding, uses, 2 * a + 1, qubits, 2)


def eigenvalue_search(memory: str) -> Short:
    uses = 1350 * alpha * sqrt((2 * q - 1) * d / 2) * ln(60 * q * d) * ln(400 / delta) / gamma
    qubits = lambda w: Max(w + n, 4 * n + 2 * a) + n + 40  # noqa: E731
    return _polynomial(lambda x: x.encoding, uses, a, qubits)


def paper_eigenvalue_search(memory: str) -> Short:
    test = Part("E", "one amplitude estimation of the eigenvalue marker", lambda x: x.test(0))
    tests = Quantity("⌈log₂(300/γ)⌉", lambda x: x.tests)
    return short({test: K}, qubits=test.qubits, where={K: tests})


def rayleigh_ritz(memory: str) -> Short:
    form = Part("E", "one amplitude estimation, of order αq/ε uses", lambda x: x.form(x.tree))
    return short({form: q * (q + 1) / 2}, qubits=form.qubits)


def magnitude_tomography(memory: str) -> Short:
    (inner, _), copies = _inner(lambda x: x.preparation), ln(3 * d / delta) / eps**2
    return short({inner: copies}, each=(0, b - 2), qubits=inner.qubits, bounds="CQ")


def unbiased_tomography(memory: str) -> Short:
    sample = Part("E", "one conditional sample", lambda x: x.shots[0])
    copies = 43 * d * ln(8 * d / delta) / eps**2
    return short({sample: copies}, qubits=sample.qubits, bounds="CQ")


def _sampling(states: dict[Part, Any], estimator: Getter, where: Where) -> Short:
    """So many uses of each state, with their reflections, and what each run adds to them."""
    signs = Part("S", "the table of random signs", lambda x: _scramble(estimator(x)).controlled())
    runs = symbol("N_0")
    where = {
        **where,
        runs: Quantity("the circuit runs", _shots),
        a: Quantity("the ancillas of U", lambda x: estimator(x).preparation.ancilla_bitsize),
        g: Quantity("the qubits of the phase gradient", _widest_gradient),
    }
    return short(
        {**states, signs: runs},
        toffolis=sum(states.values()) * (a + n / 2),
        t_gates=2 * n * runs,
        rotations=runs * g,
        qubits=Max(*(part.qubits for part in states), signs.qubits + a + g, 2 * (n + a) + g) + 2,
        bounds="CW",
        where=where,
    )


def _scramble(estimator: Any) -> Any:
    return estimator.estimator().preparation.outer


def _widest_gradient(procedure: Any) -> int:
    return max(shot.body.gradient_bits for _, _, shot in stages(procedure))


def refined_tomography(memory: str) -> Short:
    def uses(x: Any) -> int:
        steps = (x.round(index, x.tree) for index in range(x.rounds))
        return sum(step.samples * (2 * step.rounds + 1) for step in steps)

    meaning = "the state less its estimate, from one controlled use of each"
    residual = Part("U", meaning, lambda x: x.residual(x.tree).controlled())
    where = {N: Quantity("14d/ε to 28d/ε for large d", uses)}
    return _sampling({residual: N}, lambda x: x.round(0, x.tree), where)


def projector_tomography(memory: str) -> Short:
    def growth(x: Any) -> Any:
        return x.growth(x.schedule.first_growth)

    def refinement(x: Any) -> Any:
        return x.refinement(x.schedule.last)

    def uses(rounds: list[Any]) -> int:
        return sum(r.samples * (2 * r.amplifications + 1) for r in rounds)

    grown = Part("G", "the projector on a vector", lambda x: growth(x).preparation.controlled())
    rest = Part("R", "its complement on one", lambda x: refinement(x).preparation.controlled())
    where = {
        N: Quantity(
            "the uses in growth, of order qd·ln d",
            lambda x: x.schedule.columns * uses(x.schedule.growth_rounds()),
        ),
        K: Quantity(
            "the uses for each vector in refinement, about 4d/ε for large d",
            lambda x: uses(x.schedule.refinement_rounds()),
        ),
    }
    return _sampling({grown: N, rest: q * K}, refinement, where)


def paper_projector_tomography(memory: str) -> Short:
    step = Part("E", "one product by Corollary 3.4", lambda x: x.product(x.tree))
    where = {
        N: Quantity("the random vectors, max(16q, 8·ln(10/δ))", lambda x: x.columns),
        K: Quantity("the iterations, ⌈log₂(√(d/N) + 1)⌉", lambda x: x.iterations),
    }
    return short({step: N * K}, qubits=step.qubits, where=where)


def top_eigenstate(memory: str) -> Short:
    uses = alpha * sqrt(d) * ln(80 / eps**2) * ln(400 * d / eps**2) / gamma
    encoding = lambda x: x.preparation.preparation.encoding.encoding  # noqa: E731
    return _polynomial(encoding, uses, a, lambda w: Max(w + n + 2, 4 * n + 2 * a + 2))
