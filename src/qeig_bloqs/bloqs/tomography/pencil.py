"""Projector tomography of several eigenvectors, each refined by a notch at its own eigenvalue."""

from __future__ import annotations

from typing import cast

import attrs

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.encodings.algebra import Product
from qeig_bloqs.bloqs.estimation.eigenvalues import RayleighRitz
from qeig_bloqs.bloqs.tomography.projectors import ProjectorTomography, leaking
from qeig_bloqs.bloqs.transforms.amplification import AmplitudeAmplification
from qeig_bloqs.bloqs.transforms.notch import NotchFilter
from qeig_bloqs.numerics import notch, pencil
from qeig_bloqs.numerics.subspace_schedule import SubspaceSchedule
from qeig_bloqs.numerics.symbolic import Int, Real


def pencil_of(filter: NotchFilter, schedule: SubspaceSchedule, index: Int) -> pencil.Pencil:
    """What the notch needs to be measured before this round of refinement."""
    slope = notch.SLOPE * filter.polynomial.degree / filter.scale
    return pencil.Pencil(filter.encoding.alpha, schedule.sine(index), schedule.leak(index) / slope)


@attrs.frozen(cache_hash=True)
class PencilTomography(ProjectorTomography):
    """Grows a random block, and turns it to eigenvectors before each round of refinement.

    Args:
        projector: a `Projector` onto the top eigenvectors.
        complement: a `NotchFilter`.
        side: 1 for the largest eigenvalues, −1 for the smallest, and 0 by magnitude.
        estimates_delta: the chance that any estimate of a pencil fails.
        otherwise: where a symbol leaves open whether notches pay, the refinement without them.
        pays: then 1 if they do, and 0 if not.
    """

    side: int = attrs.field(kw_only=True)
    estimates_delta: Real = attrs.field(kw_only=True)
    otherwise: ProjectorTomography | None = attrs.field(default=None, kw_only=True)
    pays: Int = attrs.field(default=1, kw_only=True)

    @property
    def notch(self) -> NotchFilter:
        return cast(NotchFilter, self.complement)

    def pencil(self, index: Int) -> pencil.Pencil:
        return pencil_of(self.notch, self.schedule, index)

    def matrices(self, index: Int) -> tuple[RayleighRitz, RayleighRitz]:
        """Estimate W†·f(A)·P·W and W†PW, before this round of refinement."""
        schedule, wanted, encoding = self.schedule, self.pencil(index), self.notch.encoding
        projector = leaking(self.projector, wanted.leak)
        steep = AmplitudeAmplification(encoding, pencil.amplifications(encoding.alpha), None)
        delta = self.estimates_delta / (2 * (schedule.halvings + 1))
        sizes = schedule.d, schedule.rank, wanted.error, delta, schedule.is_complex, self.memory
        weighted, plain = (
            RayleighRitz(operator, *sizes, rotation_eps=self.rotation_eps)
            for operator in (Product(steep, projector), projector)
        )
        return weighted, plain

    def _before_refinement(self, c: Circuit, index: Int) -> None:
        for matrix in self.matrices(index):
            c.add(matrix)

    def build(self, c: Circuit) -> None:
        self._grow(c)
        for _ in c.when(self.pays):
            self._refine(c)
        if self.otherwise is not None:
            for _ in c.when(1 - self.pays):
                self.otherwise._refine(c)
