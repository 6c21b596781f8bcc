"""Splitting a line of text into cells, and reading the numbers in them."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.parameters import brief

#: In order of preference. A space stands for any run of white space.
DELIMITERS = ("\t", ";", "|", ",", " ")

#: `#N/A`, `#DIV/0!`, `#NAME?` and the like, which are no comments.
SPREADSHEET_ERROR = r"#N/A|#[A-Z/0]+[!?]"

_REAL = r"(?:\d+(?:\.\d*|,\d+)?|[.,]\d+)(?:[eEdD][+-]?\d+)?"
_NUMBER = re.compile(
    rf"\(? *[+-]?{_REAL}(?:[ij]|(?: *(?:\+-?|-) *{_REAL}[ij]))? *\)?|true|false", re.I | re.ASCII
)
_MISSING = re.compile(r"|[+-]?(?:nan|inf|infinity)|n/?a|null|none|\?|-|" + SPREADSHEET_ERROR, re.I)
_SPACED_COMPLEX = re.compile(rf"(?<=[\d.]) +([+-]) +({_REAL}[ij])\b")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}[{mark}]\d{{3}}") for mark in ".,"}
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?', re.I)
_PLAIN = str.maketrans("dDiI,", "eejj.", " ")
_BOOLEANS = {"true": 1.0, "false": 0.0}


class Row(NamedTuple):
    """The cells of one line, and its number in the file."""

    line: int
    cells: list[str]


def is_number(cell: str) -> bool:
    """Whether the cell is a real or complex number, or a truth value."""
    return _NUMBER.fullmatch(cell) is not None


def is_text(cell: str) -> bool:
    """Whether the cell is a name: neither a number nor a stand-in for a missing one."""
    return not is_number(cell) and _MISSING.fullmatch(cell) is None


def declared_delimiter(line: str) -> str | None:
    """The delimiter that a spreadsheet's `sep=;` line declares."""
    match = _SEPARATOR_LINE.fullmatch(line.strip(" "))
    return match[1] if match else None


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


def parse_numbers(rows: Sequence[Row], delimiter: str) -> tuple[np.ndarray, tuple[str, ...]]:
    """Rows of equal length as a finite array, with notes on how the numbers were read."""
    notes = _check_decimal_mark(rows, delimiter)
    values: np.ndarray = np.empty((len(rows), len(rows[0].cells)))
    for index, row in enumerate(rows):
        numbers = _plain_floats(row.cells)
        if numbers is None:
            numbers = np.array([_parse_number(cell, row.line) for cell in row.cells])
            values = values.astype(np.result_type(values, numbers), copy=False)
        values[index] = numbers
    if not np.isfinite(values).all():
        index, column = np.argwhere(~np.isfinite(values))[0]
        raise InputError(
            f"line {rows[index].line} has {brief(rows[index].cells[column])}, which is not "
            "finite; give every entry a finite value"
        )
    return values, notes


def _plain_floats(cells: list[str]) -> np.ndarray | None:
    if "_" in "".join(cells):
        return None
    try:
        return np.array(list(map(float, cells)))
    except ValueError:
        return None


def _parse_number(cell: str, line: int) -> complex:
    if not cell:
        raise InputError(f"line {line} has an empty cell; fill it in, with 0 if it is zero")
    if cell.lower() in _BOOLEANS:
        return _BOOLEANS[cell.lower()]
    if is_number(cell):
        try:
            number = complex(cell.translate(_PLAIN).replace("+-", "-"))
        except ValueError:
            pass
        else:
            # Accountants write −5 as (5).
            if not cell.startswith("(") or cell.rstrip(") ")[-1] in "ijIJ":
                return number if number.imag else number.real
    raise InputError(
        f"line {line} has {brief(cell)} where a finite number belongs; "
        "write a plain number, without units or thousands separators"
    )


def _check_decimal_mark(rows: Sequence[Row], delimiter: str) -> tuple[str, ...]:
    """Refuse numbers in which a comma or a point could be a thousands separator."""
    joined = ["".join(row.cells) for row in rows]

    def marked(mark: str) -> list[tuple[int, str]]:
        return [
            (row.line, cell)
            for row, text in zip(rows, joined, strict=True)
            if mark in text
            for cell in row.cells
            if mark in cell and is_number(cell)
        ]

    commas = marked(",")
    points = marked(".") if commas or delimiter == ";" else []
    if commas and points:
        raise InputError(
            f"line {commas[0][0]} has {brief(commas[0][1])} and line {points[0][0]} has "
            f"{brief(points[0][1])}; use one decimal mark and no thousands separators"
        )
    mark, found = (",", commas) if commas else (".", points)
    if not found or not all(_GROUPED[mark].fullmatch(cell) for _, cell in found):
        return ()
    line, cell = found[0]
    # Semicolons go with decimal commas, and a mark in every single number is no grouping.
    if delimiter == ";" and (commas or len(found) == len(rows) * len(rows[0].cells)):
        return (f"read {cell!r} on line {line} as a decimal fraction, not as thousands",)
    raise InputError(
        f"line {line} has {cell!r}, in which {mark!r} may mark decimals or thousands; "
        f"write {cell.replace(mark, '')} or {cell.replace(mark, '.')}0, and likewise the others"
    )
