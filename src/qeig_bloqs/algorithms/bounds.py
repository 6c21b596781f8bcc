"""Closed forms for both algorithms, in d, γ, ε, δ, q and α.

Each has the shape that its plan's derivation gives. The constants are rounded up until it bounds
the call graph over the whole stated range, which the tests check. No guarantee rests on them.
"""

from __future__ import annotations

import functools
from typing import Any

import attrs
import sympy

from qeig_bloqs.algorithms import priced
from qeig_bloqs.algorithms.abridged import Bound
from qeig_bloqs.algorithms.gaussian.plan import SHIFTS
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.choices import MEMORIES
from qeig_bloqs.costs.short import (
    COSTS,
    C,
    Part,
    Quantity,
    R,
    Short,
    a,
    alpha,
    d,
    delta,
    eps,
    gamma,
    ln,
    q,
    s,
    sqrt,
    symbol,
)
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics.symbolic import is_symbolic

RANGE = "d a power of two from 2^10 to 2^200, γ from 0.001 to 0.5, and ε and δ from 10^−6 to 0.1"

_ENDS = {
    "d": (2**10, 2**200),
    "gap": (1e-3, 0.5),
    "eps": (1e-6, 0.1),
    "delta": (1e-6, 0.1),
    "q": (1, 16),
}

_THREE_HALVES = sympy.Rational(3, 2)

_ALPHA = {
    "gaussian": "√d times the split that the plan chooses; the paper's is d^(1/4)",
    "tomography": "the normalisation of the encoding",
}
_ENCODING = Part("U", "the encoding, under a control", lambda x: x.bloq.ritz.encoding.controlled())
_ANCILLAS = Quantity("the ancillas of U", lambda x: x.bloq.ritz.encoding.ancilla_bitsize)

#: Abbreviations, each in the inputs and in earlier ones.
Names = dict[sympy.Symbol, Any]


@attrs.frozen
class Case:
    """What decides which formula applies.

    Attributes:
        several: for `tomography`, whether q may be above 1.
        searches: for `gaussian`, whether the plan may have large entries.
        promises: for `gaussian`, whether the matrix is sparse or has small entries.
    """

    method: str
    memory: str = "qram"
    schedule: str = "tuned"
    encoding: str = "entrywise"
    which: str = "magnitude"
    is_complex: bool = False
    several: bool = False
    searches: bool = True
    promises: bool = False

    @classmethod
    def of(cls, problem: Problem, method: str, memory: str, schedule: str, encoding: str) -> Case:
        if method == "gaussian":
            promises = problem.sparsity != problem.d or problem.max_entry != 1
            return cls(method, memory, schedule, which=problem.which, promises=promises)
        kind = problem.which, problem.is_complex, problem.q != 1
        return cls(method, memory, schedule, encoding, *kind)

    @property
    def factor(self) -> int | None:
        """By how much the formula can exceed the count."""
        if self.promises:
            return None
        plain = (self.memory, self.schedule, self.which) == ("qram", "tuned", "magnitude")
        if self.several:
            return 12 if self.is_complex else 8
        return 3 if plain and not self.is_complex else 6


def _name(names: Names, name: str, value: Any) -> sympy.Symbol:
    names[symbol(name)] = value
    return symbol(name)


def _gaussian(case: Case, names: Names) -> list[Any]:
    _, least, greatest = SHIFTS[case.which]
    gap, logs = gamma / greatest, ln(d / (gamma * eps))
    if case.schedule == "paper":
        unit = 3e7 * alpha * d**_THREE_HALVES * ln(20 * d / eps) * ln(1e4 * d / gamma)
        unit = _name(names, "B", unit / (greatest * gap**2 * eps))
        stages, search, reads = [(1, ln(1e5 * sqrt(d) / (gamma * eps)))], 0, 2
        gates, qubits = 1.45 * unit * ln(d) * (logs + 15), 18 * logs + 200
    else:
        unit = alpha * d * (1 / gap**2 + 10) ** sympy.Rational(3, 4)
        unit = _name(names, "B", unit * sqrt(ln(1e12 * d / gamma)) / least)
        start = sqrt(d) * (235 * ln(0.16 / delta) + 2.4 * ln(d) * ln(0.25 / delta))
        start = _name(names, "S", start)
        # The walk steps of refinement and of the starts, each with ln 2 times its angle bits.
        refining = 2.7 * (sqrt(d) + 7) / eps
        stages = [(refining, ln(3e5 / (gamma * eps))), (start, ln(1e5 * sqrt(d) / gamma))]
        search, reads, qubits = 13 * d**2 / alpha * int(case.searches), 1, 9 * logs + 100
        gates = ln(d) * (4.3 * unit * sum(share * bits for share, bits in stages) + search)
    steps = unit * sum(share for share, _ in stages)
    queries, trees = reads * steps + search, unit * sum(x * sqrt(bits) for x, bits in stages)
    gates += {
        "qram": 0,
        "qrom": d * (3.6 * steps + 2 * search),
        "qroam": sqrt(d) * (15 * trees + 2 * sqrt(logs + 10) * queries),
        "bucket": d * (6.8 * steps + 3 * search),
        "computed": sqrt(d) * (15 * trees + 3 * search) + C * queries,
    }[case.memory]
    qubits += 2 * sqrt(d * (logs + 10)) if case.memory in ("qroam", "computed") else 0
    qubits += 2.1 * d if case.memory == "bucket" else 0
    total = symbol("Tof")
    t_gates = 4.3 * total if case.schedule == "tuned" else 4 * total + 12 * steps * (logs + 30)
    return [gates, t_gates, queries, 5.8 / reads * ln(d) * steps + search, qubits]


@attrs.frozen
class _Stage:
    """Preparations of a vector, each followed by a filter.

    Attributes:
        label: `g` for growth and `r` for refinement.
        states: how many, over the factor that all stages share.
        degree: the filter's uses of the encoding.
        shifted: 1 if those uses add a multiple of I, and so take a control and two rotations.
        bits: about ln 2 times the bits of an angle.
    """

    label: str
    states: Any
    degree: Any
    shifted: int
    bits: Any


def _stages(case: Case, names: Names) -> tuple[Any, list[_Stage]]:
    shifted, parts = int(case.which != "magnitude"), 1 + int(case.is_complex)
    scale, sure = alpha + shifted, _name(names, "l", ln(1e4 / delta))
    fine, early = ln(1e4 / eps), ln(1e4 * sqrt(d))
    if case.schedule == "paper":
        columns = (2 * q if case.several else 2) + ln(20 / delta)
        logs = ln(d / 10) * ln(1e4 * d / delta) ** _THREE_HALVES * ln(1e4 * d / delta**2)
        degree, bits = 2 * scale * ln(1e3 * d / (eps * delta)) / gamma, ln(1e4 * d / (eps * delta))
        samples = _name(names, "S", 9e7 * parts * columns * d * logs)
        return samples, [_Stage("r", 1 / eps, degree, shifted, bits)]
    if not case.several:
        refining = _Stage("r", 9 / eps, 1.6 * (alpha + 2) / gamma, 1, fine)
        growing = _Stage("g", 2 * ln(d) + 10 * sure, 7 * scale / gamma, shifted, early)
        return _name(names, "S", parts**2 * (sqrt(d) + 4 * sure) ** 2), [refining, growing]
    columns = _name(names, "M", 3 * q + ln(1 / delta))
    late = _name(names, "P_r", 8 * q * (sqrt(d) + 3.5 * sure * sqrt(q)) ** 2 / eps)
    first = _name(names, "P_g", columns * (d * (6 * ln(d) + 100 * sure) + 1900 * columns * sure**2))
    refining = _Stage("r", late, 2.7 * scale * ln(1 / eps) / gamma, shifted, fine)
    return parts**2, [refining, _Stage("g", first, 7 * scale / gamma, shifted, early)]


def _use(case: Case) -> tuple[Any, Any, Any]:
    """The queries of one use of the encoding, the Toffolis of its tables, and their qubits."""
    parts, paper = 1 + int(case.is_complex), int(case.schedule == "paper")
    word = 1.45 * (parts * ln(40 * alpha / (gamma * eps)) + paper * ln(d / delta))
    erased = int(case.is_complex or paper)
    queries, size, qrom, qroam = {
        "entrywise": (1 + erased, d**2, 1 + erased / 4, 2.1 + erased / 2),
        "sparse": (3 + erased, d * s, 2.5, 5.3),
        "frobenius": (5.8 * ln(d) + 2 * erased, d**2, 1.2 * parts, 5.3),
    }[case.encoding]
    if case.memory == "bucket":  # A tree of N leaves has 2N Ands and 2N qubits.
        trees = {"entrywise": (1, 1), "sparse": (2, 1), "frobenius": (parts, parts / 2)}
        gates, held = trees[case.encoding]
        return queries, 2.1 * gates * size, 2.1 * held * size
    prices = {"qrom": qrom * size, "qroam": qroam * sqrt(size * word), "computed": C * queries}
    spread = 2 * sqrt(size * (word + ln(size))) if case.memory == "qroam" else 0
    return queries, prices.get(case.memory, 0), spread


def _tomography(case: Case, names: Names) -> list[Any]:
    samples, stages = _stages(case, names)
    parts, tuned = 1 + int(case.is_complex), case.schedule == "tuned"
    finer = 40 if tuned else d / delta  # The paper's entries have more bits.
    widest = ln(finer * alpha * d / (gamma * eps))
    logs = _name(
        names, "lambda", widest.xreplace({d: s}) if case.encoding == "sparse" and tuned else widest
    )
    # The Toffolis of a use and its reflection are `width` times that logarithm.
    width = 1.45 * (1.5 * parts - 0.5) * (1 if tuned else 1.6)
    names[R] = 4.4 * ln(1e6 * alpha * sqrt(d) / (gamma * eps * delta))
    widest = logs if names[logs] == widest else widest
    qubits = (3 + 6 * parts + int(case.several) + 2 * int(not tuned)) * widest + 60
    if case.encoding == "banded":
        (toffolis, t_count, queries, _, held), width = _ENCODING.costs, 0
        tables, t_tables, qubits = toffolis + a, t_count + 4 * a, held + 7 * logs + 2 * a + 20
    else:
        queries, tables, spread = _use(case)
        if case.encoding == "frobenius":
            tables += (3.5 if tuned else 7) * ln(d) * logs
            qubits *= 1 if tuned else 1.6
        t_tables, qubits = 4 * tables, qubits + spread
    if case.memory == "computed" or (case.memory, case.encoding) == ("qroam", "sparse"):
        qubits += 2 * parts * sqrt(d * stages[-1].bits)

    def tree(x: _Stage) -> Any:
        lookups = {"qram": 0, "qrom": 3 * d, "bucket": 5 * d}.get(
            case.memory, 10 * sqrt(d * x.bits)
        )
        return _name(names, f"C_{x.label}", 2.1 * ln(d) * x.bits + parts * lookups)

    def total(use: Any, state: Any) -> Any:
        return samples * sum(x.states * (x.degree * use(x) + state(x)) for x in stages)

    gates = total(lambda x: width * (1 + x.shifted) * logs + tables, tree)
    t_gates = total(
        lambda x: 6 * width * (1 + x.shifted) * logs + (1 + 2 * x.shifted) * R + t_tables,
        lambda x: 4 * tree(x) + (R * x.bits if case.several and x.label == "g" else 0),
    )
    forms = (70 * (2 * parts - 1) * q**3 if case.several else 36) * alpha * symbol("l")
    reads = ln(d) * (total(lambda x: 0, lambda x: 3.3 if tuned else 6) + forms / (gamma * eps))
    return [gates, t_gates, queries * total(lambda x: 1, lambda x: 0), reads, qubits]


@functools.cache
def of_case(case: Case) -> Short:
    """The closed form of one algorithm."""
    names: Names = {}
    costs = (_gaussian if case.method == "gaussian" else _tomography)(case, names)
    if case.which == "singular":  # The dilation is twice as large, and needs a finer ε.
        dilated = {d: 2 * d, eps: eps / 2**0.5}
        costs = [cost.xreplace(dilated) for cost in costs]
        names = {name: value.xreplace(dilated) for name, value in names.items()}
    where = {alpha: Quantity(_ALPHA[case.method], lambda x: x.alpha)}
    if case.method == "tomography" and case.encoding == "banded":
        where |= _ENCODING.where | {a: _ANCILLAS}
    holds = f"{RANGE}, with q up to 16" if case.several else RANGE
    written = dict(zip(COSTS, costs, strict=True))
    return Short(written, frozenset(COSTS), where, case.factor, holds, names)


def closed_form(estimate: Any, memory: Memory, cost: str) -> Bound | None:
    """The bound on one cost of an estimate in its problem's own symbols, and where it holds."""
    if memory.model not in MEMORIES:
        return None
    if priced.is_needed(estimate.problem, estimate.task):
        return priced.closed_form(estimate, cost)
    capped = memory.oracle is not None or estimate.encoding == "banded"
    if estimate.threshold is not None or capped or cost not in COSTS:
        return None
    problem, method = estimate.problem, estimate.method
    given = ((getattr(problem, field), *ends) for field, ends in _ENDS.items())
    if not all(is_symbolic(value) or low <= value <= high for value, low, high in given):
        return None
    form = of_case(Case.of(problem, method, memory.model, estimate.schedule, estimate.encoding))
    fields = {d: "d", s: "sparsity", q: "q", gamma: "gap", eps: "eps", delta: "delta"}
    values = {name: sympy.sympify(getattr(problem, field)) for name, field in fields.items()}
    bound = form.costs[cost].xreplace(values | {C: sympy.sympify(memory.entry_toffolis or 0)})
    return Bound(bound, f"for {form.holds}; α is {_ALPHA[method]}")
