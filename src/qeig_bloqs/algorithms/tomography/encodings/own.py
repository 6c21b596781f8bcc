"""The encodings that a problem brings: a user's bloq, or a black box known by its price."""

from __future__ import annotations

from qeig_bloqs.algorithms.tomography.encodings.kind import EncodingKind
from qeig_bloqs.algorithms.tomography.encodings.operators import (
    describe_given,
    given_encoding,
    given_notes,
    stays_hermitian,
)
from qeig_bloqs.algorithms.tomography.encodings.request import Request
from qeig_bloqs.bloqs.encodings.given import GivenEncoding
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.matrices.problem import operator_of


class Own(EncodingKind[GivenEncoding]):
    name = "given"
    reads_entries = False
    error_share = "encoding"
    #: What a problem that is given by its entries lacks.
    needs = "a bloq; use Problem.from_encoding"

    def build(self, request: Request) -> list[GivenEncoding]:
        if (operator := operator_of(request.problem)) is None:
            raise InputError(f"the {self.name} encoding needs {self.needs}")
        scale, error = request.problem.scale, request.error
        if not operator.is_hermitian:
            error = request.skew_error(operator.alpha / scale)
        return [
            given_encoding(operator, scale, error, request.memory, self.name, request.preparation)[
                1
            ]
        ]

    def for_auto(self, request: Request) -> list[GivenEncoding]:
        return []  # A problem that brings an encoding leaves nothing to compare.

    def parameters(self, encoding: GivenEncoding) -> dict[str, object]:
        return describe_given(encoding)

    def is_hermitian(self, problem: Problem) -> bool:
        operator = operator_of(problem)
        return operator is None or stays_hermitian(operator)

    def notes(self, problem: Problem, encoding: GivenEncoding) -> tuple[str, ...]:
        operator = operator_of(problem)
        return () if operator is None else given_notes(operator, encoding)


class BlackBox(Own):
    name = "black-box"
    needs = "a price; give --alpha and --encoding-toffolis"
