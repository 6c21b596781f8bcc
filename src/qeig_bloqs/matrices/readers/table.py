"""CSV, TSV and whitespace tables: from text to a rectangle of cells, and from that to a matrix."""

import re
from collections import Counter

from qeig_bloqs.errors import InputError, TooLargeError
from qeig_bloqs.matrices.labelled import LabelledMatrix
from qeig_bloqs.matrices.limits import MAX_TABLE_BYTES
from qeig_bloqs.matrices.parameters import brief
from qeig_bloqs.matrices.readers.cells import (
    DELIMITERS,
    SPREADSHEET_ERROR,
    Row,
    declared_delimiter,
    is_number,
    is_text,
    parse_numbers,
    split,
    trimmed,
)
from qeig_bloqs.matrices.readers.layout import find_layout

_COMMENT = re.compile(r"\s*(?:[#%]|//|```)")
_TRAILING_COMMENT = re.compile(r"(?<=[\d.)ij]) +[#%] +[^,;\t|]*$")
# `#tag,1,2`, `#N/A,1,2` and `#,a,b` are rows of the table.
_HASH_ROW = re.compile(
    r"[#%][^\W\d][^\s,;|]*[\s,;|]+[-+.\d][-+.\deE\s,;|]*$|#[,;|]|" + SPREADSHEET_ERROR
)

_SAMPLE_LINES = 20
_SAMPLE_CHARACTERS = 2000


def read_table(content: bytes, square: bool) -> LabelledMatrix:
    """The numbers in a UTF-8 text table, and the labels around them."""
    if len(content) > MAX_TABLE_BYTES:
        raise TooLargeError(
            f"a text table may have {MAX_TABLE_BYTES} bytes; save this one as .npy or .npz"
        )
    lines = [
        (number, _TRAILING_COMMENT.sub("", line) if "# " in line or "% " in line else line)
        for number, line in _logical_lines(content.decode())
        if line.strip() and (not _COMMENT.match(line) or _HASH_ROW.match(line))
    ]
    if lines and (delimiter := declared_delimiter(lines[0][1])):
        del lines[0]
    else:
        delimiter = _guess_delimiter([line for _, line in lines[-_SAMPLE_LINES:]])
    rows = [
        Row(number, cells) for number, line in lines if (cells := trimmed(split(line, delimiter)))
    ]
    if not rows:
        raise InputError("the file has no rows of numbers; give one that holds a matrix")
    while not any(row.cells[0] for row in rows):
        rows = [Row(row.line, row.cells[1:]) for row in rows]

    rows, notes = _rectangle(rows, delimiter)
    layout = find_layout(rows, square)
    values, number_notes = parse_numbers(layout.body, delimiter)
    return LabelledMatrix(
        values, layout.row_labels, layout.column_labels, notes + layout.notes + number_notes
    )


def _logical_lines(text: str) -> list[tuple[int, str]]:
    """The numbered lines, with a quoted label that runs over a line end joined by a space."""
    lines: list[tuple[int, str]] = []
    physical = text.split("\n")
    joined = -1
    for index, line in enumerate(physical):
        if index == joined:
            continue
        following = physical[index + 1] if index + 1 < len(physical) else ""
        opens = line.count('"') % 2 and re.search(r'(?:^|[,;\t|])"[^"]*$', line)
        if opens and following.count('"') % 2 and not _COMMENT.match(line):
            line, joined = f"{line} {following}", index + 1
        lines.append((index + 1, line))
    return lines


def _guess_delimiter(lines: list[str]) -> str:
    """The delimiter that leaves the largest share of numbers after the first cell of a line."""

    def share(delimiter: str) -> float:
        rows = [trimmed(split(line[:_SAMPLE_CHARACTERS], delimiter))[1:] for line in lines]
        rows = [row[:-1] if len(row) > 20 else row for row in rows]
        shares = sorted(sum(not is_text(c) for c in row) / len(row) if row else 0 for row in rows)
        return shares[len(shares) // 2] if shares else 0

    return max(DELIMITERS, key=share)


def _rectangle(rows: list[Row], delimiter: str) -> tuple[list[Row], tuple[str, ...]]:
    """The rows below any title, all of one width."""
    widths = Counter(len(row.cells) for row in rows if not all(map(is_text, row.cells[-2:])))
    if not widths:
        raise InputError(
            f"found no rows of numbers (line {rows[-1].line} ends in {brief(rows[-1].cells[-1])}); "
            "give a table of numbers, or use --edges for an edge list"
        )
    width = max(widths, key=lambda width: (widths[width], width))
    start = next(index for index, row in enumerate(rows) if not _is_title(index, rows, width))
    titles, rows = rows[:start], rows[start:]

    # R and pandas leave out the cell above the row labels.
    if titles and _lacks_corner(titles[-1], rows):
        header = titles.pop()
        rows.insert(0, Row(header.line, ["", *header.cells]))
    elif len(rows) > 1 and _lacks_corner(rows[0], rows[1:]):
        rows[0] = Row(rows[0].line, ["", *rows[0].cells])
    elif titles and delimiter != " " and _is_misfit_header(titles[-1], rows[0]):
        rows.insert(0, titles.pop())
    for row in rows:
        if len(row.cells) != width:
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells where other rows have {width}; "
                "fill in any empty cell, or start the line with # if it is a remark"
            )
    notes = tuple(
        f"skipped line {row.line} as a title: {brief(' '.join(row.cells))}" for row in titles[:3]
    )
    if len(titles) > 3:
        notes += (f"skipped {len(titles) - 3} more title lines, up to line {titles[-1].line}",)
    return rows, notes


def _is_title(index: int, rows: list[Row], width: int) -> bool:
    """Whether a leading row is prose, and not a header or a damaged row of data."""
    if index + 1 == len(rows):
        return False
    cells, below = rows[index].cells, rows[index + 1].cells
    header_follows = any(map(is_text, below[1:])) and not any(map(is_number, below))
    if len(below) == width and header_follows and any(map(is_text, cells)):
        return len(cells) != width or not any(map(is_number, cells))
    if len(cells) == width:
        return False
    texts = sum(map(is_text, cells))
    labelled = is_text(rows[-1].cells[0]) or is_text(rows[-1].cells[-1])
    numbers = sum(map(is_number, cells))
    return texts > 0 and texts - labelled >= numbers - (is_text(cells[0]) and not labelled)


def _lacks_corner(header: Row, rows: list[Row]) -> bool:
    """Whether a row that is one cell short names the columns beside a column of labels."""
    if len(header.cells) != len(rows[0].cells) - 1 or len(header.cells) < 2:
        return False
    first = [row.cells[0] for row in rows]
    if first == header.cells:
        return True
    if not any(map(is_number, rows[0].cells[1:])):
        return False
    counts = any(first == list(map(str, range(s, s + len(first)))) for s in (0, 1))
    named = not any(map(is_number, header.cells))
    return named and (counts or all(map(is_text, first)))


def _is_misfit_header(title: Row, first: Row) -> bool:
    """Whether the line above the data is a list of names, in the wrong number."""
    names = len(title.cells) > 1 and all(is_text(c) and " " not in c for c in title.cells if c)
    return names and any(map(is_number, first.cells))
