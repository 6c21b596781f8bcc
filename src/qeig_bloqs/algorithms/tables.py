"""A table of text and numbers, and its HTML for notebooks and reports."""

from __future__ import annotations

import html
from collections.abc import Sequence

import attrs

from qeig_bloqs.numerals import number


def escaped(value: object) -> str:
    """Text or a number, which neither a browser nor MathJax will read as markup."""
    # MathJax would typeset whatever stands between two dollar signs in one text node.
    return html.escape(number(value)).replace("$", "<span>$</span>")


@attrs.frozen
class Table:
    """Headings, and rows whose cells are text or numbers. The first cell names its row."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]

    def to_html(self) -> str:
        head = "".join(f'<th scope="col">{escaped(heading)}</th>' for heading in self.header)
        body = ""
        for name, *values in self.rows:
            cells = "".join(f"<td>{escaped(value)}</td>" for value in values)
            body += f'<tr><th scope="row">{escaped(name)}</th>{cells}</tr>'
        return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
