"""Telling a table's header and label column from its data.

Text is a label. Numbers are labels only on evidence: an empty corner, the same names on both
sides, or a count without which the matrix is square. Where the evidence is weak the table is
refused, or the reading is reported in a note.
"""

import re
from typing import NamedTuple

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.parameters import brief
from qeig_bloqs.matrices.readers.cells import Row, is_number, is_text

_INDEX_NAME = re.compile(r"|#|unnamed: 0|index|id|row|no\.?|nr\.?|(?:.*[ _]id)", re.I)
_SUMMARY = re.compile(r"(?:grand )?totals?:?|sum|mean|average", re.I)
# An amount with a currency, a unit sign or digit groups is a number in disguise, not a label.
_DISGUISED = re.compile(r"[-+(='$€£¥ ]*\d[\d.,' ]*[)%$€£¥ -]*")
_YEARS = range(1500, 2500)
_DATE = re.compile(r"\d\d?\.\d\d?\.\d{2,4}")


class Layout(NamedTuple):
    """A table's data cells, the labels around them, and remarks on doubtful choices."""

    body: list[Row]
    row_labels: tuple[str, ...] | None
    column_labels: tuple[str, ...] | None
    notes: tuple[str, ...]


def find_layout(rows: list[Row], square: bool) -> Layout:
    """Separate the labels from rows of equal width. `square` says that the data should be."""
    if len(rows) < 2 or len(rows[0].cells) < 2:
        return Layout(rows, None, None, ())
    notes: list[str] = []
    if _is_label_column([row.cells[-1] for row in rows[1:]]) and is_number(rows[-1].cells[0]):
        rows = [Row(row.line, [row.cells[-1], *row.cells[:-1]]) for row in rows]
        notes.append("read the last column as labels")
    corner, *top = rows[0].cells
    side = [row.cells[0] for row in rows[1:]]

    if _frames_the_data(rows, side):
        has_header = has_labels = True
        if all(map(is_number, top + side)):
            notes.append(f"read line {rows[0].line} and the first column as labels, not as data")
    else:
        has_header = any(map(is_text, top)) and not any(map(is_number, top))
        if has_header and is_number(corner):
            raise InputError(
                f"line {rows[0].line} mixes the number {brief(corner)} with the text "
                f"{brief(next(filter(is_text, top)))}; name every column, or give only numbers"
            )
        has_labels = _is_label_column(side if has_header else [corner, *side])
        if not has_header:
            has_header = _is_numeric_header(rows, has_labels, square, notes)
        if not has_labels:
            has_labels = _is_index(rows, has_header, square, notes)

    body = [Row(row.line, row.cells[has_labels:]) for row in rows[has_header:]]
    row_labels = tuple(row.cells[0] for row in rows[has_header:]) if has_labels else None
    column_labels = tuple(rows[0].cells[has_labels:]) if has_header else None
    if row_labels and _SUMMARY.fullmatch(row_labels[-1]) and row_labels[-1] not in top:
        raise InputError(
            f"line {rows[-1].line} is labelled {row_labels[-1]!r}, like a summary of the rows "
            "above; remove it, or rename it if it is data"
        )
    if row_labels and column_labels and _count_from(list(row_labels)) in (0, 1):
        row_labels = row_labels if set(row_labels) == set(column_labels) else None
    return Layout(body, row_labels, column_labels, tuple(notes))


def _count_from(cells: list[str]) -> int | None:
    """The first of the cells, if they are consecutive integers."""
    if not (cells[0].isascii() and cells[0].isdigit() and len(cells[0]) < 20):
        return None
    start = int(cells[0])
    return start if all(cell == str(n) for n, cell in enumerate(cells, start)) else None


def _is_fractional(cells: list[str]) -> bool:
    """Whether no cell is written as an integer, which sets the row apart from one of integers."""
    return not any(cell.lstrip("+-").isdigit() for cell in cells)


def _is_label_column(cells: list[str]) -> bool:
    return any(map(is_text, cells)) and not any(
        is_number(cell) or (_DISGUISED.fullmatch(cell) and not _DATE.fullmatch(cell))
        for cell in cells
    )


def _frames_the_data(rows: list[Row], side: list[str]) -> bool:
    """Whether the first row and the first column are both labels, whatever they look like."""
    corner, *top = rows[0].cells
    if corner and not is_text(corner):
        return False
    if sorted(top) == sorted(side) and len(set(top)) == len(top):
        # A symmetric matrix with a damaged first entry also has the same numbers on both edges.
        whole = all(cell.isdigit() for cell in top) and not any(map(str.isdigit, corner))
        if any(map(is_text, top)) or (
            whole and (_count_from(top) in (0, 1) or _is_fractional(rows[1].cells[1:]))
        ):
            return True
        raise InputError(
            f"line {rows[0].line} begins with {brief(corner) if corner else 'an empty cell'}; put "
            "a number there, or if that line and the first column are labels, remove them"
        )
    if corner:
        return False
    # An empty corner could also be a missing entry, which one of the two edges has to rule out.
    return (
        any(map(is_text, top))
        or _is_label_column(side)
        or (_count_from(top) == 0 and all(cell.isdigit() for cell in side))
        or (_count_from(side) == 0 and len(side) > 2)
    )


def _is_numeric_header(rows: list[Row], has_labels: bool, square: bool, notes: list[str]) -> bool:
    """Whether a first row of numbers only numbers the columns, as pandas writes by default."""
    cells = rows[0].cells[has_labels:]
    start = _count_from(cells)
    fractional = _is_fractional(rows[1].cells[has_labels:])
    line, shown = rows[0].line, ", ".join(cells[:3]) + ", …" * (len(cells) > 3)
    if square:
        is_header = start is not None and len(rows) == len(cells) + 1
    elif start == 0 and fractional:
        is_header = True
    else:
        whole = all(cell.isdecimal() for cell in cells) and cells == sorted(set(cells), key=float)
        indices = start == 0 and len(rows) != len(cells)
        years = start in _YEARS and len(cells) > 1
        if years or (len(cells) > 2 and (indices or (whole and fractional))):
            raise InputError(
                f"line {line} ({shown}) could be a header or data; if it is a header, remove it, "
                f"and if it is data, write its first number as {cells[0]}.0"
            )
        if start is not None and len(cells) > 1:
            notes.append(f"read line {line} ({shown}) as data, not as a header")
        is_header = False
    if is_header:
        notes.append(f"read line {line} ({shown}) as a header, not as data")
    return is_header


def _is_index(rows: list[Row], has_header: bool, square: bool, notes: list[str]) -> bool:
    """Whether a first column of numbers only numbers the rows."""
    cells = [row.cells[0] for row in rows[has_header:]]
    start = _count_from(cells)
    named = has_header and _INDEX_NAME.fullmatch(rows[0].cells[0]) is not None
    if square:
        is_index = (named or start is not None) and len(rows[0].cells) == len(cells) + 1
    else:
        is_index = named
        if not has_header and start == 0 and len(cells) > 2 and len(cells) != len(rows[0].cells):
            raise InputError(
                "the first column (0, 1, 2, …) could be an index or data; if it is an index, "
                "remove it, and if it is data, write its first number as 0.0"
            )
        if not named and start is not None and len(cells) > 2:
            notes.append("read the first column as data, although it counts up like an index")
    if is_index:
        notes.append("read the first column as an index, not as data")
    return is_index
