"""The stages of a `tuned` tomography plan, as rows from which its count can be redone."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from qeig_bloqs.algorithms.stage_row import Row, stage
from qeig_bloqs.algorithms.tomography.bloq import TopEigenstate
from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.core.procedure import Independent
from qeig_bloqs.bloqs.estimation.eigenvalues import Bisection
from qeig_bloqs.bloqs.estimation.guided import EigenvalueSampling
from qeig_bloqs.bloqs.estimation.top_search import Echo, SignedSearch
from qeig_bloqs.bloqs.tomography.pencil import PencilTomography
from qeig_bloqs.bloqs.tomography.projectors import ProjectorTomography
from qeig_bloqs.bloqs.tomography.states import AmplifiedTomography
from qeig_bloqs.bloqs.tomography.vector import VectorTomography
from qeig_bloqs.costs.logical import count
from qeig_bloqs.numerics.sampling import form_count


def _estimates(name: str, shot: Shot, runs: int = 1) -> Row:
    """Amplitude estimation with a window of N points prepares its state N times."""
    degree = count(shot.body.encoding.preparation).encoding_uses
    return stage(name, Independent(shot, runs), 1, shot.body.window.points, degree)


def _test(name: str, shot: Shot) -> Row:
    if not isinstance(echo := shot.body, Echo):
        return _estimates(name, shot)
    return stage(name, shot, 1, echo.peak.degree, count(echo.preparation).encoding_uses)


def _search(way: Bisection | SignedSearch | EigenvalueSampling) -> Iterator[Row]:
    if isinstance(way, EigenvalueSampling):
        uses = count(way.sample.body.encoding).encoding_uses
        yield stage("samples", Independent(way.sample, way.runs), 1, way.steps, uses)
    elif isinstance(way, SignedSearch):
        yield from _search(way.search)
        yield _test("sign", way.sign_test())
    else:
        yield from (_test("threshold", way.test(index)) for index in range(way.tests))


def _subspace(bloq: ProjectorTomography) -> Iterator[Row]:
    schedule = bloq.schedule

    def sampled(name: str, estimator: AmplifiedTomography, vectors: int, bound: float) -> Row:
        degree = count(estimator.preparation).encoding_uses
        details = {"vectors": vectors, "samples": estimator.samples, "bound": bound}
        calls = 2 * estimator.rounds + 1
        return stage(name, Independent(estimator, vectors), 1, calls, degree, **details)

    if isinstance(bloq, VectorTomography) and not schedule.guessed:
        yield _estimates(
            "start", bloq.overlap(bloq.tree(schedule.growth_bits)), schedule.candidates
        )
    for round in schedule.growth_rounds():
        if round.whitening is not None:
            forms = form_count(round.whitening.columns, schedule.parts)
            yield _estimates("whitening", bloq.length(round), forms)
        tangent = round.bound if round.scale is None else math.sqrt(round.bound**-2 - 1)
        yield sampled("growth", bloq.growth(round), round.columns, tangent)
    if isinstance(bloq, VectorTomography):
        tree = bloq.tree(schedule.refinement_bits)
        shots = bloq.locating(tree) if bloq.locates else ()
        for shot in (bloq.side_test(tree), *shots) if bloq.side == 0 else shots:
            yield _estimates("notch", shot)
    for index, round in enumerate(schedule.refinement_rounds()):
        for ritz in bloq.matrices(index) if isinstance(bloq, PencilTomography) else ():
            yield _estimates("pencil", ritz.form(ritz.tree), ritz.forms)
        yield sampled("refinement", bloq.refinement(round), schedule.rank, round.bound)


def stage_table(bloq: Any) -> Iterator[Row]:
    """For the bloq of any of the three tasks."""
    if isinstance(bloq, Bisection | SignedSearch | EigenvalueSampling):
        yield from _search(bloq)
        return
    if bloq.thresholding.search is not None:
        yield from _search(bloq.thresholding.search)
    if isinstance(bloq, TopEigenstate):
        degree = count(bloq.preparation).encoding_uses // bloq.calls
        yield stage("state", bloq.shot(bloq.preparation), bloq.runs, bloq.calls, degree)
    else:
        yield from _subspace(bloq.subspace)
        yield _estimates("eigenvalues", bloq.ritz.form(bloq.ritz.tree), bloq.ritz.forms)
