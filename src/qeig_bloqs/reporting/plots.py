"""Plots of estimates against size, by subroutine and against qubits, and of a run's error.

Counts outgrow a float, so every axis is linear in a logarithm and labelled with powers.
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, MaxNLocator

from qeig_bloqs.algorithms.estimates import Estimate, estimate
from qeig_bloqs.algorithms.registry import METHODS, applicable_methods
from qeig_bloqs.algorithms.runs import Result
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.costs.classical import lower_bounds
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics.symbolic import is_symbolic
from qeig_bloqs.options import in_comparison
from qeig_bloqs.reporting.canvas import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    Picture,
    save_figure,
    short,
    size_text,
)
from qeig_bloqs.studies.growth import Growth, classical_queries

__all__ = [
    "breakdown_plot",
    "convergence_plot",
    "frontier_plot",
    "save_figure",
    "scaling_estimates",
    "scaling_plot",
    "tradeoff_estimates",
    "tradeoff_plot",
]

DEFAULT_SIZES = tuple(2**bits for bits in (10, 30, 60, 120, 200, 300))

_COLOURS = dict(zip(METHODS, itertools.cycle((BLUE, ORANGE, PURPLE, GREEN))))
_LINES = ("-", "--", "-.", ":")
#: A float's rounding.
_LEAST_ERROR = 1e-16
_BOUND_COLOURS = {"Corollary 5.2": GREY, "Corollary 5.4": GREEN}


def scaling_estimates(
    problem: Problem,
    sizes: Iterable[int] = DEFAULT_SIZES,
    *,
    methods: Sequence[str] | None = None,
    known: Iterable[Estimate] = (),
    **options: Any,
) -> list[Estimate]:
    """Each method at each size. The problem grows as `studies.Growth` describes.

    Args:
        sizes: those too small for the problem's promises are left out.
        methods: by default, all that apply.
        known: estimates with these options, to be used again where their problem comes up.
        options: passed on to `estimate`.
    """
    growth = Growth(problem)
    problems = [growth.at(d) for d in sizes if d >= growth.least_size]
    methods = methods or applicable_methods(problem)
    made = {(cost.problem, cost.method): cost for cost in known if not cost.problem.has_data}
    return [
        made.get((resized, method)) or estimate(resized, method, **in_comparison(method, options))
        for method in methods
        for resized in problems
    ]


def tradeoff_estimates(
    problem: Problem,
    *,
    caps: int = 3,
    methods: Sequence[str] | None = None,
    known: Iterable[Estimate] = (),
    **options: Any,
) -> list[Estimate]:
    """Each method under `qrom`, under `qroam`, and under `caps` qubit limits between the two.

    Args:
        known: estimates of this problem with these options and no limit, to be used again.
        options: passed on to `estimate`.
    """
    _require_numbers(problem)
    found, ends = [], {(cost.method, cost.model): cost for cost in known}
    for method in methods or applicable_methods(problem):
        own = in_comparison(method, options)
        narrow, wide = (
            ends.get((method, model)) or estimate(problem, method, model, **own)
            for model in (Memory("qrom"), Memory("qroam"))
        )
        found += [narrow, wide]
        low, high = math.log2(narrow.logical_qubits), math.log2(wide.logical_qubits)
        limits = {round(2 ** (low + (high - low) * (i + 1) / (caps + 1))) for i in range(caps)}
        for limit in sorted(limit for limit in limits if limit < wide.logical_qubits):
            with contextlib.suppress(InputError):  # No circuit fits under this limit.
                found.append(estimate(problem, method, "qroam", max_qubits=limit, **own))
    return found


def scaling_plot(source: Problem | Iterable[Estimate], *, relative: bool = False) -> Picture:
    """Matrix queries against d, beside the classical baseline and the paper's lower bounds.

    Args:
        source: estimates of one problem at several sizes, or a problem for `scaling_estimates`.
        relative: divide by the classical queries, so that a speed-up is a value below 1.
    """
    estimates = _estimates(source, scaling_estimates)
    problems = {cost.problem.d: cost.problem for cost in estimates}
    classical = {d: math.log10(classical_queries(problem)) for d, problem in problems.items()}
    label = "matrix queries ÷ classical queries" if relative else "matrix queries"
    figure, axes = _axes(f"Queries against size: {_promises(problems[max(problems)])}", "d", label)

    def line(points: Mapping[int, float], **style: Any) -> None:
        heights = [points[d] - (classical[d] if relative else 0) for d in sorted(points)]
        axes.plot([math.log2(d) for d in sorted(points)], heights, **style)

    for group, style in _series(estimates, ("schedule", "memory")):
        line({e.problem.d: math.log10(e.matrix_queries) for e in group}, **style)
    line(classical, color=INK, linewidth=2, label="best classical: read each entry once")
    bounds: dict[tuple[str, str, str], dict[int, float]] = {}
    for d, problem in problems.items():
        for bound in lower_bounds(d, min(problem.sparsity, d)):
            key = (bound.model, bound.source, bound.formula)
            bounds.setdefault(key, {})[d] = math.log10(bound.scaling)
    for (model, origin, growth), points in bounds.items():
        text = f"{model} lower bound {growth}, no constant"
        if origin not in _BOUND_COLOURS:
            text += " (eigenvalue only)"
        line(points, color=_BOUND_COLOURS.get(origin, PURPLE), linestyle=":", label=text)
    _label_powers(axes.xaxis, 2)
    _label_powers(axes.yaxis, 10)
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=8.5)
    return figure


def tradeoff_plot(source: Problem | Iterable[Estimate]) -> Picture:
    """Logical qubits against Toffolis. A circle is a memory that shrinks, such as `qroam`.

    Args:
        source: estimates of one problem under several limits, or a problem for
            `tradeoff_estimates`.
    """
    estimates = _estimates(source, tradeoff_estimates)
    problem = estimates[0].problem
    title = f"Qubits against Toffolis: d = {size_text(problem.d)}, {_promises(problem)}"
    figure, axes = _axes(title, "logical qubits", "Toffolis")
    for group, style in _series(estimates, ("schedule",)):
        group.sort(key=lambda e: (e.logical_qubits, -e.toffoli))
        points = [(math.log10(e.logical_qubits), math.log10(e.toffoli)) for e in group]
        axes.plot(*zip(*points, strict=True), **style)
        for cost, point in zip(group, points, strict=True):
            if not cost.model.shrinks:
                axes.plot(*point, marker="s", markersize=7, color=style["color"])
                offset: dict[str, Any] = {"xytext": (7, 4), "textcoords": "offset points"}
                axes.annotate(cost.memory, point, color=style["color"], fontsize=9, **offset)
    axes.margins(0.08, 0.1)
    _label_powers(axes.xaxis, 10)
    _label_powers(axes.yaxis, 10)
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=8.5)
    return figure


def frontier_plot(source: Estimate | Iterable[Estimate]) -> Picture:
    """Run time against physical qubits, from one factory (a square) to the reaction limit (a star).

    Args:
        source: one estimate, or several of one problem.
    """
    if isinstance(source, Problem):
        raise InputError("a frontier belongs to an algorithm; give estimate(problem, ...)")
    estimates = _estimates([source] if isinstance(source, Estimate) else source, scaling_estimates)
    problem = estimates[0].problem
    title = f"Time against space: d = {size_text(problem.d)}, {_promises(problem)}"
    figure, axes = _axes(title, "physical qubits", "seconds")
    for group, style in _series(estimates, ("schedule", "memory", "synthesis")):
        for cost in group:
            points = [
                (math.log10(machine.physical_qubits), math.log10(machine.seconds))
                for machine in cost.frontier()
                if machine.physical_qubits and machine.seconds
            ]
            if points:
                axes.plot(*zip(*points, strict=True), **style)
                axes.plot(*points[0], marker="s", markersize=7, color=style["color"])
                axes.plot(*points[-1], marker="*", markersize=12, color=style["color"])
    if not axes.lines:
        raise InputError("no surface-code design exists on this hardware; see estimate.physical")
    axes.margins(0.08, 0.1)
    _label_powers(axes.xaxis, 10)
    _label_powers(axes.yaxis, 10)
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=8.5)
    return figure


def breakdown_plot(source: Estimate | Mapping[str, int], title: str | None = None) -> Picture:
    """Toffolis by subroutine, as shares of the whole.

    Args:
        source: an estimate, or the `breakdown` of any `Counts`.
    """
    parts = dict(source.breakdown if isinstance(source, Estimate) else source)
    if is_symbolic(*parts.values()):
        raise InputError("symbolic counts have no shares to plot; give numbers for the sizes")
    if not (total := sum(parts.values())):
        raise InputError("there are no Toffolis to break down; draw the call graph instead")
    if title is None and isinstance(source, Estimate):
        title = (
            f"{METHODS[source.method].title}, {source.memory}, d = {size_text(source.problem.d)}"
        )
    names = sorted(parts, key=lambda name: parts[name])
    shares = [100 * parts[name] / total for name in names]
    figure = Picture(figsize=(7.2, 1.1 + 0.27 * len(names)), layout="constrained")
    axes = figure.add_subplot()
    colour = _COLOURS[source.method] if isinstance(source, Estimate) else BLUE
    bars = axes.barh(names, shares, color=colour, height=0.68)
    labels = [
        f"{short(parts[name])}  ({f'{share:.1f}' if share >= 0.1 else '< 0.1'}%)"
        for name, share in zip(names, shares, strict=True)
    ]
    axes.bar_label(bars, labels, padding=4, fontsize=9, color=INK)
    axes.set(xlim=(0, 145), xticks=range(0, 101, 25))
    axes.set_xlabel("share of the Toffolis (%)", x=50 / 145, fontsize=9)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines["bottom"].set_bounds(0, 100)
    axes.tick_params(labelsize=9)
    heading = f"{short(total)} Toffolis"
    figure.suptitle(f"{title}: {heading}" if title else heading, fontsize=11, parse_math=False)
    return figure


def convergence_plot(source: Result | Iterable[Result]) -> Picture:
    """The error of one run or of several against the matrix queries spent, round by round."""
    results = [source] if isinstance(source, Result) else list(source)
    if not results or not all(isinstance(result, Result) for result in results):
        raise InputError("nothing to plot; give what qeig_bloqs.run returns")
    if any(result.estimate.task != "vectors" for result in results):
        raise InputError("only the task vectors has a vector after each round to plot")
    title = f"Error against queries: d = {size_text(results[0].estimate.problem.d)}"
    figure, axes = _axes(title, "matrix queries spent", "error against a classical solver")
    for result, line in zip(results, itertools.cycle(_LINES)):
        # A guess costs no query, and an exact one has no error: a logarithm has room for neither.
        points = [(math.log10(n), math.log10(max(e, _LEAST_ERROR))) for n, e in result.history if n]
        method = result.estimate.method
        style: dict[str, Any] = {"color": _COLOURS[method], "linestyle": line, "marker": "."}
        axes.plot(
            *zip(*points, strict=True),
            label=f"{METHODS[method].title}, seed {result.seed}",
            **style,
        )
    for eps in sorted({result.estimate.problem.eps for result in results}):
        axes.axhline(math.log10(eps), color=GREY, linestyle=":", label=f"ε = {eps:g}")
    _label_powers(axes.xaxis, 10)
    _label_powers(axes.yaxis, 10)
    axes.legend(frameon=False, loc="lower left")
    return figure


def _require_numbers(problem: Problem) -> None:
    if any(is_symbolic(getattr(problem, name)) for name in problem.to_dict()):
        raise InputError("a symbolic problem cannot be plotted; give numbers for its parameters")


def _estimates(
    source: Problem | Iterable[Estimate], make: Callable[[Problem], list[Estimate]]
) -> list[Estimate]:
    estimates = make(source) if isinstance(source, Problem) else list(source)
    if not estimates:
        raise InputError("there is nothing to plot; give a Problem or at least one Estimate")
    for cost in estimates:
        _require_numbers(cost.problem)
    return estimates


def _series(
    estimates: list[Estimate], choices: tuple[str, ...]
) -> list[tuple[list[Estimate], dict[str, Any]]]:
    """One line per method and per value of those choices that vary, with its style."""
    varying = [name for name in choices if len({getattr(e, name) for e in estimates}) > 1]
    groups: dict[tuple[str, ...], list[Estimate]] = {}
    for cost in estimates:
        groups.setdefault((cost.method, *(getattr(cost, n) for n in varying)), []).append(cost)
    variants = list(dict.fromkeys(key[1:] for key in groups))
    return [
        (
            group,
            {
                "label": ", ".join((METHODS[key[0]].title, *key[1:])),
                "color": _COLOURS[key[0]],
                "linestyle": _LINES[variants.index(key[1:]) % len(_LINES)],
                "marker": "o",
                "markersize": 4,
            },
        )
        for key, group in groups.items()
    ]


def _promises(problem: Problem) -> str:
    rows = "dense" if problem.sparsity >= problem.d else f"s = {size_text(problem.sparsity)}"
    top = f", q = {problem.q}" if problem.q > 1 else ""
    return f"{rows}, γ = {problem.gap:.3g}, ε = {problem.eps:.3g}{top}"


def _axes(title: str, across: str, up: str) -> tuple[Picture, Axes]:
    figure = Picture(figsize=(7.2, 4.8), layout="constrained")
    axes = figure.add_subplot(xlabel=across, ylabel=up)
    axes.set_title(title, fontsize=11)
    axes.grid(color="#e3e6ea", linewidth=0.7)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def _label_powers(axis: Axis, base: int) -> None:
    """Label an axis of logarithms with whole powers, or over a short range with round numbers."""
    low, high = axis.get_view_interval()
    if base == 10 and high - low < 2:
        low, high = min(low, high - 0.4), max(high, low + 0.4)
        powers = range(math.floor(low), math.ceil(high))
        ticks = {k + math.log10(m): m * 10**k for k in powers for m in (1, 2, 3, 5, 7)}
        axis.set_ticks(list(ticks), [short(value) for value in ticks.values()])
        axis.set_view_interval(low, high, ignore=True)
        return
    if math.floor(high) - math.ceil(low) < 1:
        axis.set_view_interval(math.floor(low), math.ceil(high))
    axis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 4, 5, 10]))
    axis.set_major_formatter(
        FuncFormatter(lambda x, _: f"${base}^{{{round(x)}}}$" if round(x) else "1")
    )
