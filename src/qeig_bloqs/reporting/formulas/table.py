"""The formulas of the catalog's bloqs and of both algorithms."""

from __future__ import annotations

import difflib
import functools
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import attrs

from qeig_bloqs.algorithms import bounds, priced, staged
from qeig_bloqs.algorithms.estimates import Estimate, estimate
from qeig_bloqs.algorithms.gaussian.plan import obstacle
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.catalog import ENTRIES, short
from qeig_bloqs.catalog.entry import LARGE, SYMBOLS, Entry, Sizes
from qeig_bloqs.choices import (
    ENCODINGS,
    FORMAT,
    MEMORIES,
    METHODS,
    SCHEDULES,
    TASKS,
    require_choice,
    require_task_of,
)
from qeig_bloqs.costs.short import RANGE, Short
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics import printing
from qeig_bloqs.numerics.symbolic import is_symbolic, naming
from qeig_bloqs.reporting.formulas import legend, long_form, short_form, styles
from qeig_bloqs.reporting.formulas.derivation import derive
from qeig_bloqs.reporting.formulas.formula import Formula
from qeig_bloqs.reporting.formulas.planned import PlannedFormula
from qeig_bloqs.reporting.formulas.sheet import Sheet
from qeig_bloqs.reporting.formulas.symbols import problem_at, sizes_of
from qeig_bloqs.version import __version__

if TYPE_CHECKING:
    import pandas

_ENTRIES = {entry.name: entry for entry in ENTRIES}
_CLAIMANTS = {"gaussian": "gaussian_power_method", "tomography": "top_eigenvectors"}
_NEEDS_BANDS = (
    "The paper's bound needs the banded encoding, with more bands as s grows: "
    "n bands cost s^(n/(2n − 1)) in place of √s, and the other encodings cost s or d."
)
_BANDS_HOLD = (
    "The number of bands is fixed and their thresholds come from a closed form. "
    "The formula holds at sizes where every amplification has a gain above 1."
)
_NEEDS_NUMBERS = "formulas are evaluated at numbers; leave a symbolic problem out"


@attrs.frozen(repr=False)
class Formulas:
    """The formulas of several bloqs, by name. Jupyter shows the short ones as a table.

    Attributes:
        setting: the choices that they were derived under, in words.
        values: the numbers at which they are evaluated, by symbol, if a problem was given.
    """

    rows: tuple[Formula, ...]
    setting: str
    values: Mapping[Any, Any] | None = None
    #: Whether the rows were asked for by name. Otherwise the table shows only the main ones.
    _named: bool = attrs.field(default=True, kw_only=True)

    def __getitem__(self, name: str) -> Formula:
        by_name = {row.name: row for row in self.rows}
        return by_name[
            "tomography_entrywise" if name == "tomography" and name not in by_name else name
        ]

    def _shown(self) -> list[Formula]:
        by_name = {row.name: row for row in self.rows}
        return (
            list(self.rows) if self._named else [by_name[x] for x in legend.TITLES if x in by_name]
        )

    def _notes(self, rows: list[Formula]) -> list[str]:
        setting = self.setting
        if self.values is not None:
            used = set().union(*(x.free_symbols for row in rows for x in row.short.values()))
            given = (
                f"{printing.text(x)} = {_input(n)}" for x, n in self.values.items() if x in used
            )
            setting += f" Evaluated at {', '.join(given)}."
        return [note for note in short_form.notes(rows, setting) if note]

    def _rendered(self, style: styles.Style, exact: bool) -> str:
        rows = list(self.rows) if exact else self._shown()
        parts = [style.table(short_form.table(rows, self.values, style))]
        parts += [style.paragraph(style.prose(note)) for note in self._notes(rows)]
        if exact or self._named:
            parts += [line for row in rows for line in short_form.staged(row, style)]
        if exact:
            parts += long_form.parts(rows, style)
        return style.whole("\n".join(parts))

    def to_text(self, *, brief: bool = False, exact: bool = False) -> str:
        """Plain text. In every format, `exact` adds the long form unless `brief` is set."""
        return self._rendered(styles.Text(), exact and not brief)

    def to_markdown(self, *, brief: bool = False, exact: bool = False) -> str:
        """Markdown with LaTeX between dollar signs."""
        return self._rendered(styles.Markdown(), exact and not brief)

    def to_latex(self, *, brief: bool = False, exact: bool = False) -> str:
        """A whole document for pdflatex. Its table needs the packages that it loads."""
        return self._rendered(styles.Latex(), exact and not brief)

    def _to_html(self) -> str:
        return self._rendered(styles.Html(), exact=False)

    def to_frame(self) -> pandas.DataFrame:
        """One row for each name and cost, with sympy expressions and exact integers."""
        import pandas

        records = [
            {"name": row.name, "cost": cost, **row.record(cost, self.values), "claim": row.claim}
            for row in self.rows
            for cost in row._short.written
        ]
        return pandas.DataFrame(records, dtype=object).set_index(["name", "cost"])

    def to_dict(self) -> dict[str, Any]:
        """The JSON document. Expressions are in sympy's notation, at full precision."""
        return {
            "format": FORMAT,
            "version": __version__,
            "setting": self.setting,
            "limit": RANGE,
            "inputs": legend.INPUTS,
            "functions": {
                name: {"call": str(f.call), "meaning": f.meaning, "bound": f.bound and str(f.bound)}
                for name, f in legend.functions().items()
            },
            "values": self.values and {str(name): value for name, value in self.values.items()},
            "formulas": [row.to_dict(self.values) for row in self.rows],
        }

    def __repr__(self) -> str:
        return self.to_text()

    def _repr_markdown_(self) -> str:
        return self.to_markdown()


def _input(value: float) -> str:
    if not isinstance(value, int):
        return f"{value:.6g}"
    return f"2^{value.bit_length() - 1}" if value > 1024 and value.bit_count() == 1 else str(value)


def _of_entry(entry: Entry, memory: str) -> Formula:
    def build(sizes: Sizes) -> Any:
        return entry.sized(attrs.evolve(sizes, model=memory))

    def sheet() -> Sheet:
        with naming() as definitions:
            bloq = build(SYMBOLS)
        return derive(bloq, definitions)

    if method := next((m for m, name in _CLAIMANTS.items() if name == entry.name), None):
        whole = _Algorithms(None, memory, "tuned", "entrywise", None)
        row = whole.row(method, "entrywise", several=method == "tomography")
        return attrs.evolve(row, name=entry.name, staged=())
    notes = (_BANDS_HOLD,) if entry.name == "banded_encoding" else ()
    form = functools.partial(short.of_entry, entry.name, memory)
    return Formula(entry.name, sheet, entry.source, entry.claim, notes, form=form, build=build)


@attrs.frozen
class _Algorithms:
    """The rows of the two algorithms under one set of choices."""

    problem: Problem | None
    memory: str
    schedule: str
    encoding: str
    bands: int | None

    def row(self, method: str, encoding: str, *, several: bool = False) -> Formula:
        """Without a problem, the short form is for one vector unless `several` are asked for."""

        @functools.cache
        def at(sizes: Sizes) -> Estimate:
            problem = problem_at(sizes, self.problem, method, encoding)
            bands = (self.bands or 2) if encoding == "banded" else None
            toffolis = sizes.entry_toffolis if self.memory == "computed" else None
            options: dict[str, Any] = {"encoding": encoding, "bands": bands}
            return estimate(
                problem, method, self.memory, self.schedule, entry_toffolis=toffolis, **options
            )

        def sheet() -> Sheet:
            return derive(at(SYMBOLS).bloq, at(SYMBOLS).definitions)

        def form() -> Short:
            like = self.problem or Problem(SYMBOLS.d, SYMBOLS.gap, q=1 + several)
            case = bounds.Case.of(like, method, self.memory, self.schedule, encoding)
            if case.promises:
                found = at(sizes_of(like, LARGE, "qram", None)).bloq
                case = attrs.evolve(case, searches=found.product.estimator.large_half is not None)
            return bounds.of_case(case)

        notes = [_NEEDS_BANDS] * (method == "tomography") + [_BANDS_HOLD] * (encoding == "banded")
        entry, plain = (
            _ENTRIES[_CLAIMANTS[method]],
            self.encoding == encoding or method == "gaussian",
        )
        name = method if plain else f"{method}_{encoding}"
        is_staged = (self.memory, self.schedule) == ("qram", "tuned") and not several
        lines = (
            getattr(staged, method)() if is_staged and (plain or encoding == "entrywise") else ()
        )
        return Formula(
            name, sheet, entry.source, entry.claim, tuple(notes), form=form, build=at, staged=lines
        )

    def rows(self, method: str) -> list[Formula]:
        if method == "gaussian":
            return [self.row(method, "auto")]
        is_dense = self.problem is not None and self.problem.sparsity == self.problem.d
        encodings = ["entrywise", *["sparse"] * (not is_dense), "banded"]
        encodings = encodings if self.encoding == "auto" else [self.encoding]
        rows = [self.row(method, encoding) for encoding in encodings]
        if self.problem is None:
            block = self.row(method, encodings[0], several=True)
            rows.insert(1, attrs.evolve(block, name="tomography_of_several", claim=""))
        return rows


def _checked(names: list[str], problem: Problem | None) -> list[str]:
    reason = None if problem is None else obstacle(problem)
    known = [*METHODS, *_ENTRIES]
    for name in names:
        if name not in known:
            close = difflib.get_close_matches(name, known, 3, 0.5) or [*METHODS, "qsvt"]
            raise InputError(f"unknown name {name!r}; try {', '.join(close)}, or none for all")
        if name == "gaussian" and reason:
            raise InputError(reason)
    return names or [name for name in known if name != "gaussian" or not reason]


def _of_plan(names: list[str], plan: Estimate) -> Formulas:
    if others := [name for name in _checked(names or ["tomography"], None) if name != "tomography"]:
        raise InputError(
            f"this problem has a formula for tomography alone; leave out {others[0]}, or ask for "
            "it with no problem"
        )
    if is_symbolic(plan.counts.toffoli):
        raise InputError(f"{_NEEDS_NUMBERS}, and display its estimate")
    row = PlannedFormula.of(plan)
    return Formulas((row,), row.setting, row._short.values(plan))


def formulas(
    names: Iterable[str] | str | None = None,
    problem: Problem | None = None,
    *,
    memory: Memory | str = "qram",
    schedule: str = "tuned",
    encoding: str = "auto",
    bands: int | None = None,
    entry_toffolis: int | None = None,
    task: str = "vectors",
    precision: float | None = None,
) -> Formulas:
    """Symbolic costs: short formulas, and the exact ones of the call graphs.

    Args:
        names: `gaussian`, `tomography` or entries of the catalog. By default all, of which
            the table shows the main ones.
        problem: numbers at which to evaluate them too. Its `which`, `max_entry` and `is_complex`
            go into the formulas of the two algorithms. A Hamiltonian, an encoding, a guess, a
            norm bound or another `task` gives one row instead: the closed form of that problem's
            own plan, in α and the price of one use.
        encoding: of `tomography`. `auto` gives a row each for entrywise, sparse and banded.
        bands: how many the banded encoding has; 2 by default.
        entry_toffolis: the value of C, for evaluating under `computed`.
        task, precision: as for `estimate`. They need a problem.
    """
    if isinstance(memory, Memory):
        if memory.name not in MEMORIES or memory.workspace is not None or memory.oracle:
            raise InputError(f"the memory {memory} has no formulas; use an estimate with symbols")
        memory, entry_toffolis = memory.name, memory.entry_toffolis
    require_choice("memory", memory, MEMORIES)
    require_choice("schedule", schedule, SCHEDULES)
    require_choice("encoding", encoding, ENCODINGS)
    require_choice("task", task, TASKS)
    names = [names] if isinstance(names, str) else list(dict.fromkeys(names or ()))
    require_task_of(precision, task)
    if problem is not None and priced.is_needed(problem, task):
        options: dict[str, Any] = {"encoding": encoding, "task": task, "precision": precision}
        options |= {"bands": bands, "entry_toffolis": entry_toffolis}
        return _of_plan(names, estimate(problem, "tomography", memory, schedule, **options))
    if task != "vectors":
        raise InputError(
            f"the formula of --task {task} is that of a problem; give a file, or a black box as "
            "in --d 2^20 --gap 0.1 --alpha 10 --encoding-toffolis 1000"
        )
    if encoding == "pauli":
        raise InputError(
            "--encoding pauli needs a Hamiltonian; give its file and --paulis, or ask for "
            "pauli_encoding by name"
        )
    if bands is not None and encoding not in ("auto", "banded"):
        raise InputError("a number of bands goes with --encoding banded")
    if entry_toffolis is not None and problem is None:
        raise InputError("--entry-toffolis is the symbol C here; leave it out, or add a size")
    values = None
    if problem is not None:
        sizes = sizes_of(problem, LARGE, memory, entry_toffolis)
        values = SYMBOLS.substitutions(sizes)
        if is_symbolic(*values.values()):
            raise InputError(_NEEDS_NUMBERS)
    algorithms = _Algorithms(problem, memory, schedule, encoding, bands)
    of_entry = functools.partial(_of_entry, memory=memory)
    rows = [
        row
        for name in _checked(names, problem)
        for row in (algorithms.rows(name) if name in METHODS else [of_entry(_ENTRIES[name])])
    ]
    return Formulas(
        tuple(rows), f"Memory model {memory}, schedule {schedule}.", values, named=bool(names)
    )
