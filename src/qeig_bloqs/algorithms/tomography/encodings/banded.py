"""`banded`: the paper's route, which splits the entries by size."""

from __future__ import annotations

import contextlib
from collections.abc import Callable

from qeig_bloqs.algorithms.tomography.encodings.kind import EncodingKind, oracle_parameters
from qeig_bloqs.algorithms.tomography.encodings.request import Request
from qeig_bloqs.bloqs.encodings.banded import BandedEncoding
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics.bands import choose_bands
from qeig_bloqs.numerics.symbolic import Real, is_symbolic, minimum, named, sqrt


def _row_sum(request: Request, step: Real) -> Callable[[Real], Real]:
    """Bounds a row's sum of the stored magnitudes that reach a threshold."""
    problem, norm = request.problem, 1 + request.error

    def bound(threshold: Real) -> Real:
        by_norm = named("R", minimum(norm**2 / threshold, norm * sqrt(problem.sparsity)))
        if not problem.has_data or is_symbolic(step):
            return by_norm
        return min(by_norm, problem.absolute_row_sum(max(threshold - step, 0)) + request.error)

    return bound


def _banded(request: Request, *, by_slot: bool) -> BandedEncoding:
    oracle = request.oracle(request.error / 2, by_slot=by_slot)
    stored = oracle.format
    bands = choose_bands(
        2**oracle.column_bits,
        stored.unit,
        request.error / 2,
        _row_sum(request, stored.error),
        sparse=by_slot,
        count=request.bands,
        deepest=None if is_symbolic(stored.magnitude_bits) else stored.magnitude_bits - 1,
    )
    return BandedEncoding(oracle, bands, request.error / 2)


class Banded(EncodingKind[BandedEncoding]):
    name = "banded"
    options = ("bands",)
    is_stated_in_s = chooses_access = True

    def build(self, request: Request) -> list[BandedEncoding]:
        return [_banded(request, by_slot=by_slot) for by_slot in request.accesses]

    def for_auto(self, request: Request) -> list[BandedEncoding]:
        if request.is_symbolic or not request.is_papers:  # `span` is far cheaper.
            return []
        found = []
        for by_slot in request.accesses:
            with contextlib.suppress(InputError):  # A user's oracle may lack the one more bit.
                found.append(_banded(request, by_slot=by_slot))
        return [encoding for encoding in found if len(encoding.bands.skips) > 1]

    def parameters(self, encoding: BandedEncoding) -> dict[str, object]:
        thresholds = [encoding.oracle.format.unit / 2**skip for skip in encoding.bands.skips]
        bands = {"bands": len(thresholds), "band_thresholds": thresholds}
        return oracle_parameters(encoding.oracle) | bands

    def notes(self, problem: Problem, encoding: BandedEncoding) -> tuple[str, ...]:
        if problem.has_data and len(encoding.bands.skips) > 1:
            return ("The bands use row sums that were measured classically from all the entries.",)
        return ()


KIND = Banded()
