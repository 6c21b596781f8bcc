"""The tomography method, as the rest of the library sees it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qeig_bloqs.algorithms.method import Method
from qeig_bloqs.algorithms.plan import Plan
from qeig_bloqs.algorithms.tomography import driver, forms, projectors, states
from qeig_bloqs.algorithms.tomography.bloq import TopEigenstate, TopEigenvectors
from qeig_bloqs.algorithms.tomography.plan import plan
from qeig_bloqs.algorithms.tomography.thresholds import working_threshold
from qeig_bloqs.bloqs.core.procedure import Procedure
from qeig_bloqs.bloqs.encodings.algebra import Product
from qeig_bloqs.bloqs.encodings.matrix import EntrywiseEncoding
from qeig_bloqs.bloqs.estimation.eigenvalues import Bisection, RayleighRitz
from qeig_bloqs.bloqs.estimation.guided import EigenvalueSampling
from qeig_bloqs.bloqs.estimation.top_search import SignedSearch
from qeig_bloqs.bloqs.memory.entries import EntryOracle
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.states.preparation import KPStatePreparation
from qeig_bloqs.bloqs.tomography.projectors import PaperProjectorTomography, ProjectorTomography
from qeig_bloqs.bloqs.tomography.states import (
    MagnitudeTomography,
    RefinedTomography,
    UnbiasedTomography,
)
from qeig_bloqs.bloqs.tomography.vector import VectorTomography
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics import kp_tree
from qeig_bloqs.numerics.fixed_point import EntryFormat


class Tomography(Method):
    name = "tomography"
    title = "tomography"
    finds_several = True
    drivers = {
        MagnitudeTomography: states.magnitudes,
        UnbiasedTomography: states.unbiased,
        RefinedTomography: states.refined,
        PaperProjectorTomography: projectors.paper_basis,
        ProjectorTomography: projectors.tuned_basis,
        VectorTomography: projectors.top_vector,
        Bisection: driver.eigenvalue,
        SignedSearch: driver.signed_eigenvalue,
        EigenvalueSampling: driver.sampled_eigenvalue,
        RayleighRitz: forms.compressed,
        TopEigenvectors: driver.eigenvectors,
        TopEigenstate: driver.eigenstate,
    }

    def obstacle(self, problem: Problem) -> str | None:
        return None

    def plan(self, problem: Problem, memory: Memory, options: Mapping[str, Any]) -> Plan:
        if (threshold := options["threshold"]) is not None:
            working_threshold(problem, threshold)  # It refuses one that is out of range.
        return plan(
            problem,
            options["schedule"],
            memory,
            options["oracle_format"],
            task=options["task"],
            encoding=options["encoding"],
            bands=options["bands"],
            preparation=options["preparation"],
            precision=options["precision"],
            threshold_given=threshold is not None,
        )

    def error(self, sine: float) -> float:
        """‖WW† − Π‖."""
        return sine

    def product(
        self, matrix: NDArray[Any], vector: NDArray[Any], eps: float, delta: float, memory: Memory
    ) -> tuple[Procedure, float]:
        """Corollary 3.4, on the entrywise encoding of the matrix acting on the vector."""
        d, is_complex = len(matrix), np.iscomplexobj(matrix) or np.iscomplexobj(vector)
        largest = float(np.abs(matrix).max())
        stored = EntryFormat.with_error(eps / (20 * d), largest, is_complex=np.iscomplexobj(matrix))
        encoding = EntrywiseEncoding(EntryOracle(d, stored, memory), by_parity=True)
        bits = kp_tree.angle_bits(d, eps / 25, is_complex=is_complex)
        state = Product(encoding, KPStatePreparation(d, bits, memory, is_complex).holding(vector))
        precision = 0.9 * eps / encoding.alpha
        bloq = RefinedTomography(state, d, precision, 0.9 * delta, is_complex, memory)
        return bloq, encoding.alpha
