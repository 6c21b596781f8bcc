"""What the commands print. Text is never read as markup, and no cell is ever cut short."""

import contextlib
import json
import math
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TextIO

from rich.cells import cell_len

from qeig_bloqs.choices import FORMAT
from qeig_bloqs.cli.streams import tell
from qeig_bloqs.numerals import UNITS, duration, number
from qeig_bloqs.version import __version__

if TYPE_CHECKING:
    from qeig_bloqs.matrices import Problem

__all__ = [
    "duration",
    "inert",
    "number",
    "print_json",
    "print_notes",
    "print_table",
    "print_text",
    "progress_bar",
    "warn",
]

#: Prose is wrapped at the terminal's width, up to this.
_WIDEST_PROSE = 100
_GUTTER = "  "

_UNIT = "|".join(f"{name}|{name.removesuffix('s') or name}" for name, _ in UNITS)
#: A number with spaces in it or with its unit, as in 6.73 ± 0.02, 2^47 + 1, d = 64 or 2 days.
_SPACED_NUMBER = re.compile(rf"(?<=\d) [±×+] (?=\d)| = (?=[-\d])|(?<=\d) (?:{_UNIT})\b")
_NO_BREAK = "\N{NO-BREAK SPACE}"
#: After a space or before a product's dot.
_BREAKS = re.compile(r"(?<= )(?=[^ ])|(?=·(?!10))")


def inert(text: object) -> str:
    """One line, with whatever a terminal would act on written as its escape."""
    return "".join(
        c if c.isprintable() else c.encode("unicode_escape").decode("ascii") for c in str(text)
    )


def _strict(value: object) -> object:
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if hasattr(value, "tolist"):
        return _strict(value.tolist())
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(document: dict[str, Any]) -> None:
    """Strict JSON: integers are exact, and a value past the range of a float is null."""
    print(json.dumps(_strict(document), indent=2, allow_nan=False))


def stamped(document: dict[str, Any], problem: "Problem | None" = None) -> dict[str, Any]:
    """A JSON document with its format and version, and with how any matrix file was read."""
    document = {"format": FORMAT, "version": __version__} | document
    if problem is None:
        return document
    return document | {"reading": problem.reading, "notes": problem.notes}


def print_reading(problem: "Problem | None", aside: bool = False) -> None:
    """What was read, in one line. It goes `aside`, with its notes, where the output is data."""
    if problem is None or problem.reading is None:
        return
    if not aside:
        print_lines(inert(f"Read {problem.reading}"))
        return
    for line in (f"read {problem.reading}", *problem.notes):
        warn(line)


def terminal_width(stream: TextIO | None = None) -> int | None:
    """The columns of the terminal that shows this stream, by default standard output, if any."""
    stream = stream or sys.stdout
    if not stream.isatty():
        return None
    with contextlib.suppress(OSError, ValueError):
        if "COLUMNS" not in os.environ:
            return os.get_terminal_size(stream.fileno()).columns or None
    return shutil.get_terminal_size().columns


def _folded(line: str, width: int | None, indent: str) -> str:
    """Broken before it passes `width`, and never inside a word or a number."""
    if width is None or cell_len(line) <= width:
        return line
    glued = _SPACED_NUMBER.sub(lambda found: found[0].replace(" ", _NO_BREAK), line)
    lines = [""]
    for piece in _BREAKS.split(glued):
        if lines[-1].strip(" -") and cell_len((lines[-1] + piece).rstrip()) > width:
            lines.append(indent)
        lines[-1] += piece
    return "\n".join(line.rstrip() for line in lines).replace(_NO_BREAK, " ")


def print_lines(text: str) -> None:
    """Text that is laid out already. Only what a terminal would break is broken, at safe places."""
    width = terminal_width()
    for line in text.removesuffix("\n").split("\n"):
        is_rule = len(set(line)) == 1 and not line.isalnum()
        print(line[:width] if is_rule else _folded(line, width, _GUTTER))


def print_text(text: str = "", bullet: str = "") -> None:
    """A paragraph, wrapped between words."""
    width = min(shutil.get_terminal_size().columns, _WIDEST_PROSE)
    print(_folded(bullet + inert(text), width, " " * len(bullet)))


def print_notes(notes: Iterable[str], title: str = "Notes") -> None:
    """A list after a blank line, with each note once."""
    if unique := list(dict.fromkeys(notes)):
        print(f"\n{title}")
        for note in unique:
            print_text(note, bullet="- ")


def print_table(
    header: Sequence[object], rows: Iterable[Sequence[object]], *, left: int = 1
) -> None:
    """A table after a blank line, with its first `left` columns aligned left and the rest right.

    Numbers go through `number`. A heading may have several lines. Columns that do not fit the
    terminal continue in a further table, beside the left ones.
    """
    headings = [str(heading).split("\n") for heading in header]
    depth = max(map(len, headings))
    top = zip(*([""] * (depth - len(lines)) + lines for lines in headings), strict=True)
    cells = [[inert(number(cell)) for cell in row] for row in (*top, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    cells.insert(depth, ["-" * width for width in widths])
    for columns in _pages(widths, left):
        print()
        for row in cells:
            padded = (_padded(row[i], widths[i], i < left) for i in columns)
            print_lines(_GUTTER.join(padded).rstrip())


def _padded(cell: str, width: int, is_left: bool) -> str:
    space = " " * (width - cell_len(cell))
    return cell + space if is_left else space + cell


def _pages(widths: Sequence[int], left: int) -> Iterator[list[int]]:
    room = shutil.get_terminal_size().columns + len(_GUTTER)
    page = list(range(left))
    for column in range(left, len(widths)):
        if len(page) > left and sum(widths[i] + len(_GUTTER) for i in (*page, column)) > room:
            yield page
            page = list(range(left))
        page.append(column)
    yield page


def warn(message: object) -> None:
    """One line on standard error, which is folded only for a terminal."""
    width = sys.stderr and terminal_width(sys.stderr)
    tell(_folded(f"qeig: {inert(message)}", width or None, _GUTTER))


@contextlib.contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float], None]]:
    """A function that takes the share done, and draws it if standard error is a terminal."""
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda share: None
        return
    with Progress(console=console, transient=True, redirect_stdout=False) as progress:
        task = progress.add_task(escape(inert(description)), total=1.0)
        yield lambda share: progress.update(task, completed=share)
