"""The plan of the task `state`."""

from __future__ import annotations

import attrs

from qeig_bloqs.algorithms.plan import (
    Plan,
    least_overlap,
)
from qeig_bloqs.algorithms.tomography.bloq import TopEigenstate
from qeig_bloqs.algorithms.tomography.tasks import Planner
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.encodings.algebra import Product
from qeig_bloqs.bloqs.estimation.counting import TraceState
from qeig_bloqs.bloqs.transforms.amplification import FixedPointAmplification
from qeig_bloqs.bloqs.transforms.projector import Projector
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.symbolic import sqrt


@attrs.frozen
class StatePlanner(Planner):
    """Plans the preparation of the top eigenvector."""

    def task_plan(self, name: str, encoding: Encoding, working: Encoding) -> Plan:
        if self.problem.q != 1 or self.problem.which == "singular":
            raise InputError(
                "--task state prepares one eigenvector; use --top 1, and not --which singular"
            )
        failure, size = self.failure(threshold=0.89), 2**working.system_bitsize
        thresholding, width = self.threshold(working, failure)
        guided = self.problem.overlap is not None
        inverse_overlap = 1 / least_overlap(self.problem) if guided else sqrt(size)
        leak = self.eps / (4 * inverse_overlap)
        projector = Projector(working, width, leak)
        state = Product(projector, self.searches.guess) if guided else TraceState(projector)
        preparation = FixedPointAmplification(state, (1 - leak) / inverse_overlap, self.eps / 2)
        shares = {
            "amplification": 0.5,
            "projector": 0.35,
            "entry rounding": 0.08,
            "rotation synthesis": 0.06,
        }
        accuracy = {part: share * self.eps for part, share in shares.items()}
        parameters = {
            "iterations": preparation.circuit.polynomial.degree,
            "projector_degree": projector.polynomial.degree,
        }
        bloq = TopEigenstate(thresholding, preparation)
        return Plan(bloq, name, encoding.alpha, parameters, accuracy, failure)
