"""The level that a guess leads to, and the guess's share of its eigenspace."""

from __future__ import annotations

from collections.abc import Iterator

import attrs
import numpy as np

from qeig_bloqs.matrices import operators, sectors
from qeig_bloqs.matrices.data import MatrixData
from qeig_bloqs.matrices.guess import Guess
from qeig_bloqs.matrices.operators import Operator
from qeig_bloqs.matrices.paulis import PauliMatrix
from qeig_bloqs.matrices.sectors import Sector
from qeig_bloqs.matrices.spectrum import (
    DIRECT_SPARSE_ENTRIES,
    TIE,
    Spectrum,
    in_order,
    measure_spectrum,
)

#: A measured overlap below this may be the error of the classical eigenvector.
LEAST_OVERLAP = 1e-9

#: One below this may come from weights that were written with few digits.
_SUSPECT_OVERLAP = 1e-3

#: In a large sector, Lanczos finds so many eigenvectors, until one overlaps the guess.
_DEPTHS = (1, 4, 16)


@attrs.frozen(eq=False)
class Level:
    """What was measured from a guess.

    Attributes:
        data: the whole matrix, with a spectrum that starts at this level and stays in its sector.
            The first eigenvector is the one nearest to the guess.
    """

    guess: Guess
    data: MatrixData
    overlap: float
    sector: Sector | None = None


def level_of(guess: Guess, data: MatrixData, operator: Operator | None) -> Level:
    """The first level of a matrix, or the first that a Pauli sum joins to the guess."""
    if operator is None or operator.terms is None:
        return _first_level(guess, data)
    states = sectors.joined(operator.terms, guess.vector(data.d))
    if len(states) == data.d and (first := _first_level(guess, data)).overlap >= LEAST_OVERLAP:
        return first
    level = _in_sector(guess, data, operator, states)
    if level is None or level.sector is None:
        return _first_level(guess, data)
    # A sector of one state has no gap of its own.
    if len(states) == 1 and level.sector.is_outermost and data.spectrum.gap(1) is not None:
        return _first_level(guess, data)
    return level


def guided(
    guess: Guess, operator: Operator, data: MatrixData
) -> tuple[Operator, MatrixData, Level]:
    """A Pauli sum and its level, with its weights mended if only their rounding leads there."""
    level = level_of(guess, data, operator)
    assert operator.terms is not None
    if level.overlap >= _SUSPECT_OVERLAP:
        return operator, data, level
    if (found := sectors.mended(operator.terms, guess.vector(data.d))) is None:
        return operator, data, level
    operator = attrs.evolve(operator, source=found[0], alpha=found[0].one_norm, mended=found[1])
    data = operators.measured_paulis(operator, 1, data.spectrum.which)
    return operator, data, level_of(guess, data, operator)


def _first_level(guess: Guess, data: MatrixData) -> Level:
    spectrum = data.spectrum
    tied = np.abs(spectrum.values - spectrum.values[0]) <= TIE
    count = int(np.flatnonzero(tied)[-1]) + 1
    count = count if spectrum.vectors is None else min(count, len(spectrum.vectors))
    values, vectors = data.eigenpairs(count)
    nearest = _projected(guess.vector(data.d), vectors[:, np.abs(values - values[0]) <= TIE])
    overlap = float(np.linalg.norm(nearest))
    if count > 1 and overlap >= LEAST_OVERLAP:
        spectrum = attrs.evolve(spectrum, vectors=nearest[None] / overlap)
        data = attrs.evolve(data, spectrum=spectrum, support=None, matrix=data.read_only())
    return Level(guess, data, min(overlap, 1.0))


def _projected(vector: np.ndarray, basis: np.ndarray) -> np.ndarray:
    return basis @ (basis.conj().T @ vector)


def _spectra(block: PauliMatrix, which: str) -> Iterator[tuple[np.ndarray, np.ndarray, float]]:
    """Ever more of the first values, the eigenvectors of all or all but the last, and a margin."""
    size = block.shape[0]
    for depth in _DEPTHS if size**2 > DIRECT_SPARSE_ENTRIES else ():
        found = measure_spectrum(block, size, depth, which)
        if found.vectors is None:
            break
        yield found.values * found.norm, found.vectors.T, found.margin * found.norm
        if depth == _DEPTHS[-1]:
            return
    values, vectors = np.linalg.eigh(block.toarray())
    order = in_order(values, which)
    yield values[order], vectors[:, order], 0.0


def _in_sector(
    guess: Guess, data: MatrixData, operator: Operator, states: np.ndarray
) -> Level | None:
    whole, part = data.spectrum, guess.vector(data.d)[states]
    assert isinstance(data.matrix, PauliMatrix) and operator.terms is not None
    for values, vectors, margin in _spectra(data.matrix.on(states), whole.which):
        for at, value in enumerate(known := values[: vectors.shape[1]]):
            nearest = _projected(part, vectors[:, np.abs(known - value) <= TIE])
            if (overlap := float(np.linalg.norm(nearest))) < LEAST_OVERLAP:
                continue
            vector = np.zeros((1, data.d), nearest.dtype)
            vector[0, states] = nearest / overlap
            rest = values[at:] if at + 1 < len(values) else np.repeat(value, 2)
            spectrum = Spectrum(whole.which, whole.norm, rest, margin, whole.norm_margin, vector)
            outer = float(whole.values[0])
            further = None if abs(outer - value) <= TIE else outer * data.scale + operator.offset
            is_fragile = at > 0 or not sectors.is_kept_by_each_word(operator.terms, states)
            sector = Sector(operator.qubits, states, further, at, is_fragile)
            return Level(guess, attrs.evolve(data, spectrum=spectrum), min(overlap, 1.0), sector)
    return None
