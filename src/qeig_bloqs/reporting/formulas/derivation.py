"""From a symbolic call graph to a sheet of short equations."""

from __future__ import annotations

import functools
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import attrs
import sympy
from qualtran import Bloq
from sympy.core.function import AppliedUndef

from qeig_bloqs.bloqs.core.layers import Repeat
from qeig_bloqs.bloqs.core.tally import Summed
from qeig_bloqs.costs.logical import T_PER_TOFFOLI, is_one_use, logical_qubits
from qeig_bloqs.numerics.symbolic import Folded, Name, Total, is_symbolic, total
from qeig_bloqs.reporting.formulas import legend
from qeig_bloqs.reporting.formulas.calls import class_name, describe, split
from qeig_bloqs.reporting.formulas.equations import Equation, Sheet, key_of
from qeig_bloqs.reporting.formulas.simplify import Simplifier, head

#: In characters: the longest term of an equation, and the shortest expression worth a name.
LONGEST, WORTH_A_NAME = 64, 20
#: A name for an expression as short as this saves nothing.
_TRIVIAL = 8

#: What is followed through the call graph: Toffolis, other T gates, matrix and vector queries, and
#: uses of the encoding.
_PARTS = ("Tof", "S", "Q", "V", "U")
_INDICES = sympy.symbols("j i l h", integer=True, nonnegative=True)


@functools.lru_cache(maxsize=1 << 14)
def length(e: Any) -> int:
    """About how many characters an expression takes."""
    if not e.args:
        return min(len(str(e)), 8)
    joints = 3 * (len(e.args) - 1) if e.is_Add else len(e.args) + 1
    return sum(map(length, e.args)) + joints + (len(head(e)) if e.is_Function else 0)


@functools.lru_cache(maxsize=1 << 14)
def _open_indices(e: Any) -> frozenset[Any]:
    if isinstance(e, sympy.Dummy) or e in _INDICES:
        return frozenset([e])
    if isinstance(e, Total):
        term, (index, _, last) = e.args
        return _open_indices(term) - {index} | _open_indices(last)
    return frozenset().union(*map(_open_indices, e.args))


def _unused_indices(e: Any) -> Iterator[Any]:
    return (index for index in _INDICES if not e.has(index))


def _with_plain_index(e: Any) -> Any:
    """Equal sums then compare equal, whichever loop they came from."""
    term, (index, first, last) = e.args
    if not isinstance(index, sympy.Dummy):
        return e
    plain = next(_unused_indices(e))
    return Total(term.xreplace({index: plain}), (plain, first, last))


def _parts_of(e: Any) -> Iterator[Any]:
    yield e
    for arg in e.args:
        yield from _parts_of(arg)


class _Spellings:
    """Hands out names that are not yet in use."""

    def __init__(self, taken: Iterable[str] = ()):
        self._taken = {*taken, *legend.INPUTS, *legend.RESERVED, *map(str, _INDICES)}

    def take(self, stem: str) -> str:
        numbered = (f"{stem}_{i}" for i in itertools.count(1 if stem == "x" else 2))
        options = numbered if stem == "x" else itertools.chain([stem], numbered)
        spelling = next(option for option in options if option not in self._taken)
        self._taken.add(spelling)
        return spelling


class _Writer:
    """Gives names to the costs of callees, to repeated expressions and to parts of long ones."""

    def __init__(self, definitions: dict[Any, Any]):
        self._simplifier = Simplifier(definitions)
        self._equations: dict[Any, Equation] = {}
        self._names: dict[Any, Any] = {}
        self._spell = _Spellings().take
        self._planned: dict[Any, Any] = {}
        self._roles: dict[Any, tuple[str, str]] = {}
        self._uses: Counter[Any] = Counter()
        self._seen: set[Any] = set()
        self.costs = functools.cache(self._costs)
        self.tidy = functools.cache(self._tidy)
        self._plan = {name: Name(self._spell(legend.respell(name.name))) for name in definitions}
        for name, value in definitions.items():
            meaning = legend.plan_meaning(name.name)
            self._add(Equation(self._plan[name], self.clean(value), meaning))

    def _add(self, equation: Equation) -> None:
        self._equations[key_of(equation.name)] = equation

    def clean(self, e: Any) -> Any:
        return self.tidy(self._simplifier.simplify(sympy.sympify(e)))

    def _tidy(self, e: Any) -> Any:
        if not e.args:
            return self._plan.get(e, e)
        e = e.func(*map(self.tidy, e.args))
        return _with_plain_index(e) if isinstance(e, Total) else e

    def name(self, e: Any, stem: str, meaning: str = "") -> Any:
        indices = sorted(_open_indices(e), key=sympy.default_sort_key)
        loose = [index for index in indices if index not in _INDICES]
        plain = dict(zip(loose, _unused_indices(e), strict=False))
        value = e.xreplace(plain)
        parameters = tuple(plain.get(index, index) for index in indices)
        if (value, parameters) not in self._names:
            spelling = self._spell(stem)
            name = sympy.Function(spelling)(*parameters) if indices else Name(spelling)
            self._names[value, parameters] = name
            self._add(Equation(name, value, meaning))
        name = self._names[value, parameters]
        return name.func(*indices) if indices else name

    def _note_roles(self, item: Any) -> None:
        """Remember which field of which bloq a rounded quantity is, to name it after that."""
        if not attrs.has(type(item)) or id(item) in self._seen:
            return
        self._seen.add(id(item))
        for field in attrs.fields(type(item)):
            value = getattr(item, field.name)
            if not is_symbolic(value):
                self._note_roles(value)
            elif (role := legend.field_role(type(item).__name__, field.name)) is not None:
                self._roles.setdefault(self.clean(value), role)

    def _costs(self, bloq: Bloq) -> tuple[Any, ...]:
        self._note_roles(bloq)
        own, callees = split(bloq)
        mine = own.toffoli, own.t_gates + own.rotation_t_gates, own.matrix_queries
        sums = [self.clean(part) for part in (*mine, own.vector_queries, 0)]
        calls: list[dict[Any, Any]] = [{} for _ in _PARTS]
        for callee, times in callees:
            for called, cost in zip(calls, self._named_costs(callee), strict=True):
                called[cost] = called.get(cost, 0) + self.clean(times)
        sums = [
            part + sympy.Add(*(cost * times for cost, times in called.items() if cost != 0))
            for part, called in zip(sums, calls, strict=True)
        ]
        if is_one_use(bloq):
            sums[-1] = sympy.S.One
        return tuple(
            self._summed(part, bloq) if isinstance(bloq, Summed) else part for part in sums
        )

    def _summed(self, term: Any, loop: Summed) -> Any:
        count = self.clean(loop.count)
        if not (closed := total(term, loop.index, count)).has(loop.index):
            return closed
        return _with_plain_index(Total(term, (loop.index, 0, count - 1)))

    def _named_costs(self, bloq: Bloq) -> Iterator[Any]:
        is_loop = isinstance(getattr(bloq, "base", bloq), Repeat | Summed)
        word = re.findall("[A-Z]+[a-z0-9]*", class_name(bloq))[-1:] or ["call"]
        for letter, cost in zip(_PARTS, self.costs(bloq), strict=True):
            if is_loop or length(cost) <= WORTH_A_NAME or isinstance(cost, AppliedUndef):
                yield cost
            else:
                stem = f"{letter}_{legend.SHORT_WORDS.get(word[0], word[0].lower())}"
                yield self.name(cost, stem, describe(bloq))

    def _count_uses(self, e: Any) -> None:
        self._uses[e] += 1
        if self._uses[e] == 1:
            for arg in e.args:
                self._count_uses(arg)

    def _shorten(self, e: Any, *, whole: bool = False) -> Any:
        if not e.args or e.is_number or isinstance(e, AppliedUndef):
            return e
        if not whole and e in self._planned:
            return self._planned[e]
        short = self._fit(e.func(*map(self._shorten, e.args)))
        if whole or isinstance(e, sympy.Tuple) or not short.args:
            return short
        if e in self._roles and length(short) > _TRIVIAL:
            return self.name(short, *self._roles[e])
        repeated = self._uses[e] > 1 and length(short) > WORTH_A_NAME
        return self.name(short, "x") if repeated and isinstance(e, Folded | sympy.Add) else short

    def _fit(self, e: Any) -> Any:
        """Name the longest parts until the rest fits. A sum can run over several lines."""
        while not e.is_Add and length(e) > LONGEST:
            parts = [arg.base if arg.is_Pow and arg.base.args else arg for arg in e.args]
            parts = [p.args[2] if isinstance(p, sympy.Tuple) else p for p in parts]
            parts = [p for p in parts if p.args and not isinstance(p, AppliedUndef)]
            if not parts:
                break
            part = max(parts, key=length)
            e = e.xreplace({part: self.name(part, "x")})
        return e

    def sheet(self, results: dict[Any, Any]) -> Sheet:
        """The equations that the results need, each after those that it uses, results last."""
        for name, value in results.items():
            self._add(Equation(name, value))
        for equation in self._in_order(list(results)):
            self._count_uses(equation.value)
            if equation.name in self._plan.values():
                self._planned.setdefault(equation.value, equation.name)
        self._names.clear()  # A count of qubits is not to be named after an equal count of gates.
        for equation in self._in_order(list(results)):
            self._add(attrs.evolve(equation, value=self._shorten(equation.value, whole=True)))
        ordered = self._in_order([*self._used(list(results), self._plan.values()), *results])
        ordered.sort(key=lambda equation: equation.name in results)
        return _polished(ordered, {*results, *self._plan.values()})

    def _used(self, results: list[Any], names: Any) -> list[Any]:
        needed = {equation.name for equation in self._in_order(results)}
        return [name for name in names if name in needed]

    def _in_order(self, names: list[Any]) -> list[Equation]:
        ordered: dict[Any, Equation] = {}

        def visit(key: Any) -> None:
            if key in self._equations and key not in ordered:
                for part in _parts_of(self._equations[key].value):
                    if isinstance(part, Name | AppliedUndef):
                        visit(key_of(part))
                ordered[key] = self._equations[key]

        for name in names:
            visit(name)
        return list(ordered.values())


def _polished(equations: list[Equation], fixed: set[Any]) -> Sheet:
    """Without the names that stand for next to nothing, and with the others numbered in order."""
    inlined: dict[Any, Any] = {}
    renamed: dict[Any, Any] = {}
    spellings, kept = _Spellings(name.name for name in fixed), []
    for equation in equations:
        name, value = equation.name, equation.value.xreplace(inlined)
        value = value.replace(
            lambda e: key_of(e) in renamed and isinstance(e, AppliedUndef),
            lambda e: renamed[e.func](*e.args),
        )
        if name not in fixed:
            if name.is_Symbol and length(value) <= _TRIVIAL:
                inlined[name] = value
                continue
            spelling = spellings.take(re.sub(r"_\d+$", "", name.name))
            if name.is_Symbol:
                name = inlined.setdefault(name, Name(spelling))
            else:
                renamed[name.func] = sympy.Function(spelling)
                name = renamed[name.func](*name.args)
        kept.append(Equation(name, value, equation.meaning))
    return Sheet(tuple(kept))


def derive(bloq: Bloq, definitions: dict[Any, Any], *, with_uses: bool = False) -> Sheet:
    """A sheet that ends with the names in `legend.RESULTS`.

    Args:
        definitions: the names that were given while the bloq was built.
        with_uses: whether it also has `legend.USES`.
    """
    writer, results = _Writer(definitions), legend.RESULTS
    toffoli, t_gates, matrix_queries, vector_queries, uses = writer.costs(bloq)
    return writer.sheet(
        {
            **({legend.USES: uses} if with_uses else {}),
            results["toffoli"]: toffoli,
            results["t_count"]: T_PER_TOFFOLI * results["toffoli"] + t_gates,
            results["matrix_queries"]: matrix_queries,
            results["vector_queries"]: vector_queries,
            results["logical_qubits"]: writer.clean(logical_qubits(bloq)),
        }
    )
