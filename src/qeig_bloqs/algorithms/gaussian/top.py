"""What a problem's promises say of the top eigenvalue, once the driver has shifted the matrix."""

from __future__ import annotations

import attrs

from qeig_bloqs.algorithms.gaussian.rows import NORM_SLACK
from qeig_bloqs.algorithms.plan import ROUNDING_CAP
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics.symbolic import Real

#: For each `which`: the shift, and the least magnitude that it leaves to the second eigenvalue.
_SHIFTS = {"magnitude": (0, 0), "singular": (1, 1), "largest": (2, 1), "smallest": (2, 1)}


@attrs.frozen
class Top:
    """The top eigenvalue is at most `greatest`, and at least a gap above `floor`.

    Attributes:
        is_known: whether it is `greatest` itself.
    """

    shift: int
    floor: int
    is_known: bool

    @classmethod
    def of(cls, problem: Problem) -> Top:
        is_the_norm = problem.which in ("magnitude", "singular")
        return cls(*_SHIFTS[problem.which], is_the_norm and problem.exact_norm)

    @property
    def greatest(self) -> int:
        return self.shift + 1

    def least(self, gap: Real) -> Real:
        """A lower bound for the stored matrix."""
        if self.is_known:
            return self.greatest - NORM_SLACK
        return self.floor + gap * (1 - ROUNDING_CAP)

    def slowest_rate(self, gap: Real) -> Real:
        """A lower bound on 1 − |λ₂/λ₁| for the stored matrix."""
        return gap * (1 - 2 * ROUNDING_CAP) / (self.greatest + NORM_SLACK)

    def fastest_rate(self, gap: Real) -> Real:
        """The same where λ₁ is least."""
        return gap * (1 - 2 * ROUNDING_CAP) / self.least(gap)
