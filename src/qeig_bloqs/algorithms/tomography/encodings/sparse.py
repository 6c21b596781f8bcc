"""`sparse`: α is the padded sparsity times the largest entry."""

from __future__ import annotations

from qeig_bloqs.algorithms.tomography.encodings.kind import (
    EncodingKind,
    UsePrice,
    oracle_parameters,
)
from qeig_bloqs.algorithms.tomography.encodings.request import Request
from qeig_bloqs.bloqs.encodings.matrix import SparseEncoding
from qeig_bloqs.numerics.prices import Names, S, alpha, largest, n_s


class Sparse(EncodingKind[SparseEncoding]):
    name = "sparse"
    is_stated_in_s = True

    def build(self, request: Request) -> list[SparseEncoding]:
        oracle = request.oracle(request.error, by_slot=True)
        return [SparseEncoding(oracle, by_parity=request.by_parity)]

    def for_auto(self, request: Request) -> list[SparseEncoding]:
        return self.build(request) if True in request.accesses else []

    def parameters(self, encoding: SparseEncoding) -> dict[str, object]:
        return oracle_parameters(encoding.oracle)

    def price(self, request: Request, encoding: SparseEncoding, names: Names) -> UsePrice:
        names[alpha] = S * largest
        entries = request.entries(S, names)
        return UsePrice.of(entries.sparse, n_s + entries.tested)


KIND = Sparse()
