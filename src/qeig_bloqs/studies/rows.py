"""Computing plain rows on any executor, and holding them in a DataFrame without rounding."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import Any, TypeVar

import pandas as pd

from qeig_bloqs.errors import InputError

Item = TypeVar("Item")
Row = dict[str, Any]
Progress = Callable[[float], None]


def compute_rows(
    work: Callable[[Item], Row],
    items: Sequence[Item],
    executor: Executor | None,
    progress: Progress | None,
    on_failure: Callable[[Item, Exception], Row] | None = None,
) -> list[Row]:
    """One row for each item, in order. A failure, a lost worker included, goes to `on_failure`."""
    if executor is not None and not isinstance(executor, Executor):
        raise InputError("expected a concurrent.futures.Executor; for Dask, client.get_executor()")
    futures = [] if executor is None else [executor.submit(work, item) for item in items]
    rows = []
    try:
        for index, item in enumerate(items):
            try:
                rows.append(futures[index].result() if futures else work(item))
            except Exception as error:
                if on_failure is None:
                    raise
                rows.append(on_failure(item, error))
            if progress is not None:
                progress(len(rows) / len(items))
    finally:
        for future in futures[len(rows) :]:
            future.cancel()
    return rows


def exact_frame(rows: Sequence[Row]) -> pd.DataFrame:
    """Integers stay Python integers, which int64 would wrap and a missing value make floats."""
    frame = pd.DataFrame(rows, dtype=object)
    for name in frame.columns:
        values = [row[name] for row in rows]
        given = [value for value in values if value is not None]
        if given and all(isinstance(value, float) for value in given):
            frame[name] = frame[name].astype(float)
        elif all(isinstance(value, bool) for value in values):
            frame[name] = frame[name].astype(bool)
    return frame
