"""How text, Markdown, HTML and LaTeX write a table of formulas, and the lines around it."""

from __future__ import annotations

import abc
import html
import itertools
import re
import shutil
from collections.abc import Sequence

import attrs

from qeig_bloqs.numerics import printing
from qeig_bloqs.numerics.prices import Expr
from qeig_bloqs.reporting.formulas import lines

#: The width of plain text, and of its first column. In less, a title has a line of its own.
_COLUMNS, _FIRST_COLUMN = 100, 28

_LETTER = f"[A-Za-z{''.join(printing.GREEK.values())}π]"
#: What is mathematics in a sentence: a ceiling, a root, a power, an indexed name or a lone letter.
_MATH = re.compile(
    rf"(⌈[^⌉]*⌉|√{_LETTER}\b|\b\w+\^(?:−?\d+|\([\d/]+\))|\b{_LETTER}_[A-Za-z0-9]\b"
    rf"|(?<![\w'’-])(?![aA]\b){_LETTER}(?![\w-]))"
)
_IN_MATH = str.maketrans(
    {letter: rf"\{name} " for name, letter in printing.GREEK.items()}
    | {"π": r"\pi ", "−": "-", "⌈": r"\lceil ", "⌉": r"\rceil", "₂": "_2", "√": r"\sqrt "}
)


def terminal_width() -> int:
    return min(shutil.get_terminal_size((_COLUMNS, 0)).columns, _COLUMNS)


@attrs.frozen
class Row:
    """One part of the table: its place and its claim in the paper, and its costs with remarks.

    Attributes:
        names: equations that define abbreviations.
        words: lines that are already in the style: what its own symbols mean, and their values.
    """

    name: str
    title: str
    source: str
    claim: str
    costs: Sequence[tuple[str, str]]
    names: Sequence[str]
    words: Sequence[str]


class Style(abc.ABC):
    """How one format writes the parts of the document."""

    at_most = r"\le"

    def math(self, e: Expr, digits: int = 6) -> str:
        return printing.latex(e, digits)

    def full(self, e: Expr) -> str:
        """With no constant rounded, so that a bound holds as it is printed."""
        return self.math(e, printing.ALL)

    def number(self, value: float) -> str:
        return printing.value(value, typeset=True)

    def between(self, ratio: Expr, ends: tuple[float, float]) -> str:
        return printing.between(ratio, ends, typeset=True)

    def inline(self, formula: str) -> str:
        """Mathematics within a sentence."""
        return f"${formula}$"

    def escaped(self, text: str) -> str:
        return text

    def prose(self, text: str) -> str:
        """A sentence, with the symbols in it typeset."""
        pieces = _MATH.split(text)
        return "".join(
            self.inline(_as_math(piece)) if i % 2 else self.escaped(piece)
            for i, piece in enumerate(pieces)
        )

    @abc.abstractmethod
    def table(self, rows: Sequence[Row]) -> str: ...

    @abc.abstractmethod
    def heading(self, title: str) -> str: ...

    @abc.abstractmethod
    def line(self, formula: str, remark: str = "") -> str: ...

    def paragraph(self, text: str) -> str:
        return f"\n{text}\n"

    def whole(self, body: str) -> str:
        return re.sub(r"\n{3,}", "\n\n", body).strip("\n") + "\n"

    def _section(self, row: Row, heading: str) -> list[str]:
        """A row for a format that sets the rows one below another."""
        parts = [self.heading(heading), *(self.line(*cost) for cost in row.costs)]
        parts += [self.line(r"\text{with }" + x) for x in row.names]
        if row.claim:
            parts.append(self.line(r"\text{The paper: }" + row.claim))
        if row.words:
            parts.append(self.paragraph(f"{'; '.join(row.words)}."))
        return parts


def _as_math(piece: str) -> str:
    braced = re.sub(r"\^\(?([^)]*)\)?", r"^{\1}", piece)
    return braced.replace("log", r"\log").translate(_IN_MATH).strip()


class Text(Style):
    at_most = "≤"

    def __init__(self, width: int = _COLUMNS):
        self._width = width

    def math(self, e: Expr, digits: int = 6) -> str:
        return printing.text(e, digits)

    def number(self, value: float) -> str:
        return printing.value(value)

    def between(self, ratio: Expr, ends: tuple[float, float]) -> str:
        return printing.between(ratio, ends)

    def inline(self, formula: str) -> str:
        return formula

    def prose(self, text: str) -> str:
        return text

    def _cell(self, row: Row, width: int) -> list[str]:
        cell = []
        if any(remark for _, remark in row.costs):
            for cost, remark in row.costs:
                cell += lines.formula(cost, width)
                if len(beside := f"{cell[-1]}   ({remark})") <= width:
                    cell[-1] = beside
                else:
                    cell += lines.prose(f"({remark})", width, " " * 6)
        else:
            cell = lines.packed([cost for cost, _ in row.costs], width)
        cell += lines.packed(row.names, width, "with ")
        claim = row.claim and f"paper: {printing.claim_text(row.claim)}"
        return cell + [line for text in (*row.words, claim) for line in lines.prose(text, width)]

    def table(self, rows: Sequence[Row]) -> str:
        is_wide, rule = self._width >= _COLUMNS, "─" * self._width
        indent = _FIRST_COLUMN if is_wide else 2
        out = [f"{'Part':<{indent}}Cost"] if is_wide else []
        for row in rows:
            out.append(rule)
            left = (
                [*lines.prose(row.title, indent - 2), *lines.prose(row.source, indent - 2)]
                if is_wide
                else []
            )
            if not is_wide:
                out += lines.prose(", ".join(filter(None, [row.title, row.source])), self._width)
            pairs = itertools.zip_longest(left, self._cell(row, self._width - indent), fillvalue="")
            out += [f"{a:<{indent}}{b}".rstrip() for a, b in pairs]
        return "\n".join([*out, rule])

    def heading(self, title: str) -> str:
        return f"\n{title}\n{'=' * len(title)}"

    def line(self, formula: str, remark: str = "") -> str:
        out = [f"  {line}" for line in lines.formula(formula, self._width - 2)]
        beside = f"{out[-1]:<{42 if '=' in formula else 10}}  # {remark}"
        if remark and len(beside) <= self._width:
            out[-1] = beside
        else:
            out += lines.prose(remark, self._width, "      # ")
        return "\n".join(out)

    def paragraph(self, text: str) -> str:
        return super().paragraph("\n".join(lines.prose(text, self._width)))


class Markdown(Style):
    def escaped(self, text: str) -> str:
        return text.replace("_", r"\_")

    def table(self, rows: Sequence[Row]) -> str:
        out = ["| Part | Cost | The paper |", "|:--|:--|:--|"]
        for row in rows:
            cell = [" &emsp; ".join(filter(None, [f"${x}$", remark])) for x, remark in row.costs]
            if row.names:
                cell.append("with " + ", &ensp; ".join(f"${x}$" for x in row.names))
            paper = "<br>".join(filter(None, [row.source, row.claim and f"${row.claim}$"]))
            out.append(
                f"| {self.prose(row.title)} | {'<br>'.join([*cell, *row.words])} | {paper} |"
            )
        return "\n".join(out)

    def heading(self, title: str) -> str:
        return f"\n## {self.escaped(title)}\n"

    def line(self, formula: str, remark: str = "") -> str:
        return f"- ${formula}$" + (f" &emsp; {self.prose(remark)}" if remark else "")


class Sections(Markdown):
    """Each row under a heading of its name, at which a program can cut the text."""

    def table(self, rows: Sequence[Row]) -> str:
        out = []
        for row in rows:
            heading, *rest = self._section(row, row.name)
            about = ", ".join(x for x in (row.title, row.source) if x and x != row.name)
            out += [heading, self.paragraph(self.prose(f"{about}.") if about else ""), *rest]
        return "\n".join(out)


class Html(Style):
    """MathML, which a browser typesets with no script."""

    def escaped(self, text: str) -> str:
        return html.escape(text)

    def inline(self, formula: str, attributes: str = "") -> str:
        from latex2mathml.converter import convert

        return re.sub(r"<math [^>]*>", f"<math{attributes}>", convert(formula))

    def table(self, rows: Sequence[Row]) -> str:
        titled = ((row, ", ".join(filter(None, [row.title, row.source]))) for row in rows)
        return "\n".join(line for pair in titled for line in self._section(*pair))

    def heading(self, title: str) -> str:
        return f"<h3>{self.prose(title)}</h3>"

    def line(self, formula: str, remark: str = "") -> str:
        math = self.inline(formula, ' displaystyle="true"')
        return f'<div class="formula">{math}<small>{self.prose(remark)}</small></div>'

    def paragraph(self, text: str) -> str:
        return f"<p>{text}</p>"


_TEX_CHARACTERS = str.maketrans(
    {letter: rf"$\{name}$" for name, letter in printing.GREEK.items()}
    | {"π": r"$\pi$", "−": "$-$", "√": r"$\surd$", "²": "$^2$", "′": "$'$", "_": r"\_"}
    | {"^": r"\textasciicircum{}", "%": r"\%", "&": r"\&", "#": r"\#", "×": r"$\times$"}
    | {"≤": r"$\le$", "≥": r"$\ge$", "₂": "$_2$", "·": r"$\cdot$", "½": "$1/2$", "–": "--"}
    | {"⌈": r"$\lceil$", "⌉": r"$\rceil$"}
)
_PREAMBLE = r"""\documentclass[10pt]{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,booktabs,graphicx,longtable}
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\raggedright
\newcommand{\formula}[2]{{\hangindent=3em\lineskiplimit=3pt\lineskip=3pt
  $\displaystyle #1$\hskip 1.5em{\footnotesize\itshape #2}\par}}
\begin{document}
"""


def _boxed(formula: str) -> str:
    """On one line, and shrunk if it is wider than the column."""
    if len(formula) <= 150:
        return rf"\mbox{{${formula}$}}"
    width = r"\ifdim\width>\linewidth\linewidth\else\width\fi"
    return rf"\resizebox{{{width}}}{{!}}{{${formula}$}}"


class Latex(Style):
    def escaped(self, text: str) -> str:
        return text.translate(_TEX_CHARACTERS)

    def table(self, rows: Sequence[Row]) -> str:
        out = [
            r"\begingroup\footnotesize",
            r"\begin{longtable}{@{}p{0.17\linewidth}p{0.78\linewidth}@{}}",
            r"\toprule Part & Cost \\ \endhead",
        ]
        for row in rows:
            costs = [_boxed(x) + (r and rf" \emph{{{self.prose(r)}}}") for x, r in row.costs]
            names = ", ".join(map(_boxed, row.names))
            claim = row.claim and rf"\emph{{Paper:}} ${row.claim}$"
            left = r" \newline ".join(filter(None, [self.prose(row.title), row.source]))
            below = [names and f"with {names}", *row.words, claim]
            right = r" \newline ".join(filter(None, [r" \hskip 2em ".join(costs), *below]))
            spaced = r"\raggedright\lineskip=3pt\lineskiplimit=3pt"
            out.append(rf"\midrule \raggedright {left} & {spaced} {right} \tabularnewline")
        return "\n".join([*out, r"\bottomrule", r"\end{longtable}", r"\endgroup"])

    def heading(self, title: str) -> str:
        return f"\n\\section*{{{self.escaped(title)}}}"

    def line(self, formula: str, remark: str = "") -> str:
        return rf"\formula{{{formula}}}{{{self.prose(remark)}}}"

    def whole(self, body: str) -> str:
        return _PREAMBLE + super().whole(body) + "\\end{document}\n"
