"""A symbolic count as a function of the problem's symbols, so that it displays in a line."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs
import sympy

from qeig_bloqs.numerics import printing
from qeig_bloqs.numerics.symbolic import Definitions, Folded, is_symbolic, substitute, to_python


@attrs.frozen
class Bound:
    """A short upper bound on a count.

    Attributes:
        holds: its range, in words.
        names: abbreviations, each in the inputs and in earlier ones.
    """

    value: Any
    holds: str
    names: Mapping[Any, Any] = attrs.field(factory=dict)

    def where(self, write: Callable[[Any, int], str]) -> list[str]:
        """The equations of the abbreviations that it needs, from the top down."""
        needed, lines = set(self.value.free_symbols), []
        for name, value in reversed(list(self.names.items())):
            if name in needed:
                lines.append(f"{write(name, printing.ALL)} = {write(value, printing.ALL)}")
                needed |= value.free_symbols
        return lines


#: Gives the bound, if one is known.
Bounder = Callable[[], Bound | None]

#: Names with their values, and last the count. Each value is in the inputs and earlier names.
Steps = tuple[tuple[Any, Any], ...]

#: A count with no more nodes than this is written out.
_PLAIN_NODES = 24

_SERIAL = itertools.count()


def _evaluated(steps: Steps, inputs: tuple[Any, ...], *args: Any) -> Any:
    values = dict(zip(inputs, args, strict=True))
    for name, value in steps[:-1]:
        values[name] = substitute(value, values)
    return substitute(steps[-1][1], values)


class Abridged(Folded):
    """It is the exact count once its arguments are numbers, and `doit` writes it out."""

    bound: Bounder | None = None
    recipe: tuple[str, Steps, tuple[Any, ...]]

    def doit(self, **hints: Any) -> Any:
        return _evaluated(*self.recipe[1:], *self.args)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return _unpickle, (self.recipe, self.args)

    def _sympystr(self, printer: Any) -> str:
        return f"{self.recipe[0]}({printer.stringify(self.args, ', ')})"

    def _pretty(self, printer: Any) -> Any:
        return printer._print(sympy.Function(self.recipe[0])(*self.args))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        name = self.recipe[0].replace("_", r"\ ")
        call = rf"\operatorname{{{name}}}({', '.join(map(printer._print, self.args))})"
        return call if exp is None else f"{call}^{{{exp}}}"

    def __repr__(self) -> str:
        if not (found := self.bound and self.bound()):
            return str(self)
        names = found.where(printing.text)
        lines = [f"{self} ≤ {printing.text(found.value, printing.ALL)}"]
        lines += [f"{'     ' if i else 'with '}{name}" for i, name in enumerate(names)]
        return "\n  ".join(filter(None, [*lines, found.holds]))

    def _repr_latex_(self) -> str:
        formula, holds = typeset([self])
        return rf"$\displaystyle {formula}$ {'; '.join(holds)}".strip()


def typeset(counts: Iterable[Abridged]) -> tuple[str, list[str]]:
    """LaTeX for some counts with their bounds and each abbreviation once, and where they hold."""
    lines, names, holds = [], [], []
    for count in counts:
        if not (found := count.bound and count.bound()):
            lines.append(sympy.latex(count))
            continue
        lines.append(rf"{sympy.latex(count)} \le {printing.latex(found.value, printing.ALL)}")
        names += found.where(printing.latex)
        holds.append(found.holds)
    rows = r" \\ ".join(rf"\displaystyle {line}" for line in dict.fromkeys([*lines, *names]))
    formula = (
        lines[0] if len(lines) == 1 and not names else rf"\begin{{array}}{{l}}{rows}\end{{array}}"
    )
    return formula, list(filter(None, dict.fromkeys(holds)))


@functools.cache
def _function(name: str, steps: Steps, inputs: tuple[Any, ...]) -> Any:
    """One class for each count, under a name of its own, which `sympy.lambdify` needs."""

    def value(*args: Any) -> Any:
        return to_python(_evaluated(steps, inputs, *args))

    members = {"recipe": (name, steps, inputs), "_imp_": staticmethod(value)}
    return type(f"count_{next(_SERIAL)}", (Abridged,), members)


def _unpickle(recipe: tuple[str, Steps, tuple[Any, ...]], args: tuple[Any, ...]) -> Any:
    return _function(*recipe)(*args)


def abridged(name: str, count: Any, definitions: Definitions, bound: Bounder | None = None) -> Any:
    """`count`, which is in the names of `definitions`, as a function of the other symbols."""
    if not is_symbolic(count):
        return count
    steps: list[tuple[Any, Any]] = [(None, count)]
    used = count.atoms(sympy.Symbol)
    for symbol, value in reversed(definitions.items()):
        if symbol in used:
            steps.insert(0, (symbol, value))
            used |= value.atoms(sympy.Symbol)
    nodes = (node for _, value in steps for node in sympy.preorder_traversal(value))
    if next(itertools.islice(nodes, _PLAIN_NODES, None), None) is None:
        return to_python(_evaluated(tuple(steps), ()))
    indices = {total.limits[0][0] for _, value in steps for total in value.atoms(sympy.Sum)}
    inputs = tuple(sorted(used - indices - definitions.keys(), key=str))
    call = _function(name, tuple(steps), inputs)(*inputs)
    if not isinstance(call, Abridged):
        return to_python(call)
    call.bound = bound
    return call
