"""Short names for bloqs and for counts."""

from __future__ import annotations

import functools
import itertools
import re
from fractions import Fraction

import sympy
from qualtran import Adjoint, Bloq
from qualtran.bloqs.basic_gates import GlobalPhase
from qualtran.bloqs.mcmt import And

from qeig_bloqs.bloqs.core.base import Variant
from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.core.layers import Repeat
from qeig_bloqs.bloqs.core.tally import Summed
from qeig_bloqs.bloqs.memory.entries import EntryOracle
from qeig_bloqs.bloqs.memory.lookup import TableLookup
from qeig_bloqs.bloqs.memory.read import MemoryRead
from qeig_bloqs.costs.logical import Counts, count
from qeig_bloqs.numerics import printing
from qeig_bloqs.numerics.symbolic import Int, is_symbolic, to_python
from qeig_bloqs.reporting.canvas import short

#: The longest formula that stands in a diagram, and the longest that stands in a footnote.
INLINE, FOOTNOTE = 30, 110

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")

#: Fill colours: a read of a memory, a step with Toffolis or rotations, a run, and any other step.
READ, COSTLY, RUN, FREE = "#fde3cf", "#d9eaf7", "#d7f0e5", "#f1f2f4"

counts = functools.lru_cache(maxsize=1 << 14)(count)


def base_of(bloq: Bloq) -> Bloq:
    """The bloq without its controls and its inversion."""
    if isinstance(bloq, Variant):
        return bloq.base
    return bloq.subbloq if isinstance(bloq, Adjoint) else bloq


def family(bloq: Bloq) -> str:
    """A name that bloqs share when they differ only in sizes, data, controls or inversion."""
    base = base_of(bloq)
    if isinstance(base, Repeat):
        return f"Repeat[{family(base.bloq)}]"
    if isinstance(base, Shot):
        return f"Shot[{family(base.body)}]"
    if isinstance(base, Summed):
        return "rounds j = 0, 1, …"
    if isinstance(base, TableLookup):
        return f"{str(base).removesuffix(')')}, {base.holds})"
    if isinstance(base, And):
        return "And†" if base.uncompute else "And"
    if isinstance(base, GlobalPhase):
        return "global phase"
    text = re.sub(r"^([XYZ])Gate$", r"\1", str(base))
    return text if len(text) <= 40 else type(base).__name__


def is_inverted(bloq: Bloq) -> bool:
    return isinstance(bloq, Adjoint) or (isinstance(bloq, Variant) and bloq.inverted)


def label(bloq: Bloq) -> str:
    """The family's name, marked with the inversion and the controls."""
    text = f"{family(bloq)}†" if is_inverted(bloq) else family(bloq)
    if isinstance(bloq, Variant) and bloq.controls:
        return f"{'C' * bloq.controls}[{text}]"
    return text


def is_read(bloq: Bloq) -> bool:
    base = base_of(bloq)
    return (
        isinstance(base, MemoryRead | TableLookup | EntryOracle)
        or getattr(base, "query", None) is not None
    )


def is_free(bloq: Bloq) -> bool:
    """Whether it consists of Cliffords and measurements alone."""
    return not is_read(bloq) and counts(bloq) == Counts()


def fill(bloq: Bloq) -> str:
    if isinstance(bloq, Shot):
        return RUN
    return READ if is_read(bloq) else FREE if is_free(bloq) else COSTLY


def formula(value: Int, longest: int = INLINE) -> str | None:
    """A number or an expression as plain text, or None if that would be too long."""
    if not is_symbolic(value):
        if isinstance(value, Fraction) and value.denominator > 1:
            return f"≈{short(round(value) if value >= 1000 else float(value))}"
        return short(int(to_python(value)))
    # A shared subexpression is printed each time it occurs, so count before printing.
    if any(True for _ in itertools.islice(sympy.preorder_traversal(value), longest, longest + 1)):
        return None
    text = re.sub(r"\b_j\b", "j", printing.text(value, 4)).replace(" - ", " − ")
    text = re.sub(r"bits\((\w+)\)", r"⌈log₂ \1⌉", re.sub(r"\b1\.0+·", "", text))
    return text if len(text) <= longest else None


class Footnotes:
    """Gives each long formula a short name, and remembers what the names stand for."""

    def __init__(self) -> None:
        self._names: dict[Int, str] = {}

    def _name(self, value: Int) -> str:
        return self._names.setdefault(value, f"n{len(self._names) + 1}".translate(_SUBSCRIPTS))

    def tex(self, value: Int) -> str:
        """The name of a formula, in mathematics."""
        self._name(value)
        return f"n_{{{list(self._names).index(value) + 1}}}"

    def times(self, value: Int) -> str:
        """A number of repetitions."""
        text = formula(value) or self._name(value)
        return f"×({text})" if " + " in text or " − " in text else f"×{text}"

    def lines(self) -> list[str]:
        texts = {name: formula(value, FOOTNOTE) for value, name in self._names.items()}
        lines = [f"{name} = {text}" for name, text in texts.items() if text]
        if functions := dict.fromkeys(re.findall(r"([a-z_]{4,})\(", " ".join(lines))):
            lines.append(f"qeig formulas --exact defines {', '.join(functions)}.")
        if unprinted := [name for name, text in texts.items() if text is None]:
            lines.append(f"Too long to print: {', '.join(unprinted)}. See qeig formulas.")
        return lines


def summary(bloq: Bloq) -> str:
    """The main costs of a bloq, as far as they are short."""
    cost = counts(bloq)
    parts = {
        "Toffolis": cost.toffoli,
        "rotations": cost.rotations,
        "matrix queries": cost.matrix_queries,
        "vector queries": cost.vector_queries,
        "runs": cost.circuit_runs,
    }
    texts = {name: formula(value, INLINE + 10) for name, value in parts.items() if value != 0}
    stated = [f"{name}: {text}" for name, text in texts.items() if text]
    if long := [name for name, text in texts.items() if text is None]:
        stated.append(f"{', '.join(long)}: see qeig formulas")
    return "   ".join(stated) or "no Toffolis, rotations or queries"
