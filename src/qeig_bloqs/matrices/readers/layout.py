"""Every guess about where a text's data begins: its titles, its header and its index.

Text is a name. Numbers are names on clear evidence, data if nothing sets them apart, and otherwise
a question for the user.
"""

import itertools
import statistics
from collections.abc import Sequence

import numpy as np

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.options import ReadOptions
from qeig_bloqs.matrices.parameters import brief
from qeig_bloqs.matrices.readers.cells import Row, count_from, is_number, is_text, is_whole, trimmed
from qeig_bloqs.matrices.readers.columns import INDEX_NAME, Columns, named_ends
from qeig_bloqs.matrices.readers.grid import MARK, Grid

#: So many numbers in a row seldom rise, fall or count up by chance.
_LONG_RUN = 5
_YEARS = range(1500, 2500)


def find_layout(grid: Grid, options: ReadOptions) -> tuple[Columns, bool]:
    """The columns, and whether the first is an index. The grid then starts at the data."""
    while len(grid.head) > 1 and _is_title(grid, options):
        grid.skip_title()
    names = _take_header(grid, options)
    columns = Columns.of(names, grid.sample())
    if options.index is not None or _quotes_only_its_name(grid.head[0]):
        return columns, options.index is not False
    is_index = _is_edge_index if options.edges else _is_table_index
    return columns, is_index(columns, grid, options)


def _ask_header(row: Row, doubt: str = "could be a header or data") -> InputError:
    return InputError(f"line {row.line} {doubt}: {brief(row.text)}; use --header or --no-header")


def _ask_index(cells: Sequence[str]) -> InputError:
    shown = brief(", ".join(cells[:3]) + (", …" if len(cells) > 3 else ""))
    return InputError(f"column 1 ({shown}) could be an index or data; use --index or --no-index")


def _is_title(grid: Grid, options: ReadOptions) -> bool:
    """Whether the first row is prose, and not a header or a damaged row of data."""
    cells, below = (trimmed(row.cells) for row in grid.head[:2])
    texts, numbers = sum(map(is_text, cells)), sum(map(is_number, cells))
    if not texts or any(cells[0] in row.cells for row in grid.head[1:] if options.edges):
        return False
    is_words = any(map(is_text, below[1:])) and not any(map(is_number, below))
    if options.edges:  # Nodes are words too, but not above a number.
        is_words &= bool(named_ends(below, 2)) or any(map(is_number, grid.head[-1].cells))
    if len(below) == grid.width and is_words:
        is_header = named_ends(cells) or INDEX_NAME.fullmatch(cells[0])
        return len(cells) != grid.width or (texts > numbers and not is_header)
    if len(cells) == grid.width or _lacks_corner(grid, options):
        return False
    if not numbers:
        is_list = grid.delimiter != " " and len(cells) > 1 and " " not in "".join(cells)
        return not is_list or options.edges or options.header is False
    labels = sum(map(is_text, grid.head[-1].cells))
    return texts > labels and (is_text(cells[0]) or texts > numbers)


def _lacks_corner(grid: Grid, options: ReadOptions) -> bool:
    """Whether the first row names all columns but an index, as R and pandas write it."""
    top, cells = grid.head[0], trimmed(grid.head[0].cells)
    is_one_short = 1 < len(cells) == len(top.cells) == grid.width - 1
    if not is_one_short or options.header is False or options.index is not None:
        return is_one_short and options.index is True and options.header is not False
    side = [row.cells[0] for row in grid.rows(top.line + 1)]
    if top.is_quoted and _quotes_only_its_name(grid.head[1]):
        return True
    if any(map(is_number, cells)) and not top.is_quoted:
        return not options.edges and (side == cells or count_from(cells) == 0 == count_from(side))
    if not options.edges:
        if options.square and len(side) == grid.width and not options.header:
            return False
        if top.is_quoted or all(map(is_text, side)) or count_from(side) in (0, 1):
            return True
    if options.header or len(set(filter(is_whole, side))) == len(side):
        raise grid.misfit(top, "use --index if column 1 holds row names, --no-index if not")
    return False


def _take_header(grid: Grid, options: ReadOptions) -> list[str] | None:
    """The columns' names, whose row leaves the grid."""
    top, header = grid.head[0], options.header
    if len(grid.head) > 1 and _lacks_corner(grid, options):
        return ["", *grid.head.pop(0).cells]
    if len(top.cells) < grid.width and not grid.ragged and all(map(is_whole, top.cells)):
        if not header:
            raise grid.misfit(top, "use --header if it states the size")
        grid.skip_title()
        return None
    top, *below = grid.sample()
    header = _is_header(grid, options) if header is None else header
    if header and not below:
        raise InputError(
            f"there are no edges or rows under line {top.line}; add some, or use --no-header"
        )
    if header:
        del grid.head[0]
        return top.cells
    names = grid.commented_names()
    telling = names and (options.columns or INDEX_NAME.fullmatch(names[0]) or named_ends(names))
    return names if telling and options.header is None else None


def _is_header(grid: Grid, options: ReadOptions) -> bool:
    top, *below = grid.sample()
    if set(filter(is_text, options.columns or ())) & set(top.cells):
        return True
    if below:
        _ask_about_title(top, below[0])
    if options.edges:
        return _is_edge_header(top, below)
    return bool(below) and _is_table_header(top, below, grid.column(0)[1:], options.square)


def _ask_about_title(top: Row, second: Row) -> None:
    """A title may have as many commas as the header `0,1` that pandas writes under it."""
    is_prose = ", " in top.text or any(len(cell.split()) > 2 for cell in top.cells)
    counted = second.cells[1:] if second.cells[0] == "" else second.cells
    is_counted = count_from(counted) == 0 and len(second.cells) > 1 and " " not in second.text
    if is_prose and is_counted and is_text(top.cells[0]):
        raise InputError(
            f"line {top.line} could be the header, or a title above the header on line "
            f"{second.line}; use --header, or start a title with '# '"
        )


def _is_table_header(top: Row, below: list[Row], side: list[str], square: bool) -> bool:
    """Whether `top` names the columns. `side` is the whole first column under it."""
    columns = Columns.of(None, below)
    numeric = [at for at in range(len(top.cells)) if not columns.is_text(at)]
    corner, *rest = top.cells
    names = [top.cells[at] for at in numeric if at or is_number(corner)]
    if not names or any(map(is_text, names)):
        return _are_words_a_header(top, names, side)
    if top.is_quoted and not below[0].is_quoted:
        return True
    if not all(map(is_number, names)):
        return rest == side
    if not is_number(corner) and (corner == "" or 0 in numeric):
        if 0 in numeric:
            _require_corner(top, below, side)
        return True
    if square:
        start = count_from(names)
        return start is not None and len(side) == len(names) and (start == 0 or len(names) > 2)
    return _are_numbers_a_header(top, names, [[row.cells[at] for at in numeric] for row in below])


def _are_words_a_header(top: Row, names: list[str], side: list[str]) -> bool:
    """For a row with words among its `names`, the cells above the columns of numbers."""
    corner, *rest = top.cells
    if not any(map(is_number, names)) or (not is_number(corner) and sorted(rest) == sorted(side)):
        return not is_number(corner)
    if corner == "":
        return True
    raise _ask_header(top, f"has {brief(next(filter(is_text, names)))} among numbers")


def _require_corner(top: Row, below: list[Row], side: list[str]) -> None:
    """A lone word or gap above a column of numbers is a corner, or a damaged first entry."""
    corner, *rest = top.cells
    counted = count_from(rest) == 0 or (count_from(side) == 0 and len(side) > 2)
    mirrored = sorted(rest) == sorted(side) and (
        count_from(rest) == 1 or _is_set_apart(rest, [row.cells[1:] for row in below])
    )
    if not mirrored and not (counted and INDEX_NAME.fullmatch(corner)):
        raise _ask_header(top, f"begins with {brief(corner) if corner else 'an empty cell'}")


def _are_numbers_a_header(top: Row, names: list[str], body: list[list[str]]) -> bool:
    """For a row of numbers above a table of any shape."""
    start = count_from(names)
    if start == 0 and not any(map(is_whole, body[0])):
        return True
    if len(names) > 1 and (
        start in (0, *_YEARS)
        or INDEX_NAME.fullmatch(top.cells[0])
        or _is_set_apart(names, body)
        or _is_an_axis(names, body)
    ):
        raise _ask_header(top)
    return False


def _is_set_apart(names: list[str], body: list[list[str]]) -> bool:
    """Whether these are distinct integers, above a row that has none."""
    return len(set(filter(is_whole, names))) == len(names) and not any(map(is_whole, body[0]))


def _is_an_axis(names: list[str], body: list[list[str]]) -> bool:
    """Whether the numbers are like wavelengths: more orderly than the next row, or far from all."""
    try:
        top, *rows = ([float(cell.replace(",", ".")) for cell in row] for row in (names, *body))
    except ValueError:
        return False
    spread = max(max(column) - min(column) for column in zip(*rows, strict=True))
    centres = map(statistics.median, zip(*rows, strict=True))
    far = all(abs(x - centre) > _LONG_RUN * spread for x, centre in zip(top, centres, strict=True))
    return (far and len(rows) > 1) or _order(top) > _order(rows[0])


def _order(values: list[float]) -> int:
    """2 for even steps, 1 for a long rise or fall, and otherwise 0."""
    steps = [b - a for a, b in itertools.pairwise(values)]
    if len(steps) < 2 or not (min(steps) > 0 or max(steps) < 0):
        return 0
    return 2 if max(steps) - min(steps) < 1e-9 * abs(steps[0]) else int(len(values) >= _LONG_RUN)


def _is_table_index(columns: Columns, grid: Grid, options: ReadOptions) -> bool:
    names, side = columns.names, grid.column(0)
    if columns.is_text(0) or (names and (names[0] == "" or sorted(names[1:]) == sorted(side))):
        return True
    named, start = bool(names and INDEX_NAME.fullmatch(names[0])), count_from(side)
    others = sum(not columns.is_text(at) for at in range(1, len(columns.cells)))
    if options.square:
        return (named or start is not None) and others == len(side)
    if options.columns or (named and _could_be_names(side)):
        return named
    long_count = start is not None and len(side) >= _LONG_RUN and others > 1
    if named or long_count or (start == 0 and not names and len(side) > 1):
        raise _ask_index(side)
    return False


def _could_be_names(cells: Sequence[str]) -> bool:
    return all(is_whole(cell.removesuffix(".0")) or is_text(cell) for cell in cells)


def _quotes_only_its_name(row: Row) -> bool:
    """Whether the first cell is a quoted integer and a later number is bare, as R writes a row."""
    if len(row.cells) < 3 or not is_whole(row.cells[0]) or not row.text.startswith('"'):
        return False
    return is_number(row.cells[1]) and row.text.count('"') == 2 + 2 * sum(map(is_text, row.cells))


def _is_edge_header(top: Row, below: list[Row]) -> bool:
    """Whether the row has words that are no nodes: the ends' names, or words above numbers."""
    cells, columns = top.cells, Columns.of(None, below).cells
    is_named = named_ends(cells) or cells[:2] in (["u", "v"], ["i", "j"])
    alike = {_stem(cell) for column in columns for cell in column} & set(map(_stem, cells))
    if (cells[0] == "" and len(cells) > 2) or (is_named and not alike - {""}):
        return True
    pairs = zip(cells, columns, strict=False)
    over_numbers = any(is_text(cell) and all(map(is_number, column)) for cell, column in pairs)
    if not over_numbers or MARK.match(top.text):
        return False
    if any(map(is_number, cells)):
        raise _ask_header(top)
    return True


def _stem(name: str) -> str:
    """What node2 shares with node7, and one letter with another."""
    return "a" if len(name) == 1 and name.isalpha() else name.rstrip("0123456789")


def check_first_edge(grid: Grid, codes: np.ndarray, labels: Sequence[str]) -> None:
    """Ask about a first edge that could as well be names, pandas' `0,1`, or the graph's size."""
    first = grid.sample()[0]
    cells, rest = first.cells, codes[1:]
    if not len(rest):
        return
    if not all(map(is_whole, cells)):
        is_words = not any(map(is_number, cells[:2]))
        if is_words and (named_ends(cells, 2) or not np.isin(codes[0], rest).any()):
            raise _ask_header(first)
        return
    if count_from(cells) == 0 and (first.line == 1 or grid.has_title):
        repeated = len(cells) == 2 and (rest == codes[0]).all(axis=1).any()
        if (" " not in first.text and not repeated) or not is_number(labels[rest[0, 0]]):
            raise _ask_header(first)
    *sizes, count = map(int, cells)
    is_count = len(rest) in (count, 2 * count) and len(set(sizes)) == 1
    if is_count and sizes[0] >= len(np.unique(rest)):
        raise _ask_header(first, "could count the nodes and edges, or be an edge")


def _is_edge_index(columns: Columns, grid: Grid, options: ReadOptions) -> bool:
    side, width = columns.cells[0], len(columns.cells)
    if width < 3 or options.columns or columns.names:
        return columns.starts_with_edge_ids(options)
    numbers = [int(cell) for cell in side if is_whole(cell)]
    rises = len(numbers) >= 2 * _LONG_RUN and numbers == sorted(set(numbers))
    if (rises or count_from(side) == 0) and _could_be_names(columns.cells[2]):
        raise _ask_index(side)
    return False
