"""Splitting a line of text into cells, and reading the numbers in them."""

import cmath
import contextlib
import csv
import math
import re
from array import array
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.parameters import brief

#: In order of preference. A space stands for any run of white space.
DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}

#: `#N/A`, `#DIV/0!`, `#NAME?` and the like, which are no comments.
SPREADSHEET_ERROR = r"#N/A|#[A-Z/0]+[!?]"

MISSING_REMEDY = "supply the value, remove the row, or leave the column out with --columns"

_REAL = r"(?:\d+(?:\.\d*|,\d+)?|[.,]\d+)(?:[eEdD][+-]?\d+)?"
_NUMBER = re.compile(
    rf"\(? *[+-]?{_REAL}(?:[ij]|(?: *(?:\+-?|-) *{_REAL}[ij]))? *\)?|true|false", re.I | re.ASCII
)
_MISSING = re.compile(
    r"|[+-]?(?:nan|inf|infinity)|n/?a|<na>|null|none|\?|-|" + SPREADSHEET_ERROR, re.I
)
_SPACED_COMPLEX = re.compile(rf"(?<=[\d.]) +([+-]) +({_REAL}[ij])\b")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}[{mark}]\d{{3}}") for mark in ".,"}
_PLAIN = str.maketrans("dDiI,", "eejj.", " ")
_BOOLEANS = {"true": 1.0, "false": 0.0}


class Row(NamedTuple):
    """One line: its number in the file, its cells and its text."""

    line: int
    cells: list[str]
    text: str = ""

    @property
    def is_quoted(self) -> bool:
        """Whether every cell is in quotation marks, as R writes names."""
        return self.text.count('"') >= 2 * len(self.cells)


def is_number(cell: str) -> bool:
    """Whether the cell is a real or complex number, or a truth value."""
    return _NUMBER.fullmatch(cell) is not None


def is_text(cell: str) -> bool:
    """Whether the cell is a name: neither a number nor a stand-in for a missing one."""
    return not is_number(cell) and _MISSING.fullmatch(cell) is None


def is_whole(cell: str) -> bool:
    """Whether the cell is written as an integer."""
    return cell.isascii() and cell.removeprefix("-").isdigit() and len(cell) < 20


def count_from(cells: Sequence[str]) -> int | None:
    """The first of the cells, if they are consecutive integers."""
    if not cells or not is_whole(cells[0]):
        return None
    start = int(cells[0])
    return start if all(cell == str(n) for n, cell in enumerate(cells, start)) else None


def split(line: str, delimiter: str) -> list[str]:
    """The line's cells, unquoted and trimmed."""
    if delimiter == " ":
        if " + " in line or " - " in line:
            line = _SPACED_COMPLEX.sub(r"\1\2", line)
        if '"' not in line:
            return line.split()
        line = line.replace("\t", " ").strip()
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def trimmed(cells: list[str]) -> list[str]:
    """The cells without the empty ones at the end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def parse_numbers(
    rows: Iterable[Row], delimiter: str, columns: Sequence[str], blanks: list[Row] | None = None
) -> tuple[np.ndarray, tuple[str, ...]]:
    """The cells of all rows as a flat array, with notes on how the numbers were read.

    `columns` says what a message calls each. Given a list of `blanks`, missing entries are NaN, and
    the first row that has one is added.
    """
    real, imaginary = array("d"), array("d")
    first: dict[str, tuple[int, str]] = {}
    grouped = {",": 0, ".": 0}  # A mark stays here while it could be separating thousands.
    for row in rows:
        text = "".join(row.cells)
        for mark in [mark for mark in grouped if mark in text]:
            found = [cell for cell in row.cells if mark in cell]
            first.setdefault(mark, (row.line, found[0]))
            grouped[mark] += len(found)
            if not all(map(_GROUPED[mark].fullmatch, found)):
                del grouped[mark]
        try:
            plain = list(map(float, row.cells))
        except ValueError:
            plain = [math.nan]
        if "_" not in text and math.isfinite(sum(plain)):
            real.extend(plain)
            continue
        numbers = parse_row(row, columns, blanks is not None)
        if blanks == [] and any(number != number for number in numbers):
            blanks.append(row)
        if any(number.imag for number in numbers):
            imaginary.frombytes(bytes(real.itemsize * (len(real) - len(imaginary))))
            imaginary.extend(number.imag for number in numbers)
        real.extend(number.real for number in numbers)
    values = np.frombuffer(real)
    if imaginary:
        values = values + 1j * np.pad(imaginary, (0, len(real) - len(imaginary)))
    return values, _check_decimal_mark(first, grouped, delimiter, len(values))


def parse_row(row: Row, columns: Sequence[str], may_be_blank: bool = False) -> list[complex]:
    """The finite numbers in a row, with NaN for a missing one if that is allowed."""
    cells = zip(row.cells, columns, strict=True)
    return [_parse_number(cell, row.line, column, may_be_blank) for cell, column in cells]


def _parse_number(cell: str, line: int, column: str, may_be_blank: bool) -> complex:
    if _MISSING.fullmatch(cell) and "inf" not in cell.lower():
        if may_be_blank:
            return math.nan
        found = f"{brief(cell)}, not a finite number," if cell else "an empty cell"
        raise InputError(f"line {line} has {found} in {column}; {MISSING_REMEDY}")
    if cell.lower() in _BOOLEANS:
        return _BOOLEANS[cell.lower()]
    # Accountants write −5 as (5).
    if is_number(cell) and (not cell.startswith("(") or cell.rstrip(") ")[-1] in "ijIJ"):
        with contextlib.suppress(ValueError):
            if cmath.isfinite(number := complex(cell.translate(_PLAIN).replace("+-", "-"))):
                return number
    if not is_text(cell) and not cell.startswith("("):
        raise InputError(
            f"line {line} has {brief(cell)} in {column}, which is not finite; correct it"
        )
    raise InputError(
        f"line {line} has {brief(cell)} in {column}, where a finite number belongs; write a plain "
        "number, without units or thousands separators, or leave the column out with --columns"
    )


def _check_decimal_mark(
    first: dict[str, tuple[int, str]], grouped: dict[str, int], delimiter: str, count: int
) -> tuple[str, ...]:
    """Refuse numbers in which a comma or a point could be a thousands separator."""
    if len(first) == 2:
        shown = " and ".join(f"line {line} has {brief(cell)}" for line, cell in first.values())
        raise InputError(f"{shown}; use one decimal mark and no thousands separators")
    mark = "." if delimiter == ";" and "," not in first else ","
    if not grouped.get(mark):
        return ()
    line, cell = first[mark]
    # Semicolons go with decimal commas, and a mark in every single number is no grouping.
    if delimiter == ";" and (mark == "," or grouped[mark] == count):
        return (f"read {cell!r} on line {line} as a decimal fraction, not as thousands",)
    raise InputError(
        f"line {line} has {cell!r}, in which {mark!r} may mark decimals or thousands; "
        f"write {cell.replace(mark, '')} or {cell.replace(mark, '.')}0, and likewise the others"
    )
