"""A procedure of many runs, as its stages: what the two computers do, and what each stage costs."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence

import attrs
from qualtran import Bloq

from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.core.procedure import Independent, Procedure, stages
from qeig_bloqs.bloqs.core.tally import Summed
from qeig_bloqs.costs.logical import Counts
from qeig_bloqs.numerics.symbolic import Int, is_symbolic
from qeig_bloqs.reporting.canvas import BLUE, GREY, INK, Picture, short
from qeig_bloqs.reporting.diagrams import labels, latex
from qeig_bloqs.reporting.diagrams.captions import percent
from qeig_bloqs.reporting.diagrams.circuit import draw_circuits
from qeig_bloqs.reporting.diagrams.notation import snake_case
from qeig_bloqs.reporting.diagrams.opening import figure_of
from qeig_bloqs.reporting.diagrams.sheet import NORMAL, Sheet
from qeig_bloqs.reporting.diagrams.sketch import sketch, whole
from qeig_bloqs.reporting.diagrams.steps import Gate, Group, Item, calls, weighted

_ROWS = "phase estimation of each row times the vector"
_RESIDUAL = "samples of the amplified residual"
_NORM = "amplitude estimation of"
_NEXT = "Add any large entries, normalise, store the tree"

#: In order, by the name of a part or of a class: a stage's title, quantum runs and classical step.
STAGES = {
    "FindAllMarked": (
        "Search",
        "Grover searches for the marked, large entries",
        "Store those found",
    ),
    "small_entries": ("Small entries", _ROWS.replace("each", "a"), "Add the large entries' part"),
    "first_start": ("Start", _ROWS, _NEXT),
    "restarts": ("Restarts", _ROWS, "The same, from the vector plus a new random one"),
    "fine_iterations": ("Refinement", f"{_ROWS}, ever more precise", _NEXT),
    "iterations": ("Iterations", "the inner product of each row with the vector", _NEXT),
    "rayleigh_quotient": ("Eigenvalue", _ROWS, "Take the Rayleigh quotient"),
    "Bisection": (
        "Bisection",
        f"{_NORM} the weight above a threshold",
        "Narrow the bracket around the eigenvalue",
    ),
    "sign": ("Sign", f"{_NORM} the weight above a threshold", "Choose the eigenvalue's sign"),
    "EigenvalueSampling": ("Samples", "phase estimation on the guess", "Take the outermost value"),
    "state": ("State", "fixed-point amplification of the projected state", "Hand on the state"),
    "start": ("Start", f"{_NORM} each random vector's overlap", "Keep the best vector"),
    "growth": (
        "Growth",
        "samples of the amplified projected vectors",
        "Estimate them, rescale or orthonormalise, store the trees",
    ),
    "notch": ("Filter", f"{_NORM} the filtered vector", "Put the filter's zero at the eigenvalue"),
    "refinement": ("Refinement", _RESIDUAL, "Subtract it, orthonormalise, store the trees"),
    "PaperProjectorTomography": (
        "Power steps",
        "tomography of each projected vector",
        "Double the estimates; at the end, keep the leading directions",
    ),
    "RayleighRitz": ("Eigenvalues", f"{_NORM} quadratic forms", "Diagonalise the small matrix"),
    "halving": ("Halving", _RESIDUAL, "Add it to the estimate, and store the tree"),
    "MagnitudeTomography": ("Magnitudes", "samples of the state", "Take roots of the frequencies"),
    "UnbiasedTomography": ("Amplitudes", "samples against a known state", "Subtract the counts"),
}

#: In points: a stage's width, the space between two, the names of the rows, and a line of text.
_WIDTH, _BETWEEN, _LEFT, _LINE = 118, 18, 56, 11
#: Characters to a line of a stage's text.
_WRAP = 25


@attrs.frozen
class Stage:
    """`steps` follow one another, each with a classical step after it."""

    title: str
    quantum: str
    classical: str
    steps: Sequence[Item]

    @property
    def cost(self) -> Counts:
        return Counts.total((labels.counts(bloq), times) for bloq, times in calls(self.steps))

    @property
    def rounds(self) -> Int:
        if self.title == STAGES["notch"][0]:  # Its few estimates are no loop.
            return 1
        return sum(_rounds(bloq) * times for bloq, times in calls(self.steps))

    @property
    def is_loop(self) -> bool:
        """With symbols, its steps may be alternatives of one round each."""
        return any(attrs.evolve(self, steps=[step]).rounds != 1 for step in self.steps)

    @property
    def runs(self) -> Counter[Shot]:
        runs = Counter[Shot]()
        for bloq, times in calls(self.steps):
            for rounds, parallel, shot in stages(bloq):
                runs[shot] += times * rounds * parallel
        return runs

    @property
    def name(self) -> str:
        return self.title.lower().replace(" ", "_")


#: Within these, the classical computer does nothing that a figure counts as a round.
_ONE_ROUND = {"Shot", "FindAllMarked", "GaussianProduct", "UnbiasedTomography", "RefinedTomography"}


def _rounds(bloq: Bloq) -> Int:
    if isinstance(bloq, Summed):
        return bloq.count
    if isinstance(bloq, Independent):
        return _rounds(bloq.bloq)
    if type(bloq).__name__ in _ONE_ROUND:
        return 1
    return sum(_rounds(callee) * times for callee, times in bloq.bloq_counts().items())


def _entry(what: Bloq | str) -> tuple[str, str, str] | None:
    names = [what] if isinstance(what, str) else [kind.__name__ for kind in type(what).__mro__]
    return next((STAGES[name] for name in names if name in STAGES), None)


def _found(gate: Gate, times: Int = 1) -> Iterator[Stage]:
    if (entry := _entry(gate.what)) is not None:
        yield Stage(*entry, [Group([gate], times)])
    elif isinstance(gate.what, Procedure):
        for inner, count in weighted(sketch(gate.what, gate), times * gate.power):
            yield from _found(inner, count)
    else:
        name = gate.what if isinstance(gate.what, str) else type(gate.what).__name__
        texts = "circuits that end in measurement", "Read the outcomes"
        yield Stage(snake_case(name).replace("_", " ").capitalize(), *texts, [Group([gate], times)])


def stages_of(bloq: Procedure) -> list[Stage]:
    """In order. A symbolic procedure has each stage that some values of its symbols give it."""
    merged: dict[str, Stage] = {}
    for stage in _found(whole(bloq)):
        before = merged[stage.title].steps if stage.title in merged else ()
        merged[stage.title] = attrs.evolve(stage, steps=[*before, *stage.steps])
    if not is_symbolic(labels.counts(bloq).circuit_runs):
        return list(merged.values())
    order = {entry: i for i, entry in enumerate(STAGES.values())}
    return sorted(merged.values(), key=lambda s: order.get((s.title, s.quantum, s.classical), 0))


def dearest_run(runs: Counter[Shot]) -> Shot:
    """The circuit whose runs take the most T gates together."""
    return max(runs, key=lambda run: runs[run] * labels.counts(run).t_count)


def _arrow(sheet: Sheet, *points: tuple[float, float], colour: str = INK) -> None:
    """Its last stretch is level or upright."""
    (a, b), (x, y) = points[-2:]
    dx, dy = (x > a) - (x < a), (y > b) - (y < b)
    sheet.line(*points, colour=colour)
    wings = [(x - 4 * dx + side * dy, y - 4 * dy + side * dx) for side in (-2.5, 2.5)]
    sheet.line(wings[0], (x, y), wings[1], colour=colour)


def _card(sheet: Sheet, x: float, y: float, height: float, fill: str, lines: Sequence[str]) -> None:
    sheet.box(x, y, _WIDTH, height, fill)
    for i, line in enumerate(lines):
        middle = y + height / 2 + _LINE * (i - (len(lines) - 1) / 2)
        sheet.text(x + _WIDTH / 2, middle, line, 8, align="center", bold=line[0].isdigit())


def _bars(sheet: Sheet, y: float, name: str, amounts: Sequence[int]) -> None:
    sheet.text(_LEFT - 8, y + 4, name, 8, align="right", colour=GREY)
    for i, amount in enumerate(amounts):
        x, share = _LEFT + i * (_WIDTH + _BETWEEN), amount / sum(amounts)
        sheet.box(x, y, _WIDTH - 30, 8, labels.FREE, linewidth=0)
        if share > 0.005:
            sheet.box(x, y, (_WIDTH - 30) * share, 8, BLUE, linewidth=0)
        sheet.text(x + _WIDTH, y + 4, percent(share), 8, align="right")


def overview_picture(bloq: Procedure, title: str, has_numbers: bool) -> Picture:
    found, sheet = stages_of(bloq), Sheet(title, labels.summary(bloq))
    first = len(sheet.artists)
    quantum = [textwrap.wrap(stage.quantum, _WRAP) for stage in found]
    classical = [textwrap.wrap(stage.classical, _WRAP) for stage in found]
    for stage, lines in zip(found if has_numbers else (), quantum, strict=False):
        runs = stage.cost.circuit_runs
        lines.insert(0, "1 run" if runs == 1 else f"{short(runs)} runs")
    tall, low = (_LINE * max(map(len, texts), default=1) + 10 for texts in (quantum, classical))
    top = sheet.height + 22
    second = top + tall + 30
    for y, words in ((top + tall / 2, "quantum"), (second + low / 2, "classical")):
        sheet.text(_LEFT - 8, y, words, 8, align="right", colour=GREY)
    for i, stage in enumerate(found):
        x = _LEFT + i * (_WIDTH + _BETWEEN)
        sheet.text(x + _WIDTH / 2, top - 11, stage.title, NORMAL, align="center", bold=True)
        _card(sheet, x, top, tall, labels.RUN, quantum[i])
        _card(sheet, x, second, low, labels.FREE, classical[i])
        _arrow(sheet, (x + 14, top + tall), (x + 14, second))
        if stage.is_loop:
            _arrow(sheet, (x + _WIDTH - 14, second), (x + _WIDTH - 14, top + tall), colour=BLUE)
            text = f"{short(stage.rounds)} rounds" if has_numbers else "in rounds"
            sheet.text(x + _WIDTH / 2, second - 15, text, 8, align="center", colour=BLUE, bold=True)
        if i + 1 < len(found):
            turn, start, end = x + _WIDTH + _BETWEEN / 2 - 2, second + low / 2, top + tall / 2
            path = (x + _WIDTH, start), (turn, start), (turn, end), (x + _WIDTH + _BETWEEN, end)
            _arrow(sheet, *path)
    y = second + low - 2
    has_shares = has_numbers and len(found) > 1
    for name, field in (("Toffolis", "toffoli"), ("queries", "matrix_queries")):
        if has_shares and any(amounts := [getattr(stage.cost, field) for stage in found]):
            _bars(sheet, y := y + 14, name, amounts)
    parts = [latex.tikz(sheet.artists[first:])]
    if has_shares:
        sheet.footnotes(["The bars are each stage's share of the Toffolis and the matrix queries."])
    elif len(found) > 1:
        sheet.footnotes(["Some values of the symbols leave out a stage."])
    elif has_numbers and (runs := found[0].runs):
        sheet.text(0, sheet.height + 20, "The dearest run", NORMAL, bold=True)
        parts += draw_circuits(sheet, [figure_of(dearest_run(runs))], True)
    return sheet.picture(latex.document(title, parts))
