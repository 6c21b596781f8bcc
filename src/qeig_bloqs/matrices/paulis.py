"""A qubit Hamiltonian as a sum of Pauli words, and its product with a vector.

A word has one of I, X, Y and Z for each qubit. Its first letter acts on the most significant bit
of an index, so its matrix is the Kronecker product of its letters in order.
"""

from __future__ import annotations

import cmath
import copy
import functools
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import numpy as np
import scipy.sparse
from scipy.sparse.linalg import LinearOperator

from qeig_bloqs.errors import InputError, TooLargeError
from qeig_bloqs.matrices.limits import MAX_DATA_ENTRIES, MAX_SIZE_BITS, require_dense
from qeig_bloqs.matrices.parameters import brief

#: An imaginary part below this share of the largest coefficient is rounding.
_ROUNDING = 1e-12

#: A matrix is stored if a product touches at most so many entries.
_STORED_ENTRIES = 2**22


def require_qubits(qubits: int) -> None:
    if qubits > MAX_SIZE_BITS:
        raise TooLargeError(
            f"the Hamiltonian has {brief(qubits)} qubits, past the limit of {MAX_SIZE_BITS}"
        )


def spelled(letters: Mapping[int, str], qubits: int) -> str:
    """The word with these letters on these qubits, and I on the others."""
    require_qubits(qubits)
    return "".join(letters.get(qubit, "I") for qubit in range(qubits))


@attrs.frozen(cache_hash=True)
class PauliTerms:
    """Σ_k coefficients[k]·words[k], with distinct words and real coefficients that are not 0."""

    words: tuple[str, ...] = attrs.field(repr=False)
    coefficients: tuple[float, ...] = attrs.field(repr=False)

    @classmethod
    def of(cls, terms: Iterable[tuple[str, Any]]) -> PauliTerms:
        """From pairs of a word and a coefficient. Those of equal words are added."""
        sums: dict[str, complex] = defaultdict(complex)
        for word, coefficient in terms:
            sums[word] += _finite(word, coefficient)
        if len(set(map(len, sums))) > 1 or any(set(word) - set("IXYZ") for word in sums):
            raise InputError("the words must be equally long, and made of I, X, Y and Z")
        largest = max(map(abs, sums.values()), default=0.0)
        for word, value in sums.items():
            if abs(value.imag) > _ROUNDING * largest:
                raise InputError(
                    f"the Hamiltonian is not Hermitian: {brief(word)} has the coefficient "
                    f"{value:.6g}; give real coefficients"
                )
        kept = {word: value.real for word, value in sums.items() if value.real != 0}
        if not any(word.strip("I") for word in kept):
            raise InputError(
                "the Hamiltonian is a multiple of the identity; give a term with X, Y or Z"
            )
        if not math.isfinite(sum(map(abs, kept.values()))):
            raise InputError("the coefficients add up to more than a float holds; rescale them")
        require_qubits(len(next(iter(kept))))
        return cls(tuple(kept), tuple(kept.values()))

    @property
    def qubits(self) -> int:
        return len(self.words[0])

    @property
    def one_norm(self) -> float:
        return math.fsum(map(abs, self.coefficients))

    @property
    def is_complex(self) -> bool:
        return any(word.count("Y") % 2 for word in self.words)

    def without_constant(self) -> tuple[PauliTerms, float]:
        """The other terms, and the coefficient of the identity."""
        terms = dict(zip(self.words, self.coefficients, strict=True))
        constant = terms.pop("I" * self.qubits, 0.0)
        return PauliTerms(tuple(terms), tuple(terms.values())), constant


def _finite(word: str, coefficient: Any) -> complex:
    try:
        if cmath.isfinite(value := complex(coefficient)):
            return value
    except (TypeError, ValueError, RuntimeError):
        pass
    raise InputError(
        f"the coefficient of {brief(word)} is {brief(coefficient)}; give a finite number"
    )


def _places(word: str, letters: str) -> tuple[int, ...]:
    return tuple(qubit for qubit, letter in enumerate(word) if letter in letters)


class PauliMatrix(LinearOperator):
    """The matrix of a Pauli sum. Words that flip the same qubits share a diagonal.

    `on` gives its block on some of the basis states.

    Attributes:
        nnz: the entries that one product touches.
        least_norm: the root of the mean squared eigenvalue, which the norm is at least.
    """

    def __init__(self, words: Iterable[str], coefficients: Iterable[float]):
        terms = list(zip(words, coefficients, strict=True))
        self._qubits = len(terms[0][0])
        self._states: slice | np.ndarray = slice(None)
        self._groups = defaultdict(list)
        for word, coefficient in terms:
            # Y = −i·Z·X, so the signs are those of the flipped index.
            factor = (1, -1j, -1, 1j)[word.count("Y") % 4]
            self._groups[_places(word, "XY")].append((_places(word, "YZ"), factor * coefficient))
        is_complex = any(word.count("Y") % 2 for word, _ in terms)
        super().__init__(complex if is_complex else float, (2**self._qubits,) * 2)
        self.nnz = len(self._groups) * 2**self._qubits
        self.least_norm = math.hypot(*(coefficient for _, coefficient in terms))

    @functools.cached_property
    def _diagonals(self) -> dict[tuple[int, ...], np.ndarray]:
        """Each has an axis for every qubit, of length 1 where it does not depend on that one."""
        if self.nnz > MAX_DATA_ENTRIES:
            raise TooLargeError(
                f"a product with this Hamiltonian touches {self.nnz:.1e} entries, too many to "
                "measure its gap; state --gap, in the Hamiltonian's units"
            )
        axes = range(self._qubits)
        signs = [np.reshape([1.0, -1.0], [1 + (i == axis) for i in axes]) for axis in axes]
        return {
            flips: sum(math.prod((signs[i] for i in places), start=c) for places, c in terms)
            * np.ones((1,) * self._qubits)
            for flips, terms in self._groups.items()
        }

    def on(self, states: np.ndarray) -> PauliMatrix:
        """Its rows and columns at these basis states."""
        block = copy.copy(self)
        block._states, block.shape = states, (len(states),) * 2
        return block

    def reached(self, start: np.ndarray, noise: float) -> np.ndarray:
        """The basis states that a chain of entries above `noise` joins to the marked ones."""
        marked, count = start.reshape((2,) * self._qubits).copy(), 0
        links = {flips: np.abs(diagonal) > noise for flips, diagonal in self._diagonals.items()}
        while count < (count := int(np.count_nonzero(marked))):
            for flips, link in links.items():
                marked |= link & np.flip(marked, flips)
        return np.flatnonzero(marked)

    @functools.cached_property
    def _stored(self) -> scipy.sparse.csr_array | None:
        """The whole matrix if it is small, since a product with it is many times faster."""
        if self.nnz > _STORED_ENTRIES:
            return None
        shape, rows = (2,) * self._qubits, np.arange(2**self._qubits)
        parts = []
        for flips, diagonal in self._diagonals.items():
            values = np.broadcast_to(diagonal, shape).ravel()
            (at,) = np.nonzero(values)
            parts.append((values[at], at, np.flip(rows.reshape(shape), flips).ravel()[at]))
        values, *places = map(np.concatenate, zip(*parts, strict=True))
        return scipy.sparse.csr_array((values, tuple(places)), shape=(len(rows),) * 2)

    def _matvec(self, vector: np.ndarray) -> np.ndarray:
        whole = np.zeros(2**self._qubits, vector.dtype)
        whole[self._states] = vector.ravel()
        if self._stored is not None:
            return (self._stored @ whole)[self._states]
        tensor = whole.reshape((2,) * self._qubits)
        total = np.zeros(tensor.shape, np.result_type(self.dtype, vector.dtype))
        for flips, diagonal in self._diagonals.items():
            total += diagonal * np.flip(tensor, flips)
        return total.ravel()[self._states]

    def _adjoint(self) -> PauliMatrix:
        return self

    def toarray(self) -> np.ndarray:
        require_dense(self.shape[0])
        shape, rows = (2,) * self._qubits, np.arange(self.shape[0])
        places = np.full(2**self._qubits, -1)
        places[self._states] = rows
        matrix = np.zeros(self.shape, self.dtype)
        for flips, diagonal in self._diagonals.items():
            columns = np.flip(places.reshape(shape), flips).ravel()[self._states]
            values = np.broadcast_to(diagonal, shape).ravel()[self._states]
            inside = columns >= 0
            matrix[rows[inside], columns[inside]] = values[inside]
        return matrix
