"""Rows of totals, means and the like among a table's samples. Files and DataFrames share this."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from qeig_bloqs.matrices.parameters import brief

#: Labels that say enough by themselves.
_SURE = re.compile(
    r"(?:(?:grand|sub|column|overall)[ _-]?)?(?:totals?|sums?|means?|averages?)|avg|median|overall"
    r"|std|st(?:andard|d)?[ ._]*dev(?:iation)?|variance"
    r"|(?:ins)?gesamt|summe|mittelwert|moyenne|totale|totaal|promedio|合计|合計|平均|итого"
)
#: Labels that may as well be a sample's, such as Max or SD. Their numbers decide.
_POSSIBLE = re.compile(
    r"(?:all|total|sum|mean|average)\b.*|.*\b(?:total|sum|mean|average)|margins?"
    r"|s\.?[de]m?|var|min(?:imum)?|max(?:imum)?|n|count"
)
_STATISTICS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "sums": lambda rows: rows.sum(axis=0),
    "means": lambda rows: rows.mean(axis=0),
    "deviations": lambda rows: rows.std(axis=0, ddof=1),
    "population deviations": lambda rows: rows.std(axis=0),
    "variances": lambda rows: rows.var(axis=0, ddof=1),
    "standard errors": lambda rows: rows.std(axis=0, ddof=1) / np.sqrt(len(rows)),
    "minima": lambda rows: rows.min(axis=0),
    "maxima": lambda rows: rows.max(axis=0),
    "counts": lambda rows: np.full(rows.shape[1], len(rows)),
}
#: A printed statistic is within this share of its value, or a mean of its column's deviation.
_ROUNDING = 0.01
#: A block of summaries has at most so many rows, and fewer samples than this match by chance.
_BLOCK, _FEWEST_SAMPLES = 4, 4


def find_summary(
    values: np.ndarray, labels: Sequence[Sequence[str]], names: Sequence[str] | None, square: bool
) -> tuple[int, str] | None:
    """A row that seems to sum up others, and the question about it.

    `labels` has each row's cells outside the data, and `names` the columns' names.
    """
    with np.errstate(all="ignore"):
        found = _by_label(values, labels, names or ())
        if not square and (labels or names):
            return next(found, None) or next(_by_numbers(values), None)
        return next(found, None)


def _by_label(
    values: np.ndarray, labels: Sequence[Sequence[str]], names: Sequence[str]
) -> Iterator[tuple[int, str]]:
    uses = Counter(label for row in labels for label in row)
    plain = {label: label.casefold().strip(" :.*_") for label in uses}
    telling = {x for x in uses if _SURE.fullmatch(plain[x]) or _POSSIBLE.fullmatch(plain[x])}
    marked = {at: x for at, row in enumerate(labels) for x in row if x in telling}
    samples = np.delete(values, list(marked), axis=0) if marked else values
    for at, label in marked.items():
        # A label that recurs is a class, as in quality "average", unless it closes its group.
        is_sure = uses[label] == 1 or "total" in plain[label]
        is_sure = is_sure and (_SURE.fullmatch(plain[label]) is not None or label == "All")
        if label in names:  # A matrix may have a variable of this name.
            is_sure = uses[label] == 1 and _matches(values[at], samples, "sums")
        elif uses[label] == 1 and not is_sure and len(marked) <= 4 * _BLOCK:
            is_sure = any(_matches(values[at], samples, name) for name in _STATISTICS)
        if is_sure:
            remedy = "remove it, or rename it if it is data"
            yield at, f"is labelled {brief(label)}, like a summary of other rows; {remedy}"


def _by_numbers(values: np.ndarray) -> Iterator[tuple[int, str]]:
    """One of the last rows that is the sum or the mean of all above it, whatever its label."""
    for at in range(max(len(values) - _BLOCK, _FEWEST_SAMPLES), len(values)):
        above = values[:at]
        low, high = above.real.min(axis=0), above.real.max(axis=0)
        if np.count_nonzero(low < high) < 2:
            continue
        # The centre of a designed experiment is the mean of its other points.
        is_centre = np.allclose(values[at], (low + high) / 2)
        for name in ("sums",) if is_centre else ("sums", "means"):
            if values[at].any() and _matches(values[at], above, name):
                remedy = "remove it, or move it to the top if it is a sample"
                yield at, f"has the {name} of the rows above, like a summary; {remedy}"


def _matches(row: np.ndarray, samples: np.ndarray, statistic: str) -> bool:
    if len(samples) < 2:
        return False
    expected = _STATISTICS[statistic](samples.real)
    unit = samples.real.std(axis=0) if statistic in ("means", "sums") else np.abs(expected)
    return bool(np.all(np.abs(row.real - expected) <= _ROUNDING * unit + 1e-12 * np.abs(expected)))
