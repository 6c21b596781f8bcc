"""The table of short formulas, and what its symbols mean."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import attrs
import sympy

from qeig_bloqs.costs.short import Short
from qeig_bloqs.numerals import number
from qeig_bloqs.numerics.prices import PADDED, Expr, Range, symbol
from qeig_bloqs.reporting.formulas import legend
from qeig_bloqs.reporting.formulas.formula import Formula, Values
from qeig_bloqs.reporting.formulas.styles import Row, Style

_PARTS = "C_X, T_X, Q_X and W_X are those of one call of the part X, whose V adds up as its Q does."

#: The fewest abbreviations that two rows must share for the second to refer to the first.
_WORTH_LEAVING_OUT = 3

#: A symbol, and what it is.
Meaning = tuple[Expr, str]


def _is_implied(cost: str, short: Short) -> bool:
    """Whether it is 0 and of no interest, or only adds up the vector queries of the parts."""
    value = short.written[cost]
    if cost == "vector_queries":
        of_parts = (x for x in value.free_symbols if x in short.where and x.name[:2] == "V_")
        renamed = {x: symbol(f"Q{x.name[1:]}") for x in of_parts}
        if renamed and value.xreplace(renamed) == short.written["matrix_queries"]:
            return True
    return value == 0 and cost != "toffoli"


def _costs(short: Short) -> list[str]:
    return [x for x in legend.COSTS if x in short.written and not _is_implied(x, short)]


def _meanings(short: Short, *, of_names: bool) -> list[Meaning]:
    """Of a row's symbols that are neither the catalog's inputs nor mere abbreviations."""
    verb = "bounds" if short.bounds else "is"
    own = {
        symbol(x.part) if x.part else name: f"{'as an index ' if x.part else ''}is {x.meaning}"
        for name, x in short.where.items()
    }
    named = {name: f"{verb} {meaning}" for name, meaning in short.meanings.items()}
    return list((named | own if of_names else own).items())


@attrs.frozen(slots=False)
class Page:
    """Some rows in one style. What several of them share is said once, in the notes.

    Attributes:
        in_full: whether it also says what the abbreviations stand for, beside their equations.
    """

    rows: Sequence[Formula]
    values: Values | None
    style: Style
    in_full: bool = True

    @property
    def _shorts(self) -> list[Short]:
        return [row._short for row in self.rows if row._has_short]

    def _shared(self) -> list[Meaning]:
        counts = Counter(
            meaning for short in self._shorts for meaning in _meanings(short, of_names=self.in_full)
        )
        most = {name: meaning for (name, meaning), n in reversed(counts.most_common()) if n > 1}
        return [meaning for meaning in counts if meaning in most.items()]

    def _explained(self, meanings: Iterable[Meaning]) -> list[str]:
        style = self.style
        return [f"{style.inline(style.math(x))} {style.prose(words)}" for x, words in meanings]

    def _limits(self, limits: Range) -> str:
        return ", ".join(self.style.inline(self.style.between(*x)) for x in limits.items())

    def _given(self, values: Values) -> str:
        write = self.style
        return ", ".join(
            write.inline(f"{write.math(x)} = {write.number(value)}") for x, value in values.items()
        )

    def _is_common(self, ratio: Expr, short: Short) -> bool:
        """Whether it is one of the catalog's inputs, with its usual meaning."""
        return str(ratio) in legend.INPUTS and ratio not in {*short.where, *short.names}

    @functools.cached_property
    def _range(self) -> Range:
        """For each input, the narrowest range that several rows have, or else the first."""
        limits = (x for s in self._shorts for x in s.range.items() if self._is_common(x[0], s))
        counts = Counter(limits)
        shared = sorted((x for x in counts if counts[x] > 1), key=lambda x: (x[1][0], -x[1][1]))
        return dict([*reversed(counts), *shared])

    def _is_in_notes(self, ratio: Expr, short: Short) -> bool:
        if not self._is_common(ratio, short):
            return False
        (low, high), (least, most) = short.range[ratio], self._range[ratio]
        return low <= least and most <= high

    def _row(self, formula: Formula, title: str) -> Row:
        if not formula._has_short:
            remark = self.style.prose("No short bound is proved. The exact form is below.")
            return Row(formula.name, title, formula.source, formula.claim, [], [], [remark])
        short, style = formula._short, self.style
        costs = dict.fromkeys(_costs(short), "")
        words = [
            "; ".join(
                self._explained(
                    x for x in _meanings(short, of_names=self.in_full) if x not in self._shared()
                )
            )
        ]
        own = {x: ends for x, ends in short.range.items() if not self._is_in_notes(x, short)}
        if holds := list(filter(None, [self._limits(own), style.prose(short.condition)])):
            words.append(f"for {', and if '.join(holds)}" if own else f"if {holds[0]}")
        if self.values is not None:
            words += self._evaluate(formula, self.values, costs)
        signs = {cost: style.at_most if cost in short.bounds else "=" for cost in costs}
        lines = [
            (f"{style.math(legend.COSTS[x][0])} {signs[x]} {style.full(short.written[x])}", remark)
            for x, remark in costs.items()
        ]
        names = [f"{style.math(x)} = {style.full(value)}" for x, value in short.names.items()]
        words = list(filter(None, words))
        return Row(formula.name, title, formula.source, formula.claim, lines, names, words)

    def _evaluate(self, formula: Formula, values: Values, remarks: dict[str, str]) -> Iterator[str]:
        """Fills in each cost's remark, and gives the values of the row's own symbols."""
        short, (counted, inputs) = formula._short, formula._counted(values)
        inputs = {x: value for x, value in inputs.items() if x not in short.names}  # As printed.
        found, broken = formula._at(inputs), short.outside(inputs)
        for cost in remarks:
            remarks[cost] = f"counted {number(counted[cost])}"
            if cost in short.bounds and broken is None:
                remarks[cost] += f", bound {number(found[cost])}"
        if broken is not None:
            limit = self._limits({broken: short.range[broken]})
            yield f"outside the bound's range, which has {limit}"
        shown = {x: inputs[x] for x in short.where if x not in short.names}
        if broken is None:
            shown |= {x: float(f"{found[x]:.3g}") for x in short.names}
        if shown:
            yield f"here {self._given(shown)}"

    def table(self, titles: dict[str, str]) -> list[Row]:
        rows = [self._row(row, titles.get(row.name, row.name)) for row in self.rows]
        return [*rows[:1], *map(self._without_repeats, rows[1:], rows)]

    def _without_repeats(self, row: Row, above: Row) -> Row:
        """A variant of the row above shows only the equations in which it differs."""
        names = [x for x in row.names if x not in above.names]
        if row.source != above.source or len(row.names) - len(names) < _WORTH_LEAVING_OUT:
            return row
        costs = [x for x in row.costs if x not in above.costs]
        words = [self.style.prose("the other equations are those of the row above"), *row.words]
        return attrs.evolve(row, costs=costs, names=names, words=words, claim="")

    def _inputs(self) -> list[sympy.Symbol]:
        """The catalog's symbols and the padded sizes on the page, and what they pad."""
        used: set[sympy.Symbol] = set()
        for short in self._shorts:
            used |= short.needs - short.where.keys() - short.names.keys()
        by_name = {name.name: name for name in used}
        return [by_name[name] for name in legend.INPUTS | legend.PADDED if name in by_name]

    def costs(self) -> str:
        """What the left-hand sides count."""
        shown = {cost for short in self._shorts for cost in _costs(short)}
        pairs = [meaning for cost, meaning in legend.COSTS.items() if cost in shown]
        if not pairs:
            return ""
        first, *others = pairs
        counts = ", ".join(self._explained([(first[0], f"counts {first[1]}"), *others]))
        has_parts = any(x.part for short in self._shorts for x in short.where.values())
        return f"{counts}. {self.style.prose(_PARTS)}" if has_parts else f"{counts}."

    def meanings(self) -> list[str]:
        """One clause for each symbol that no single row explains."""
        known = legend.INPUTS | legend.PADDED
        inputs = [(name, f"is {known[name.name]}") for name in self._inputs()]
        return self._explained([*inputs, *self._shared()])

    def holds(self) -> str:
        """The range in which the bounds are proved, unless a row states its own."""
        ordered = {name: self._range[name] for name in self._inputs() if name in self._range}
        return f"The bounds are proved for {self._limits(ordered)}." if ordered else ""

    def evaluated(self) -> str:
        if self.values is None:
            return ""
        given = {name: self.values[name] for name in self._inputs() if name in self.values}
        padded = {x: PADDED[x].xreplace(given) for x in self._inputs() if x in PADDED}
        given |= {name: int(value) for name, value in padded.items()}
        return f"Evaluated at {self._given(given)}." if given else ""

    def notes(self, setting: str) -> list[str]:
        meanings = "; ".join(self.meanings())
        paragraphs = [
            [self.style.prose(setting), self.evaluated(), self.costs()],
            [meanings and f"Here {meanings}.", self.holds()],
        ]
        return [text for parts in paragraphs if (text := " ".join(filter(None, parts)))]
