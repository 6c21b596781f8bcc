"""Measure the queries that recover 99% of the hard instance's signs, and plot them against d."""

import argparse
import bisect
import math
import sys
from collections.abc import Sequence

import numpy as np
import pages
import pandas as pd
import scipy.linalg
from matplotlib.figure import Figure

import qeig_bloqs as qe
from qeig_bloqs.choices import METHODS
from qeig_bloqs.matrices import hard_instance
from qeig_bloqs.reporting.plots import save_figure

BLOCK = "hard-instance"

#: One entry is ±1/d plus noise of deviation NOISE/√d: at d = 128 it shows its sign 64% of the time.
NOISE = 0.25
SHARE = 0.99
SIZES = (128, 256, 512, 1024, 2048)
INSTANCES = 3
#: The accuracies that a quantum algorithm is asked for, loosest first.
ACCURACIES = tuple(0.9 / 2 ** (step / 2) for step in range(12))
#: The classical sampler reads a multiple of 1/STEPS of the entries.
STEPS = 64

_STYLES = {"gaussian": "#0072b2", "tomography": "#d55e00", "classical": "#1c2330"}


def recovered(vector: np.ndarray, signs: np.ndarray) -> float:
    """The share of the signs that the vector has, up to its own sign."""
    return float(max(np.mean(vector * signs > 0), np.mean(vector * signs < 0)))


def classical_queries(matrix: np.ndarray, signs: np.ndarray, seed: int) -> float:
    """Read entries in a random order, until the top eigenvector of those read has the signs."""
    d = len(matrix)
    rows, columns = np.random.default_rng(seed).permutation(np.triu_indices(d), axis=1)

    def enough(reads: int) -> bool:
        seen, where = np.zeros_like(matrix), (rows[:reads], columns[:reads])
        seen[where] = matrix[where]
        vector = scipy.linalg.eigh(seen, lower=False, subset_by_index=(d - 1, d - 1))[1][:, 0]
        return recovered(vector, signs) >= SHARE

    budgets = [len(rows) * step // STEPS for step in range(1, STEPS + 1)]
    first = bisect.bisect(budgets, False, key=enough)
    return budgets[first] if first < STEPS else math.inf


def quantum_queries(
    matrix: np.ndarray, signs: np.ndarray, method: str, seed: int
) -> tuple[float, float]:
    """The queries spent by the run at the loosest accuracy that has the signs, and that ε."""
    for eps in ACCURACIES:
        try:
            result = qe.run(qe.Problem.from_matrix(matrix, eps=eps), method, seed=seed)
        except qe.AbortError:
            continue
        if recovered(result.vectors[:, 0].real, signs) >= SHARE:
            return result.spent.matrix_queries, eps
    return math.inf, math.nan


def measure(sizes: Sequence[int] = SIZES, instances: int = INSTANCES) -> pd.DataFrame:
    """One row for each size, instance and solver. Queries are infinite where it never succeeded."""
    rows = []
    for d in sizes:
        for seed in range(instances):
            matrix, signs = hard_instance(d, NOISE, seed=seed)
            found = {method: quantum_queries(matrix, signs, method, seed) for method in METHODS}
            found["classical"] = classical_queries(matrix, signs, seed), math.nan
            rows += [(d, seed, name, float(n), eps) for name, (n, eps) in found.items()]
    return pd.DataFrame(rows, columns=["d", "seed", "solver", "queries", "eps"])


def _medians(runs: pd.DataFrame) -> pd.DataFrame:
    return runs.groupby(["d", "solver"]).queries.median().unstack()[list(_STYLES)]


def slope(queries: pd.Series) -> float:
    """The exponent of d, by least squares on the logarithms."""
    return float(np.polyfit(np.log(queries.index), np.log(queries), 1)[0])


def summary(runs: pd.DataFrame) -> str:
    medians = _medians(runs)
    rows = [(f"{d:,}", *found) for d, found in medians.iterrows()]
    rows.append(("fitted exponent", *(f"{slope(medians[name]):.2f}" for name in medians)))
    rows.append(("median ε asked", *(runs.eps[runs.solver == m].median() for m in METHODS), ""))
    return pages.table(("d", *(f"`{m}`" for m in METHODS), "Classical sampler"), rows)


def plot(runs: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(7.2, 4.4), layout="constrained")
    axes = figure.add_subplot(xlabel="d", ylabel="matrix queries", yscale="log")
    axes.set_xscale("log", base=2)
    axes.set_title(f"Queries to recover {SHARE:.0%} of the signs, noise {NOISE}", fontsize=11)
    for name, medians in _medians(runs).items():
        own, colour = runs[runs.solver == name], _STYLES[name]
        axes.plot(medians, color=colour, label=f"{name}: $d^{{{slope(medians):.2f}}}$")
        axes.scatter(own.d, own.queries, color=colour, s=14, alpha=0.6)
    axes.grid(alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def publish() -> str:
    """Measure, write the figure, and return the table."""
    runs = measure()
    save_figure(plot(runs), pages.FIGURES / "hard_instance.svg")
    return summary(runs)


def main(arguments: list[str] | None = None) -> int:
    argparse.ArgumentParser(description=__doc__).parse_args(arguments)
    pages.rewrite({BLOCK: (text := publish())})
    print(text)
    return 0


if __name__ == "__main__":
    sys.exit(main())
