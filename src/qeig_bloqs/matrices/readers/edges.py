"""Edge lists, as SNAP, networkx, pandas, R, Gephi and spreadsheets write them."""

import io
import re
import unicodedata
from array import array
from collections.abc import Iterable, Iterator, Sequence

import attrs
import numpy as np

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.graphs import are_exact_integers, from_edges, number_nodes
from qeig_bloqs.matrices.labelled import LabelledMatrix
from qeig_bloqs.matrices.options import ReadOptions
from qeig_bloqs.matrices.parameters import brief
from qeig_bloqs.matrices.readers.cells import (
    DELIMITERS,
    Row,
    is_number,
    parse_numbers,
    split,
    trimmed,
)
from qeig_bloqs.matrices.readers.columns import Columns
from qeig_bloqs.matrices.readers.grid import MARK, Grid
from qeig_bloqs.matrices.readers.layout import check_first_edge, find_layout

_DIRECTED = re.compile(rb"^[ \t]*[#%][ \t]*(?:directed|asym)\b", re.I | re.M)
_BIPARTITE = re.compile(rb"^%[ \t]*bip\b", re.M)
#: What R, pandas, numpy, databases and spreadsheets write for a missing value.
_NO_NODE = {"", "NA", "<NA>", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None", "\\N"}
_LEADING_ZERO = re.compile(rb"0\d(?<![\d.eE+-]0\d)")


def read_edges(content: bytes, options: ReadOptions, sheet: str | None = None) -> LabelledMatrix:
    """The adjacency matrix of a UTF-8 edge list. A workbook's `sheet` comes with tabs.

    Directions are kept only if the file declares them and the matrix need not be Hermitian.
    """
    options.allow("an edge list", "edges", "header", "index", "columns", "weight")
    if _BIPARTITE.search(content, 0, 4096):
        raise InputError(
            "the two sides of this bipartite graph are numbered separately; "
            "give every node its own name, and remove the '% bip' line"
        )
    grid = Grid(content, _delimiter, "\t" if sheet else None)
    if grid.width < 2 or not grid.head:
        raise InputError("the file has no edges; give one 'source target' pair per line")
    columns, index = find_layout(grid, options)
    used = columns.of_edges(index, options)
    codes, weights, labels, notes = _numbered(grid, used) or _named(grid, used, columns)
    if options.header is None and columns.names is None:
        check_first_edge(grid, codes, labels)

    kinds = {"directed"} if _DIRECTED.search(content, 0, 4096) else set()
    if (at := columns.kind_column()) is not None:
        kinds |= set(grid.column(at))
    matrix = columns.describe_edges(from_edges(codes, weights, labels, kinds, options.square), used)
    reading = f"{sheet} as {matrix.reading}" if sheet else matrix.reading
    return attrs.evolve(matrix, notes=grid.remarks() + matrix.notes + notes, reading=reading)


def _delimiter(lines: list[str]) -> str:
    """The first delimiter that splits most lines."""

    def splits(line: str, delimiter: str) -> bool:
        cells = split(re.sub(r'"[^"]*"', "name", line), delimiter)
        # `a,` is an edge that lacks an end, but `a b,` is whole.
        cells = cells if " " not in cells[0] and "," not in cells[0] else trimmed(cells)
        # `a b 0,5` has a decimal comma, not a node named `a b 0`.
        return len(cells) > 1 and not re.fullmatch(r"\S+ +\S+ +-?\d+,\d+", ",".join(cells[:2]))

    fits = (d for d in DELIMITERS if 2 * sum(splits(line, d) for line in lines) > len(lines))
    return next(fits, " ")


_Edges = tuple[np.ndarray, np.ndarray | None, tuple[str, ...], tuple[str, ...]]


def _numbered(grid: Grid, used: list[int]) -> _Edges | None:
    """A clean list of plain numbers, which may be very long, read at numpy's speed."""
    # A point among semicolons may group thousands, and 01 is not the node 1.
    start = grid.content.find(grid.head[0].text.encode())
    if (len(used) == 3 and grid.delimiter == ";") or _LEADING_ZERO.search(grid.content, start):
        return None
    try:
        table = np.loadtxt(
            io.BytesIO(grid.content),
            delimiter=None if grid.delimiter == " " else grid.delimiter,
            skiprows=grid.head[0].line - 1,
            comments=None,
            ndmin=2,
            encoding="utf-8",
        )
    except ValueError:
        return None
    if table.shape[1] != grid.width or not are_exact_integers(table[:, used[:2]]):
        return None
    ends = table[:, used[:2]].astype(np.int64)
    weights = table[:, used[2]].copy() if used[2:] else None
    del table
    codes, labels = number_nodes(ends)
    return codes, weights, labels, ()


def _is_bare(row: Row, at: int) -> bool:
    """R writes a missing end as NA, and the node of that name as "NA"."""
    cell = row.cells[at]
    return not cell or row.text.count(f'"{cell}"') < row.cells.count(cell)


def _check_missing_ends(
    bare: dict[str, tuple[Row, int]], nodes: Iterable[str], columns: Columns
) -> tuple[str, ...]:
    """Ask about words for a missing value. Among bare codes of two capitals, NA is one of them."""
    for cell, (row, at) in bare.items():
        where = columns.show([at])
        if not cell:
            raise InputError(
                f"line {row.line} has an empty cell in {where}; give the edge both ends"
            )
        if '"' in row.text or not all(re.fullmatch("[A-Z]{2}", name) for name in nodes):
            raise InputError(
                f"line {row.line} has {cell} in {where}, which may be a missing end or a node; "
                "remove the line, or put the name in quotation marks"
            )
    return ("read NA as a code like the others, not as a missing end",) if bare else ()


def _check_marked(
    marked: list[tuple[Row, Sequence[int]]], nodes: dict[str, int], degrees: np.ndarray
) -> tuple[str, ...]:
    """Ask about edges that start like a comment, unless their ends have others."""
    for row, pair in marked:
        if MARK.sub("", row.cells[0], 1) in nodes or degrees[pair].max() == 1:
            raise InputError(
                f"line {row.line} may be an edge from {brief(row.cells[0])} or a comment; quote "
                "that name, or put a space after the mark"
            )
    if not marked:
        return ()
    return (f"read {len(marked)} lines like line {marked[0][0].line} as edges, not as comments",)


def _check_names(nodes: dict[str, int], degrees: np.ndarray) -> tuple[str, ...]:
    """Refuse a stray word among numbers, and note two names that may be meant as one."""
    texts = [name for name in nodes if not is_number(name)]
    if 0 < len(texts) <= 2 and len(nodes) > 2 * len(texts) and degrees[nodes[texts[0]]] == 1:
        raise InputError(
            f"the nodes are numbers except for {brief(texts[0])}; correct it, "
            "or start its line with '# ' if it is a remark"
        )
    plain: dict[str, str] = {}
    for name in texts:
        twin = plain.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
        if twin != name:
            return (f"kept nodes with nearly one name apart, as {brief(twin)} and {brief(name)}",)
    return ()


def _named(grid: Grid, used: list[int], columns: Columns) -> _Edges:
    """Any edge list, line by line."""
    nodes: dict[str, int] = {}
    bare: dict[str, tuple[Row, int]] = {}
    marked: list[tuple[Row, Sequence[int]]] = []
    ends = array("q")

    def weight_cells() -> Iterator[Row]:
        for row in grid.body():
            for at in used[:2]:
                if row.cells[at] in _NO_NODE and _is_bare(row, at):
                    bare.setdefault(row.cells[at], (row, at))
                name = unicodedata.normalize("NFC", row.cells[at])
                ends.append(nodes.setdefault(name, len(nodes)))
            if MARK.match(row.text):
                marked.append((row, ends[-2:]))
            if used[2:]:
                yield Row(row.line, [row.cells[used[2]]])

    weights, notes = parse_numbers(weight_cells(), grid.delimiter, columns.show_each(used[2:]))
    degrees = np.bincount(ends)
    notes += _check_missing_ends(bare, nodes, columns)
    notes += _check_marked(marked, nodes, degrees) + _check_names(nodes, degrees)
    # As in a list of plain numbers, 1.0 is the node 1.
    whole = all(re.fullmatch(r"-?(?:0|[1-9]\d{0,14})(?:\.0*)?", name) for name in nodes)
    order, labels = number_nodes(np.array(list(nodes), dtype=float if whole else object))
    return order[np.asarray(ends).reshape(-1, 2)], weights if used[2:] else None, labels, notes
