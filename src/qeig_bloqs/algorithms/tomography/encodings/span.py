"""`span`: α is about 7, and a use takes about 12√S queries, whatever the entries."""

from __future__ import annotations

import contextlib

import attrs

from qeig_bloqs.algorithms.tomography.encodings.kind import EncodingKind, oracle_parameters
from qeig_bloqs.algorithms.tomography.encodings.request import Request
from qeig_bloqs.bloqs.encodings.span import ENTRY_SHARE, SpanEncoding
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.symbolic import is_symbolic

#: The most of the error that a user's oracle, whose bits are fixed, may take by its rounding.
_OWN_ORACLE_SHARE = 0.9


def _span(request: Request, *, by_slot: bool) -> SpanEncoding:
    if request.memory.oracle is None:
        rounding = ENTRY_SHARE * request.error
        oracle = request.oracle(rounding, by_slot=by_slot)
        if not is_symbolic(bits := oracle.format.magnitude_bits) and bits < 2:
            oracle = attrs.evolve(oracle, format=attrs.evolve(oracle.format, magnitude_bits=2))
    else:
        oracle = request.oracle(_OWN_ORACLE_SHARE * request.error, by_slot=by_slot)
        rounding = request.problem.sparsity * oracle.format.error
    return SpanEncoding(oracle, request.error - rounding, rounding)


class Span(EncodingKind[SpanEncoding]):
    name = "span"
    error_share = "encoding"

    def build(self, request: Request) -> list[SpanEncoding]:
        return [_span(request, by_slot=by_slot) for by_slot in request.accesses]

    def for_auto(self, request: Request) -> list[SpanEncoding]:
        if not request.is_symbolic:
            with contextlib.suppress(InputError):  # A user's oracle may leave it no error.
                return self.build(request)
        return []

    def parameters(self, encoding: SpanEncoding) -> dict[str, object]:
        design = encoding.design
        own = {"span_degree": design.polynomial.degree, "matrix_angle_bits": design.angle_bits}
        return oracle_parameters(encoding.oracle) | own


KIND = Span()
