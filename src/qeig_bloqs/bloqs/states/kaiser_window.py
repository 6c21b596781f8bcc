"""The window whose estimate of a phase is most often within a given distance."""

from __future__ import annotations

import attrs

from qeig_bloqs.bloqs.core.data import data_field, derived
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.states.preparation import KPStatePreparation
from qeig_bloqs.numerics import kaiser, kp_tree
from qeig_bloqs.numerics.symbolic import Int, Real, ceil_log2, sqrt


@attrs.frozen
class KaiserWindow:
    """Kaiser's window on `points` points, as a table that is compiled into the circuit.

    Attributes:
        error: how far rounded angles may move the state.
        slide: where between two whole numbers the window is read off. Each run draws its own,
            which makes the error that of the continuous window, whatever the number of points.
    """

    points: Int
    beta: Real
    error: Real
    slide: float | None = data_field()

    @property
    def bitsize(self) -> Int:
        return ceil_log2(self.points)

    @property
    def deviation(self) -> Real:
        """About the standard deviation of the estimated phase within the main lobe."""
        return sqrt(2 * self.beta) / self.points

    @property
    def preparation(self) -> KPStatePreparation:
        size = 2**self.bitsize
        table = derived(kaiser.amplitudes, self.bitsize, self.points, self.beta, self.slide)
        bits = kp_tree.angle_bits(size, self.error)
        return KPStatePreparation(size, bits, Memory("qrom"), holds="window", vector=table)
