"""The generated blocks of README.md and docs/, and how numbers are written in them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from pathlib import Path

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import atomic_write

ROOT = Path(__file__).resolve().parent.parent
FIGURES = ROOT / "docs" / "figures"

_OPENING = re.compile(r"^<!-- generated: (\S+) -->$", re.MULTILINE)
_BLOCK = re.compile(_OPENING.pattern + r"(.*?)^<!-- /generated -->$", re.MULTILINE | re.DOTALL)


def figure(value: float) -> str:
    """Three significant digits, so that float noise in a large count changes no page."""
    if 1e-3 <= value < 1e5:
        return f"{float(f'{value:.3g}'):,g}"
    return f"{Decimal(value):.2e}".replace("e+", "e") if value else "0"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table, with its numbers through `figure`."""
    lines = [header, *([c if isinstance(c, str) else figure(c) for c in row] for row in rows)]
    top, *body = (f"| {' | '.join(line)} |" for line in lines)
    return "\n".join((top, "|---" * len(header) + "|", *body))


def _pages(root: Path) -> dict[Path, str]:
    paths = (*root.glob("README.md"), *sorted(root.glob("docs/**/*.md")))
    texts = {path: path.read_text(encoding="utf-8") for path in paths}
    for path, text in texts.items():
        if len(_OPENING.findall(text)) != len(_BLOCK.findall(text)):
            raise InputError(f"a generated block in {path.name} has no end; add its closing marker")
    return texts


def published(root: Path = ROOT) -> list[tuple[Path, str, str]]:
    """The page, name and text of every block."""
    pages = _pages(root).items()
    return [(path, name, body.strip()) for path, t in pages for name, body in _BLOCK.findall(t)]


def rewrite(blocks: Mapping[str, str], root: Path = ROOT) -> None:
    """Replace the named blocks wherever they stand, and nothing else."""

    def replaced(match: re.Match[str]) -> str:
        if (name := match[1]) not in blocks:
            return match[0]
        return f"<!-- generated: {name} -->\n{blocks[name]}\n<!-- /generated -->"

    for path, text in _pages(root).items():
        if (new := _BLOCK.sub(replaced, text)) != text:
            with atomic_write(path) as file:
                file.write(new.encode())
