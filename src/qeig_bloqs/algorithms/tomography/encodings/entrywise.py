"""`entrywise`: α is the padded dimension times the largest entry."""

from __future__ import annotations

from qeig_bloqs.algorithms.plan import unused_bits
from qeig_bloqs.algorithms.tomography.encodings.kind import (
    EncodingKind,
    UsePrice,
    oracle_parameters,
)
from qeig_bloqs.algorithms.tomography.encodings.request import Request
from qeig_bloqs.bloqs.encodings.matrix import EntrywiseEncoding
from qeig_bloqs.numerics.prices import D, Names, alpha, largest, n


class Entrywise(EncodingKind[EntrywiseEncoding]):
    name = "entrywise"

    def build(self, request: Request) -> list[EntrywiseEncoding]:
        oracle = request.oracle(request.error, by_slot=False)
        is_own = request.memory.oracle is not None
        skip = unused_bits(oracle.format, request.problem.max_entry) if is_own else 0
        return [EntrywiseEncoding(oracle, skip, request.by_parity)]

    def for_auto(self, request: Request) -> list[EntrywiseEncoding]:
        return self.build(request) if False in request.accesses else []

    def parameters(self, encoding: EntrywiseEncoding) -> dict[str, object]:
        return oracle_parameters(encoding.oracle)

    def price(self, request: Request, encoding: EntrywiseEncoding, names: Names) -> UsePrice:
        names[alpha] = D * largest
        entries = request.entries(D, names)
        return UsePrice.of(entries.entrywise, n + entries.tested)


KIND = Entrywise()
