"""Pauli terms line by line, as in `0.5 XIZ`, `X0 Z2,0.5` or `0.5 [X0 Z2] +`.

A word alone has the weight 1, and a number alone is a constant. Either could instead be a line that
lost a part, or a count, so each is taken only where the rest of the file leaves no such doubt.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.parameters import brief
from qeig_bloqs.matrices.readers.cells import SPREADSHEET_ERROR, split, trimmed
from qeig_bloqs.matrices.readers.columns import INDEX_NAME
from qeig_bloqs.matrices.readers.pauli_sums import REAL, NoFormulaError, Term, parse_sum

_NUMBER = rf"(?:[+-] *)?(?:{REAL}(?:[+-]{REAL}J)?|\([+-]?{REAL}(?:[+-]{REAL})?J?\))"
_FACTOR = r"[IXYZ](?:\d{1,9}|\(\d{1,9}\))"
_WORD = rf"[IXYZ]+|{_FACTOR}(?:[ *@]*{_FACTOR})*"
_FORMS = {
    form: re.compile(pattern, re.ASCII)
    for form, pattern in {
        "weight first": rf"(?P<number>{_NUMBER})[ ,;*]*(?P<word>{_WORD})",
        "bracketed": rf"(?P<number>{_NUMBER})[ *]*\[ *(?P<word>{_WORD}|) *\]",
        "word first": rf"(?P<word>{_WORD})[ ,;:]+(?P<number>{_NUMBER})",
        "word": rf"(?P<number>[+-]?) *(?P<word>{_WORD})",
        "number": rf"(?P<number>{_NUMBER})(?P<word>)",
    }.items()
}
#: A term on the most qubits, with an index on each, is shorter than this.
_LONGEST_TERM = 4096

_COMMENT = re.compile(rf"(?!{SPREADSHEET_ERROR})#.*")
_DELIMITER = re.compile("[,;]")
_ACCOUNTED = re.compile(rf"(?<![\w+-])\({REAL}\)", re.I)
_DECIMAL_COMMA = re.compile(r"(?<![\w.,])(\d+),(?=\d+(?:e[+-]?\d+)?(?![\w.,]))", re.I)
_WORD_NAME = re.compile(r".*(?:pauli|word|term|string|label|operator|observable).*|ops?", re.I)
_WEIGHT_NAME = re.compile(r".*(?:coef|weight|value|amplitude).*|re(?:al)?|[chw]", re.I)
_IMAGINARY_NAME = re.compile(r"(?:.*[ _.])?im(?:ag(?:inary)?)?", re.I)


class Line(NamedTuple):
    """A line without its comment, the form that it has, and its terms."""

    number: int
    text: str
    form: str
    terms: list[Term]

    def refusal(self, doubt: str) -> InputError:
        return InputError(f"line {self.number} ({brief(self.text.strip())}) {doubt}")


def uncommented(text: str) -> Iterator[tuple[int, str]]:
    """The lines that hold something, with their numbers."""
    for number, whole in enumerate(text.split("\n"), 1):
        if (line := _COMMENT.sub("", whole)).strip(" \t+,;\"'"):
            yield number, line


def read_lines(numbered: list[tuple[int, str]]) -> list[Line]:
    """Each line's terms, under any header."""
    table = _under_header(numbered)
    lines = [_line(number, text) for number, text in _joined(numbered if table is None else table)]
    lines = _paired(lines)
    _ask_about_empty_cells(lines, is_table=table is not None)
    _ask_about_brackets(lines)
    return lines


def _joined(numbered: list[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """An open bracket continues on the next line."""
    parts, depth = [], 0
    for number, text in numbered:
        parts.append(text)
        if len(parts) == 1:
            first = number
        if (depth := depth + text.count("(") - text.count(")")) <= 0:
            yield first, " ".join(parts)
            parts, depth = [], 0
    if parts:
        raise InputError(f"line {first} opens a bracket that is never closed; is the file whole?")


def _line(number: int, text: str) -> Line:
    plain = " ".join(re.sub("[\"']", " ", text).split()).rstrip(" +,;").upper()
    try:
        for form, pattern in _FORMS.items():
            if len(plain) <= _LONGEST_TERM and (found := pattern.fullmatch(plain)):
                (term,) = parse_sum(f"[{re.sub('[*@]', ' ', found['word'])}]")
                return Line(number, text, form, [Term(term.word, _weight(found["number"]))])
        return Line(number, text, "sum", parse_sum(text.rstrip(" \t+,;")))
    except NoFormulaError:
        raise InputError(
            f"line {number} is {brief(text.strip())}; write one term a line, as in 0.5 XIZ or "
            "0.5 X0 Z2, and start any other line with #"
        ) from None
    except InputError as error:
        raise InputError(f"line {number} {error}") from None


def _weight(text: str) -> complex:
    value = text.replace(" ", "")
    if value in ("", "+", "-"):
        return complex(f"{value}1")
    sign, rest = (value[0], value[1:]) if value[1:2] == "(" else ("+", value)
    return -complex(rest) if sign == "-" else complex(rest)


def _under_header(numbered: list[tuple[int, str]]) -> list[tuple[int, str]] | None:
    """The rows as `word,weight`, if the first line names their columns."""
    (first, top), *rows = numbered
    delimiter = next((mark for mark in "\t;," if mark in top), " ")
    names = trimmed(split(top, delimiter))
    are_names = not any(
        _FORMS[form].fullmatch(name.upper()) for name in names for form in ("word", "number")
    )
    weights = [at for at, name in enumerate(names) if _WEIGHT_NAME.fullmatch(name)]
    words = [at for at, name in enumerate(names) if _WORD_NAME.fullmatch(name)]
    if len(names) < 2 or not are_names or not (words or weights) or re.search(r"[\[(*]", top):
        return None
    if delimiter in "\t;":
        rows = [(number, _DECIMAL_COMMA.sub(r"\1.", text)) for number, text in rows]
    if len(names) == 2 or delimiter == " ":
        return rows
    imaginary = [at for at, name in enumerate(names) if _IMAGINARY_NAME.fullmatch(name)]
    weights = [at for at in weights if at not in imaginary]
    words = [at for at in words if at not in weights + imaginary]
    known = {*words, *weights, *imaginary}
    others = [name for at, name in enumerate(names) if at not in known]
    if len(words) != 1 or len(weights) != 1 or not all(map(INDEX_NAME.fullmatch, others)):
        raise InputError(
            f"cannot tell the words and the weights among the columns of line {first}; keep two, "
            "named pauli and coefficient"
        )
    return [
        (number, _row(number, split(text, delimiter), len(names), words + weights + imaginary))
        for number, text in rows
    ]


def _row(number: int, cells: list[str], width: int, used: list[int]) -> str:
    if len(cells) < width or any(cells[width:]):
        raise InputError(f"line {number} has {len(cells)} cells under {width} names; correct it")
    word, real, *imaginary = (cells[at] for at in used)
    if not imaginary:
        return f"{word},{real}"
    return f"{word},({real}+{imaginary[0]}j)".replace("+-", "-").replace("++", "+")


def _paired(lines: list[Line]) -> list[Line]:
    """Words and weights on alternate lines, as terms."""
    neighbours = [{a.form, b.form} == {"word", "number"} for a, b in itertools.pairwise(lines)]
    if not any(neighbours):
        return lines
    if all(neighbours) and len(lines) % 2 == 0 and len(lines) > 2:
        return [_pair(*lines[at : at + 2]) for at in range(0, len(lines), 2)]
    if all(neighbours) or sum(line.form == "number" for line in lines) > 1:
        at = neighbours.index(True)
        raise lines[at].refusal(
            f"and line {lines[at + 1].number} may be one term or two; write each weight beside "
            "its word, as in 0.5 XIZ, and start any other line with #"
        )
    return lines


def _pair(a: Line, b: Line) -> Line:
    (left,), (right,) = a.terms, b.terms
    term = Term(left.word or right.word, left.weight * right.weight)
    return Line(a.number, f"{a.text} {b.text}", "paired", [term])


def _ask_about_empty_cells(lines: list[Line], is_table: bool) -> None:
    whole = [line for line in lines if line.form in ("weight first", "word first")]
    inner = (_DELIMITER.search(line.text.rstrip(" \t,;")) for line in whole)
    is_table = is_table or any(inner) or any(line.form == "word first" for line in whole)
    are_closed = any(_DELIMITER.match(line.text.rstrip()[-1]) for line in whole)
    has_tabs = any("\t" in line.text.strip() for line in whole)
    is_dense = any(isinstance(line.terms[0].word, str) for line in whole)
    for line in lines:
        is_open = bool(re.search(r"\"\"|''", line.text)) or (has_tabs and "\t" in line.text)
        is_open = is_open or (bool(_DELIMITER.search(line.text)) and not are_closed)
        if line.form == "word" and (is_table or is_open):
            raise line.refusal("has a word and no weight; write its weight, even if that is 1")
        if line.form == "number" and is_dense and is_open:
            raise line.refusal("has a weight and no word; write its word, or I for a constant")


def _ask_about_brackets(lines: list[Line]) -> None:
    """A spreadsheet may write −0.5 as (0.5), beside 0.25 with no brackets and never a minus."""
    weighted = [line for line in lines if line.form in ("weight first", "word first")]
    bracketed = [line for line in weighted if _ACCOUNTED.search(line.text)]
    has_minus = any(line.terms[0].weight.real < 0 for line in weighted)
    if 0 < len(bracketed) < len(weighted) and not has_minus:
        raise bracketed[0].refusal("has brackets that may mean a minus; write the sign instead")


def ask_about_counts(lines: list[Line], qubits: int) -> None:
    """A whole number alone, before or after the terms, may count them or their qubits."""
    numbers = [line for line in lines if line.form == "number"]
    counts = {qubits, 2**qubits, len(lines) - len(numbers), len(lines) - 1, len(lines)}
    constants = sum(
        not "".join(word if isinstance(word, str) else word.values()).strip("I")
        for line in lines
        for word, _ in line.terms
    )
    for end in (lines, lines[::-1]):
        for line in itertools.takewhile(lambda line: line.form == "number", end):
            is_plain = line.text.strip(" \t,;\"'").isdigit()
            if is_plain and (line.terms[0].weight in counts or constants > 1):
                raise line.refusal(
                    "may be a constant or a count; write I after a constant, or start the line "
                    "with #"
                )
