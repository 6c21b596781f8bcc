"""CSV, TSV and whitespace tables of numbers."""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from qeig_bloqs.errors import InputError, TooLargeError
from qeig_bloqs.matrices.labelled import LabelledMatrix
from qeig_bloqs.matrices.limits import MAX_TABLE_BYTES
from qeig_bloqs.matrices.options import ReadOptions
from qeig_bloqs.matrices.readers.cells import (
    DELIMITERS,
    Row,
    count_from,
    is_number,
    is_text,
    parse_numbers,
    parse_row,
    split,
)
from qeig_bloqs.matrices.readers.columns import Columns, named_ends
from qeig_bloqs.matrices.readers.grid import Grid
from qeig_bloqs.matrices.readers.layout import find_layout
from qeig_bloqs.matrices.readers.summaries import find_summary

_GRAPH_COMMENT = re.compile(
    r"\s*(?:(?:un)?directed graph|nodes: \d+ edges:|a?sym \w*weighted)", re.I
)


def read_table(content: bytes, options: ReadOptions, sheet: str | None = None) -> LabelledMatrix:
    """The numbers in a UTF-8 table, and their labels. A workbook's `sheet` comes with tabs."""
    options.allow("a table without --edges", "header", "index", "columns")
    if len(content) > MAX_TABLE_BYTES:
        raise TooLargeError(
            f"a text table may have {MAX_TABLE_BYTES} bytes; save this one as .npy or .npz"
        )
    grid = Grid(content, choose_delimiter, "\t" if sheet else None, remarks=not sheet)
    if not grid.head:
        raise InputError("the file has no rows of numbers; give one that holds a matrix")
    lengths = [len(row.cells) for row in grid.head[-3:]]
    if options.square and lengths == list(range(lengths[0], lengths[0] + 3)):
        grid.width, grid.ragged = max(len(row.cells) for row in grid.rows()), True
    columns, index = find_layout(grid, options)
    names, side = columns.names, grid.column(0)
    _refuse_edge_list(grid, names, side, options)
    label, data = columns.of_table(index, len(side), options)

    labels = None if label is None else grid.column(label)
    rows = (Row(r.line, [r.cells[at] for at in data]) for r in grid.body())
    blanks: list[Row] | None = [] if options.square and len(data) == len(side) else None
    shown = columns.show_each(data)
    values, notes = parse_numbers(rows, grid.delimiter, shown, blanks)
    values = values.reshape(len(side), len(data))
    if blanks:
        values = _mirrored(values, blanks[0], shown)
        notes += ("mirrored the triangular table",)
    _ask_about_summaries(grid, columns, data, values, options)
    if 0 in data and not options.square and len(side) > 2 and count_from(side) is not None:
        notes += ("read the first column as data, although it counts up like an index",)

    column_labels = tuple(names[at] for at in data) if names else None
    if labels and column_labels and count_from(labels) in (0, 1):
        labels = labels if set(labels) == set(column_labels) else None
    reading = (
        f"{sheet or f'a {DELIMITERS.get(grid.delimiter, grid.delimiter)}-separated table'}: "
        f"{len(side)}×{len(data)} from line {grid.head[0].line} on; "
        f"{'a' if names else 'no'} header, "
        f"{'no labels' if label is None else f'labels from {columns.show([label])}'}, "
        f"numbers from {columns.show(data)}"
    )
    notes = grid.remarks() + columns.left_out([label, *data]) + notes
    return LabelledMatrix(values, tuple(labels) if labels else None, column_labels, notes, reading)


def choose_delimiter(lines: list[str]) -> str:
    """The delimiter that yields the most numbers, and then the fewest other cells."""

    def score(delimiter: str) -> tuple[int, int]:
        cells = [cell for line in lines for cell in split(line[:2000], delimiter)]
        return sum(map(is_number, cells)), -sum(map(is_text, cells))

    return max(DELIMITERS, key=score)


def _refuse_edge_list(
    grid: Grid, names: Sequence[str] | None, side: list[str], options: ReadOptions
) -> None:
    # A matrix may have nodes named source and target, or a comment on its graph.
    is_matrix = len(side) > 3 and grid.width - len(side) in (0, 1)
    headed = named_ends(names or (), 2) and not is_matrix and set(names or ()).isdisjoint(side)
    announced = len(side) != grid.width <= 3 and any(map(_GRAPH_COMMENT.match, grid.comments))
    if (headed or announced) and options.columns is None:
        raise InputError(
            "this looks like a list of edges; use --edges, or name the --columns of a table"
        )


def _ask_about_summaries(
    grid: Grid, columns: Columns, data: list[int], values: np.ndarray, options: ReadOptions
) -> None:
    others = sorted(set(range(grid.width)) - set(data))
    labels = [[row.cells[at] for at in others] for row in grid.body()] if others else []
    if found := find_summary(values, labels, columns.names, options.square):
        row = next(itertools.islice(grid.body(), found[0], None))
        raise InputError(f"line {row.line} {found[1]}")


def _mirrored(values: np.ndarray, first_blank: Row, columns: Sequence[str]) -> np.ndarray:
    """A table that is blank on exactly one side of its diagonal, completed."""
    blank, above = np.isnan(values), ~np.tri(len(values), dtype=bool)
    if not (np.array_equal(blank, above) or np.array_equal(blank, above.T)):
        parse_row(first_blank, columns)  # Refuses the blank, with its line.
    return np.where(blank, values.conj().T, values)
