"""Leaving out the qubits on which a Hamiltonian does nothing. Each would double every level."""

from __future__ import annotations

import attrs
import numpy as np

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.guess import Guess, fitted
from qeig_bloqs.matrices.options import listed, plural
from qeig_bloqs.matrices.paulis import PauliTerms
from qeig_bloqs.matrices.readers.vectors import Vector

#: A guess is a product if what is left beside its largest product is this small.
_ENTANGLED = 1e-9


def without_idle(terms: PauliTerms, q: int) -> tuple[PauliTerms, tuple[int, ...]]:
    """The terms on the other qubits, and the places of the idle ones, if q levels are left."""
    idle = tuple(at for at in range(terms.qubits) if all(word[at] == "I" for word in terms.words))
    if not idle or q >= 2 ** (terms.qubits - len(idle)):
        return terms, ()
    return PauliTerms(tuple(_without(word, idle) for word in terms.words), terms.coefficients), idle


def idle_note(idle: tuple[int, ...], qubits: int) -> str:
    places = f"{plural('place', len(idle))} {listed(idle)}"
    return (
        f"left out the idle {plural('qubit', len(idle))} in {places}, counted from 0 at the most "
        f"significant; vectors are on the other {qubits}"
    )


def _without(word: str, places: tuple[int, ...]) -> str:
    return "".join(letter for at, letter in enumerate(word) if at not in places)


def active_part(given: Guess | Vector, idle: tuple[int, ...], active: int) -> Guess | Vector:
    """A guess for all qubits, on the active ones. One of another size is left as it is."""
    qubits = active + len(idle)
    guess = fitted(given, 2**qubits, None) if _may_be_whole(given, active, qubits) else None
    if guess is None or (guess.lengths and not guess.lengths[0] <= 2**qubits <= guess.lengths[1]):
        return given
    if guess.index is not None:
        guess.require_fit(2**qubits)
        index = int(_without(f"{guess.index:0{qubits}b}", idle), 2)
        return attrs.evolve(guess, index=index, lengths=(2**active, 2**active))
    tensor = np.moveaxis(guess.vector(2**qubits).reshape((2,) * qubits), idle, range(len(idle)))
    _, sizes, rows = np.linalg.svd(tensor.reshape(-1, 2**active), full_matrices=False)
    if sizes[1] > _ENTANGLED:
        raise InputError(
            f"the guess is entangled with an idle qubit; give one on the {active} other qubits"
        )
    return Vector(np.where(np.abs(rows[0]) > 1e-15, rows[0], 0), None, guess.notes)


def _may_be_whole(given: Guess | Vector, active: int, qubits: int) -> bool:
    """Amplitudes for the active qubits may be as many as bits for all, and then come first."""
    return isinstance(given, Guess) or len(given.values) in {qubits, 2**qubits} - {2**active}
