"""The mathematics on a figure's boxes, wires and brackets, and the key below it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import attrs

from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.numerals import power_of_two
from qeig_bloqs.numerics import printing
from qeig_bloqs.numerics.symbolic import Int, is_symbolic
from qeig_bloqs.reporting.diagrams import labels
from qeig_bloqs.reporting.diagrams.grid import AND, UNAND, Grid, Row
from qeig_bloqs.reporting.diagrams.notation import sign
from qeig_bloqs.reporting.diagrams.opening import Figure, has_steps
from qeig_bloqs.reporting.diagrams.spans import typical
from qeig_bloqs.reporting.diagrams.steps import Gate, toffolis, weighted

#: The longest count, in characters of plain text, that stands on a wire, a box or a bracket.
_LONGEST_COUNT = 16


@attrs.frozen
class Entry:
    """One line of a figure's key."""

    tex: str
    meaning: str
    name: str
    share: float | None


def _raised(tex: str, exponent: str) -> str:
    if not exponent:
        return tex
    is_compound = re.search(r"\^|oplus|^[^{]*[-+]", tex)
    return f"({tex})^{{{exponent}}}" if is_compound else f"{tex}^{{{exponent}}}"


def _is_inverted(gate: Gate) -> bool:
    what = gate.what
    if isinstance(what, str):
        return gate.is_reversed and not sign(what).is_involution
    # Qualtran's S, T and And carry their inversion as a field.
    flags = (getattr(what, name, False) for name in ("is_adjoint", "uncompute"))
    return labels.is_inverted(what) or any(flag is True for flag in flags)


class Captions:
    """Writes the labels of one picture, so that a label means the same throughout it."""

    def __init__(self) -> None:
        self.notes = labels.Footnotes()
        self._encodings: dict[str, list[Encoding]] = {}

    def count(self, value: Int) -> str:
        if not is_symbolic(value):
            whole = int(value)
            plain = str if whole < 10**6 else _rounded
            return power_of_two(whole, 2**10, "^{{{}}}".format, plain)
        if "/" in (labels.formula(value, _LONGEST_COUNT) or "/"):  # A fraction is too tall.
            return self.notes.tex(value)
        tex = printing.latex(value, 3).replace(r"\,", " ")
        return re.sub(r"\\operatorname\{bits\}\\!\\left\((\w+)\\right\)", _BITS, tex)

    def times(self, value: Int) -> str:
        text = self.count(value)
        return rf"\times ({text})" if re.search(r" [-+] ", text) else rf"\times {text}"

    def size(self, row: Row) -> str | None:
        """What stands at the slash of a row of several qubits, which a long formula does not."""
        if typical(row.size) == 1:
            return None
        return "" if labels.formula(row.size, _LONGEST_COUNT) is None else self.count(row.size)

    def _primes(self, gate: Gate) -> str:
        """Two different encodings with one label are told apart."""
        base = labels.base_of(gate.what)  # type: ignore[arg-type]
        if not isinstance(base, Encoding):
            return ""
        seen = self._encodings.setdefault(sign(base).tex, [])
        if base not in seen:
            seen.append(base)
        index = seen.index(base)
        return r"\prime" * index if index < 4 else f"({index})"

    def box(self, gate: Gate) -> str:
        tex, dagger = sign(gate.what).tex, r"\dagger" if _is_inverted(gate) else ""
        if dagger and tex.endswith(r"^\dagger"):
            tex, dagger = tex.removesuffix(r"^\dagger"), ""
        power = "" if gate.power == 1 else self.count(gate.power)
        return _raised(tex, " ".join(filter(None, (self._primes(gate), dagger, power))))

    def key(self, figure: Figure, grid: Grid, with_shares: bool) -> list[Entry]:
        """Each kind of box that needs explaining, with its share of the figure's Toffolis."""

        def line(gate: Gate) -> tuple[str, str]:
            found = sign(gate.what)
            return _raised(found.tex, self._primes(gate)), found.meaning

        costs = Counter[tuple[str, str]]()
        for gate, times in weighted(figure.items) if with_shares else ():
            costs[line(gate)] += times * toffolis([gate])
        drawn = {
            line(glyph.gate): glyph.gate for glyph in grid.glyphs if glyph.gate and glyph.boxes
        }
        return [
            Entry(
                tex,
                f"{meaning} (another one)" if self._primes(gate) else meaning,
                sign(gate.what).name if has_steps(gate) else "",
                costs[tex, meaning] / costs.total() if costs.total() else None,
            )
            for (tex, meaning), gate in drawn.items()
            if meaning
        ]

    def remarks(self, figures: Sequence[Figure], grids: Sequence[Grid]) -> Iterator[str]:
        if any(glyph.selectors for grid in grids for glyph in grid.glyphs):
            yield "“in” marks qubits that choose what a box does, and are left as they are."
        if any({AND, UNAND} & {*glyph.marks.values()} for grid in grids for glyph in grid.glyphs):
            yield "∧ computes an And, for one Toffoli, and ∨ erases it by measurement."
        if closed := dict.fromkeys(name for figure in figures for name in figure.closed):
            yield f"Left closed, for lack of room or of data: {', '.join(closed)}."
        yield from self.notes.lines()


_BITS = r"\\lceil\\log_2 \1\\rceil"


def _rounded(count: int) -> str:
    power = len(str(count)) - 1
    return rf"{count / 10**power:.2f} \cdot 10^{{{power}}}"


def percent(share: float) -> str:
    return "<1%" if 0 < share < 0.005 else ">99%" if 0.995 <= share < 1 else f"{share:.0%}"
