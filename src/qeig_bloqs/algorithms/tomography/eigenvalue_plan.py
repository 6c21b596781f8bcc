"""The plan of the task `eigenvalue`."""

from __future__ import annotations

from typing import Any

import attrs

from qeig_bloqs.algorithms.plan import (
    Plan,
    rounding_cap,
)
from qeig_bloqs.algorithms.tomography.tasks import Planner
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.encodings.given import GivenEncoding
from qeig_bloqs.bloqs.estimation.guided import EigenvalueSampling
from qeig_bloqs.matrices.problem import operator_of
from qeig_bloqs.numerics.symbolic import Real, minimum

#: The share of a stated precision that the encoding's error may take.
_PRECISION_SHARE = 1 / 16


@attrs.frozen
class EigenvaluePlanner(Planner):
    """Plans an estimate of the q-th eigenvalue."""

    #: The error allowed in it, on the problem's scale.
    precision: Real | None = None

    @property
    def threshold_promised(self) -> bool:
        return False

    @property
    def rounding(self) -> Real:
        most = self.problem.require_gap() * rounding_cap(self.problem)
        return most if self.precision is None else minimum(most, _PRECISION_SHARE * self.precision)

    def task_plan(self, name: str, encoding: Encoding, working: Encoding) -> Plan:
        problem, failure = self.problem, self.failure(threshold=0.89)
        promised = problem.gap / 100 if self.precision is None else self.precision
        rounding = encoding.epsilon if isinstance(encoding, GivenEncoding) else self.rounding
        # The paper's bisection ends within two thirds of its error, which covers the rounding.
        wanted = promised - (0 if self.paper else rounding), failure["threshold"]
        # Corollary 4.9 gives a magnitude. Whatever goes beyond it also finds the sign.
        beyond = (self.precision, problem.overlap, operator_of(problem)) != (None, None, None)
        bloq: Any
        if beyond and not self.paper and problem.q == 1:
            bloq = self.searches.signed(encoding, working, *wanted)
        else:
            bloq = self.searches.search(working, *wanted)
        sampled = isinstance(bloq, EigenvalueSampling)
        iterations = bloq.runs if sampled else getattr(bloq, "search", bloq).tests
        parameters = {"iterations": iterations, "eigenvalue_error": promised}
        return Plan(bloq, name, encoding.alpha, parameters, {}, failure)
