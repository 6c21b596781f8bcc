"""Pictures of any bloq: its circuit as a paper would draw it, its call graph and its costs."""

from __future__ import annotations

import difflib
from collections import Counter
from collections.abc import Sequence

from qualtran import Bloq, BloqExample

from qeig_bloqs.algorithms.resources import Estimate
from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.core.procedure import Procedure
from qeig_bloqs.bloqs.estimation.phase import WalkPowers
from qeig_bloqs.catalog import examples
from qeig_bloqs.choices import METHODS, require_choice
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.symbolic import is_symbolic
from qeig_bloqs.reporting import VIEWS
from qeig_bloqs.reporting.canvas import Picture, save_figure, short, size_text
from qeig_bloqs.reporting.diagrams import labels, opening
from qeig_bloqs.reporting.diagrams.calls import call_graph_picture
from qeig_bloqs.reporting.diagrams.captions import percent
from qeig_bloqs.reporting.diagrams.circuit import circuit_picture
from qeig_bloqs.reporting.diagrams.overview import dearest_run, overview_picture, stages_of
from qeig_bloqs.reporting.plots import breakdown_plot

__all__ = ["VIEWS", "draw", "save_figure"]

#: The most figures of a procedure's dearest run: the run, and what is inside its dearest boxes.
_MOST_FIGURES = 3


def draw(
    subject: Bloq | BloqExample[Bloq] | Estimate | str,
    view: str = "decomposition",
    *,
    depth: int = 1,
    open: str | Sequence[str] = (),
) -> Picture:
    """A matplotlib figure, which a notebook displays and `save_figure` writes.

    Args:
        subject: a bloq, an estimate, or a catalog example or its name. A name without `_small`,
            `_large` or `_symbolic` means the small one.
        view: `decomposition` is a bloq's circuit, or the stages of a procedure of many runs.
            `circuit` is the same for a bloq, and a procedure's dearest run. The others are
            `call-graph` and `breakdown`.
        depth: how many levels of boxes are opened. A procedure's second level is its dearest run.
        open: the boxes to open, by their labels or by their names in the figure's key. For a
            procedure, the first may be a stage, whose dearest run is then drawn.
    """
    require_choice("view", view, VIEWS)
    names = [open] if isinstance(open, str) else list(open or ())
    depth = 1 if depth is None else depth
    if not hasattr(depth, "__index__") or depth < 1:
        raise InputError(f"the depth is {depth!r}; give a whole number of at least 1")
    if view in ("breakdown", "call-graph") and (names or depth > 1):
        raise InputError(f"the {view} has no boxes to open; leave out --depth and --open")
    bloq, title = _resolve(subject)
    if view == "breakdown":
        return breakdown_plot(labels.counts(bloq).breakdown, title)
    if view == "call-graph":
        return call_graph_picture(bloq, title)
    if opening.circuit_of(bloq) is None:
        raise InputError(f"{title} has no decomposition; draw its call-graph instead")
    cost = labels.counts(bloq)
    has_numbers = not is_symbolic(cost.t_count, cost.circuit_runs)
    if not isinstance(bloq, Procedure):
        figure = opening.figure_of(bloq, depth, names)
        return circuit_picture([figure], title, labels.summary(bloq), has_numbers)
    if view == "decomposition" and depth == 1 and not names:
        return overview_picture(bloq, title, has_numbers)
    if not has_numbers:
        raise InputError(
            f"{title} runs many circuits, and with symbols none is the dearest; "
            "draw its decomposition, or give numbers for the sizes"
        )
    return _run_picture(bloq, title, max(depth - (view == "decomposition"), 1), names)


def _run_picture(bloq: Procedure, title: str, depth: int, names: list[str]) -> Picture:
    """The circuit whose runs take the most T gates together, in one stage or in all."""
    stages = stages_of(bloq)
    wanted = names[0].lower().replace("-", "_").replace(" ", "_") if names else None
    if named := [stage for stage in stages if stage.name == wanted]:
        stages, names = named, names[1:]
    runs = sum((stage.runs for stage in stages), Counter[Shot]())
    if not runs:
        raise InputError(f"{title} runs no circuit; draw its decomposition instead")
    shot = dearest_run(runs)
    try:
        figures = [opening.figure_of(shot, depth, names)]
    except InputError as error:
        if named:
            raise
        raise InputError(f"{error}, or a stage: {', '.join(s.name for s in stages)}") from None
    if depth == 1 and not names:
        figures = _zooms(figures[0])
    whole, each = labels.counts(bloq), labels.counts(shot).toffoli
    stage = next(stage for stage in stages if shot in stage.runs)
    subtitle = f"stage: {stage.title}   runs: {short(runs[shot])} of {short(whole.circuit_runs)}"
    if whole.toffoli:
        share = percent(runs[shot] * each / whole.toffoli)
        subtitle += f"   Toffolis: {short(each)} a run, {share} of all"
    run = "the dearest run of a stage" if named else "the dearest run"
    return circuit_picture(figures, f"{title}: {run}", subtitle, True)


def _zooms(figure: opening.Figure) -> list[opening.Figure]:
    figures = [figure]
    while len(figures) < _MOST_FIGURES and (gate := opening.dearest(figure)) is not None:
        bloq = labels.base_of(gate.what)  # type: ignore[arg-type]
        figure = opening.with_dearest_opened(opening.figure_of(bloq))
        if figure.closed or figure.boxes < 2:
            break
        if not isinstance(bloq, WalkPowers):  # Its label says all, and its walk comes next.
            figures.append(figure)
    return figures


def _resolve(subject: object) -> tuple[Bloq, str]:
    if isinstance(subject, str):
        subject = _example(subject)
    if isinstance(subject, BloqExample):
        return subject.make(), subject.name
    if isinstance(subject, Estimate):
        d = subject.problem.d
        size = "" if is_symbolic(d) else f", d = {size_text(d)}"
        task = "" if subject.task == "vectors" else f", task {subject.task}"
        return subject.bloq, f"{subject.method}{task}, {subject.memory}{size}"
    if not isinstance(subject, Bloq):
        kind = type(subject).__name__
        raise InputError(f"cannot draw a {kind}; give a bloq, an estimate or a catalog name")
    return subject, labels.label(subject)


def _example(name: str) -> BloqExample[Bloq]:
    known = {example.name: example for example in examples()}
    spelt = name.replace("-", "_")
    if found := known.get(spelt) or known.get(f"{spelt}_small"):
        return found
    if name in METHODS:
        raise InputError(f"{name} needs a problem; draw estimate(problem, {name!r})")
    names = [*METHODS, *(full.removesuffix("_small") for full in known)]
    close = difflib.get_close_matches(spelt.lower(), names, n=1)
    hint = f"try {close[0]}, or " if close else ""
    raise InputError(f"nothing to draw is named {name!r}; {hint}see qeig draw --list")
