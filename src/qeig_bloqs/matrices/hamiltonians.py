"""The qubit operators of Cirq, OpenFermion, Qiskit and PennyLane, without importing them."""

from __future__ import annotations

import numbers
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.options import plural
from qeig_bloqs.matrices.paulis import PauliTerms, require_qubits, spelled

#: The terms, and which qubit is the most significant.
_Found = tuple[PauliTerms, str]


def _on(qubits: Sequence[Any], terms: list[tuple[Mapping[Any, Any], Any]]) -> _Found:
    place = {qubit: index for index, qubit in enumerate(qubits)}
    words = (
        (spelled({place[q]: str(letter) for q, letter in letters.items()}, len(place)), value)
        for letters, value in terms
    )
    return PauliTerms.of(words), f"qubit {qubits[0]}"


def _numbered(qubits: Sequence[int]) -> range:
    require_qubits(count := int(max(qubits, default=0)) + 1)
    return range(count)


def _cirq(operator: Any) -> _Found | None:
    cirq = sys.modules["cirq"]
    if isinstance(operator, cirq.DensePauliString):
        word = "".join("IXYZ"[letter] for letter in operator.pauli_mask)
        return PauliTerms.of([(word, operator.coefficient)]), "the first qubit"
    if not isinstance(operator, cirq.PauliSum | cirq.PauliString):
        return None
    strings = list(operator) if isinstance(operator, cirq.PauliSum) else [operator]
    return _on(sorted(operator.qubits), [(dict(s.items()), s.coefficient) for s in strings])


def require_qubit_operator(name: str) -> None:
    if name not in ("QubitOperator", "IsingOperator"):
        raise InputError(
            f"OpenFermion's {name} is no operator on qubits; map it first, as with "
            "openfermion.jordan_wigner"
        )


def _openfermion(operator: Any) -> _Found:
    if not isinstance(operator, sys.modules["openfermion"].QubitOperator):
        require_qubit_operator(type(operator).__name__)
    terms: Any = [(dict(letters), value) for letters, value in operator.terms.items()]
    return _on(_numbered([qubit for letters, _ in terms for qubit in letters]), terms)


def _qiskit(operator: Any) -> _Found | None:
    info = sys.modules["qiskit"].quantum_info
    if isinstance(operator, info.SparseObservable):
        operator = info.SparsePauliOp.from_sparse_observable(operator)
    if not isinstance(operator, info.SparsePauliOp | info.Pauli):
        return None
    terms = PauliTerms.of(info.SparsePauliOp(operator).to_list())
    return terms, f"qubit {terms.qubits - 1}"


def _pennylane(operator: Any) -> _Found | None:
    if not hasattr(operator, "wires"):
        return None
    if (sentence := getattr(operator, "pauli_rep", None)) is None:
        raise InputError(
            f"PennyLane's {type(operator).__name__} is no sum of Pauli words; expand it with "
            "pennylane.pauli_decompose"
        )
    wires = list(operator.wires)
    counted = all(isinstance(wire, numbers.Integral) and int(wire) >= 0 for wire in wires)
    return _on(_numbered(wires) if counted else wires, list(sentence.items()))


_LIBRARIES: dict[str, tuple[str, Callable[[Any], _Found | None]]] = {
    "cirq": ("Cirq", _cirq),
    "openfermion": ("OpenFermion", _openfermion),
    "qiskit": ("Qiskit", _qiskit),
    "pennylane": ("PennyLane", _pennylane),
}


def as_pauli_terms(operator: Any) -> tuple[PauliTerms, str] | None:
    """The terms and a line on what they are, or None for anything but a qubit operator."""
    for kind in type(operator).__mro__:
        if (package := kind.__module__.partition(".")[0]) in _LIBRARIES:
            name, convert = _LIBRARIES[package]
            if (found := convert(operator)) is None:
                return None
            return found[0], f"{name}'s {type(operator).__name__}: {summary(*found)}"
    return None


def summary(terms: PauliTerms, first: str) -> str:
    count, qubits = len(terms.words), terms.qubits
    return (
        f"{count} Pauli {plural('term', count)} on {qubits} {plural('qubit', qubits)}, "
        f"with {first} as the most significant bit"
    )
