"""The rows of the algorithms, each from a plan."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import Any, NoReturn

import attrs

from qeig_bloqs.algorithms.estimates import Estimate, estimate
from qeig_bloqs.algorithms.registry import method_named
from qeig_bloqs.algorithms.tomography.encodings import KINDS
from qeig_bloqs.algorithms.tomography.encodings.kind import EncodingKind
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.catalog import ENTRIES
from qeig_bloqs.catalog.entry import LARGE, SYMBOLS, Entry, Sizes
from qeig_bloqs.costs.short import Short
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.matrices.problem import operator_of
from qeig_bloqs.numerics.prices import Expr
from qeig_bloqs.options import PLAN
from qeig_bloqs.reporting.formulas.derivation import derive
from qeig_bloqs.reporting.formulas.equations import Sheet
from qeig_bloqs.reporting.formulas.formula import Formula, Values
from qeig_bloqs.reporting.formulas.symbols import is_plain, problem_at, sizes_of

BANDS_HOLD = (
    "The number of bands is fixed and their thresholds come from a closed form. "
    "The long form holds at sizes where every amplification has a gain above 1."
)


def _has_bands(encoding: str) -> bool:
    return encoding in KINDS and "bands" in KINDS[encoding].options


def _entry_of(method: str, task: str) -> Entry:
    """The catalog's entry that has the paper's result for this algorithm, or the nearest one."""
    entries = [x for x in ENTRIES if x.plan is not None and x.plan.method == method]
    return next((x for x in entries if x.plan and x.plan.task == task), entries[0])


@attrs.frozen
class MatrixRows:
    """The rows for a matrix of norm 1 that is given by its entries, in the catalog's symbols.

    Attributes:
        problem: its promises go into the formulas. Without one they are for a dense real matrix.
        options: keywords of `estimate`. The encoding is chosen for each row.
    """

    problem: Problem | None
    memory: Memory
    options: Mapping[str, Any]

    def _estimate(self, sizes: Sizes, method: str, encoding: str) -> Estimate:
        options = {**self.options, "encoding": encoding}
        options = {name: x for name, x in options.items() if PLAN[name].applies_to(method)}
        if PLAN["bands"].applies_to(method):
            options["bands"] = (options.get("bands") or 2) if _has_bands(encoding) else None
        if not method_named(method).finds_several or options.get("task") == "state":
            sizes = attrs.evolve(sizes, q=1)
        problem = problem_at(sizes, self.problem, encoding)
        return estimate(problem, method, attrs.evolve(sizes, model=self.memory).memory, **options)

    def _sizes(self, q: int) -> Sizes:
        """Where the plan is made whose formula a row shows."""
        if self.problem is None:
            return attrs.evolve(LARGE, q=q)
        return sizes_of(self.problem, LARGE, self.memory)

    def row(self, name: str, method: str, encoding: str, *, several: bool = False) -> Formula:
        """Without a problem, the short form is for one vector unless `several` are asked for."""
        at = functools.cache(lambda sizes: self._estimate(sizes, method, encoding))

        def sheet() -> Sheet:
            return derive(at(SYMBOLS).bloq, at(SYMBOLS).definitions, with_uses=True)

        def form() -> Short | None:
            return at(self._sizes(LARGE.q if several else 1))._planned.formula

        entry = _entry_of(method, str(self.options.get("task", "vectors")))
        notes = (BANDS_HOLD,) if _has_bands(encoding) else ()
        return Formula(name, sheet, entry.source, entry.claim, notes, form=form, build=at)

    def _compares(self, kind: EncodingKind[Any]) -> bool:
        """Whether it reads entries as the paper does, and has a use for this problem."""
        is_dense = self.problem is not None and self.problem.sparsity == self.problem.d
        needs_zeros = kind.is_stated_in_s and not kind.chooses_access
        return kind.reads_entries and not kind.preprocessing and not (is_dense and needs_zeros)

    def rows(self, method: str) -> tuple[list[Formula], str]:
        """All rows of a method, and the name of the one that is the default plan's."""
        named = str(self.options["encoding"])
        if not PLAN["encoding"].applies_to(method):
            return [self.row(method, method, "auto")], method
        if named == "auto":
            chosen = self._estimate(self._sizes(1), method, named).encoding
            others = [name for name, kind in KINDS.items() if self._compares(kind)]
            rows = [self.row(f"{method}_{x}", method, x) for x in dict.fromkeys([chosen, *others])]
        else:
            chosen, rows = named, [self.row(method, method, named)]
        if self.problem is None and method_named(method).finds_several:
            rows.insert(1, self.row(f"{method}_of_several", method, chosen, several=True))
        return rows, rows[0].name


@attrs.frozen(slots=False, repr=False)
class PlannedFormula(Formula):
    """That of any other problem: a Hamiltonian, a guess, a norm bound or another task.

    Its counts are those of one estimate, and it has no long form.
    """

    estimate: Estimate = attrs.field(kw_only=True)

    @classmethod
    def of(cls, estimate: Estimate) -> PlannedFormula:
        if (form := estimate._planned.formula) is None:
            raise InputError(
                f"no short formula covers this plan of --schedule {estimate.schedule} with --top "
                f"{estimate.problem.q}; use qeig cost, or try --schedule tuned and --top 1"
            )
        source = _entry_of(estimate.method, estimate.task).source
        source = "Corollary 4.9" if estimate.task == "eigenvalue" else source
        return cls(estimate.method, _no_sheet, source, form=lambda: form, estimate=estimate)

    @property
    def setting(self) -> str:
        """The choices that the plan was made under, in words."""
        x, problem = self.estimate, self.estimate.problem
        kind = "complex" if problem.is_complex else "real"
        subject = "matrix" if operator_of(problem) is None else "operator"
        start = "no guess" if problem.overlap is None else "with a guess"
        return (
            f"Task {x.task}, order {problem.which}, {x.encoding} encoding of a {kind} {subject}, "
            f"{start}. Memory model {x.memory}, schedule {x.schedule}."
        )

    @property
    def inputs(self) -> dict[Expr, Expr]:
        """The value of each symbol that the formulas take from outside."""
        return self.estimate._planned.values(self._short)

    def exact(self, cost: str) -> int:
        """The count of this plan."""
        return int(getattr(self.estimate, cost))

    def value(self, cost: str, values: Values) -> int:
        if dict(values) != self.inputs:
            raise InputError("this count is that of one problem; estimate another for other values")
        return self.exact(cost)

    def _counted(self, values: Values) -> tuple[dict[str, int], dict[Expr, Expr]]:
        return {cost: self.exact(cost) for cost in self._short.written}, {**self.inputs, **values}

    def _definitions(self) -> list[dict[str, str]]:
        return []


def is_planned(problem: Problem, task: str) -> bool:
    """Whether it gets a `PlannedFormula`, and not `MatrixRows`."""
    # The rows take a dilation to be that of a square matrix, whose columns would be too short.
    is_tall = problem.has_data and problem.sparsity > max(problem.d, (problem.dimension + 1) // 2)
    return task != "vectors" or not is_plain(problem) or is_tall


def _no_sheet() -> NoReturn:
    raise InputError(
        "the long form is for the vectors of a matrix of norm 1 that is given by its entries, "
        "with no guess; leave out --exact, and see qeig cost --details"
    )
