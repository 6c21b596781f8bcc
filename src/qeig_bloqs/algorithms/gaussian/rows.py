"""How the rows of the matrix are stored, and where they are split into large and small entries."""

from __future__ import annotations

from typing import Any

import attrs

from qeig_bloqs.algorithms.gaussian.bloq import walk_window
from qeig_bloqs.algorithms.plan import ROUNDING_CAP, entry_format, unused_bits
from qeig_bloqs.bloqs.estimation.inner_product import InnerProductEstimator
from qeig_bloqs.bloqs.estimation.search import CollectMarked
from qeig_bloqs.bloqs.memory.entries import EntryOracle
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.states.loading import Preparation
from qeig_bloqs.bloqs.states.preparation import KPStatePreparation
from qeig_bloqs.bloqs.states.weights import Weights
from qeig_bloqs.bloqs.states.window import GaussianWindowState
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics.fixed_point import EntryFormat
from qeig_bloqs.numerics.symbolic import (
    Int,
    Real,
    at_least_zero,
    ceil_log2,
    floor,
    is_symbolic,
    log2,
    maximum,
    minimum,
    named,
    positive,
    sqrt,
)

#: How far the stored matrix's norm may be from 1: a gap is at most 2, and a measured norm may be
#: a bound within 0.1%.
NORM_SLACK = 2 * ROUNDING_CAP + 1e-3

#: Searching a row for u entries takes about `_SEARCH`·√(Du) queries and at most `_MOST`·√(Du),
#: plus at most `_MOST_SPARE`·√D times a logarithm for its spare runs (docs/theory/gaussian.md).
_SEARCH, _MOST, _MOST_SPARE = 5.1, 6.1, 4.5


@attrs.frozen
class Rows:
    """An oracle for one row, and the entries of it that count as large."""

    oracle: EntryOracle
    skip: Int
    large_entries: Int

    @classmethod
    def of(
        cls, d: Int, sparsity: Int, stored: EntryFormat, skip: Int, memory: Memory, norm: Real
    ) -> Rows:
        """A row of this 2-norm has at most (norm/split)² entries that reach the split."""
        split = stored.unit / 2**skip
        large = named("u", minimum(floor((norm / split) ** 2), sparsity))
        return cls(EntryOracle(d, stored, memory, one_row=True), skip, large)

    def estimator(
        self,
        window: GaussianWindowState,
        vector: KPStatePreparation | Weights,
        search_delta: Real,
        **options: Any,
    ) -> InnerProductEstimator:
        return InnerProductEstimator(
            self.oracle, vector, window, self.skip, self.large_entries, search_delta, **options
        )

    def walk_estimator(
        self,
        deviation: Real,
        bias: Real,
        error: Real,
        search_delta: Real,
        preparation: Preparation,
    ) -> InnerProductEstimator:
        """An estimator of at most this deviation, whose window is within `error` of ideal."""
        weights = preparation.for_vector(self.oracle.d, bias, self.oracle.memory)
        alpha = weights.largest_scale * self.oracle.format.unit / 2**self.skip
        window = walk_window(alpha, deviation, error)
        return self.estimator(window, weights, search_delta, tuned=True)


def split_format(max_entry: Real, split: Real, error: Real) -> tuple[EntryFormat, Int]:
    """A format whose unit is the split times a power of two, and that power."""
    skip = named("k", ceil_log2(max_entry / split))
    stored = EntryFormat.with_error(minimum(error, split / 2), split * 2**skip)
    return attrs.evolve(stored, magnitude_bits=named("f", stored.magnitude_bits)), skip


def split_rows(
    problem: Problem, split: Real, rounding: Real, memory: Memory, stated: EntryFormat | None
) -> Rows:
    """The rows of a matrix that is stored within `rounding`."""
    split = named("split", split)
    error = minimum(rounding / problem.sparsity, split / 2)
    wanted, skip = split_format(problem.max_entry, split, error)
    stored = entry_format(wanted, error, problem, memory, stated)
    if stored is not wanted:  # The user's unit is fixed, so the split rounds up instead.
        if not stored.is_real:
            raise InputError("the Gaussian method needs an oracle with a single sign bit")
        skip, unused = (
            at_least_zero(floor(log2(stored.unit / split))),
            unused_bits(stored, problem.max_entry),
        )
        if not is_symbolic(skip, unused) and (skip <= unused or split >= problem.max_entry):
            return Rows(EntryOracle(problem.dimension, stored, memory, one_row=True), unused, 0)
    return Rows.of(problem.dimension, problem.sparsity, stored, skip, memory, 1 + NORM_SLACK)


def usual_split(d: Int, norm: Real) -> Real:
    """The paper's d^(−1/4), raised for the few d at which the search could not cope with it."""
    return maximum(d ** (-1 / 4), norm / sqrt(CollectMarked.DENSEST * 2 ** ceil_log2(d)))


def cheapest_split(problem: Problem, effort: Real, search_delta: Real) -> Real:
    """The split θ that balances a row's search against its effort·θ·√D steps of the walk.

    It goes below the paper's only as far as searching the row takes fewer queries than reading it,
    since a split low enough would turn the algorithm into reading the matrix.
    """
    d, norm, largest = problem.dimension, 1 + NORM_SLACK, problem.max_entry
    bits = ceil_log2(d)
    spare = _MOST_SPARE * log2(2 * bits / search_delta)
    affordable = (problem.sparsity / 2 ** (bits / 2) - spare) / (_MOST * norm)
    lowest = 1 / maximum(1 / usual_split(d, norm), affordable)
    split = named("theta_b", maximum(sqrt(_SEARCH / effort), lowest))
    searching = effort * split + _SEARCH * minimum(1 / split, sqrt(problem.sparsity)) + spare / 2
    return minimum(maximum(split, largest * positive(searching - effort * largest)), largest)
