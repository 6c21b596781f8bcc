"""Costs over a grid of parameters."""

from __future__ import annotations

import contextlib
import csv
import functools
import io
import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

import attrs
import numpy as np
import pandas as pd

from qeig_bloqs.algorithms.estimates import estimate
from qeig_bloqs.bloqs.memory.models import Memory, memory_model, memory_names, told_apart
from qeig_bloqs.choices import FORMAT, MEMORIES
from qeig_bloqs.costs import machines
from qeig_bloqs.costs.hardware import DEFAULT_PRESET, Hardware
from qeig_bloqs.errors import InputError, TooLargeError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.matrices.problem import operator_of
from qeig_bloqs.options import PLAN, in_comparison
from qeig_bloqs.studies.growth import Growth, classical_cost, classical_queries, has_baseline
from qeig_bloqs.studies.rows import Progress, Row, compute_rows, exact_frame
from qeig_bloqs.studies.settings import (
    ESTIMATE_OPTIONS,
    HARDWARE_FIELDS,
    PROBLEM_FIELDS,
    require_known,
)

#: At about a second each, a larger grid is more likely a slip than a plan.
MAX_POINTS = 100_000

#: Every row has these. Any other field has a column where it is varied.
_PROBLEM_COLUMNS = ("d", "gap", "eps", "delta", "q", "sparsity", "max_entry", "which", "is_complex")
_SET_BY_OPERATOR = ("d", "gap", "q", "sparsity", "max_entry", "which", "is_complex", "exact_norm")
_CHOICES = ("method", "memory", "schedule")
_COUNTS = (
    *("alpha", "toffoli", "rotations", "t_count", "logical_qubits", "matrix_queries"),
    *("vector_queries", "circuit_runs", "failure_probability"),
)
_PHYSICAL = ("physical_qubits", "seconds", "code_distance")
_RESULTS = (
    *("encoding_used", *_COUNTS, *_PHYSICAL),
    *("classical_queries", "classical_operations", "execution_used", "error"),
)


def _remeasured(problem: Problem, changes: Row) -> Problem:
    """Another q or ordering has another gap, so what was measured is measured again."""
    matrix: Any = problem.matrix
    if problem.which == "singular":
        matrix = matrix[: -problem.d, -problem.d :]
    stated: Row = {name: getattr(problem, name) for name in PROBLEM_FIELDS}
    stated |= dict.fromkeys(problem.measured) | changes
    is_complex = stated.pop("is_complex")
    del stated["d"]
    stated["guess"] = problem.guess
    measured = Problem.from_matrix(matrix * problem.scale, **stated)
    return attrs.evolve(measured, is_complex=is_complex)


def _problem_at(problem: Problem, point: Row, entry_decay: float) -> Problem:
    changes = {name: point[name] for name in PROBLEM_FIELDS if name in point}
    if operator_of(problem) is not None:
        if fixed := [name for name in changes if name in _SET_BY_OPERATOR]:
            raise InputError(f"a Hamiltonian or an encoding fixes {fixed[0]}; vary something else")
    elif "d" in changes and (problem.has_data or entry_decay):
        problem = Growth(problem, entry_decay).at(changes["d"])
    if problem.has_data and ("q" in changes or "which" in changes):
        return _remeasured(problem, changes)
    return attrs.evolve(problem, **changes) if changes else problem


def _blank_row(point: Row) -> Row:
    plain = {
        name: value if isinstance(value, int | float | str | None) else str(value)
        for name, value in point.items()
    }
    return dict.fromkeys((*_PROBLEM_COLUMNS, *_CHOICES)) | plain | dict.fromkeys(_RESULTS)


def _hardware(settings: Row) -> Hardware:
    hardware = settings.get("hardware", DEFAULT_PRESET)
    return attrs.evolve(
        hardware if isinstance(hardware, Hardware) else Hardware.preset(hardware),
        **{name: settings[name] for name in HARDWARE_FIELDS if name in settings},
    )


def caveats(axes: Mapping[str, Sequence[Any]], fixed: Row) -> list[str]:
    """Those of every machine in a grid. A row has no column for them."""
    varied = {name: axes[name] for name in ("hardware", *HARDWARE_FIELDS) if name in axes}
    found: list[str] = []
    for values in itertools.product(*varied.values()):
        with contextlib.suppress(InputError):  # That point has its own error.
            found += _hardware(fixed | dict(zip(varied, values, strict=True))).caveats
    return list(dict.fromkeys(found))


def _portable(memory: object) -> object:
    """A registered name as its model, since another process has not seen the registration."""
    if isinstance(memory, str) and memory not in MEMORIES and memory in memory_names():
        model = memory_model(memory)
        return memory if model.computes_entries else model()
    return memory


def _memories(values: Sequence[object]) -> list[object]:
    """The values of a memory axis, with a name of its own for each object."""
    values = [_portable(value) for value in values]
    objects = [value for value in values if isinstance(value, Memory)]
    named = [Memory(m) for m in MEMORIES if m in values and not memory_model(m).computes_entries]
    distinct = list(dict.fromkeys([*named, *objects]))
    labelled = dict(zip(distinct, told_apart(distinct), strict=True))
    return [labelled[value] if isinstance(value, Memory) else value for value in values]


def _cost_row(
    problem: Problem, fixed: Row, compared: Sequence[Memory | str], entry_decay: float, point: Row
) -> Row:
    settings = fixed | point
    problem = _problem_at(problem, settings, entry_decay)
    options = {name: settings[name] for name in ESTIMATE_OPTIONS if name in settings}
    options["hardware"] = machines.in_common(_hardware(settings), compared)
    method = options.get("method", PLAN["method"].default)
    cost = estimate(problem, **in_comparison(method, options))
    row = _blank_row(point) | {name: getattr(problem, name) for name in _PROBLEM_COLUMNS}
    row |= {name: getattr(cost, name) for name in (*_CHOICES, *_COUNTS)}
    row["encoding_used"] = cost.encoding
    if cost.physical is not None:
        row |= {name: getattr(cost.physical, name) for name in _PHYSICAL}
        row["alpha"] = float(cost.alpha)
        row["execution_used"] = machines.execution(cost.hardware, cost.model)
    if cost.physical is not None and has_baseline(problem):
        row["classical_queries"] = classical_queries(problem)
        row["classical_operations"] = classical_cost(problem).operations
    return row


def _failed_row(point: Row, error: Exception) -> Row:
    message = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return _blank_row(point) | {"error": message}


def _values(name: str, values: Iterable[Any]) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"the values of {name} are {values!r}; give a list")
    found = [
        value.item() if isinstance(value, np.generic) else value
        for value in itertools.islice(values, MAX_POINTS + 1)
    ]
    if not found:
        raise InputError(f"{name} has no values; give at least one")
    return found


def sweep_rows(
    problem: Problem,
    axes: Mapping[str, Iterable[Any]],
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
    entry_decay: float = 0.0,
    **fixed: Any,
) -> list[Row]:
    """The rows of `sweep`, as dictionaries that all have the same keys."""
    if not isinstance(problem, Problem) or not isinstance(axes, Mapping):
        raise InputError("expected a Problem and a mapping, as in sweep(problem, {'eps': [0.1]})")
    require_known((*axes, *fixed))
    if both := sorted(axes.keys() & fixed.keys()):
        raise InputError(f"{both[0]} is both varied and fixed; give it once")
    grid = {name: _values(name, values) for name, values in axes.items()}
    if math.prod(map(len, grid.values())) > MAX_POINTS:
        raise TooLargeError(f"the grid has more than {MAX_POINTS:,} points; give fewer values")
    if "memory" in grid:
        grid["memory"] = _memories(grid["memory"])
    elif "memory" in fixed:
        fixed["memory"] = _portable(fixed["memory"])
    # An unknown memory fails at its own points.
    compared = [m for m in grid.get("memory", ()) if isinstance(m, Memory) or m in memory_names()]
    points = [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]
    work = functools.partial(_cost_row, problem, fixed, compared, entry_decay)
    return compute_rows(work, points, executor, progress, _failed_row)


def sweep(
    problem: Problem,
    axes: Mapping[str, Iterable[Any]],
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
    entry_decay: float = 0.0,
    **fixed: Any,
) -> pd.DataFrame:
    """One row of costs for every combination of the axes' values, the last axis varying fastest.

    Counts are exact Python integers. A point that fails has its message in the column `error`.
    Memory models that are varied share one kind of machine, which `execution_used` names.

    Args:
        axes: values for any field of `Problem` or `Hardware`, or any option of `estimate`. Varying
            d drops a problem's matrix and keeps its promises, as `Growth` describes.
        executor: where the points are computed; by default here, one after another.
        progress: called with the share of the points that is done.
        entry_decay: p, if the largest entry shrinks as d^−p.
        fixed: any of the same parameters, for all points.
    """
    return exact_frame(
        sweep_rows(
            problem, axes, executor=executor, progress=progress, entry_decay=entry_decay, **fixed
        )
    )


def to_csv(rows: Sequence[Row]) -> str:
    """The rows after a header, each with the version of the format."""
    text = io.StringIO()
    writer = csv.DictWriter(text, [*rows[0], "format"], lineterminator="\n")
    writer.writeheader()
    writer.writerows(row | {"format": FORMAT} for row in rows)
    return text.getvalue()
