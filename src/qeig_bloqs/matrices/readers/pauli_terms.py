"""A file of Pauli terms, whose form is told from its content."""

from __future__ import annotations

import os
import re

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.hamiltonians import require_qubit_operator, summary
from qeig_bloqs.matrices.labelled import show_path
from qeig_bloqs.matrices.paulis import PauliTerms, require_qubits, spelled
from qeig_bloqs.matrices.readers import pauli_lines, pauli_objects
from qeig_bloqs.matrices.readers.content import as_utf8, check_text, read_bytes
from qeig_bloqs.matrices.readers.pauli_sums import Site, Term
from qeig_bloqs.matrices.readers.unread import refuse_integrals, refuse_unread

_ASSIGNMENT = re.compile(r"\A\s*\w+ *= *")
_SAVED_CLASS = re.compile(r"\s*(\w+Operator):\s*")
_OBSERVABLE = re.compile(r"<SparseObservable with \d+ terms? on (\d{1,9}) qubits?: (.*)>", re.S)
_CIRQ_FACTOR = r"[XYZ]\((?:q\([^()]*\)|[^()]*)\)"
_THREE_DECIMALS = re.compile(rf"(?:[+-]?\d+\.\d{{3}}(?:\*I|(?:\*{_CIRQ_FACTOR})++))++")

#: Terms, each with the place in the file that a message can name.
_Placed = list[tuple[str, Term]]


def read_paulis(path: str | os.PathLike[str]) -> tuple[PauliTerms, str]:
    """The terms, and a line on what was read."""
    try:
        content, stored = read_bytes(path)
        check_text(content, stored)
        if pauli_objects.MARSHALLED.match(content):
            terms, reading = _of_object(pauli_objects.read_marshalled(content))
        else:
            refuse_unread(content, is_text=False)
            refuse_integrals(content := as_utf8(content)[0])
            terms, reading = _of_text(content.decode())
    except InputError as error:
        raise type(error)(f"{show_path(path)}: {error}") from None
    return terms, f"{os.path.basename(path)}: {reading}"


def _of_text(text: str) -> tuple[PauliTerms, str]:
    numbered = list(pauli_lines.uncommented(_ASSIGNMENT.sub("", text)))
    if numbered and (saved := _SAVED_CLASS.fullmatch(numbered[0][1])):
        require_qubit_operator(saved[1])
        del numbered[0]
    whole = "\n".join(line for _, line in numbered).strip()
    if observable := _OBSERVABLE.fullmatch(whole):
        return _of_observable(observable[2], int(observable[1]))
    if (found := pauli_objects.read_literal(whole)) is not None:
        return _of_object(found)
    lines = pauli_lines.read_lines(numbered) if numbered else []
    terms, reading = _laid_out([(f" on line {x.number}", term) for x in lines for term in x.terms])
    pauli_lines.ask_about_counts(lines, terms.qubits)
    if lines[0].form == "paired":
        reading += "; words and weights on alternate lines"
    if _THREE_DECIMALS.fullmatch(whole):
        reading += "; Cirq's print keeps three decimals, and cirq.to_json all"
    return terms, reading


def _of_object(terms: list[Term]) -> tuple[PauliTerms, str]:
    return _laid_out([("", term) for term in terms])


def _of_observable(formula: str, qubits: int) -> tuple[PauliTerms, str]:
    """Qiskit's printout numbers the qubits from the least significant."""
    (line,) = pauli_lines.read_lines([(1, formula.replace("\n", " "))])
    terms, _ = _of_object([*line.terms, Term({qubits - 1: "I"}, 0)])
    terms = PauliTerms(tuple(word[::-1] for word in terms.words), terms.coefficients)
    return terms, summary(terms, f"qubit {terms.qubits - 1}")


def _laid_out(placed: _Placed) -> tuple[PauliTerms, str]:
    """Each word with a letter for every qubit, in the order of the library that wrote it."""
    if not placed:
        raise InputError("the file has no terms; write one a line, as in 0.5 XIZ")
    words = [dict(enumerate(word)) if isinstance(word, str) else word for _, (word, _) in placed]
    used = list(dict.fromkeys(qubit for word in words for qubit in word))
    if numbers := [qubit for qubit in used if isinstance(qubit, int)]:
        require_qubits(max(numbers) + 1)
    order: list[int | Site] = used
    if len(numbers) == len(used):
        order = list(range(max(numbers, default=0) + 1))
    elif not numbers:
        order = sorted(used, key=lambda qubit: getattr(qubit, "rank", ()))
    for where, (word, _) in placed:
        if isinstance(word, str) and len(word) != len(order):
            raise InputError(
                f"the word{where or ' ' + word[:40]} has length {len(word)}, but the file has "
                f"{len(order)} qubits; fill it up with I, or number its letters as in X0 Z2"
            )
    place = {qubit: at for at, qubit in enumerate(order)}
    terms = PauliTerms.of(
        (spelled({place[qubit]: letter for qubit, letter in word.items()}, len(order)), weight)
        for word, (_, (_, weight)) in zip(words, placed, strict=True)
    )
    return terms, summary(terms, f"qubit {getattr(order[0], 'name', order[0])}")
