"""Estimating the outermost eigenvalue by sampling a guess. See docs/theory/energies.md."""

from __future__ import annotations

import attrs
import numpy as np

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.data import data_field, required
from qeig_bloqs.bloqs.core.encoding import Encoding, Forms, as_preparation
from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.layers import XorConstant
from qeig_bloqs.bloqs.core.procedure import Procedure, independently
from qeig_bloqs.bloqs.encodings.given import HermitianPart
from qeig_bloqs.bloqs.estimation.phase import WalkPhaseEstimation
from qeig_bloqs.bloqs.states.kaiser_window import KaiserWindow
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.sample_schedule import SampleSchedule, sample_schedule, window_error
from qeig_bloqs.numerics.symbolic import Int, Real, ceil, maximum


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
class GuidedPhaseEstimation(WalkPhaseEstimation):
    """`WalkPhaseEstimation` with Kaiser's window, on what `guess` prepares without an ancilla."""

    window: KaiserWindow = attrs.field(kw_only=True)  # type: ignore[assignment]
    guess: Encoding = attrs.field(converter=as_preparation, kw_only=True)

    diagram_label = Label(r"\mathrm{QPE}", "phase estimation of the guess")

    def build(self, c: Circuit) -> None:
        c.add(self.guess, system=c["system"])
        super().build(c)


@attrs.frozen(cache_hash=True)
class EigenvalueSampling(Procedure):
    """Estimates λ₁ within `error`, with probability 1 − δ, from the outermost of some samples.

    Each phase estimation of the guess gives one eigenvalue, the top one with probability at least
    overlap². No sample may err far outwards, but only one has to err little inwards, so the
    outermost is moved in by `bias`. That takes Õ(α/(overlap²·error)) uses, and no gap.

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
    def schedule(self) -> SampleSchedule:
        resolution = self.error / self.encoding.alpha
        return sample_schedule(self.overlap, self.delta, resolution, self.side != 0)

    @property
    def runs(self) -> Int:
        return self.schedule.runs

    @property
    def steps(self) -> Int:
        """Those of the walk in one run. No window has fewer than six points."""
        return maximum(ceil(self.schedule.reach * self.encoding.alpha / self.error), 3)

    @property
    def bias(self) -> Real:
        return (self.schedule.outward - self.schedule.reach) * self.encoding.alpha / self.steps

    @property
    def sample(self) -> Shot:
        rounding, encoding = window_error(self.delta, self.runs), self.encoding
        window = KaiserWindow(2 * self.steps, self.schedule.beta, rounding)
        walked = encoding if encoding.is_self_inverse else HermitianPart(encoding)
        return self.shot(
            GuidedPhaseEstimation(walked, guess=self.guess, window=window, dithered=True)
        )

    def build(self, c: Circuit) -> None:
        independently(c, self.sample, self.runs)
