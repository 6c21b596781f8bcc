"""Examples and short formulas of tomography."""

from __future__ import annotations

from typing import Any

from qeig_bloqs.bloqs.core.layers import FlipZero
from qeig_bloqs.bloqs.core.procedure import Procedure, stages
from qeig_bloqs.bloqs.encodings import ReflectionProjector
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.tomography import (
    ConditionalSample,
    MagnitudeTomography,
    PaperProjectorTomography,
    ProjectorTomography,
    RefinedTomography,
    UnbiasedTomography,
)
from qeig_bloqs.bloqs.tomography.states import AmplifiedTomography
from qeig_bloqs.catalog import parts
from qeig_bloqs.catalog.calls import Getter, inner, kept, pair
from qeig_bloqs.catalog.entry import Entry, Sizes
from qeig_bloqs.costs.short import Part, Quantity, Short, Where, short
from qeig_bloqs.numerics.prices import (
    D,
    Expr,
    Names,
    a,
    b,
    bits,
    d,
    delta,
    eps,
    ln,
    most,
    n,
    q,
    sqrt,
    symbol,
)
from qeig_bloqs.numerics.sampling import Round
from qeig_bloqs.numerics.symbolic import ceil_log2

K, N, g = map(symbol, "KNg")


def _unbiased(s: Sizes) -> UnbiasedTomography:
    samples = UnbiasedTomography.paper_samples(s.d, s.eps, s.delta, 1 / 4, s.d)
    return UnbiasedTomography(parts.vector(s), samples, parts.short_vector(s))


def _conditional_sample(memory: Memory) -> Short:
    return pair(lambda x: x.preparation, lambda x: x.reference, controlled=True)


def _magnitude_tomography(memory: Memory) -> Short:
    """⌈ln(2D/δ)/ε²⌉ runs. Each makes U's gradient of b qubits, whose T counts as a rotation."""
    (used, _), copies = inner(lambda x: x.preparation), ln(2 * D / delta) / eps**2 + 1
    return short({used: copies}, each=(0, b - 2), qubits=used.qubits, bounds="CQ")


def _unbiased_tomography(memory: Memory) -> Short:
    """Theorem 3.3's samples at η = ¼, for the real parts and again for the imaginary ones."""
    sample = Part("E", "one conditional sample", lambda x: x.shots[0])
    copies = 128 * d * ln(8 * d / delta) / (3 * eps**2) + 2
    return short({sample: copies}, qubits=sample.qubits, bounds="CQ")


def _shots(x: Procedure) -> int:
    return sum(rounds * runs for rounds, runs, _ in stages(x))


def _sampling(
    states: dict[Part, Expr], estimator: Getter, where: Where, names: Names | None = None
) -> Short:
    """So many uses of each state, with their reflections, and what each run adds to them.

    The uses are followed in turn by reflections about a and n + a qubits. A run has the signs, n
    controlled Hadamards for the uniform reference, and a phase gradient.
    """
    signs = Part("S", "the table of random signs", lambda x: _scramble(estimator(x)).controlled())
    runs = symbol("N_0")
    where = {
        runs: Quantity("the circuit runs", _shots),
        **where,
        a: Quantity("the ancillas of U", lambda x: estimator(x).preparation.ancilla_bitsize),
        g: Quantity("the qubits of the phase gradient", _widest_gradient),
    }
    return short(
        {**states, signs: runs},
        toffolis=sum(states.values()) * (a + n / 2),
        t_gates=2 * n * runs,
        rotations=runs * g,
        qubits=most(*(part.qubits for part in states), signs.qubits + a + g, 2 * (n + a) + g) + 2,
        bounds="CW" if names is None else "CQW",
        where=where,
        names=names,
    )


def _scramble(estimator: Any) -> Any:
    return estimator.estimator().preparation.outer


def _widest_gradient(procedure: Procedure) -> int:
    return max(shot.body.gradient_bits for _, _, shot in stages(procedure))


def _refined_tomography(memory: Memory) -> Short:
    """Round j of J has M·(2^j/(2^j − 1))² samples of 2^j − 1 uses, and 2^J is below 2/ε.

    M is Bousquet's bound in `SamplingNoise.state_samples`, for a norm of sin(17/16) and an error of
    0.335. With L above each of its logarithms, completing the square gives these three terms.
    """
    names = Names()
    rounds = names.define("J", bits(1 / eps))
    tail = names.define("L", ln(12 * D * rounds / delta))
    samples = names.define("M", (2.8 * sqrt(D) + 3.6 * sqrt(sqrt(D) * tail) + 5.3 * tail) ** 2)
    names.define("N", samples * (4 / eps + 2 * rounds), "the uses of U")
    names.define("N_0", samples * (rounds + 5), "the circuit runs")
    meaning = "the state less its estimate, from one controlled use of each"
    residual = Part("U", meaning, lambda x: x.residual(x.tree).controlled())
    return _sampling({residual: N}, lambda x: x.round(0, x.tree), kept(names), names)


def _projector_tomography(memory: Memory) -> Short:
    def growth(x: ProjectorTomography) -> AmplifiedTomography:
        return x.growth(x.schedule.first_growth)

    def refinement(x: ProjectorTomography) -> AmplifiedTomography:
        return x.refinement(x.schedule.last)

    def uses(rounds: list[Round]) -> int:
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


def _paper_projector_tomography(memory: Memory) -> Short:
    """With N′ ≤ N vectors it takes N′·⌈log₂(√(d/N′) + 1)⌉ products, whose bound rises with N′."""
    step, names = Part("E", "one product by Corollary 3.4", lambda x: x.product(x.tree)), Names()
    columns = names.define("N", most(16 * q, 8 * ln(10 / delta) + 1), "the random vectors")
    iterations = names.define("K", bits(sqrt(d / columns) + 1), "the iterations")
    return short(
        {step: columns * iterations},
        qubits=step.qubits,
        bounds="CQ",
        where=kept(names),
        names=names,
    )


ENTRIES = [
    Entry(
        "conditional_sample",
        ConditionalSample,
        lambda: ConditionalSample(parts.small_short_vector(), parts.small_vector(), imaginary=True),
        lambda s: ConditionalSample(parts.short_vector(s), parts.vector(s)),
        "Lemma 3.2",
        formula=_conditional_sample,
    ),
    Entry(
        "magnitude_tomography",
        MagnitudeTomography,
        lambda: MagnitudeTomography.for_error(parts.small_vector(), 0.1, 0.1),
        lambda s: MagnitudeTomography.for_error(parts.vector(s), s.eps, s.delta),
        "Corollary 3.1",
        r"\ln(2d/\delta)/\epsilon^2 \text{ copies}",
        formula=_magnitude_tomography,
    ),
    Entry(
        "unbiased_tomography",
        UnbiasedTomography,
        lambda: UnbiasedTomography(parts.small_short_vector(), 1000, parts.small_vector()),
        _unbiased,
        "Theorem 3.3",
        r"\tilde O(d/\epsilon^2) \text{ copies}",
        formula=_unbiased_tomography,
    ),
    Entry(
        "refined_tomography",
        RefinedTomography,
        lambda: RefinedTomography(parts.small_vector(), 2, 0.1, 0.1, False, "qrom"),
        lambda s: RefinedTomography(parts.vector(s), s.d, s.eps, s.delta, False, s.memory),
        "Corollary 3.4",
        r"\tilde O(d/\epsilon) \text{ uses}",
        formula=_refined_tomography,
    ),
    Entry(
        "projector_tomography",
        ProjectorTomography,
        lambda: ProjectorTomography.from_reflection(FlipZero(1), 2, 1, 0.2, 0.1, is_complex=False),
        lambda s: ProjectorTomography.from_reflection(
            FlipZero(ceil_log2(s.d)), s.d, s.q, s.eps, s.delta, is_complex=False, memory=s.memory
        ),
        "Theorem 4.6",
        r"\tilde O(dq/\epsilon) \text{ uses}",
        formula=_projector_tomography,
    ),
    Entry(
        "paper_projector_tomography",
        PaperProjectorTomography,
        lambda: PaperProjectorTomography(ReflectionProjector(FlipZero(1)), 2, 1, 0.2, 0.1, False),
        lambda s: PaperProjectorTomography(
            ReflectionProjector(FlipZero(ceil_log2(s.d))), s.d, s.q, s.eps, s.delta, False, s.memory
        ),
        "Algorithm 3",
        r"\tilde O(dq/\epsilon) \text{ uses}",
        formula=_paper_projector_tomography,
    ),
]
