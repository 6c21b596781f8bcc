"""Repeated seeded runs."""

from __future__ import annotations

import functools
import math
from concurrent.futures import Executor
from typing import Any

import numpy as np
import pandas as pd

from qeig_bloqs.algorithms.runs import run
from qeig_bloqs.errors import AbortError, InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.matrices.parameters import as_integer
from qeig_bloqs.studies.rows import Progress, Row, compute_rows, exact_frame
from qeig_bloqs.studies.settings import ESTIMATE_OPTIONS, require_known

_SPENT = ("toffoli", "matrix_queries", "vector_queries", "circuit_runs")


def _trial_row(problem: Problem, options: Row, seed: int) -> Row:
    try:
        result = run(problem, seed=seed, **options)
    except AbortError as abort:
        outcome = {"success": False, "error": math.nan, "aborted": str(abort)}
        return {"seed": seed, **outcome, **dict.fromkeys(_SPENT)}
    outcome = {"success": result.error <= problem.eps, "error": result.error, "aborted": None}
    return {"seed": seed, **outcome, **{name: getattr(result.spent, name) for name in _SPENT}}


def trials(
    problem: Problem,
    count: int,
    *,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> pd.DataFrame:
    """One row for each of `count` runs: its `seed`, `success`, `error` and what it spent.

    A run succeeds if its error is at most ε. One that aborts has failed, and `aborted` says why.

    Args:
        seed: the source of the runs' own seeds. More trials extend the same list.
        executor: where the runs take place; the rows do not depend on it.
        progress: called with the share of the runs that is done.
        options: those of `run`, such as `method` and `backend`.
    """
    require_known(options, (*ESTIMATE_OPTIONS, "backend"))
    count, seed = as_integer("count", count), as_integer("seed", seed)
    if count < 1 or seed < 0:
        raise InputError(f"count is {count} and seed is {seed}; give at least 1 and at least 0")
    seeds = (np.random.SeedSequence(seed).generate_state(count, np.uint64) >> 11).tolist()
    work = functools.partial(_trial_row, problem, options)
    return exact_frame(compute_rows(work, seeds, executor, progress))
