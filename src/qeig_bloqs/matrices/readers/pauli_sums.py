"""A Pauli sum written as a formula, as PennyLane, Cirq and Qiskit print one."""

from __future__ import annotations

import re
from typing import NamedTuple, TypeAlias

from qeig_bloqs.errors import InputError


class Site(NamedTuple):
    """A qubit that is not known by a plain number. Such qubits are laid out by `rank`, or in the
    order of their first use if they have none."""

    name: str
    rank: tuple[tuple[str, int], ...] = ()


#: A word is a letter for every qubit, or its letters by qubit.
Word: TypeAlias = str | dict[int | Site, str]


class Term(NamedTuple):
    word: Word
    weight: complex


REAL = r"(?:\d+\.?\d*|\.\d+)(?:E[+-]?\d+)?"
_TOKEN = re.compile(
    rf"""\s*(?:
        (?P<number>\(\s*[+-]?{REAL}\s*[+-]\s*{REAL}J\s*\)|{REAL}J?)
      | (?P<identity>(?:I|(?:QML\.)?IDENTITY)\((?:WIRES=)?(?:\[[^][]*\])?\))
      | (?:QML\.)?(?:PAULI)?(?P<letter>[IXYZ])(?:
            _?(?P<index>\d{{1,9}})
          | \((?:WIRES=)?\[?(?P<label>Q\([-\d, ]+\)|'[^']*'|"[^"]*"|\w+)\]?\))
      | (?P<dense>[IXYZ]+)\b
      | (?P<empty>\(\s*\)|\[\s*\])
      | (?P<mark>[-+*@()\[\]])
    )""",
    re.ASCII | re.I | re.X,
)
_WRAPPED_NUMBER = re.compile(r"(?:tensor|array|np\.\w+)\(([^(),]*)(?:,[^()]*)?\)", re.I)
_CLOSING = {"(": ")", "[": "]"}
_DEEPEST, _MOST_TERMS = 50, 2**20


class NoFormulaError(Exception):
    """The text is not a sum of Pauli words."""


def cirq_site(name: str) -> Site:
    """Cirq sorts qubits by their coordinates, and by the text and the numbers in their names."""
    signed = r"(.*?)(-?\d{1,9}|$)" if name.startswith("q(") else r"(.*?)(\d{1,9}|$)"
    return Site(name, tuple((text, int(n or -1)) for text, n in re.findall(signed, name)))


def qiskit_site(index: int) -> Site:
    """Qiskit's qubit 0 is the least significant."""
    return Site(str(index), (("", -index),))


def _qubit(token: re.Match[str]) -> int | Site:
    label = token["index"] or token["label"]
    if label.isdigit() and len(label) < 10:
        return int(label)
    return Site(label[1:-1]) if label[0] in "'\"" else cirq_site(label)


def _times(left: Term, right: Term) -> Term:
    weight = left.weight * right.weight
    if not left.word or not right.word:
        return Term(left.word or right.word, weight)
    if isinstance(left.word, str) or isinstance(right.word, str):
        raise NoFormulaError
    letters = dict(left.word)
    for qubit, letter in right.word.items():
        if letters.get(qubit, "I") == "I":
            letters[qubit] = letter
        elif letter != "I":
            raise InputError("names a qubit twice; give one letter for each qubit")
    return Term(letters, weight)


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens: list[re.Match[str]] = []
        end = 0
        while end < len(text):
            if (token := _TOKEN.match(text, end)) is None:
                raise NoFormulaError
            self.tokens.append(token)
            end = token.end()
        self.tokens.reverse()

    def take(self, marks: str) -> str | None:
        """The next token, if it is one of these marks."""
        if self.tokens and (self.tokens[-1]["mark"] or "?") in marks:
            return self.tokens.pop()["mark"]
        return None

    def _ends_product(self) -> bool:
        return not self.tokens or (self.tokens[-1]["mark"] or "?") in "+-)]"

    def sum(self, depth: int = 0) -> list[Term]:
        terms = self._product(depth)
        while self.tokens and self.tokens[-1]["mark"] in ("+", "-"):
            terms += self._product(depth)
        return terms

    def _product(self, depth: int) -> list[Term]:
        sign = 1
        while mark := self.take("+-"):
            sign = -sign if mark == "-" else sign
        terms = [Term(word, sign * weight) for word, weight in self._atom(depth)]
        while not self._ends_product():
            is_marked = self.take("*@")
            is_digits = bool(self.tokens and self.tokens[-1]["number"])
            factors = self._atom(depth)
            # A number beside a term is another column, such as a count or an error bar.
            is_number = all(not word and weight != 1 for word, weight in factors)
            if not is_marked and (is_digits or is_number):
                raise NoFormulaError
            if len(terms) * len(factors) > _MOST_TERMS:
                raise NoFormulaError
            terms = [_times(term, factor) for term in terms for factor in factors]
        return terms

    def _atom(self, depth: int) -> list[Term]:
        if not self.tokens or depth > _DEEPEST:
            raise NoFormulaError
        if opening := self.take("(["):
            terms = self.sum(depth + 1)
            if not self.take(_CLOSING[opening]):
                raise NoFormulaError
            return terms
        token = self.tokens.pop()
        if token["mark"]:
            raise NoFormulaError
        if token["number"]:
            return [Term({}, complex("".join(token["number"].split())))]
        if token["letter"]:
            return [Term({_qubit(token): token["letter"].upper()}, 1)]
        word = (token["dense"] or "I").upper()
        return [Term({} if word == "I" else word, 1)]


def parse_sum(text: str) -> list[Term]:
    """The terms of a formula, with its brackets multiplied out."""
    parser = _Parser(_WRAPPED_NUMBER.sub(r"(\1)", text).strip())
    terms = parser.sum()
    # Without a sign of multiplication, `ZZ -0.5 XX -0.3` is two words and their weights.
    has_constant = any(not word for word, _ in terms)
    if parser.tokens or (has_constant and not re.search(r"[*(\[]", text)):
        raise NoFormulaError
    return terms
