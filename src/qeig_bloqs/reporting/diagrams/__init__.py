"""Pictures of any bloq: its decomposition, call graph, circuit and cost breakdown."""

from __future__ import annotations

import difflib
from collections import Counter

from qualtran import Bloq, BloqExample

from qeig_bloqs.algorithms.estimates import Estimate
from qeig_bloqs.bloqs.core import foreign
from qeig_bloqs.bloqs.core.base import CircuitBloq
from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.core.procedure import Procedure, stages
from qeig_bloqs.catalog import examples
from qeig_bloqs.choices import METHODS, require_choice
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.symbolic import is_symbolic
from qeig_bloqs.reporting import VIEWS
from qeig_bloqs.reporting.canvas import Picture, save_figure, short, size_text
from qeig_bloqs.reporting.diagrams import labels
from qeig_bloqs.reporting.diagrams.calls import call_graph_picture
from qeig_bloqs.reporting.diagrams.circuit import circuit_picture
from qeig_bloqs.reporting.diagrams.decomposition import decomposition_picture
from qeig_bloqs.reporting.plots import breakdown_plot

__all__ = ["VIEWS", "draw", "save_figure"]


def draw(
    subject: Bloq | BloqExample[Bloq] | Estimate | str, view: str = "decomposition"
) -> Picture:
    """A matplotlib figure, which a notebook displays and `save_figure` writes.

    Args:
        subject: a bloq, an estimate, or a catalog example or its name. A name without `_small`,
            `_large` or `_symbolic` means the small one.
        view: `decomposition`, `call-graph`, `circuit` or `breakdown`.
    """
    require_choice("view", view, VIEWS)
    bloq, title = _resolve(subject)
    if view == "breakdown":
        return breakdown_plot(labels.counts(bloq).breakdown, title)
    if view == "call-graph":
        return call_graph_picture(bloq, title)
    if not isinstance(bloq, CircuitBloq):
        if foreign.decomposition(bloq) is None:
            raise InputError(f"{title} has no decomposition; draw its call-graph instead")
        bloq = foreign.GateByGate(bloq)
    if view == "decomposition":
        return decomposition_picture(bloq, title)
    if not isinstance(bloq, Procedure):
        return circuit_picture(bloq, title)
    shot, remark = _dominant_run(bloq, title)
    return circuit_picture(shot, f"{title}, its dearest run", [remark])


def _resolve(subject: object) -> tuple[Bloq, str]:
    if isinstance(subject, str):
        subject = _example(subject)
    if isinstance(subject, BloqExample):
        return subject.make(), subject.name
    if isinstance(subject, Estimate):
        d = subject.problem.d
        size = "" if is_symbolic(d) else f", d = {size_text(d)}"
        return subject.bloq, f"{subject.method}, {subject.memory}{size}"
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


def _dominant_run(bloq: Procedure, title: str) -> tuple[Shot, str]:
    """The circuit whose runs take the most T gates together, and a sentence on its share."""
    whole = labels.counts(bloq)
    if is_symbolic(whole.t_count, whole.circuit_runs):
        raise InputError(
            f"{title} runs many circuits, and with symbols none is the dearest; "
            "draw its decomposition, or give numbers for the sizes"
        )
    runs = Counter[Shot]()
    for rounds, parallel, shot in stages(bloq):
        runs[shot] += rounds * parallel
    if not runs:
        raise InputError(f"{title} runs no circuit; draw its decomposition instead")
    shot = max(runs, key=lambda run: runs[run] * labels.counts(run).t_count)
    remark = f"{labels.family(shot)} is {short(runs[shot])} of {short(whole.circuit_runs)} runs"
    if whole.toffoli:
        remark += (
            f", with {runs[shot] * labels.counts(shot).toffoli / whole.toffoli:.0%} of the Toffolis"
        )
    return shot, f"{remark}."
