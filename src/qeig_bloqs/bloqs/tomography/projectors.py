"""Tomography of a projector of low rank: the paper's Algorithm 3, and the `tuned` form of it."""

from __future__ import annotations

from typing import Any

import attrs
from qualtran import Bloq

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.data import Data, required
from qeig_bloqs.bloqs.core.encoding import Encoding, as_encoding
from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.core.layers import repeat
from qeig_bloqs.bloqs.core.procedure import Independent, Procedure, independently
from qeig_bloqs.bloqs.encodings.algebra import BlockReflection, Product, ReflectionProjector
from qeig_bloqs.bloqs.estimation.amplitude import AmplitudeEstimation
from qeig_bloqs.bloqs.memory.models import Memory, as_memory
from qeig_bloqs.bloqs.states.preparation import KPStatePreparation
from qeig_bloqs.bloqs.tomography.states import (
    AmplifiedTomography,
    RefinedTomography,
    require_tolerances,
)
from qeig_bloqs.bloqs.transforms.projector import Projector
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics import kp_tree
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.sampling import Round, form_count
from qeig_bloqs.numerics.subspace_schedule import SubspaceSchedule
from qeig_bloqs.numerics.symbolic import (
    Int,
    Real,
    ceil,
    ceil_log2,
    is_symbolic,
    ln,
    maximum,
    minimum,
    sqrt,
)


def _unscaled(bloq: Bloq) -> Encoding:
    encoding = as_encoding(bloq)
    if not is_symbolic(encoding.alpha) and abs(encoding.alpha - 1) > 1e-12:
        raise InputError(
            f"projector tomography needs alpha = 1, not {encoding.alpha:g}; wrap the encoding in "
            "Projector(encoding, gap=0.9, error=..., threshold=0.5)"
        )
    return encoding


def leaking(encoding: Encoding, leak: Real) -> Encoding:
    """A `Projector` at the least degree for this leak, and any other encoding as it is."""
    if not isinstance(encoding, Projector):
        return encoding
    return attrs.evolve(encoding, error=2 * leak)  # Where it should be 0, it errs half as much.


@attrs.frozen(cache_hash=True)
class PaperProjectorTomography(Procedure):
    """Learns a basis of a projector's range, by Algorithm 3 at the paper's constants.

    It draws m random vectors, and K times multiplies each by 2Π, reading every product out by
    unbiased `RefinedTomography`. The leading singular vectors of the results are returned as the
    columns of W, with ‖WW† − Π‖ ≤ ε. A run raises `AbortError` if a vector grows too long, or if it
    finds more directions than `rank`. `ProjectorTomography` does the same for much less.

    Args:
        projector: block-encodes Π with α = 1. For a reflection, pass `ReflectionProjector` of it.
        d: Π acts on the first d basis states.
        rank: q, a bound on its rank.
        eps: ε.
        delta: δ, the greatest chance of failure.
        is_complex: whether Π may be complex.
        memory: the `Memory` that holds the vectors, or the name of its model.
        constants: the paper's c, C and c′. It gives only c = C = 1, for real matrices.
        rotation_eps: the precision to which each rotation is synthesised.

    Example:
        >>> from qeig_bloqs.bloqs.encodings import BlackBoxEncoding
        >>> from qeig_bloqs.bloqs.tomography import PaperProjectorTomography
        >>> from qeig_bloqs.costs.logical import count
        >>> projector = BlackBoxEncoding(10, alpha=1, toffolis=500)
        >>> tomography = PaperProjectorTomography(projector, 1024, rank=1, eps=0.1, delta=0.1)
        >>> print(f"{tomography.columns} vectors, {count(tomography).encoding_uses:.1e} uses")
        37 vectors, 4.6e+16 uses

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Algorithm 3 and Theorem 4.6.
    """

    projector: Encoding = attrs.field(converter=_unscaled)
    d: Int
    rank: Int
    eps: Real
    delta: Real
    is_complex: bool = True
    memory: Memory = attrs.field(default=Memory(), converter=as_memory)
    constants: tuple[Real, Real, Real] = (1, 1, 1)

    def __attrs_post_init__(self) -> None:
        require_tolerances(self.eps, self.delta)

    @property
    def columns(self) -> Int:
        """The paper's m: how many random vectors are drawn."""
        small, large, _ = self.constants
        wanted = maximum(16 * large**2 * self.rank, 8 * small * ln(10 / self.delta))
        return minimum(ceil(wanted), self.d)

    @property
    def iterations(self) -> Int:
        """The paper's K: how often each vector is multiplied."""
        return ceil_log2(sqrt(self.d / self.columns) + 1)

    @property
    def precision(self) -> Real:
        """The paper's ε′: the error allowed in one product."""
        return self.eps / (65 + 98 * sqrt(ln(10 * self.d / self.delta) / self.constants[2]))

    @property
    def tree(self) -> KPStatePreparation:
        """The preparation of one of the vectors, without its data."""
        error = self.precision * self.delta / (self.d * self.rank)
        bits = kp_tree.angle_bits(self.d, error, is_complex=self.is_complex)
        return KPStatePreparation(self.d, bits, self.memory, self.is_complex)

    def product(self, tree: KPStatePreparation) -> RefinedTomography:
        """Estimates Πg/‖g‖. The plan cannot know ‖g‖, and takes the 2 at which a run aborts."""
        return RefinedTomography(
            Product(self.projector, tree),
            self.d,
            self.precision / 2,
            self.delta / (5 * self.columns * self.iterations),
            self.is_complex,
            self.memory,
            unbiased=True,
            rotation_eps=self.rotation_eps,
        )

    def build(self, c: Circuit) -> None:
        repeat(c, Independent(self.product(self.tree), self.columns), self.iterations)


@attrs.frozen(cache_hash=True)
class ProjectorTomography(Procedure):
    """Learns an orthonormal basis of the range of a projector Π of low rank.

    Random vectors are multiplied by Π, and read out by tomography, until they nearly span its
    range. Then each round amplifies what lies outside, (I − Π)w, estimates it and subtracts it,
    which halves the error. With probability 1 − δ the columns W that are returned have
    ‖WW† − Π‖ ≤ ε. A run that finds more directions than the promised rank raises `AbortError`.
    Build it with `from_reflection` or `from_projector`.

    Both encodings have α = 1, and their errors must commute with Π, as those of a polynomial of a
    matrix do. Any other error e adds about e to the result. A `Projector` is used at the degree
    that each round needs.

    Args:
        projector: block-encodes Π within `schedule.projector_error`.
        complement: block-encodes I − Π within `schedule.complement_error`.
        schedule: the dimension, the rank, ε and δ, with the rounds and samples that they imply.
        sector: basis states that hold the range of Π. The driver keeps its estimates to them.
        memory: the `Memory` that holds the vectors, or the name of its model.
        rotation_eps: the precision to which each rotation is synthesised.

    Example:
        >>> from qualtran.bloqs.basic_gates import XGate
        >>> from qeig_bloqs.algorithms import execute
        >>> from qeig_bloqs.bloqs.tomography import ProjectorTomography
        >>> tomography = ProjectorTomography.from_reflection(
        ...     XGate(), d=2, rank=1, eps=0.02, delta=0.1, is_complex=False
        ... )
        >>> basis = execute(tomography, seed=0).value
        >>> print((basis @ basis.T).round(1))
        [[0.5 0.5]
         [0.5 0.5]]

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Theorem 4.6.
        The constants are proved in docs/theory/tomography.md.
    """

    projector: Encoding = attrs.field(converter=_unscaled)
    complement: Encoding = attrs.field(converter=_unscaled)
    schedule: SubspaceSchedule
    memory: Memory = attrs.field(default=Memory(), converter=as_memory)
    sector: Data | None = attrs.field(default=None, kw_only=True, metadata={"data": True})

    @classmethod
    def from_projector(cls, projector: Bloq, *sizes: Real, **options: Any) -> ProjectorTomography:
        """From a block-encoding of Π within ε/40, since its complement doubles the error.

        The other arguments are those of `from_reflection`.
        """
        built = cls.from_reflection(BlockReflection(_unscaled(projector)), *sizes, **options)
        return attrs.evolve(built, projector=projector)

    @classmethod
    def from_reflection(
        cls,
        reflection: Bloq,
        d: Int,
        rank: Int,
        eps: Real,
        delta: Real,
        *,
        is_complex: bool = True,
        memory: Memory | str = "qram",
    ) -> ProjectorTomography:
        """From the unitary 2Π − I alone, where Π acts on the first d basis states."""
        require_tolerances(eps, delta)
        schedule = SubspaceSchedule.derive(d, rank, eps, delta, is_complex)
        halves = ReflectionProjector(reflection), ReflectionProjector(reflection, complement=True)
        return cls(*halves, schedule, as_memory(memory))

    def tree(self, angle_bits: Int, *, subnormalised: bool = False) -> KPStatePreparation:
        """The preparation of one of the vectors, without its data."""
        schedule = self.schedule
        return KPStatePreparation(
            schedule.d, angle_bits, self.memory, schedule.is_complex, subnormalised
        )

    def estimator(
        self, operator: Encoding, tree: KPStatePreparation, rounds: Int, samples: Int
    ) -> AmplifiedTomography:
        """Estimates the operator applied to the tree's vector."""
        state, kind = Product(operator, tree), self.schedule.is_complex
        return AmplifiedTomography(
            state, rounds, samples, kind, self.memory, rotation_eps=self.rotation_eps
        )

    def _estimator(
        self, operator: Encoding, tree: KPStatePreparation, r: Round, vector: Array | None
    ) -> AmplifiedTomography:
        tree = tree if vector is None else tree.holding(vector)
        return self.estimator(leaking(operator, r.leak), tree, r.amplifications, r.samples)

    def growth(self, round: Round, vector: Array | None = None) -> AmplifiedTomography:
        """One vector's part of a round of growth."""
        schedule, scaled = self.schedule, round.scale is not None
        bits = schedule.amplified_bits if scaled else schedule.growth_bits
        return self._estimator(self.projector, self.tree(bits, subnormalised=scaled), round, vector)

    def length(self, round: Round, vector: Array | None = None) -> Shot:
        """Estimates the norm of one filtered vector, for the whitening before this round."""
        schedule, whitening = self.schedule, required(round.whitening)
        # The later rounds share the second's finer tree. One for each would take long to count.
        second = required(schedule.amplified_growth.second.whitening)
        error = minimum(whitening.rounding_error, second.rounding_error)
        bits = schedule.angle_bits(error, subnormalised=True)
        tree = self.tree(bits, subnormalised=True)
        state = Product(
            leaking(self.projector, round.leak), tree if vector is None else tree.holding(vector)
        )
        share = whitening.delta / form_count(whitening.columns, schedule.parts)
        return self.shot(AmplitudeEstimation.of(state, whitening.estimate_error, share))

    def refinement(self, round: Round, vector: Array | None = None) -> AmplifiedTomography:
        """One vector's part of a round of refinement."""
        tree = self.tree(self.schedule.refinement_bits, subnormalised=self.schedule.has_pencil)
        return self._estimator(self.complement, tree, round, vector)

    def _grow_once(self, c: Circuit, round: Round) -> None:
        if round.whitening is not None:
            forms = form_count(round.whitening.columns, self.schedule.parts)
            independently(c, self.length(round), forms)
        independently(c, self.growth(round), round.columns)

    def _grow(self, c: Circuit) -> None:
        schedule, amplified = self.schedule, self.schedule.amplified_growth
        with c.part("growth"):
            for _ in c.when(schedule.grows):
                for _ in c.when(schedule.amplified):
                    self._grow_once(c, amplified.first)
                    self._grow_once(c, amplified.second)
                    for index in c.each(amplified.later - 1):
                        self._grow_once(c, amplified.step(index))
                for _ in c.when(1 - schedule.amplified):
                    self._grow_once(c, schedule.first_growth)
                for index in c.each(schedule.growths):
                    self._grow_once(c, schedule.growth(index))

    def _before_refinement(self, c: Circuit, index: Int) -> None:
        """What is measured before each round of refinement: here, nothing."""

    def _refine(self, c: Circuit) -> None:
        schedule = self.schedule
        with c.part("refinement"):
            for index in c.each(schedule.halvings):
                self._before_refinement(c, index)
                independently(c, self.refinement(schedule.halving(index)), schedule.rank)
            self._before_refinement(c, schedule.halvings)
            independently(c, self.refinement(schedule.last), schedule.rank)

    def build(self, c: Circuit) -> None:
        self._grow(c)
        self._refine(c)
