"""Lines of text as rows of cells, without the comments and titles around them."""

import io
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from qeig_bloqs.errors import InputError, TooLargeError
from qeig_bloqs.matrices.limits import MAX_TABLE_COLUMNS
from qeig_bloqs.matrices.parameters import brief
from qeig_bloqs.matrices.readers.cells import (
    DELIMITERS,
    SPREADSHEET_ERROR,
    Row,
    is_number,
    is_text,
    split,
    trimmed,
)

MARK = re.compile(rf"\s*(?!{SPREADSHEET_ERROR})(?:[#%]+|//)")
# An empty row, a code fence, or the rule under a Markdown header.
_RULE = re.compile(r"[\s,;|]*+|\s*+```.*|[|+:\s]*+[-=]{3}[-=|+:\s]*+")
_DECLARED = re.compile(r' *"?sep=(.)"? *', re.I)
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t|])"[^"]*$')
_TRAILING_REMARK = re.compile(r"(?<=[\d.)ij]) +[#%] +[^,;\t|]*$")

#: A file's layout is told from so many lines, or from as many as have so many characters.
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 100, 2**19


class Grid:
    """A text's rows. Each pass splits the lines anew, so that the cells are never all in memory.

    Attributes:
        width: how many cells a row of data has.
        head: the first rows. Titles and a header are taken from its front.
        ragged: whether short rows are filled up, as those of a triangle.
        has_title: whether a line was skipped as one.
        comments: the comment lines above the first row, without their marks.
        notes: remarks on the lines that were skipped, by line number.
    """

    def __init__(
        self,
        content: bytes,
        choose: Callable[[list[str]], str],
        delimiter: str | None = None,
        remarks: bool = False,
    ) -> None:
        """`choose` picks the delimiter from some lines. With `remarks`, a row may end in one."""
        self.content, self._remarks = content, remarks
        self.notes: dict[int, str] = {}
        self.ragged = self.has_title = False
        if declared := _DECLARED.fullmatch(next(self._lines(), (0, ""))[1]):
            self.content, delimiter = content.replace(declared[0].encode(), b"", 1), declared[1]
        plain = _sample(text for _, text in self._lines() if not MARK.match(text))
        if len(plain) < 2:  # Every row may begin with a name such as #red.
            plain = _sample(text for _, text in self._lines() if not re.match(r"[#%]+\s|//", text))
        self.delimiter = delimiter or choose(plain[len(plain) // 2 if len(plain) > 2 else 0 :])
        rows = [cells for text in plain if any(cells := split(text, self.delimiter))] or [[""]]
        self._margin = min(next((i for i, cell in enumerate(r) if cell), 0) for r in rows)
        rows = [cells[self._margin :] for cells in rows]
        lengths = Counter(map(len, rows[len(rows) // 2 :]))
        usual = max(lengths, key=lambda length: (lengths[length], length))
        self.width = max(len(trimmed(cells)) for cells in rows if len(cells) == usual)
        self._model = rows[-1]
        self.head = list(itertools.islice(self.rows(), max(len(plain), 3)))
        above = itertools.takewhile(lambda line: line[0] < self.head[0].line, self._lines())
        self.comments = [MARK.sub("", text, 1) for _, text in above] if self.head else []

    def _lines(self) -> Iterator[tuple[int, str]]:
        lines = enumerate(map(bytes.decode, io.BytesIO(self.content)), start=1)
        for number, text in lines:
            text = text.rstrip("\n")
            if text.count('"') % 2 and _OPEN_QUOTE.search(text) and not MARK.match(text):
                text += " " + next(lines, (0, ""))[1].rstrip("\n")
                if text.count('"') % 2:
                    raise InputError(f"line {number} opens a quotation; close it on that line")
            if len(text) > MAX_TABLE_COLUMNS < max(map(text.count, DELIMITERS)):
                raise TooLargeError(f"line {number} is too long for a table; save it as .npy")
            if self._remarks and ("# " in text or "% " in text):
                text = _TRAILING_REMARK.sub("", text)
            if not _RULE.fullmatch(text):
                yield number, text

    def rows(self, start: int = 0) -> Iterator[Row]:
        """The rows from line `start` on."""
        for number, text in self._lines():
            if number >= start and any(cells := split(text, self.delimiter)):
                if any(cells[: self._margin]) and not MARK.match(text):
                    raise InputError(f"line {number} starts left of the other rows; align it")
                row = Row(number, cells[self._margin :], text)
                if not MARK.match(text) or self._is_data(row):
                    yield row

    def _is_data(self, row: Row) -> bool:
        """Whether a line that starts like a comment is a row, with a name such as `#red`."""
        if len(row.cells) < self.width or not 1 < len(trimmed(row.cells)) <= self.width:
            return False
        name = MARK.sub("", row.cells[0], 1)
        if not name or name[-1] in ":=":
            return not name and self.delimiter != " "
        numeric = [c for c, m in zip(row.cells[1:], self._model[1:], strict=False) if is_number(m)]
        if any(map(is_text, numeric)):
            return False
        named = is_text(self._model[0])
        if name[0] != " " and (named or not is_number(name)):
            return True
        if named and numeric:
            raise InputError(
                f"line {row.line} ({brief(row.text)}) may be a row or a comment; "
                "quote its first cell, or remove the line"
            )
        self.notes[row.line] = f"skipped line {row.line} as a comment: {brief(row.text)}"
        return False

    def body(self) -> Iterator[Row]:
        """The rows from the first of `head` on, each of the full width."""
        for row in self.rows(self.head[0].line):
            if len(row.cells) != self.width:
                if any(row.cells[self.width :]) or (
                    len(row.cells) < self.width and not self.ragged
                ):
                    raise self.misfit(row)
                row = row._replace(cells=(row.cells + [""] * self.width)[: self.width])
            yield row

    def sample(self) -> list[Row]:
        """The rows of `head`, each of the full width."""
        return list(itertools.islice(self.body(), len(self.head)))

    def column(self, at: int) -> list[str]:
        """One whole column of the body."""
        return [row.cells[at] for row in self.body()]

    def misfit(self, row: Row, remedy: str = "") -> InputError:
        """The refusal of a row that has too few or too many cells."""
        return InputError(
            f"line {row.line} has {len(trimmed(row.cells))} cells where other rows have "
            f"{self.width}; {remedy or 'fill in any empty cell'}, or start the line with '# ' if "
            "it is a remark"
        )

    def skip_title(self) -> None:
        """Drop the first row of `head`, with a note."""
        row, self.has_title = self.head.pop(0), True
        self.notes[row.line] = f"skipped line {row.line} as a title: {brief(row.text)}"

    def commented_names(self) -> list[str] | None:
        """The last comment above the rows, if it has a word for each column, as numpy writes it."""
        names = trimmed(split(self.comments[-1], self.delimiter)) if self.comments else []
        return names if len(names) == self.width and all(map(is_text, names)) else None

    def remarks(self) -> tuple[str, ...]:
        """The first notes, and the number of the others."""
        notes = [self.notes[line] for line in sorted(self.notes)]
        more = [
            f"skipped {len(notes) - 3} more such lines, up to line {max(self.notes, default=0)}"
        ]
        return tuple(notes[:3] + more * (len(notes) > 3))


def _sample(lines: Iterable[str]) -> list[str]:
    sample, size = [], 0
    for text in itertools.islice(lines, _SAMPLE_LINES):
        sample.append(text)
        if (size := size + len(text)) > _SAMPLE_CHARACTERS and len(sample) > 2:
            break
    return sample
