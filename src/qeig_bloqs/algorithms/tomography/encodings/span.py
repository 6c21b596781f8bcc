"""`span`: α is about 7, and a use takes about 12√S queries, whatever the entries."""

from __future__ import annotations

import contextlib

from qeig_bloqs.algorithms.tomography.encodings.kind import (
    EncodingKind,
    UsePrice,
    oracle_parameters,
)
from qeig_bloqs.algorithms.tomography.encodings.request import Request
from qeig_bloqs.bloqs.encodings.span import SpanEncoding
from qeig_bloqs.bloqs.encodings.span_price import span_price
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.prices import Names

#: The most of the error that a user's oracle, whose bits are fixed, may take by its rounding.
_OWN_ORACLE_SHARE = 0.9


def _span(request: Request, *, by_slot: bool) -> SpanEncoding:
    problem = request.problem
    if request.memory.oracle is None:
        return SpanEncoding.from_sizes(
            problem.dimension,
            request.error,
            request.memory,
            sparsity=problem.sparsity if by_slot else None,
            max_entry=problem.max_entry,
            is_complex=problem.is_complex,
        )
    oracle = request.oracle(_OWN_ORACLE_SHARE * request.error, by_slot=by_slot)
    rounding = problem.sparsity * oracle.format.error
    return SpanEncoding(oracle, request.error - rounding, rounding)


class Span(EncodingKind[SpanEncoding]):
    name = "span"
    error_share = "encoding"
    chooses_access = True
    must_save_queries = True

    def build(self, request: Request) -> list[SpanEncoding]:
        return [_span(request, by_slot=by_slot) for by_slot in request.accesses]

    def for_auto(self, request: Request) -> list[SpanEncoding]:
        if not request.is_symbolic and not request.is_papers:
            with contextlib.suppress(InputError):  # A user's oracle may leave it no error.
                return self.build(request)
        return []

    def parameters(self, encoding: SpanEncoding) -> dict[str, object]:
        design = encoding.design
        own = {"span_degree": design.polynomial.degree, "matrix_angle_bits": design.angle_bits}
        return oracle_parameters(encoding.oracle) | own

    def price(self, request: Request, encoding: SpanEncoding, names: Names) -> UsePrice:
        problem, by_slot = request.problem, encoding.oracle.sparsity is not None
        given = request.memory, problem.max_entry, request.error, names
        price = span_price(*given, by_slot=by_slot, is_complex=problem.is_complex)
        access = f"it reads {'through' if by_slot else 'without'} the position oracle"
        return UsePrice(*price, condition=access if True in request.accesses else "")


KIND = Span()
