"""An algorithm's short formulas: how often its plan uses each part, times that part's price."""

from __future__ import annotations

import functools
from collections.abc import Mapping

import attrs
import sympy

from qeig_bloqs.algorithms.plan import Plan
from qeig_bloqs.algorithms.tomography.encodings import kind_of
from qeig_bloqs.algorithms.tomography.encodings.kind import UsePrice
from qeig_bloqs.algorithms.tomography.encodings.request import Request
from qeig_bloqs.algorithms.usage import ANCILLAS, ENCODING, UNCONTROLLED, Usage, Use
from qeig_bloqs.bloqs.core.data import with_fields
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.costs.logical import T_PER_TOFFOLI, count, logical_qubits
from qeig_bloqs.costs.short import TOTALS, Quantity, Short
from qeig_bloqs.costs.synthesis import DEFAULT_SYNTHESIS, T_PER_ROTATION_BIT, ancillas
from qeig_bloqs.matrices import Problem
from qeig_bloqs.matrices.problem import operator_of
from qeig_bloqs.numerics import prices
from qeig_bloqs.numerics.prices import ADDITIVE, Expr, Names, alpha, gamma, log2, p, symbol
from qeig_bloqs.numerics.symbolic import is_symbolic, maximum, substitute

#: The norm by which a plan divides an operator.
NORM = symbol("h")

#: The letter under which each cost of one part is named, if it has more operations than this.
_LETTERS, _PLAIN_OPERATIONS = dict(zip(ADDITIVE, "CGRQV", strict=True)), 4

#: An encoding with no formula of its own is known by these: its Toffolis, ancillas and workspace.
_C, _M, _W = prices.C, prices.m, symbol("w")

_OF_ENCODING = {
    ENCODING.toffoli: "the Toffolis of a use of the encoding",
    UNCONTROLLED.toffoli: "those of a use with no control",
    ENCODING.t_gates: "a use's T gates outside Toffolis and the plan's rotations",
    ENCODING.rotations: "a use's rotations",
    ENCODING.matrix_queries: "a use's matrix queries",
    ENCODING.qubits: "a use's qubits",
    ANCILLAS: "the ancillas that a reflection tests",
}
_OF_UNKNOWN = {
    _C: "the Toffolis of one use of the encoding, under a control if that is dearer",
    _M: "the encoding's ancillas",
    _W: "its other qubits of workspace",
}

#: A product that went to the problem's scale and back is 1 within this.
_ROUNDING = 1e-12


@attrs.frozen(slots=False)
class Planned:
    """A plan, with what it was made for."""

    plan: Plan
    problem: Problem
    memory: Memory
    schedule: str
    synthesis: str = DEFAULT_SYNTHESIS

    @property
    def _norm(self) -> Expr:
        """What the formula divides α, γ and p by. An operator's are in its own units."""
        if operator_of(self.problem) is None:
            return sympy.S.One
        return NORM if self.problem.has_data else alpha

    def _in_own_units(self, scaled: Expr) -> Expr:
        if scaled is None or self._norm == 1:
            return scaled
        value = scaled * self.problem.scale
        if not is_symbolic(value):
            return value
        factor, rest = value.as_coeff_Mul()
        return rest if abs(factor - 1) < _ROUNDING else value

    @functools.cached_property
    def _usage(self) -> Usage | None:
        return None if self.plan.usage is None else self.plan.usage()

    @functools.cached_property
    def _one_use(self) -> dict[Expr, Expr]:
        return {} if self.plan.block_encoding is None else _counted(self.plan.block_encoding)

    def value(self, name: sympy.Symbol) -> Expr:
        """That of a symbol which the formula takes from outside."""
        is_of_use = name in _OF_ENCODING or (name in _OF_UNKNOWN and self._price[1] is None)
        return self._one_use[name] if is_of_use and name in self._one_use else self.inputs[name]

    def values(self, formula: Short) -> dict[sympy.Symbol, Expr]:
        """Those of all such symbols, and of α, which `Short.costs` keeps as a symbol."""
        known = dict.fromkeys([*self.inputs, *_OF_UNKNOWN, *_OF_ENCODING])
        free = formula.needs - formula.names.keys() | formula.where.keys()
        return {name: self.value(name) for name in known if name in free}

    @functools.cached_property
    def inputs(self) -> dict[sympy.Symbol, Expr]:
        """The values of the symbols that describe the problem."""
        problem, plan = self.problem, self.plan
        size = problem.dimension
        if problem.which == "singular":  # Whatever the shape, the dilation counts as 2d.
            size = size / 2 if is_symbolic(size) else (size + 1) // 2
        values = {
            prices.d: size,
            prices.s: problem.sparsity,
            prices.q: problem.q,
            prices.eps: problem.eps,
            prices.delta: problem.delta,
            prices.a: problem.overlap,
            prices.C: self.memory.entry_toffolis,
            NORM: problem.scale,
            alpha: self._in_own_units(plan.alpha),
            gamma: self._in_own_units(problem.gap),
            p: self._in_own_units(plan.parameters.get("eigenvalue_error")),
        }
        if self._usage is not None:
            values |= {name: value for name, (_, value) in self._usage.inputs.items()}
        return {name: value for name, value in values.items() if value is not None}

    def _meanings(self, usage: Usage) -> dict[sympy.Symbol, str]:
        units = "at norm 1" if self._norm == 1 else "in the units of α"
        meanings = {
            alpha: "the normalisation of the encoding",
            prices.a: "the overlap of the guess",
            p: f"the eigenvalue's precision, {units}",
            **_OF_ENCODING,
        }
        if self.plan.block_encoding is not None and self._price[1] is None:
            meanings |= _OF_UNKNOWN
        if self._norm != 1:
            meanings |= {gamma: f"the gap, {units}", NORM: f"the measured norm, {units}"}
        return meanings | {name: meaning for name, (meaning, _) in usage.inputs.items()}

    def _changes(self) -> dict[Expr, Expr]:
        """From the matrix that the plan works on to the user's."""
        changes = {prices.largest: sympy.sympify(self.problem.max_entry)}
        if self.problem.which == "singular":  # The dilation is twice as large, and needs a finer ε.
            dilated = {prices.D: 2 * prices.D, prices.n: prices.n + 1}
            changes |= dilated | {prices.eps: prices.eps / sympy.sqrt(2)}
        if self._norm != 1:
            changes |= {name: name / self._norm for name in (alpha, gamma, p)}
        return changes

    @functools.cached_property
    def _price(self) -> tuple[Names, UsePrice | None]:
        """The formula of one use of the plan's encoding, if its kind has one, and its names."""
        names, usage, encoding = Names(), self._usage, self.plan.block_encoding
        if usage is None or encoding is None:
            return names, None
        error = names.define("eta", usage.encoding_error, "the error allowed in the encoding")
        skew = error if usage.skew_error is None else usage.skew_error
        tuned = self.schedule == "tuned"
        request = Request(self.problem, error, self.memory, by_parity=tuned, tree_error=skew)
        return names, kind_of(self.plan.encoding).price(request, encoding, names)

    def _encoding(self, names: Names) -> dict[Expr, Expr]:
        """What stands for each cost of one use of the encoding."""
        if self.plan.block_encoding is None:
            return {}
        if (found := self._price[1]) is None:
            plain = {x: value for x, value in self._one_use.items() if value in (0, 1)}
            inputs = {ENCODING.toffoli: _C, ANCILLAS: _M, ENCODING.qubits: prices.n + _M + _W + 1}
            inputs[UNCONTROLLED.toffoli] = _C
            return {x: plain[x] for x in _OF_ENCODING if x in plain} | inputs
        values = {ANCILLAS: found.ancillas, UNCONTROLLED.toffoli: found.uncontrolled}
        for field in ("toffoli", "t_gates", "rotations", "matrix_queries", "qubits"):
            values[getattr(ENCODING, field)] = getattr(found.price, field)
        return {x: names.define(x.name, value, _OF_ENCODING[x]) for x, value in values.items()}

    @functools.cached_property
    def formula(self) -> Short | None:
        """None if the plan states no usage, or if its memory has a cap or a user's circuit."""
        memory = self.memory
        if memory.oracle is not None or memory.workspace is not None or self._usage is None:
            return None
        usage, names = self._usage, self._price[0]
        encoding = self._encoding(names)
        for name, value in usage.names.items():
            names[name] = substitute(value, encoding)
        names.meanings |= usage.names.meanings
        written = _totals(usage, encoding, names)
        written["logical_qubits"] = substitute(usage.qubits + ancillas(self.synthesis), encoding)
        if self.synthesis != DEFAULT_SYNTHESIS:
            del written["t_count"]
        changes = self._changes()
        if (alias := written["encoding_uses"]) in names:  # It needs no second name.
            written["encoding_uses"], changes[alias] = names.pop(alias), TOTALS["encoding_uses"]
        names.update({name: substitute(value, changes) for name, value in names.items()})
        written = {cost: substitute(value, changes) for cost, value in written.items()}
        units = {name: changes[name] for name in (alpha, gamma, p) if name in changes}
        limits = {substitute(ratio, units): ends for ratio, ends in usage.range.items()}
        where = {
            name: Quantity(meaning, functools.partial(Planned.value, name=name))
            for name, meaning in self._meanings(usage).items()
            if name not in names or (name == alpha and self.plan.block_encoding is not None)
        }
        limits = {ratio: ends for ratio, ends in limits.items() if not ratio.is_number}
        variant = "" if (price := self._price[1]) is None else price.condition
        condition = " and ".join(filter(None, (usage.condition, variant)))
        return Short.of(written, frozenset(written), where, names, limits, condition)


def _fixed_t_gates(use: Encoding) -> Expr:
    """Those that the plan's precision does not move, as in a rotation with an eps of its own.

    All others are in proportion to the bits of that precision, so this extrapolates to no bits.
    """
    if count(use).rotations == 0:
        return count(use).t_gates
    one, two = (count(with_fields(use, rotation_eps=2.0**-bits)) for bits in (1, 2))
    return one.t_gates + 2 * one.rotation_t_gates - two.rotation_t_gates


def _counted(encoding: Encoding) -> dict[Expr, Expr]:
    """One use of an encoding in its dearest form, from the call graph."""
    forms = [encoding, encoding.adjoint(), encoding.controlled(), encoding.adjoint().controlled()]
    values = {
        getattr(ENCODING, cost): maximum(*(getattr(count(form), cost) for form in forms))
        for cost in ("toffoli", "rotations", "matrix_queries")
    }
    values[ENCODING.t_gates] = maximum(*map(_fixed_t_gates, forms))
    qubits = maximum(*map(logical_qubits, forms))
    workspace = qubits - encoding.system_bitsize - encoding.ancilla_bitsize - 1
    return values | {_C: values[ENCODING.toffoli], _M: encoding.ancilla_bitsize, _W: workspace}


def _totals(usage: Usage, encoding: Mapping[Expr, Expr], names: Names) -> dict[str, Expr]:
    first, *others = usage.uses
    counts = [(first, TOTALS["encoding_uses"])]
    counts += [(x, names.define(x.name, substitute(x.times, encoding), x.meaning)) for x in others]

    def each(use: Use, cost: str) -> Expr:
        value = substitute(getattr(use.price, cost), encoding)
        if sympy.count_ops(value) <= _PLAIN_OPERATIONS:
            return value
        return names.define(f"{_LETTERS[cost]}_{use.name}", value)

    total = {cost: sum(times * each(use, cost) for use, times in counts) for cost in ADDITIVE}
    spelled = {times: names[times] for use, times in counts if use.is_spelled_out}
    total["matrix_queries"] = substitute(total["matrix_queries"], spelled)
    rotations = names.define("Rot", total["rotations"], "the rotations")
    # All rotations share one error, in quadrature or in full, so each has at least its share.
    precision = log2(rotations / usage.rotation_error)
    synthesis = names.define("R", T_PER_ROTATION_BIT * precision + 1, "the T gates of a rotation")
    return {
        "encoding_uses": substitute(first.times, encoding),
        "toffoli": total["toffoli"],
        "t_count": T_PER_TOFFOLI * TOTALS["toffoli"] + total["t_gates"] + synthesis * rotations,
        "matrix_queries": total["matrix_queries"],
        "vector_queries": total["vector_queries"],
    }
