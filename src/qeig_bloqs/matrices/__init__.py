"""Matrices as users have them, and the `Problem` that the algorithms are asked to solve."""

from qeig_bloqs.matrices.instances import hard_instance, search_instance, worst_spectrum
from qeig_bloqs.matrices.labelled import LabelledMatrix
from qeig_bloqs.matrices.limits import MAX_DENSE_DIMENSION
from qeig_bloqs.matrices.output import VECTOR_SUFFIXES, atomic_write, check_writable, write_vectors
from qeig_bloqs.matrices.parameters import WHICH, parse_size
from qeig_bloqs.matrices.problem import Problem
from qeig_bloqs.matrices.readers import read_matrix

__all__ = [
    "MAX_DENSE_DIMENSION",
    "VECTOR_SUFFIXES",
    "WHICH",
    "LabelledMatrix",
    "Problem",
    "atomic_write",
    "check_writable",
    "hard_instance",
    "parse_size",
    "read_matrix",
    "search_instance",
    "worst_spectrum",
    "write_vectors",
]
