"""The formulas of the catalog's bloqs and of both algorithms."""

from __future__ import annotations

import difflib
import functools
import sys
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import attrs
from qualtran import Bloq

from qeig_bloqs import options
from qeig_bloqs.algorithms.estimates import Estimate, estimate
from qeig_bloqs.algorithms.registry import method_named
from qeig_bloqs.algorithms.tomography.encodings import kind_of
from qeig_bloqs.bloqs.memory.models import Memory, as_memory, memory_model
from qeig_bloqs.catalog import ENTRIES
from qeig_bloqs.catalog.entry import LARGE, SYMBOLS, Entry, Sizes
from qeig_bloqs.choices import FORMAT, METHODS, require_task_of
from qeig_bloqs.costs.short import RANGE
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics import printing
from qeig_bloqs.numerics.symbolic import is_symbolic, naming
from qeig_bloqs.reporting.formulas import legend, long_form, styles
from qeig_bloqs.reporting.formulas.derivation import derive
from qeig_bloqs.reporting.formulas.equations import Sheet
from qeig_bloqs.reporting.formulas.formula import Formula, Values
from qeig_bloqs.reporting.formulas.planned import BANDS_HOLD, MatrixRows, PlannedFormula, is_planned
from qeig_bloqs.reporting.formulas.short_form import Page
from qeig_bloqs.reporting.formulas.stated import stated_by
from qeig_bloqs.reporting.formulas.symbols import sizes_of
from qeig_bloqs.version import __version__

if TYPE_CHECKING:
    import pandas

_ENTRIES = {entry.name: entry for entry in ENTRIES}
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
    values: Values | None = None
    #: Whether the rows were asked for by name. Otherwise the table shows only the main ones.
    _named: bool = attrs.field(default=True, kw_only=True)
    #: For each method, the row of its default plan. The table leaves out its other encodings.
    _defaults: Mapping[str, str] = attrs.field(factory=dict, kw_only=True)

    def __getitem__(self, name: str) -> Formula:
        return {row.name: row for row in self.rows}[self._defaults.get(name, name)]

    @property
    def _titles(self) -> dict[str, str]:
        defaults = self._defaults.items()
        return {self._defaults.get(name, name): title for name, title in legend.TITLES.items()} | {
            row: f"{legend.TITLES.get(method, method)}, {row.removeprefix(f'{method}_')} encoding"
            for method, row in defaults
            if row != method
        }

    def _shown(self) -> list[Formula]:
        by_name, titles = {row.name: row for row in self.rows}, self._titles
        if not self._named:
            return [by_name[x] for x in titles if x in by_name.keys() - legend.BY_NAME_ONLY]
        variants = tuple(f"{method}_" for method in self._defaults)
        return [
            row
            for row in self.rows
            if row.name in titles or row.name in _ENTRIES or not row.name.startswith(variants)
        ]

    def _rendered(self, style: styles.Style, exact: bool) -> str:
        rows = list(self.rows) if exact else self._shown()
        page = Page(rows, self.values, style, in_full=self._named or exact)
        parts = [style.table(page.table(self._titles))]
        parts += map(style.paragraph, page.notes(self.setting))
        if exactly := [row for row in rows if exact or not row._has_short]:
            parts += long_form.parts(exactly, style)
        return style.whole("\n".join(parts))

    def to_text(self, *, brief: bool = False, exact: bool = False, width: int = 100) -> str:
        """Plain text of this width. In any format, `exact` adds the long form unless `brief`."""
        return self._rendered(styles.Text(width), exact and not brief)

    def to_markdown(self, *, brief: bool = False, exact: bool = False) -> str:
        """Markdown with LaTeX between dollar signs.

        Rows that were asked for by name, and all if `brief` is set, each get a section under that
        name. Otherwise they make one table.
        """
        style = styles.Sections() if self._named or brief else styles.Markdown()
        return self._rendered(style, exact and not brief)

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
            "limit": ", ".join(printing.between(*limit) for limit in RANGE.items()),
            "inputs": legend.INPUTS,
            "functions": {
                name: {"call": str(f.call), "meaning": f.meaning, "bound": f.bound and str(f.bound)}
                for name, f in legend.functions().items()
            },
            "values": self.values and {str(name): value for name, value in self.values.items()},
            "formulas": [row.to_dict(self.values) for row in self.rows],
        }

    def __repr__(self) -> str:
        is_terminal = sys.stdout is not None and sys.stdout.isatty()
        return self.to_text(width=styles.terminal_width()) if is_terminal else self.to_text()

    def _repr_markdown_(self) -> str:
        return self._rendered(styles.Markdown(), exact=False)


def _of_entry(entry: Entry, memory: Memory) -> Formula:
    if (plan := entry.plan) is not None:
        rows = MatrixRows(None, memory, {"task": plan.task})
        return rows.row(entry.name, plan.method, plan.encoding, several=plan.several)

    def build(sizes: Sizes) -> Bloq:
        return entry.sized(attrs.evolve(sizes, model=memory))

    def sheet() -> Sheet:
        with naming() as definitions:
            bloq = build(SYMBOLS)
        return derive(bloq, definitions)

    notes = (BANDS_HOLD,) if entry.name == "banded_encoding" else ()
    form = None if entry.formula is None else functools.partial(entry.formula, memory)
    return Formula(entry.name, sheet, entry.source, entry.claim, notes, form=form, build=build)


def _of_bloq(bloq: Bloq) -> Formula:
    """A user's bloq, in its own symbols. It may state a short formula."""
    return Formula(type(bloq).__name__, lambda: derive(bloq, {}), form=lambda: stated_by(bloq))


def _checked(names: list[str | Bloq], problem: Problem | None) -> list[str | Bloq]:
    known = [*METHODS, *_ENTRIES]
    obstacles = {x: problem and method_named(x).obstacle(problem) for x in METHODS}
    for name in names:
        if isinstance(name, Bloq):
            if problem is not None:
                raise InputError("a bloq is costed in its own symbols; leave out the problem")
        elif name not in known:
            close = difflib.get_close_matches(str(name), known, 3, 0.5) or [*METHODS, "qsvt"]
            raise InputError(f"unknown name {name!r}; try {', '.join(close)}, or none for all")
        elif reason := obstacles.get(name):
            raise InputError(reason)
    return names or [name for name in known if not obstacles.get(name)]


def _of_plans(
    names: list[str | Bloq], problem: Problem, plan: Callable[[str], Estimate]
) -> Formulas:
    default = options.PLAN["method"].default
    if others := [name for name in _checked(names or [default], problem) if name not in METHODS]:
        raise InputError(
            f"this problem has formulas for whole algorithms alone; leave out {others[0]}, or ask "
            "for it with no problem"
        )
    estimates = [plan(str(method)) for method in names or [default]]
    if any(is_symbolic(found.counts.toffoli) for found in estimates):
        raise InputError(f"{_NEEDS_NUMBERS}, and display its estimate")
    rows = [PlannedFormula.of(found) for found in estimates]
    # A symbol such as α has its value in its own row, if the rows disagree on it.
    values = dict(set.intersection(*(set(row.inputs.items()) for row in rows)))
    values = {name: value for name, value in rows[0].inputs.items() if name in values}
    return Formulas(tuple(rows), rows[-1].setting, values)


def formulas(
    names: Iterable[str | Bloq] | str | Bloq | None = None,
    problem: Problem | None = None,
    *,
    memory: Memory | str = "qram",
    schedule: str = "tuned",
    encoding: str = "auto",
    bands: int | None = None,
    entry_toffolis: int | None = None,
    task: str = "vectors",
    precision: float | None = None,
    preparation: str = "auto",
) -> Formulas:
    """Symbolic costs: short formulas, and the exact ones of the call graphs.

    Args:
        names: `gaussian`, `tomography` or entries of the catalog. By default all, of which
            the table shows the main ones. A bloq of your own may stand among them: its row has
            what its method `short_formula()` returns, or else the exact form.
        problem: numbers at which to evaluate them too. Its `which`, `max_entry` and `is_complex`
            go into the formulas of the two algorithms. A Hamiltonian, an encoding, a guess, a
            norm bound or another `task` gives the formula of that problem's own plan instead.
        encoding: of `tomography`. Under `auto`, the row `tomography` is that of the default plan,
            and each other encoding has a row such as `tomography_sparse`.
        bands: how many the banded encoding has; 2 by default.
        entry_toffolis: the value of C, for evaluating under `computed`.
        task, precision: as for `estimate`. They need a problem.
        preparation: as for `estimate`.
    """
    chosen: dict[str, Any] = {"schedule": schedule, "encoding": encoding, "bands": bands}
    chosen["preparation"] = preparation
    for name, value in (*chosen.items(), ("task", task)):
        options.PLAN[name].check(value)
    wanted = [names] if isinstance(names, str | Bloq) else list(dict.fromkeys(names or ()))
    require_task_of(precision, task)
    if problem is None:
        if entry_toffolis is not None:
            raise InputError("--entry-toffolis is the symbol C here; leave it out, or add a size")
        if isinstance(memory, str) and memory_model(memory).computes_entries:
            entry_toffolis = LARGE.entry_toffolis
    model = as_memory(memory, entry_toffolis=entry_toffolis)
    if problem is not None and is_planned(problem, task):
        chosen |= {"task": task, "precision": precision}

        def plan(method: str) -> Estimate:
            return estimate(problem, method, model, **options.in_comparison(method, chosen))

        return _of_plans(wanted, problem, plan)
    if task != "vectors":
        raise InputError(
            f"the formula of --task {task} is that of a problem; give a file, or a black box as "
            "in --d 2^20 --gap 0.1 --alpha 10 --encoding-toffolis 1000"
        )
    kind = None if encoding == "auto" else kind_of(encoding)
    if kind is not None and not kind.reads_entries:
        raise InputError(
            f"--encoding {encoding} needs a Hamiltonian; give its file and --paulis, or ask for "
            f"{encoding}_encoding by name"
        )
    if bands is not None and kind is not None and "bands" not in kind.options:
        raise InputError("a number of bands goes with --encoding banded")
    values = None if problem is None else SYMBOLS.substitutions(sizes_of(problem, LARGE, model))
    if values is not None and is_symbolic(*values.values()):
        raise InputError(_NEEDS_NUMBERS)
    rows, defaults = list[Formula](), {}
    for one in _checked(wanted, problem):
        if isinstance(one, Bloq):
            rows.append(_of_bloq(one))
        elif one in METHODS:
            found, defaults[one] = MatrixRows(problem, model, chosen).rows(one)
            rows += found
        else:
            rows.append(_of_entry(_ENTRIES[one], model))
    setting = f"Memory model {model}, schedule {schedule}."
    return Formulas(tuple(rows), setting, values, named=bool(wanted), defaults=defaults)
