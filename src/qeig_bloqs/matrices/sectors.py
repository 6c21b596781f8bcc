"""The basis states that a Hamiltonian joins to a guess, such as those of one particle number."""

from __future__ import annotations

import attrs
import numpy as np

from qeig_bloqs.matrices.paulis import PauliMatrix, PauliTerms

#: Terms cancel if they leave this share of the largest weight: the noise of floats, or else what
#: weights that were written with few digits may leave.
_FLOAT_NOISE, _WRITTEN_NOISE = 1e-13, 1e-5


@attrs.frozen(eq=False)
class Sector:
    """Where a Hamiltonian's gap, overlap and answer were measured, because of its guess.

    Attributes:
        states: the basis states that the Hamiltonian joins to the guess, in order. None if the
            Hamiltonian is too large to measure.
        further: an eigenvalue beyond the answer that the guess does not reach, in the
            Hamiltonian's units, if one is known.
        passed: how many levels among `states` lie beyond the answer. The guess misses them by a
            symmetry that no set of basis states shows, such as the total spin.
        is_fragile: whether other weights on the same words could lead the guess further.
    """

    qubits: int
    states: np.ndarray | None = attrs.field(default=None, repr=False)
    further: float | None = None
    passed: int = 0
    is_fragile: bool = True

    @property
    def is_outermost(self) -> bool:
        """Whether the answer is known to be that of the whole space too."""
        return self.states is not None and self.further is None

    @property
    def particles(self) -> int | None:
        """How many qubits are 1, if that is the same in every state."""
        if self.states is None:
            return None
        counts = sum(self.states >> bit & 1 for bit in range(self.qubits))
        return int(np.min(counts)) if np.ptp(counts) == 0 else None

    @property
    def notes(self) -> tuple[str, ...]:
        if self.states is None:
            return (
                "the answer, the gap and the overlap are taken to be those of the guess's sector",
            )
        particles = self.particles
        kind = "" if particles is None else f", with particle number {particles}"
        symmetry = ", and the guess's own symmetry" if self.passed else ""
        notes = [
            f"the answer is that of the guess's sector: {len(self.states)} of the "
            f"{2**self.qubits} basis states{kind}{symmetry}"
        ]
        if self.further is not None:
            notes.append(
                f"the whole spectrum reaches {self.further:.7g}, outside that sector; leave out "
                "the guess for that level"
            )
        return tuple(notes)

    def to_dict(self) -> dict[str, int | float | None]:
        size = None if self.states is None else len(self.states)
        return {"states": size, "particles": self.particles, "level_outside": self.further}


def _largest_weight(terms: PauliTerms) -> float:
    pairs = zip(terms.words, terms.coefficients, strict=True)
    return max(abs(weight) for word, weight in pairs if word.strip("I"))


def _mask(word: str, letters: str) -> int:
    return int("".join("01"[letter in letters] for letter in word), 2)


def joined(terms: PauliTerms, guess: np.ndarray, noise: float = _FLOAT_NOISE) -> np.ndarray:
    """The basis states that entries above the noise join to those of the guess."""
    matrix = PauliMatrix(terms.words, terms.coefficients)
    return matrix.reached(np.abs(guess) > _FLOAT_NOISE, noise * _largest_weight(terms))


def is_kept_by_each_word(terms: PauliTerms, states: np.ndarray) -> bool:
    """Whether no word leads out of these states, so that no weights can."""
    inside = np.zeros(2**terms.qubits, bool)
    inside[states] = True
    return all(inside[states ^ flip].all() for flip in {_mask(word, "XY") for word in terms.words})


def mended(terms: PauliTerms, guess: np.ndarray) -> tuple[PauliTerms, float] | None:
    """The nearest weights that keep a sector which these keep only to the digits of a file, and
    the sum of their changes."""
    states = joined(terms, guess, _WRITTEN_NOISE)
    if len(states) == len(joined(terms, guess)):
        return None
    weights = np.array(terms.coefficients)
    flips = np.array([_mask(word, "XY") for word in terms.words])
    for flip in np.unique(flips):
        (group,) = np.nonzero(flips == flip)
        leaving = states[~np.isin(states ^ flip, states)]
        entries = np.transpose([_entries(terms.words[at], leaving) for at in group])
        # The real weights whose entries on the leaving states add up to 0 form a subspace.
        gram = (entries.conj().T @ entries).real
        weights[group] -= np.linalg.pinv(gram, 1e-10, hermitian=True) @ gram @ weights[group]
    weights[np.abs(weights) <= _FLOAT_NOISE / 100 * _largest_weight(terms)] = 0
    change = float(np.abs(weights - terms.coefficients).sum())
    return PauliTerms.of(zip(terms.words, weights, strict=True)), change


def _entries(word: str, rows: np.ndarray) -> np.ndarray:
    """The word's one entry in each of these rows."""
    signed = rows & _mask(word, "YZ")
    odd = sum(signed >> bit & 1 for bit in range(len(word))) % 2
    return (-1j) ** word.count("Y") * np.where(odd, -1, 1)
