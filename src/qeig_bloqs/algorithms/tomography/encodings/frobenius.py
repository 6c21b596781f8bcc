"""`frobenius`: α is the Frobenius norm, from a KP-tree for each row."""

from __future__ import annotations

import functools

import numpy as np
import sympy
from scipy import sparse

from qeig_bloqs.algorithms.tomography.encodings.kind import EncodingKind, UsePrice
from qeig_bloqs.algorithms.tomography.encodings.request import Request
from qeig_bloqs.bloqs.encodings.matrix import FrobeniusEncoding
from qeig_bloqs.bloqs.encodings.prices import frobenius
from qeig_bloqs.bloqs.states.prices import angle_bits
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics import kp_tree
from qeig_bloqs.numerics.prices import D, Names, alpha, n
from qeig_bloqs.numerics.symbolic import minimum, named, sqrt


class Frobenius(EncodingKind[FrobeniusEncoding]):
    name = "frobenius"
    preprocessing = "building the rows' trees reads every entry"

    def build(self, request: Request) -> list[FrobeniusEncoding]:
        problem, matrix = request.problem, request.problem.matrix
        if request.memory.computes_entries:
            raise InputError(
                "the frobenius encoding reads stored trees; use --memory qram, qrom or qroam"
            )
        if matrix is None:
            norm = sqrt(problem.dimension) * minimum(1, sqrt(problem.sparsity) * problem.max_entry)
        else:
            norm = float(np.linalg.norm(matrix.data if sparse.issparse(matrix) else matrix))
        # Rounded trees give a block that is not exactly Hermitian.
        error = request.skew_error(norm)
        bits = kp_tree.angle_bits(
            problem.dimension, error / (2 * norm), is_complex=problem.is_complex
        )
        return [
            FrobeniusEncoding(
                problem.dimension, norm, named("b_A", bits), request.memory, problem.is_complex
            )
        ]

    def for_auto(self, request: Request) -> list[FrobeniusEncoding]:
        return []  # Its preprocessing is outside the paper's model.

    def parameters(self, encoding: FrobeniusEncoding) -> dict[str, object]:
        return {"matrix_angle_bits": encoding.angle_bits}

    def is_hermitian(self, problem: Problem) -> bool:
        return False

    def notes(self, problem: Problem, encoding: FrobeniusEncoding) -> tuple[str, ...]:
        return ("The frobenius encoding first builds KP-trees of all d² entries, at no charge.",)

    def price(self, request: Request, encoding: FrobeniusEncoding, names: Names) -> UsePrice:
        """No row has a norm above 1, so α ≤ √D. An α that was measured stays an input."""
        if not request.problem.has_data:
            names[alpha] = sympy.sqrt(D)
        is_complex, error = request.problem.is_complex, request.skew_error(alpha)
        width = angle_bits(D, error / (2 * alpha), extra_angles=int(is_complex))
        width = names.define("b_A", width, "the bits of an angle in the matrix's trees")
        price = functools.partial(frobenius, width, request.memory, is_complex=is_complex)
        return UsePrice.of(price, n)


KIND = Frobenius()
