"""The level that a guess leads to, and the guess's share of its eigenspace."""

from __future__ import annotations

import attrs
import numpy as np

from qeig_bloqs.matrices.data import MatrixData
from qeig_bloqs.matrices.guess import Guess
from qeig_bloqs.matrices.spectrum import TIE

#: A measured overlap below this may be the error of the classical eigenvector.
LEAST_OVERLAP = 1e-9


@attrs.frozen(eq=False)
class Level:
    """What was measured from a guess.

    Attributes:
        data: the matrix, with a spectrum that starts at this level. Its first eigenvector is the
            one nearest to the guess.
    """

    guess: Guess
    data: MatrixData
    overlap: float


def multiplicity(values: np.ndarray) -> int:
    """How many of the first values are equal."""
    apart = np.flatnonzero(np.abs(values - values[0]) > TIE)
    return int(apart[0]) if len(apart) else len(values)


def level_of(guess: Guess, data: MatrixData) -> Level:
    """The first level of the whole matrix."""
    spectrum = data.spectrum
    count = multiplicity(spectrum.values)
    count = count if spectrum.vectors is None else min(count, len(spectrum.vectors))
    vectors = data.eigenpairs(count)[1]
    nearest = vectors @ (vectors.conj().T @ guess.vector(data.d))
    overlap = float(np.linalg.norm(nearest))
    if count > 1 and overlap >= LEAST_OVERLAP:
        spectrum = attrs.evolve(spectrum, vectors=nearest[None] / overlap)
        data = attrs.evolve(data, spectrum=spectrum, support=None, matrix=data.read_only())
    return Level(guess, data, min(overlap, 1.0))
