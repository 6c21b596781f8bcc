"""Matrices as users have them, and the `Problem` that the algorithms are asked to solve."""

from qeig_bloqs.matrices.limits import MAX_DENSE_DIMENSION
from qeig_bloqs.matrices.parameters import WHICH, parse_size
from qeig_bloqs.matrices.problem import Problem

__all__ = ["MAX_DENSE_DIMENSION", "WHICH", "Problem", "parse_size"]
