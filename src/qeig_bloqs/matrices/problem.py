"""What is asked: a matrix or only its size, the promises about it, and the accuracy wanted."""

import os
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import fields, operators, promises
from qeig_bloqs.matrices.data import MatrixData
from qeig_bloqs.matrices.guess import as_guess, as_guess_price, fitted
from qeig_bloqs.matrices.hamiltonians import as_pauli_terms
from qeig_bloqs.matrices.labelled import Matrix, entries, to_dense
from qeig_bloqs.matrices.levels import Level, level_of
from qeig_bloqs.matrices.limits import require_dense
from qeig_bloqs.matrices.operators import Operator
from qeig_bloqs.matrices.options import ReadOptions
from qeig_bloqs.matrices.parameters import as_integer, as_real, check_gap, is_symbolic
from qeig_bloqs.matrices.readers.pauli_terms import read_paulis
from qeig_bloqs.matrices.sectors import Sector


def _optional_sparsity(value: Any) -> Any:
    return None if value is None else as_integer("sparsity", value)


@attrs.frozen(repr=False)
class Problem:
    """A request for the top q eigenvectors of a Hermitian matrix of operator norm 1.

    Each number is a Python int or float, or a sympy expression. The constructor describes a matrix
    by size alone, `from_matrix` by its entries or Pauli terms, and `from_encoding` by a circuit.
    `attrs.evolve` makes a changed copy without measuring again, and checks its promises.

    Attributes:
        d: the length of the vectors asked for. Under `singular`, the number of columns.
        gap: the promised gap γ after the q-th value: |λ_q| − |λ_(q+1)| by `magnitude`,
            |λ_q − λ_(q+1)| for `largest` and `smallest`, and σ_q − σ_(q+1) for `singular`.
            None if the matrix has none, or none is known. An eigenvalue alone needs none.
        eps: the error ε allowed in the answer.
        delta: the chance δ of missing that.
        q: how many eigenvectors.
        sparsity: the most nonzeros in a row of the stored matrix. By default, d.
        max_entry: a bound on the magnitude of its entries.
        which: `magnitude`, `largest`, `smallest` or `singular`. The stored matrix is never shifted
            or padded. Under `singular` it is the dilation [[0, A], [A†, 0]].
        is_complex: whether an entry may have an imaginary part.
        exact_norm: if False, the norm is only promised to be at most 1.
        guess: a start vector, a file of one, or a basis state by its index or its bits. Entries
            with labels are matched by label. The guess of a Pauli sum picks its `sector`.
        overlap: a lower bound on |⟨guess, v₁⟩|, for the eigenvector v₁ of the first level that is
            nearest to the guess. For costs alone it needs no `guess`.
        guess_toffolis: the price of preparing the guess once, exactly, on the system's qubits.
    """

    d: Any
    gap: Any = None
    eps: Any = 0.01
    delta: Any = 0.1
    q: Any = 1
    # None is kept as None, so that a dense problem stays dense when `evolve` changes d.
    _sparsity: Any = attrs.field(default=None, converter=_optional_sparsity)
    max_entry: Any = 1.0
    which: str = "magnitude"
    is_complex: bool = attrs.field(default=False, converter=bool)
    exact_norm: bool = attrs.field(default=True, converter=bool, kw_only=True)
    guess: Any = attrs.field(default=None, converter=as_guess, kw_only=True)
    overlap: Any = attrs.field(default=None, kw_only=True)
    guess_toffolis: Any = attrs.field(default=None, converter=as_guess_price, kw_only=True)
    _operator: Operator | None = attrs.field(default=None, kw_only=True)
    _data: MatrixData | None = attrs.field(default=None, kw_only=True)
    _unstated: tuple[str, ...] = attrs.field(default=(), kw_only=True, eq=False)
    _level: Level | None = attrs.field(default=None, kw_only=True, eq=False)

    def __attrs_post_init__(self) -> None:
        for name in ("d", "q"):
            object.__setattr__(self, name, as_integer(name, getattr(self, name)))
        for name in ("eps", "delta", "max_entry") + (() if self.gap is None else ("gap",)):
            object.__setattr__(self, name, as_real(name, getattr(self, name)))
        promises.check_request(self.gap, self.eps, self.delta, self.q, self.which)
        promises.check_sizes(self, self._data)
        if self._operator is not None:
            promises.check_operator(self, self._operator)
        if self._data is None:
            promises.check_possible(self)
        else:
            promises.check_fit(self, self._data)
        self._follow_guess()
        if self._data is not None:
            promises.check_against(self, self._require_data())
        if self.which == "magnitude" and self.sector and not self.sector.is_outermost:
            object.__setattr__(self, "exact_norm", False)
        if self.guess is not None or self.overlap is not None:
            if self.overlap is None:
                object.__setattr__(self, "_unstated", (*self._unstated, "overlap"))
            object.__setattr__(self, "overlap", promises.checked_overlap(self, self._level))
        elif self.guess_toffolis is not None:
            raise InputError("--guess-toffolis is the price of a guess; give --overlap or --guess")
        if self.guess is not None and self.guess.is_complex:
            object.__setattr__(self, "is_complex", True)

    def _follow_guess(self) -> None:
        """Measure from the guess, unless that was done for the problem that this one copies."""
        level = None
        if self.guess is not None or self.overlap is not None:
            promises.check_guided(self)
        if self.guess is not None:
            object.__setattr__(self, "guess", guess := fitted(self.guess, self.d, self.labels))
            guess.require_fit(self.d)
            if self._level is not None and self._level.guess == guess:
                return
            level = None if self._data is None else level_of(guess, self._data, self._operator)
        follows = self._data is not None and "gap" in self._unstated
        follows = follows and self.gap == self._require_data().spectrum.gap(self.q)
        object.__setattr__(self, "_level", level)
        if follows:
            object.__setattr__(self, "gap", self._require_data().spectrum.gap(self.q))

    @classmethod
    def from_matrix(
        cls,
        A: Any,
        *,
        gap: Any = None,
        eps: Any = 0.01,
        delta: Any = 0.1,
        q: int = 1,
        sparsity: Any = None,
        max_entry: Any = None,
        which: str = "magnitude",
        edges: bool = False,
        covariance: bool = False,
        header: bool | None = None,
        index: bool | None = None,
        columns: str | Sequence[str | int] | None = None,
        weight: str | int | None = None,
        variable: str | None = None,
        paulis: bool = False,
        exact_norm: bool = True,
        guess: Any = None,
        overlap: Any = None,
        guess_toffolis: Any = None,
    ) -> "Problem":
        """The problem for a given matrix, which is copied and scaled to norm 1.

        Gap, sparsity and largest entry are measured classically. A stated one is used in place of
        the measured one, provided that the matrix keeps the promise.

        Args:
            A: a path, array, nested list, scipy sparse matrix, DataFrame or networkx graph. Or a
                qubit operator of Cirq, OpenFermion, Qiskit or PennyLane, whose stated gap is in
                its own units.
            gap, eps, delta, q, sparsity, max_entry, which: as for `Problem`.
            exact_norm, guess, overlap, guess_toffolis: likewise.
            paulis: A is a text file of Pauli terms.
            edges: A lists the edges of an undirected graph, one `source target [weight]` per row.
            covariance: A holds one sample per row; use the covariance of its columns.
            header: whether the first row names the columns. By default the input has to show it.
            index: whether the first column labels the rows, likewise.
            columns: the columns to use, by name or by number from 1. With `edges`, the two ends.
            weight: the column or attribute that weights the edges, or "none".
            variable: the array of a .mat, .npz or Octave file, or the sheet of a workbook.
        """
        request = fields.requested(eps, delta, q, which, exact_norm, guess, overlap, guess_toffolis)
        if paulis and not isinstance(A, str | os.PathLike):
            raise InputError("paulis=True reads a file; give its path, or an operator without it")
        if hamiltonian := read_paulis(A) if paulis else as_pauli_terms(A):
            of_tables = (sparsity, max_entry, header, index, columns, weight, variable)
            if edges or covariance or any(value is not None for value in of_tables):
                raise InputError(
                    "a Pauli sum is no table; leave out --sparsity, --max-entry, --edges, "
                    "--covariance and the options on rows and columns"
                )
            return cls(**fields.of_paulis(*hamiltonian, gap, request))
        if hasattr(A, "signal_state"):
            raise InputError("this is a block-encoding; use Problem.from_encoding")
        if gap is not None:
            check_gap(as_real("gap", gap), which)
        if edges and covariance:
            raise InputError("an edge list is not a table of samples; use --edges or --covariance")
        options = ReadOptions(
            edges=edges,
            square=which != "singular" and not covariance,
            header=header,
            index=index,
            columns=columns,
            weight=weight,
            variable=variable,
        )
        stated = {"gap": gap, "sparsity": sparsity, "max_entry": max_entry}
        return cls(**fields.of_table(A, options, covariance, stated, request))

    @classmethod
    def from_encoding(
        cls,
        encoding: Any,
        gap: Any = None,
        *,
        eps: Any = 0.01,
        delta: Any = 0.1,
        q: int = 1,
        which: str = "magnitude",
        is_complex: bool | None = None,
        exact_norm: bool = True,
        guess: Any = None,
        overlap: Any = None,
        guess_toffolis: Any = None,
        alpha: Any = None,
        epsilon: Any = None,
        is_self_inverse: bool | None = None,
        measure: bool | None = None,
    ) -> "Problem":
        """The problem for any Qualtran `BlockEncoding` of a Hermitian matrix, or for its walk.

        A small one is simulated, and its norm and gap are measured. Of any other, only α is known
        to bound the norm.

        Args:
            encoding: the block-encoding, a `BlackBoxEncoding` or a `QubitizationWalkOperator`.
            gap: in the operator's own units. An eigenvalue alone needs none.
            eps, delta, q, which, exact_norm, guess, overlap, guess_toffolis: as for `Problem`.
            is_complex: False promises a real matrix. One that is not measured counts as complex.
            alpha, epsilon: the normalisation and the error of a bloq that states none.
            is_self_inverse: True promises U² = I, which halves the uses of phase estimation. By
                default that is known of a SELECT of reflections between PREPAREs.
            measure: whether to simulate it. By default that is done if it takes a few seconds.
        """
        request = fields.requested(eps, delta, q, which, exact_norm, guess, overlap, guess_toffolis)
        operator, data = operators.of_encoding(
            encoding,
            request["q"],
            which,
            alpha=alpha,
            epsilon=epsilon,
            is_self_inverse=is_self_inverse,
            measure=measure,
        )
        if is_complex is not None:
            operator = attrs.evolve(operator, is_complex=is_complex)
        return cls(**fields.of_operator(operator, data, gap, request))

    @property
    def offset(self) -> float:
        """A Hamiltonian's constant, if it was taken out. The matrix is offset + scale·stored."""
        return 0.0 if self._operator is None else self._operator.offset

    @property
    def sparsity(self) -> Any:
        """The most nonzeros in a row of the stored matrix."""
        return self.d if self._sparsity is None else self._sparsity

    @property
    def dimension(self) -> Any:
        """The size of the stored Hermitian matrix: d, or rows + columns for a dilation."""
        if self._data is not None:
            return self._data.dimension
        return 2 * self.d if self.which == "singular" else self.d

    @property
    def has_data(self) -> bool:
        """Whether the problem holds a matrix, and not only its size."""
        return self._data is not None

    @property
    def scale(self) -> Any:
        """What the matrix was divided by: its norm if that was measured, or else α or 1."""
        if self._data is not None:
            return self._data.scale
        return 1.0 if self._operator is None else self._operator.alpha

    @property
    def matrix(self) -> Matrix | None:
        """The stored matrix, read-only: an array, or a CSR array with sorted rows and no zeros."""
        return None if self._data is None else self._data.read_only()

    @property
    def labels(self) -> tuple[str, ...] | None:
        """The names of an eigenvector's d entries, if the input had any."""
        return None if self._data is None else self._data.labels

    @property
    def measured(self) -> tuple[str, ...]:
        """Which of `gap`, `sparsity`, `max_entry` and `overlap` were measured, not stated."""
        if self._data is None:
            return ()
        values = fields.measurements(self._require_data(), self.q)
        values["overlap"] = self._level and self._level.overlap
        found = (name for name in self._unstated if values[name] is not None)
        return tuple(name for name in found if getattr(self, name) == values[name])

    @property
    def sector(self) -> Sector | None:
        """The part of the space to which a guess confines a Pauli sum, if it does.

        The answer, `gap`, `overlap` and `exact` are then those of this part. Its `states` are the
        basis states' indices, and `further` is a level beyond the answer outside it, if known.
        """
        if self._level is not None:
            return self._level.sector
        if self.guess is None or self._operator is None or self._operator.terms is None:
            return None
        return Sector(self._operator.qubits)

    def require_gap(self) -> Any:
        """The gap, or an `InputError` that says why there is none and what to do."""
        if self.gap is not None:
            return self.gap
        raise promises.missing_gap(self, self._operator, self._data and self._require_data())

    @property
    def measured_gap(self) -> float:
        """The gap that the matrix has, which a stated one may fall short of."""
        return self._require_data().spectrum.gap_bounds(self.q)[0]

    @property
    def reading(self) -> str | None:
        """What was read, in one line: the format, the size and the part of each column."""
        source = self._data or self._operator
        return None if source is None else source.reading

    @property
    def notes(self) -> tuple[str, ...]:
        """One-line remarks on how the input was read and measured."""
        notes = () if self.guess is None else self.guess.notes
        if self._operator is not None:
            notes += operators.notes(
                self._operator, self.which, self._data and self._require_data()
            )
        notes += () if self.sector is None else self.sector.notes
        if self._data is None:
            return notes
        least, most = self._require_data().spectrum.gap_bounds(self.q)
        if least != most and self.gap is not None:
            notes += (f"Lanczos bounds the gap between {least:.6g} and {most:.6g}",)
        return self._data.notes + notes

    def dense(self) -> np.ndarray:
        """The stored matrix as a read-only array, up to dimension `MAX_DENSE_DIMENSION`."""
        data = self._require_data()
        require_dense(self.dimension)
        array = to_dense(data.read_only())
        array.flags.writeable = False
        return array

    def absolute_row_sum(self, above: float = 0.0) -> float:
        """The largest sum over a row of the magnitudes that exceed `above`."""
        matrix = self._require_data().matrix
        magnitudes = abs(matrix if self._operator is None else self.dense())
        values = entries(magnitudes)
        values[values <= above] = 0
        return float(magnitudes.sum(axis=1).max())

    def restrict(self, vectors: np.ndarray) -> np.ndarray:
        """Orthonormal columns of the stored matrix's dimension, as d×q in the user's.

        A dilation's eigenvectors are (u, v)/√2. Their last d entries are replaced by the nearest
        orthonormal columns, which favours no column and keeps their order. Each column's largest
        entry, or the first of several, is made real and positive.
        """
        vectors = np.asarray(vectors)
        if vectors.ndim != 2 or vectors.shape[0] != self.dimension or vectors.shape[1] > self.d:
            raise InputError(
                f"the vectors have shape {vectors.shape}; give {self.dimension}×{self.q}"
            )
        if self.which == "singular":
            left, _, right = np.linalg.svd(vectors[-self.d :], full_matrices=False)
            vectors = left @ right
        magnitudes = np.abs(vectors)
        leading = (magnitudes >= (1 - 1e-6) * magnitudes.max(axis=0)).argmax(axis=0)
        pivots = vectors[leading, np.arange(vectors.shape[1])]
        return vectors * np.sign(np.where(pivots == 0, 1, pivots)).conj()

    def exact(self) -> tuple[np.ndarray, np.ndarray]:
        """The q values in the user's units and their d×q vectors, from a classical solver."""
        data = self._require_data()
        values, vectors = data.eigenpairs(self.q)
        return values * data.scale + self.offset, self.restrict(vectors)

    def to_dict(self) -> dict[str, Any]:
        """The problem as a JSON object. A symbolic value becomes a string."""
        names = ("d", "gap", "eps", "delta", "q", "sparsity", "max_entry", "which")
        values = {name: getattr(self, name) for name in names}
        if not self.exact_norm:
            values["exact_norm"] = False
        if self.overlap is not None:
            values["overlap"] = self.overlap
        if self.guess_toffolis is not None:
            values["guess_toffolis"] = self.guess_toffolis
        if self._operator is not None:
            values |= {"scale": self.scale, "offset": self.offset}
        if self.sector is not None:
            values["sector"] = self.sector.to_dict()
        return {name: str(value) if is_symbolic(value) else value for name, value in values.items()}

    def __repr__(self) -> str:
        values = self.to_dict() | {"which": repr(self.which), "is_complex": self.is_complex}
        text = ", ".join(f"{name}={value}" for name, value in values.items())
        return f"Problem({text}{', with data' if self.has_data else ''})"

    def _require_data(self) -> MatrixData:
        if self._data is None and self._operator is not None:
            raise InputError("this operator is too large to simulate, or has no circuit; cost it")
        if self._data is None:
            raise InputError("this problem has a size but no entries; give a matrix")
        return self._data if self._level is None else self._level.data


def operator_of(problem: Problem) -> Operator | None:
    """The Pauli sum or the block-encoding behind a problem, if it has one."""
    return problem._operator
