"""The part that each column plays, told from its name. Files and DataFrames share these rules."""

import re
from collections.abc import Iterable, Sequence

import attrs

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.labelled import LabelledMatrix
from qeig_bloqs.matrices.options import ReadOptions, find_columns, find_name, listed, plural
from qeig_bloqs.matrices.readers.cells import Row, is_number, is_text, is_whole

#: An identifier in any position, and what else an index is called in the first.
ID_NAME = re.compile(r"|unnamed: \d+|index|level_\d|(?:.*[ _.])?id|(?-i:.*[a-z]I[dD])", re.I)
INDEX_NAME = re.compile(
    rf"{ID_NAME.pattern}|#|\.\.\.1|idx|row[ ._]?(?:names?|number)?|(?-i:[Nn]o)\.?|nr\.?", re.I
)

#: The names of an edge's ends, the surest first.
_SOURCES = ("source", "from", "src", "start", "node1")
_TARGETS = ("target", "to", "dst", "dest", "destination", "end", "node2")
_EDGE_IDS = ("#", "id", "edge_id", "index", "rownames", "unnamed: 0")
_LESSER_WEIGHTS = ("weights", "w", "value", "count", "score")
_AUTOMATIC_NAME = re.compile(r"(?:V|X|Var|Column)?\d+")

# An amount with a currency, a unit or digit groups is a number in disguise, not a label.
_AMOUNT = re.compile(
    r"(?!\d\d?\.\d\d?\.\d{2,4}$)[-+(='$€£¥ ]*\d[\d.,' ]*[)%$€£¥ -]*|-?\d+[.,]\d+ ?[^\W\d]{1,3}"
)


@attrs.frozen
class Columns:
    """A table's column names, if it has any, and the first cells of each column."""

    names: Sequence[str] | None
    cells: Sequence[Sequence[str]]

    @classmethod
    def of(cls, names: Sequence[str] | None, rows: Iterable[Row]) -> "Columns":
        return cls(names, list(zip(*(row.cells for row in rows), strict=True)))

    def show(self, positions: Iterable[int]) -> str:
        """Some columns, by name where they have one."""
        shown = [(self.names and self.names[at]) or at + 1 for at in positions]
        return f"{plural('column', len(shown))} {listed(shown)}"

    def show_each(self, positions: Iterable[int]) -> list[str]:
        return [self.show([at]) for at in positions]

    def find(self, wanted: Iterable[str]) -> list[int]:
        return find_columns(wanted, self.names, len(self.cells))

    def is_text(self, at: int) -> bool:
        cells = self.cells[at]
        return any(map(is_text, cells)) and not any(
            is_number(cell) or _AMOUNT.fullmatch(cell) for cell in cells
        )

    def is_id(self, at: int) -> bool:
        named = self.names is not None and ID_NAME.fullmatch(self.names[at]) is not None
        return named and all(is_whole(cell) or is_text(cell) for cell in self.cells[at])

    def left_out(self, used: Iterable[int | None]) -> tuple[str, ...]:
        """A note on the columns that play no part."""
        others = sorted(set(range(len(self.cells))) - set(used))
        return (f"left out {self.show(others)}",) if others else ()

    def of_table(
        self, index: bool, rows: int, options: ReadOptions
    ) -> tuple[int | None, list[int]]:
        """The column of labels, and those of the data."""
        if options.columns is not None:
            data = self.find(options.columns)
            if options.index and 0 in data:
                raise InputError("--index makes labels of column 1; leave it out of --columns")
            return 0 if index and 0 not in data else None, data
        free = range(index, len(self.cells))
        data = [at for at in free if not self.is_text(at)]
        texts = sorted(set(free) - set(data))
        if not (options.square and len(data) == rows):
            data = [at for at in data if at == 0 or not self.is_id(at)]
        if not data:
            raise InputError(
                "found no rows of numbers; give a table of numbers, or use --edges for an edge list"
            )
        lone = texts[0] if len(texts) == 1 and options.index is None else None
        return 0 if index else lone, data

    def of_edges(self, index: bool, options: ReadOptions) -> list[int]:
        """The source, the target, and the weight if there is one."""
        free = list(range(index, len(self.cells)))
        chosen = self.find(options.columns) if options.columns else named_ends(self.names or ())
        if options.columns and len(chosen) not in ((2, 3) if options.weight is None else (2,)):
            raise InputError("--columns takes a source and a target; name the weight with --weight")
        ends, weight = chosen[:2], chosen[2:] or self._weight(options.weight)
        if weight is None and not options.columns and self._third_is_weight(free, ends):
            weight = free[2:]
        rest = [at for at in free if at not in (weight or ())]
        ends = ends or self._unnamed_ends(free, rest)
        if not ends or set(ends) & set(weight or ()):
            raise InputError(
                f"cannot tell the source and target among {self.show(free)}; name them with "
                "--columns and any weight with --weight, or omit --edges for a matrix"
            )
        if weight is None and not options.columns:
            self._ask_about_numbers([at for at in rest if at not in ends])
        return ends + (weight or [])

    def _are_unnamed(self, free: list[int]) -> bool:
        """Whether the columns have no names of their own, and the last is not text."""
        unnamed = not self.names or all(_AUTOMATIC_NAME.fullmatch(self.names[at]) for at in free)
        return unnamed and not self.is_text(free[-1])

    def _third_is_weight(self, free: list[int], ends: list[int]) -> bool:
        if len(free) != 3 or free[2] in ends:
            return False
        if self.names and self.names[free[2]].lower() in _LESSER_WEIGHTS:
            return True
        return self._are_unnamed(free) and not _are_times(self.cells[free[2]])

    def _unnamed_ends(self, free: list[int], rest: list[int]) -> list[int]:
        """The first two of the columns that are not the weight, if no others could be meant."""
        return rest[:2] if len(rest) == 2 or (len(free) == 3 and self._are_unnamed(free)) else []

    def _ask_about_numbers(self, others: list[int]) -> None:
        """Any of these columns that holds numbers could be the weight."""
        numeric = [
            at for at in others if not self.is_id(at) and any(map(is_number, self.cells[at]))
        ]
        if numeric:
            name = self.names[numeric[0]] if self.names else numeric[0] + 1
            raise InputError(
                f"{self.show(numeric)} may or may not be the weight; "
                f"use --weight {name}, or --weight none"
            )

    def _weight(self, wanted: str | None) -> list[int] | None:
        """The weight's column, no column if there is to be none, or None if that is open."""
        at = find_name(wanted or "weight", self.names or ())
        if at is not None or wanted is None:
            return None if at is None else [at]
        return [] if wanted.lower() == "none" else self.find([wanted])[:1]

    def starts_with_edge_ids(self, options: ReadOptions) -> bool:
        """Whether the first column numbers the edges, and leaves two others for their ends."""
        names, weight = [name.lower() for name in self.names or ()], options.weight or "weight"
        if len(names) - (weight.lower() in names) < 3 or named_ends(names):
            return False
        distinct = len(set(self.cells[0])) == len(self.cells[0])
        return not names[0] or (distinct and names[0] in _EDGE_IDS)

    def kind_column(self) -> int | None:
        """The column in which Gephi says whether an edge is directed."""
        return find_name("type", self.names or ())

    def describe_edges(self, matrix: LabelledMatrix, used: Sequence[int]) -> LabelledMatrix:
        """The matrix of an edge list, saying which columns it came from."""
        parts = zip(("source", "target", "weight"), used, strict=False)
        shown = ", ".join(f"{part} from {self.show([at])}" for part, at in parts)
        reading = f"{matrix.reading}; {shown}{', no weights' if len(used) == 2 else ''}"
        return attrs.evolve(matrix, notes=self.left_out(used) + matrix.notes, reading=reading)


def named_ends(names: Sequence[str], surest: int | None = None) -> list[int]:
    """The source and the target, if columns are so named: `From`, `source_id`, `ToNodeId`."""
    stems = [re.sub(r"[#% _.]|(?<=.)(?:node)?[ _.]?(?:id)?$", "", name.lower()) for name in names]
    ends = [
        next((stems.index(word) for word in words[:surest] if stems.count(word) == 1), None)
        for words in (_SOURCES, _TARGETS)
    ]
    return [at for at in ends if at is not None] if None not in ends else []


def _are_times(cells: Sequence[str]) -> bool:
    """Whether the cells could be Unix times from 1985 to 2033, in seconds or milliseconds."""
    return all(re.fullmatch(r"(?:[5-9]\d{8}|1\d{9})(?:\d{3}|\.\d+)?", cell) for cell in cells)
