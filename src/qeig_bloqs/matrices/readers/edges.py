"""Edge lists, as SNAP, networkx and spreadsheets write them: `source target [weight]`."""

import io
import itertools
import re
import warnings
from collections.abc import Iterator

import attrs
import numpy as np
import scipy.sparse

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.labelled import LabelledMatrix
from qeig_bloqs.matrices.limits import check_data_size
from qeig_bloqs.matrices.parameters import brief
from qeig_bloqs.matrices.readers.cells import (
    DELIMITERS,
    SPREADSHEET_ERROR,
    Row,
    declared_delimiter,
    is_number,
    parse_numbers,
    split,
    trimmed,
)

_COMMENT = re.compile(rb"^[ \t]*(?!%b)(?:[#%%]|//|```).*" % SPREADSHEET_ERROR.encode(), re.M)
_DIRECTED = re.compile(rb"^[ \t]*[#%][ \t]*(?:directed|asym)\b", re.I | re.M)
_BIPARTITE = re.compile(rb"^%[ \t]*bip\b", re.M)
_NETWORKX_DATA = re.compile(rb"\{(?:'weight': ([^,}\n]+))?\}")
_COLUMN_NAME = re.compile(
    r"(?:source|target|src|dst|dest|destination|from|to|head|tail|start|end)"
    r"[ _]?(?:node)?[ _]?(?:id)?",
    re.I,
)
_NUMBERED_PAIR = re.compile(r"(\D+)[1a] \1[2b]|u v|i j", re.I)
_SAMPLE_LINES = 50


def read_edges(content: bytes, square: bool) -> LabelledMatrix:
    """The adjacency matrix of a UTF-8 edge list.

    Directions are kept only if the file declares itself directed and need not be Hermitian.
    """
    if _BIPARTITE.search(content, 0, 4096):
        raise InputError(
            "the two sides of this bipartite graph are numbered separately; "
            "give every node its own name, and remove the '% bip' line"
        )
    declared = _DIRECTED.search(content, 0, 4096) is not None
    comments = [comment.decode() for comment in _COMMENT.findall(content)]
    content = _COMMENT.sub(b"", content)
    if b"{" in content:
        content = _NETWORKX_DATA.sub(rb"\1", content)

    head = list(itertools.islice(_lines(content, 0), _SAMPLE_LINES))
    if head and (delimiter := declared_delimiter(head[0][1])):
        del head[0]
    else:
        delimiter = _guess_delimiter([line for _, line in head])
    rows = [Row(n, cells) for n, line in head if (cells := trimmed(split(line, delimiter)))]
    if not rows:
        raise InputError("the file has no edges; give one 'source target' pair per line")
    first, notes = _first_edge(rows)
    width = len(first.cells)
    if width not in (2, 3):
        raise InputError(
            f"line {first.line} has {width} cells; give 'source target' or 'source target weight', "
            "or omit --edges if the file is a matrix"
        )

    if numeric := _numeric_edges(content, first.line, delimiter, width):
        ends, weights = numeric
    else:
        ends, weights, number_notes = _named_edges(content, first.line, delimiter, width)
        notes += number_notes
        _refuse_hashtags(comments, ends)
        if not notes and not is_number(ends[0, 0]) and set(ends[0]).isdisjoint(ends[1:].flat):
            notes += (f"read line {first.line} as an edge; start it with # if it is a header",)
    matrix = adjacency(ends, weights, directed=declared and not square)
    if declared and square:
        notes += ("the file says it is directed; --which singular would keep the directions",)
    elif not declared and not square:
        notes += ("to keep the edges' directions, begin the file with '# Directed graph'",)
    return attrs.evolve(matrix, notes=matrix.notes + notes)


def adjacency(
    ends: np.ndarray, weights: np.ndarray | None, directed: bool = False
) -> LabelledMatrix:
    """The matrix of the edges in an n×2 array of node names. An edge listed twice counts once."""
    if weights is not None and weights.dtype.kind == "c" and not weights.imag.any():
        weights = weights.real
    if weights is not None and (weights.dtype.kind not in "biuf" or not np.isfinite(weights).all()):
        raise InputError("an edge's weight is not a finite real number; give it one")
    codes, labels = _number_nodes(ends)
    d = len(labels)
    check_data_size(d, d, 2 * len(codes))
    if not directed:
        codes.sort(axis=1)
    keys = codes[:, 0] * d + codes[:, 1]
    del codes
    order = np.argsort(keys)
    keys = keys[order]
    values = np.ones(len(keys)) if weights is None else weights[order].astype(float)
    del order
    repeated = np.append(False, keys[1:] == keys[:-1])
    conflicts = np.flatnonzero(repeated[1:] & (values[1:] != values[:-1]))
    if len(conflicts):
        at = conflicts[0]
        source, target = (brief(labels[node]) for node in divmod(keys[at], d))
        raise InputError(
            f"the edge between {source} and {target} has the weights {values[at]} and "
            f"{values[at + 1]}; list it once, or for a directed graph begin the file with "
            "'# Directed graph' and use --which singular"
        )
    row, column = (index.astype(np.int32) for index in np.divmod(keys[~repeated], d))
    matrix = scipy.sparse.csr_array((values[~repeated], (row, column)), shape=(d, d))
    if not directed:
        matrix = matrix + scipy.sparse.triu(matrix, k=1, format="csr").T
    note = f"read {len(row)} {'directed' if directed else 'undirected'} edges on {d} nodes"
    note += "" if weights is None else ", weighted by the third column"
    note += f"; {repeated.sum()} repeats were dropped" if repeated.any() else ""
    return LabelledMatrix(matrix, labels, labels, (note,))


def _number_nodes(ends: np.ndarray) -> tuple[np.ndarray, tuple[str, ...]]:
    """Each end's index among the sorted node names, which sort as numbers if they all are."""
    import pandas

    if ends.dtype.kind == "f" and _are_exact_integers(ends):
        ends = ends.astype(np.int64)
    codes, names = pandas.factorize(ends.ravel())
    labels = [str(name) for name in names.tolist()]
    if len(set(labels)) < len(labels):
        raise InputError("a node is named both by a number and by its text; use one type")
    if names.dtype.kind in "iuf":
        order = np.argsort(names)
    elif all(label.isdecimal() for label in labels):
        order = np.lexsort((labels, [len(label) for label in labels]))
    else:
        order = np.argsort(np.array(labels, dtype=object))
    return np.argsort(order)[codes].reshape(-1, 2), tuple(labels[index] for index in order)


def _are_exact_integers(values: np.ndarray) -> bool:
    return bool(np.all(np.abs(values) < 2**53) and np.all(values == values.round()))


def _lines(content: bytes, first_line: int) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(io.BytesIO(content), start=1):
        if number >= first_line and not line.isspace():
            yield number, line.decode().rstrip("\n")


def _guess_delimiter(lines: list[str]) -> str:
    """The delimiter that splits the most lines like edges."""

    def is_edge(cells: list[str]) -> bool:
        if len(cells) < 2:
            return False
        # `1 2 0,5` and `a b 0,5` have a decimal comma, not a node named `1 2 0`.
        words = cells[0].split()
        return not (len(words) == 3 and is_number(words[2]) and cells[1].isdigit())

    def fit(delimiter: str) -> int:
        return sum(is_edge(trimmed(split(line, delimiter))) for line in lines)

    # A title can spoil the count of the right delimiter, so a majority is enough.
    fits = {delimiter: fit(delimiter) for delimiter in DELIMITERS}
    majority = (delimiter for delimiter in DELIMITERS if 2 * fits[delimiter] > len(lines))
    return next(majority, max(DELIMITERS, key=fits.__getitem__))


def _first_edge(rows: list[Row]) -> tuple[Row, tuple[str, ...]]:
    """The first row after any title and header, and a note on each row skipped."""
    later = rows[len(rows) // 2 :]
    width = max(len(row.cells) for row in later)
    numbered = all(is_number(cell) for row in later for cell in row.cells[:2])
    notes: tuple[str, ...] = ()
    for row in rows[:-1]:
        ends = row.cells[:2]
        if any(map(is_number, ends[:1])) or (len(row.cells) == width and any(map(is_number, ends))):
            return row, notes
        is_header = (
            all(map(_COLUMN_NAME.fullmatch, ends))
            or (len(row.cells) == 3 and not is_number(row.cells[2]) and _is_weight(row.cells[2]))
            or (_NUMBERED_PAIR.fullmatch(" ".join(ends)) and not _reappear(ends, rows))
        )
        is_title = len(row.cells) != width and not _reappear(ends, rows)
        if not (numbered and not _reappear(ends, rows) or is_header or is_title):
            return row, notes
        if len(row.cells) == width == 3 and any(map(_is_weight, ends)):
            raise InputError(f"line {row.line} has the weight first; put it in the third column")
        notes += (f"skipped line {row.line} as a title or header: {brief(' '.join(row.cells))}",)
    if all(map(_COLUMN_NAME.fullmatch, rows[-1].cells[:2])):
        raise InputError("the file has a header but no edges; give one edge per line below it")
    return rows[-1], notes


def _is_weight(cell: str) -> bool:
    return cell.lower() in ("weight", "weights", "w", "value", "count", "score")


def _reappear(names: list[str], rows: list[Row]) -> bool:
    """Whether one of the names is in more than one row, as a node's is and a column's is not."""
    return sum(any(name in row.cells[:2] for name in names) for row in rows) > 1


def _numeric_edges(
    content: bytes, first_line: int, delimiter: str, width: int
) -> tuple[np.ndarray, np.ndarray | None] | None:
    """The ends and weights of a clean list of numbered nodes, which may be very long."""
    if width == 3 and delimiter == ";":
        return None  # A point among semicolons may group thousands.
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            table = np.loadtxt(
                io.BytesIO(content),
                delimiter=None if delimiter in " \t" else delimiter,
                skiprows=first_line - 1,
                comments=None,
                ndmin=2,
                encoding="utf-8",
            )
    except ValueError:
        return None
    if table.shape[1] != width or not _are_exact_integers(table[:, :2]):
        return None
    return table[:, :2].astype(np.int64), table[:, 2].copy() if width == 3 else None


def _named_edges(
    content: bytes, first_line: int, delimiter: str, width: int
) -> tuple[np.ndarray, np.ndarray | None, tuple[str, ...]]:
    """The ends and weights of any edge list, line by line."""
    names: dict[str, str] = {}
    ends: list[str] = []
    weights: list[Row] = []
    for number, line in _lines(content, first_line):
        cells = trimmed(split(line, delimiter))
        if not cells:
            continue
        if len(cells) != width or not all(cells):
            fault = f"line {first_line} has {width} cells" if all(cells) else "a cell is empty"
            raise InputError(
                f"line {number} is {brief(line)}, but {fault}; "
                "give every edge the same cells, or start the line with # if it is a remark"
            )
        ends += [names.setdefault(name, name) for name in cells[:2]]
        if width == 3:
            weights.append(Row(number, cells[2:]))
    texts = [name for name in names if not is_number(name)]
    if texts and len(texts) <= 2 and len(names) > 2 * len(texts) and ends.count(texts[0]) == 1:
        raise InputError(
            f"the nodes are numbers except for {brief(texts[0])}; correct it, "
            "or start its line with # if it is a remark"
        )
    array = np.array(ends, dtype=object).reshape(-1, 2)
    if width == 2:
        return array, None, ()
    values, notes = parse_numbers(weights, delimiter)
    return array, values[:, 0], notes


def _refuse_hashtags(comments: list[str], ends: np.ndarray) -> None:
    """Refuse a list in which lines that were dropped as comments are likely to be edges."""
    tagged = next((name for name in ends[:, 1] if name.startswith(("#", "%"))), None)
    if tagged and any(re.match(r"\s*[#%]\w", comment) for comment in comments):
        raise InputError(
            f"node names such as {brief(tagged)} cannot be told from comments; quote them"
        )
