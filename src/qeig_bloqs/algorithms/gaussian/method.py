"""The Gaussian method, as the rest of the library sees it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from qeig_bloqs.algorithms.gaussian import driver
from qeig_bloqs.algorithms.gaussian.bloq import GaussianPowerMethod, GaussianProduct
from qeig_bloqs.algorithms.gaussian.plan import obstacle, plan
from qeig_bloqs.algorithms.gaussian.rows import Rows, split_format, usual_split
from qeig_bloqs.algorithms.method import Method
from qeig_bloqs.algorithms.plan import Plan
from qeig_bloqs.bloqs.core.procedure import Procedure
from qeig_bloqs.bloqs.estimation.inner_product import InnerProductEstimator
from qeig_bloqs.bloqs.estimation.search import FindAllMarked
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.states.loading import ALIAS
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem


class Gaussian(Method):
    name = "gaussian"
    title = "Gaussian"
    finds_several = False
    drivers = {
        FindAllMarked: driver.find_all_marked,
        InnerProductEstimator: driver.inner_product,
        GaussianProduct: driver.product,
        GaussianPowerMethod: driver.power_method,
    }

    def obstacle(self, problem: Problem) -> str | None:
        return obstacle(problem)

    def plan(self, problem: Problem, memory: Memory, options: Mapping[str, Any]) -> Plan:
        stated, preparation = options["oracle_format"], options["preparation"]
        return plan(problem, options["schedule"], memory, stated, preparation=preparation)

    def error(self, sine: float) -> float:
        """The distance to the nearer of ±v₁."""
        return float(2 * np.sin(np.arcsin(sine) / 2))

    def product(
        self, matrix: NDArray[Any], vector: NDArray[Any], eps: float, delta: float, memory: Memory
    ) -> tuple[Procedure, float]:
        """Each entry by Theorem 4.4."""
        if np.iscomplexobj(matrix) or np.iscomplexobj(vector):
            raise InputError("the Gaussian method is real only; use method='tomography'")
        d, largest = len(matrix), float(np.abs(matrix).max())
        norm = 1 + eps / 20
        stored, skip = split_format(largest, min(usual_split(d, norm), largest), eps / (20 * d))
        deviation = 0.9 * eps / (math.sqrt(d) + math.sqrt(2 * math.log(2 / delta)))
        rows = Rows.of(d, d, stored, skip, memory, norm)
        estimator = rows.walk_estimator(
            deviation, eps / 25, delta / (5 * math.sqrt(d)), delta / (5 * d), ALIAS
        )
        holding = attrs.evolve(estimator, vector=estimator.vector.holding(vector))
        return GaussianProduct(holding), 1.0
