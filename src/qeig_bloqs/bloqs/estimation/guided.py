"""Estimating the top eigenvalue from a guess of its eigenvector, and finding its sign."""

from __future__ import annotations

import math

import attrs
import numpy as np

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.data import data_field, required
from qeig_bloqs.bloqs.core.encoding import Encoding, Forms, as_preparation
from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.layers import XorConstant
from qeig_bloqs.bloqs.core.procedure import Procedure, independently
from qeig_bloqs.bloqs.encodings.algebra import Product
from qeig_bloqs.bloqs.encodings.given import HermitianPart
from qeig_bloqs.bloqs.estimation.amplitude import AmplitudeEstimation
from qeig_bloqs.bloqs.estimation.eigenvalues import EigenvalueSearch
from qeig_bloqs.bloqs.estimation.phase import WalkPhaseEstimation
from qeig_bloqs.bloqs.states.window import GaussianWindowState
from qeig_bloqs.bloqs.transforms.projector import Projector
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.symbolic import Int, Real, ceil, folded, ln, maximum, sqrt

#: The share of a sampling's δ for the chance that no run lands on the eigenvector.
_MISS = 1 / 2


@attrs.frozen(cache_hash=True)
class BasisState(Encoding):
    """|0⟩ → |index⟩."""

    system_bitsize: Int = attrs.field()
    index: int | None = data_field()

    ancilla_bitsize = 0
    diagram_label = Label("U_g", "prepares the guess, a basis state")

    def build(self, c: Circuit) -> None:
        c.add(XorConstant(self.system_bitsize, self.index), q=c["system"])

    def closed_state(self, forms: Forms) -> Array:
        return np.eye(1, 2**self.system_bitsize, required(self.index))[0]


@attrs.frozen(cache_hash=True)
class GuidedSearch(EigenvalueSearch):
    """`EigenvalueSearch` for |λ₁| in Õ(α/(overlap·error)) uses, whatever d is.

    The projector acts on the guess. With the leak a/8 it leaves a norm of at least 7a/8 if λ₁ lies
    above its edge, and at most a/8 if below.

    Args:
        guess: prepares a state whose overlap with the top eigenvector is at least a.
        overlap: a.
    """

    guess: Encoding = attrs.field(converter=as_preparation, kw_only=True)
    overlap: Real = attrs.field(kw_only=True)

    @property
    def cut(self) -> Real:
        return self.overlap / 2

    def above(self, edge: Real, middle: float | None, delta: Real) -> Shot:
        projector = Projector(self.encoding, edge, self.overlap / 8, threshold=middle)
        state = Product(projector, self.guess)
        return self.shot(AmplitudeEstimation.of(state, 3 * self.overlap / 8, delta))


@attrs.frozen(cache_hash=True)
class SignedSearch(Procedure):
    """Estimates λ₁ with its sign: a search for |λ₁| within γ/8, then one test of I + A.

    Args:
        shifted: the same kind of search on I + A. Its δ is that of the one test.
    """

    search: EigenvalueSearch
    shifted: EigenvalueSearch
    gap: Real

    def sign_test(self, magnitude: float | None = None) -> Shot:
        """Whether A has an eigenvalue above |λ₁| − γ/2."""
        middle = None if magnitude is None else 1 + magnitude - self.gap / 2
        return self.shifted.above(self.gap / 2, middle, self.shifted.delta)

    def build(self, c: Circuit) -> None:
        c.add(self.search)
        with c.part("sign"):
            c.add(self.sign_test())


@attrs.frozen(cache_hash=True)
class GuidedPhaseEstimation(WalkPhaseEstimation):
    """`WalkPhaseEstimation` on the state that `guess` prepares without an ancilla."""

    guess: Encoding = attrs.field(converter=as_preparation, kw_only=True)

    def build(self, c: Circuit) -> None:
        c.add(self.guess, system=c["system"])
        super().build(c)


@folded("miss_rate", (r"\ln\frac{1}{1 - ", "}"))
def _miss_rate(chance: Real) -> Real:
    """ln(1/(1 − chance)), accurate for tiny chances."""
    return -math.log1p(-chance)


@attrs.frozen(cache_hash=True)
class EigenvalueSampling(Procedure):
    """Estimates λ₁ within `error`, with probability 1 − δ, as the outermost of some samples.

    Each phase estimation of the guess gives one eigenvalue, the top one with probability at least
    overlap². There are enough for that to happen once, and each is precise enough for all to be
    right. That takes Õ(α/(overlap²·error)) uses, and no gap.

    Args:
        side: 1 for the largest eigenvalue, −1 for the smallest, 0 for the largest magnitude.
    """

    encoding: Encoding
    guess: Encoding
    overlap: Real
    error: Real
    delta: Real
    side: int

    @property
    def runs(self) -> Int:
        return maximum(ceil(ln(1 / (_MISS * self.delta)) / _miss_rate(self.overlap**2)), 1)

    @property
    def sample(self) -> Shot:
        # A tail of δ′/4 and a window that is √δ′/2 away in norm leave at most δ′.
        share, encoding = (1 - _MISS) * self.delta / self.runs, self.encoding
        deviation = self.error / (encoding.alpha * sqrt(2 * ln(8 / share)))
        window = GaussianWindowState.for_deviation(deviation, sqrt(share) / 2, trimmed=True)
        walked = encoding if encoding.is_self_inverse else HermitianPart(encoding)
        return self.shot(
            GuidedPhaseEstimation(walked, guess=self.guess, window=window, dithered=True)
        )

    def build(self, c: Circuit) -> None:
        independently(c, self.sample, self.runs)
