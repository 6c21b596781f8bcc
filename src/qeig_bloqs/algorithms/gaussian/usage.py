"""How often the `tuned` plan uses its parts. docs/theory/gaussian-counts.md derives each step."""

from __future__ import annotations

import sympy
from sympy import Rational

from qeig_bloqs.algorithms.gaussian.top import Top
from qeig_bloqs.algorithms.usage import Usage, Use
from qeig_bloqs.bloqs.encodings.prices import Entries, magnitude_bits
from qeig_bloqs.bloqs.estimation.prices import WINDOW_POINT, windowed_run
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.memory.prices import read_and_erase
from qeig_bloqs.bloqs.states.loading import Preparation
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics.prices import (
    RANGE,
    D,
    Expr,
    Names,
    Price,
    a,
    d,
    delta,
    eps,
    gamma,
    gradient,
    largest,
    ln,
    log2,
    most,
    n,
    reflection,
    s,
    sqrt,
)
from qeig_bloqs.numerics.symbolic import is_symbolic, minimum

#: The root of the least size of `RANGE`, and t at its far corner.
_ROOT_SIZE, _TAIL = 32, 8.2
#: 1/σ* is at most this times √d, plus that, over √g.
_LEVEL, _LEVEL_TAIL = 4.113, 30.21 * _TAIL
#: The rising epochs of a start take 1/(0.37(1 − 2^(−2/3))) times √L/h.
_RISING = 7.306
#: A run's steps beyond its share of F are at most a fiftieth of that share.
_WHOLE_STEPS = 1.02
#: A row's search takes at most √D times this over the split, plus that times log₂(d/δ).
_SEARCH, _SPARE = 6.1183, 7.74
#: The plan balances the walk against a search of this many queries.
_BALANCE = 5.1

#: A guess of this overlap needs no start, and with entries this large the plan always searches.
_GOOD_GUESS, _LARGE_ENTRY = 0.71, 0.5


def _slowness(top: Top) -> Expr:
    """γ/r."""
    return (top.greatest + 0.003) / 0.998


def _epoch_over_width(top: Top) -> Expr:
    """L/(λ_min·√g)."""
    slow = _slowness(top)
    epoch = 1.04 * 1.03 * slow * (1 + 3.6 / 1.03 * (gamma / slow) ** 2) / gamma
    if top.is_known:
        return (
            epoch
            * sqrt(slow)
            / (top.greatest - 0.003)
            / sqrt(gamma)
            / sqrt(2 - gamma / top.greatest)
        )
    return epoch / sqrt(0.96 * 0.998) / sqrt(gamma) / sqrt(2 * top.floor + gamma)


def _level_epochs(beyond: float) -> Expr:
    """½·log₂ D + `beyond` epochs at σ*, over √d. Their part in t is greatest at the least d."""
    return _LEVEL * (n / 2 + beyond) + (5 + beyond) * _LEVEL_TAIL / _ROOT_SIZE


def _starts(problem: Problem, top: Top, size: Expr) -> Expr:
    """Their part of the sum of 1/σ, in units of √d·L/(λ_min·√g)."""
    rising = _RISING * sqrt(3 if top.is_known and top.greatest == 1 else ln(8))
    if problem.overlap is None:
        first = rising * minimum(4 / (3 * delta), n + 72) + _level_epochs(13.8)
        restart = rising * Rational(52, 3) + _level_epochs(9.9)
        return first + sympy.N(restart / ln(4)) * ln(0.1 / delta)
    if _is_good(problem.overlap):
        return 0
    # This bounds 1/h, since √ln(3/δ) is above 1.84.
    room = (0.133 / 1.84 + 0.87 * sqrt(2)) / 0.98 * sqrt(ln(3 / delta)) / a
    level = _LEVEL + _LEVEL_TAIL / sqrt(size)
    return rising * room / sqrt(size) + level * log2(53 * room)


def _is_good(overlap: Expr) -> bool:
    return not is_symbolic(overlap) and bool(overlap >= _GOOD_GUESS)


def _effort(problem: Problem, top: Top, size: Expr) -> Expr:
    """A bound on E/√d, for a walk whose α is the split times √d."""
    window = ln(2440 * sqrt(size / gamma) / delta)
    refinement = (4.28 + 171 / sqrt(size)) / eps
    epochs = refinement + _starts(problem, top, size)
    return _WHOLE_STEPS * sqrt(window) * _epoch_over_width(top) * epochs


def _queries(problem: Problem, size: Expr, effort: Expr) -> tuple[Expr, Expr]:
    """The steps of the walk, and the queries of the search."""
    nonzeros = d if problem.sparsity == problem.d and problem.which != "singular" else s
    balanced = 2 ** Rational(1, 4) * size ** Rational(7, 4) * sqrt(effort)
    affordable = nonzeros / (_SEARCH * sqrt(D)) - _SPARE / _SEARCH * log2(size / delta)
    floored = size**2 * effort / most(size ** Rational(1, 4), affordable)
    walk = most(sqrt(_WHOLE_STEPS * _BALANCE) * balanced, floored)
    spare = _SPARE * sqrt(2) * size ** Rational(3, 2) * log2(size / delta)
    search = _SEARCH / sqrt(_BALANCE) * balanced + spare
    if not is_symbolic(problem.max_entry) and problem.max_entry >= _LARGE_ENTRY:
        return walk, search
    unsplit = size * effort * (size * largest + 5)
    expected = walk + sqrt(_BALANCE) * balanced + spare / 2  # Above this, the plan searches.
    return minimum(unsplit, expected), minimum(0.88 * unsplit, search)


def _runs(top: Top, size: Expr) -> Expr:
    """One for each row in each iteration."""
    epoch = (1.04 * _slowness(top) + 1) / gamma
    return size * epoch * 0.37 * (n + 72) * ln(1 / delta)


def tuned_usage(problem: Problem, memory: Memory, preparation: Preparation) -> Usage:
    """The plan's dimension is d, or at most 2d for a dilation."""
    names, top = Names(), Top.of(problem)
    size = 2 * d if problem.which == "singular" else d
    stretch = preparation.largest_scale(size) / sqrt(size)
    effort = names.define("F", stretch * _effort(problem, top, size))
    walk, search = _queries(problem, size, effort)

    rounding = gamma * eps / 100 * (1 if problem.overlap is None else a)
    width = names.define("f", magnitude_bits(2, rounding / D), "the bits of an entry's magnitude")
    loading, tested = preparation.price(1 / (15 * sqrt(size) * effort), memory, names)
    entries = Entries(width, memory, by_parity=True)
    row, tested = entries.amplitude(D), tested + entries.tested
    step = row + loading + reflection(tested) + 2 * WINDOW_POINT

    # An iteration of the search reads and erases a word of the row and a bit of what is found, and
    # reflects twice. With its last read, a run of at least 3 queries has at most two thirds reads.
    read, found = read_and_erase(D, width + 1, memory), read_and_erase(D, 1, memory.for_tables)
    query = (read + found) * Rational(2, 3) + Price(toffoli=n, matrix_queries=1, vector_queries=1)

    bits = names.define("B", log2(8 * size * effort / delta), "the bits of a window")
    window = windowed_run(bits, bits, tested)
    run = window + gradient(2 * bits) + Price(toffoli=width + 2)
    kept = "" if problem.overlap is None else " and the plan keeps the guess"
    return Usage(
        uses=(
            Use("U", walk, "the steps of the walk", step),
            Use("M", search, "the queries of the search", query, is_spelled_out=True),
            Use("P", _runs(top, size), "the runs of the walk", run),
        ),
        qubits=n + loading.qubits + read.qubits + 2 * width + 3 + tested + window.qubits,
        names=names,
        condition=f"the preparation is {preparation.name}{kept}",
        range={**RANGE, a: (_GOOD_GUESS if _is_good(problem.overlap or 0) else 1e-6, 1)},
    )
