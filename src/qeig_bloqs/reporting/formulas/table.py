"""The formulas of the catalog's bloqs and of both algorithms."""

from __future__ import annotations

import difflib
import functools
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import attrs

from qeig_bloqs.algorithms.estimates import estimate
from qeig_bloqs.algorithms.gaussian.plan import obstacle
from qeig_bloqs.catalog import ENTRIES
from qeig_bloqs.catalog.entry import LARGE, SYMBOLS, Entry, Sizes
from qeig_bloqs.choices import ENCODINGS, FORMAT, MEMORIES, METHODS, SCHEDULES, require_choice
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics.symbolic import is_symbolic, naming
from qeig_bloqs.reporting.formulas import document, legend
from qeig_bloqs.reporting.formulas.derivation import derive
from qeig_bloqs.reporting.formulas.formula import Formula
from qeig_bloqs.reporting.formulas.symbols import sizes_of, symbolic_problem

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


@attrs.frozen(repr=False)
class Formulas:
    """The formulas of several bloqs, by name. Jupyter shows their leading terms as a table.

    Attributes:
        setting: the choices that they were derived under, in words.
        values: the numbers at which they are evaluated, by symbol, if a problem was given.
    """

    rows: tuple[Formula, ...]
    setting: str
    values: Mapping[Any, Any] | None = None

    def __getitem__(self, name: str) -> Formula:
        return {row.name: row for row in self.rows}[name]

    def _rendered(self, style: document.Style, brief: bool) -> str:
        return document.render(self.rows, self.setting, self.values, style, brief)

    def to_text(self, *, brief: bool = False) -> str:
        """Plain text. `brief` leaves out the exact formulas, here and in the other formats."""
        return self._rendered(document.Text(), brief)

    def to_markdown(self, *, brief: bool = False) -> str:
        """Markdown with LaTeX between dollar signs."""
        return self._rendered(document.Markdown(), brief)

    def to_latex(self, *, brief: bool = False) -> str:
        """A whole document for pdflatex."""
        return self._rendered(document.Latex(), brief)

    def to_frame(self) -> pandas.DataFrame:
        """One row for each name and cost, with sympy expressions and exact integers."""
        import pandas

        records = [
            {"name": row.name, "cost": cost, **row.record(cost, self.values), "claim": row.claim}
            for row in self.rows
            for cost in legend.RESULTS
        ]
        return pandas.DataFrame(records, dtype=object).set_index(["name", "cost"])

    def to_dict(self) -> dict[str, Any]:
        """The JSON document. Expressions are in sympy's notation, at full precision."""
        return {
            "format": FORMAT,
            "setting": self.setting,
            "limit": document.LIMIT,
            "inputs": legend.INPUTS,
            "functions": {
                name: {"call": str(f.call), "meaning": f.meaning, "bound": f.bound and str(f.bound)}
                for name, f in legend.functions().items()
            },
            "values": self.values and {str(name): value for name, value in self.values.items()},
            "formulas": [row.to_dict(self.values) for row in self.rows],
        }

    def __repr__(self) -> str:
        return self.to_text(brief=True)

    def _repr_markdown_(self) -> str:
        return document.overview(self.rows, self.setting)


def _of_entry(entry: Entry, memory: str) -> Formula:
    with naming() as definitions:
        bloq = entry.sized(attrs.evolve(SYMBOLS, model=memory))
    notes = {"banded_encoding": (_BANDS_HOLD,), "top_eigenvectors": (_NEEDS_BANDS,)}
    sheet = derive(bloq, definitions)
    return Formula(entry.name, sheet, entry.source, entry.claim, notes.get(entry.name, ()))


@attrs.frozen
class _Algorithms:
    """The rows of the two algorithms under one set of choices."""

    problem: Problem | None
    memory: str
    schedule: str
    encoding: str
    bands: int | None
    entry_toffolis: int | None

    def _estimate(self, problem: Problem, method: str, encoding: str, toffolis: Any) -> Any:
        bands = (self.bands or 2) if encoding == "banded" else None
        toffolis = toffolis if self.memory == "computed" else None
        options: dict[str, Any] = {"encoding": encoding, "bands": bands, "entry_toffolis": toffolis}
        return estimate(problem, method, self.memory, self.schedule, **options)

    def _searched(self) -> str:
        assert self.problem is not None
        try:
            found = self._estimate(self.problem, "tomography", "banded", self.entry_toffolis)
        except InputError as error:
            return f"No search can be compared with it here: {error}."
        return (
            f"With searched thresholds, as qeig cost takes them, this problem costs "
            f"{found.toffoli:.3g} Toffolis and {found.matrix_queries:.3g} matrix queries."
        )

    def _row(self, method: str, encoding: str) -> Formula:
        problem = symbolic_problem(self.problem, method, encoding)
        found = self._estimate(problem, method, encoding, SYMBOLS.entry_toffolis)
        notes = [*found.notes, *[_NEEDS_BANDS] * (method == "tomography")]
        if encoding == "banded":
            notes += [_BANDS_HOLD, *([self._searched()] if self.problem else [])]
        entry = _ENTRIES[_CLAIMANTS[method]]
        name = method if self.encoding == encoding else f"{method}_{encoding}"
        sheet = derive(found.bloq, found.definitions)
        return Formula(name, sheet, entry.source, entry.claim, tuple(notes))

    def rows(self, method: str) -> list[Formula]:
        if method == "gaussian":
            return [attrs.evolve(self._row(method, "auto"), name=method)]
        if self.encoding != "auto":
            return [self._row(method, self.encoding)]
        is_dense = self.problem is not None and self.problem.sparsity == self.problem.d
        encodings = ("entrywise", "banded") if is_dense else ("entrywise", "sparse", "banded")
        return [self._row(method, encoding) for encoding in encodings]


def _checked(names: Iterable[str] | str | None, problem: Problem | None) -> list[str]:
    reason = None if problem is None else obstacle(problem)
    known = [*METHODS, *_ENTRIES]
    names = [names] if isinstance(names, str) else list(dict.fromkeys(names or ()))
    for name in names:
        if name not in known:
            close = difflib.get_close_matches(name, known, 3, 0.5) or [*METHODS, "qsvt"]
            raise InputError(f"unknown name {name!r}; try {', '.join(close)}, or none for all")
        if name == "gaussian" and reason:
            raise InputError(reason)
    return names or [name for name in known if name != "gaussian" or not reason]


def formulas(
    names: Iterable[str] | str | None = None,
    problem: Problem | None = None,
    *,
    memory: str = "qram",
    schedule: str = "tuned",
    encoding: str = "auto",
    bands: int | None = None,
    entry_toffolis: int | None = None,
) -> Formulas:
    """Exact symbolic costs and their leading terms, from the call graphs.

    Args:
        names: `gaussian`, `tomography` or entries of the catalog. By default, all.
        problem: numbers at which to evaluate them too. Its `which`, `max_entry` and `is_complex`
            go into the formulas of the two algorithms.
        encoding: of `tomography`. `auto` gives a row each for entrywise, sparse and banded.
        bands: how many the banded encoding has; 2 by default.
        entry_toffolis: the value of C, for evaluating under `computed`.
    """
    require_choice("memory", memory, MEMORIES)
    require_choice("schedule", schedule, SCHEDULES)
    require_choice("encoding", encoding, ENCODINGS)
    if bands is not None and encoding not in ("auto", "banded"):
        raise InputError("a number of bands goes with --encoding banded")
    if entry_toffolis is not None and problem is None:
        raise InputError("--entry-toffolis is the symbol C here; leave it out, or add a size")
    values = None
    if problem is not None:
        sizes: Sizes = sizes_of(problem, LARGE, memory, entry_toffolis)
        values = SYMBOLS.substitutions(sizes)
        if is_symbolic(*values.values()):
            raise InputError("formulas are evaluated at numbers; leave a symbolic problem out")
    algorithms = _Algorithms(problem, memory, schedule, encoding, bands, entry_toffolis)
    of_entry = functools.partial(_of_entry, memory=memory)
    rows = [
        row
        for name in _checked(names, problem)
        for row in (algorithms.rows(name) if name in METHODS else [of_entry(_ENTRIES[name])])
    ]
    return Formulas(tuple(rows), f"Memory model {memory}, schedule {schedule}.", values)
