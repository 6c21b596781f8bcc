"""Pauli sums as the libraries store them: Python literals, JSON and OpenFermion's binary files.

Nothing is evaluated, and no library is imported.
"""

from __future__ import annotations

import ast
import io
import json
import re
import struct
from typing import Any

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.hamiltonians import require_qubit_operator
from qeig_bloqs.matrices.parameters import brief
from qeig_bloqs.matrices.readers.content import library_reported
from qeig_bloqs.matrices.readers.pauli_sums import Site, Term, Word, cirq_site, qiskit_site

_LITERAL = re.compile(r"""\{|\[\s*[\[({]|SparsePauliOp|cirq\.PauliSum\(""")
_KIND = "a saved Pauli sum"

#: A pair in Python's marshal format, whose first item names a class of OpenFermion.
MARSHALLED = re.compile(rb"[)\xa9]\x02.{2,5}?[A-Za-z]+Operator[{\xfb]", re.S)


def read_marshalled(content: bytes) -> list[Term]:
    """A file of OpenFermion's `save_operator`. Python's own `marshal` is unsafe on bad data."""
    stream, shared = io.BytesIO(content), list[Any]()

    def number(layout: str) -> Any:
        return struct.unpack(layout, stream.read(struct.calcsize(layout)))[0]

    def body(code: str) -> Any:
        if code in "()":
            return tuple(item() for _ in range(number("<i" if code == "(" else "B")))
        if code in "zZaAut":
            return stream.read(number("B" if code in "zZ" else "<i")).decode()
        if code == "{":
            return {key: item() for key in iter(item, None)}
        if code == "y":
            return complex(number("<d"), number("<d"))
        if code in "ir":
            return number("<i") if code == "i" else shared[number("<i")]
        if code != "0":
            raise ValueError(f"it has an object of type {code!r}")
        return None

    def item() -> Any:
        code, at = number("B"), len(shared)
        if code < 0x80:
            return body(chr(code))
        shared.append(None)
        shared[at] = body(chr(code - 0x80))
        return shared[at]

    with library_reported("an OpenFermion file"):
        name, terms = item()
        require_qubit_operator(name)
        return _terms(terms)


def read_literal(text: str) -> list[Term] | None:
    """The terms of a dictionary, a list or a `repr`, or None if the text is none of these."""
    if not _LITERAL.match(text):
        return None
    with library_reported(_KIND):
        try:
            value = json.loads(text, object_hook=_from_json)
        except ValueError:
            value = _value(ast.parse(text, mode="eval").body)
        return _terms(value)


def _from_json(fields: dict[str, Any]) -> Any:
    kind = fields.get("cirq_type", "")
    if {"real", "imag"} <= set(fields):
        return complex(fields["real"], fields["imag"])
    if kind in ("_PauliX", "_PauliY", "_PauliZ"):
        return kind[-1]
    if kind.endswith("Qubit"):
        return _cirq_qubit(kind, [value for key, value in fields.items() if key != "cirq_type"])
    if kind == "PauliString":
        return [(fields["qubit_pauli_map"], fields["coefficient"])]
    if kind == "PauliSum":
        return fields["items"]
    if kind:
        raise InputError(f"it holds Cirq's {brief(kind)}; save a PauliSum")
    return fields


def _cirq_qubit(kind: str, place: list[Any]) -> Site:
    return cirq_site(place[0] if kind == "NamedQubit" else f"q({', '.join(map(str, place))})")


def _value(node: ast.expr) -> Any:
    """A literal, in which sets and dictionaries are lists, and known calls are their data."""
    if isinstance(node, ast.List | ast.Tuple | ast.Set):
        return [_value(item) for item in node.elts]
    if isinstance(node, ast.Dict):
        return [(_value(k), _value(v)) for k, v in zip(node.keys, node.values, strict=True) if k]
    if isinstance(node, ast.Attribute) and node.attr in ("X", "Y", "Z"):
        return node.attr
    if isinstance(node, ast.Call):
        arguments = [*node.args, *(keyword.value for keyword in node.keywords)]
        return _called(ast.unparse(node.func), [_value(argument) for argument in arguments])
    if (value := ast.literal_eval(node)) is Ellipsis:
        raise InputError("the printout leaves terms out, at '...'; print to_list() instead")
    return value


def _called(function: str, arguments: list[Any]) -> Any:
    name = function.rpartition(".")[2]
    if name == "SparsePauliOp":
        return list(zip(*arguments, strict=True))
    if name.endswith("Qubit"):
        return _cirq_qubit(name, arguments)
    if re.fullmatch(
        r"PauliSum|LinearDict|frozenset|from_list|array|(?:float|complex|str_)\d*", name
    ):
        return arguments[0] if arguments else []
    raise ValueError(f"it calls {function}")


def _terms(value: Any) -> list[Term]:
    terms = []
    for entry in value.items() if isinstance(value, dict) else value:
        *word, weight = entry.values() if isinstance(entry, dict) else entry
        if isinstance(weight, str) and len(word) == 1:  # The weight stands first.
            word, weight = [weight], word[0]
        if isinstance(weight, bool) or not isinstance(weight, int | float | complex):
            raise InputError(f"the term {brief(entry)} has no number for a weight; give it one")
        terms.append(Term(_word(*word), complex(weight)))
    return terms


def _word(letters: Any, qubits: list[int] | None = None) -> Word:
    """From a label, pairs of a qubit and a letter, or Qiskit's letters and their qubits."""
    if qubits is not None:
        letters = list(zip(map(qiskit_site, qubits), letters, strict=True))
    if isinstance(letters, str):
        if not re.fullmatch("[IXYZ]*", letters):
            raise ValueError(f"{brief(letters)} is no word of I, X, Y and Z")
        return letters if letters not in ("", "I") else {}
    word = dict(letters)
    are_qubits = all(isinstance(q, Site) or (isinstance(q, int) and q >= 0) for q in word)
    if len(word) < len(letters) or not are_qubits or set(word.values()) - set("IXYZ"):
        raise ValueError(f"{brief(letters)} is not one of I, X, Y and Z for each of some qubits")
    return word
