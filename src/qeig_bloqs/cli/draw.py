"""`qeig draw`: a picture of a catalog bloq or of a whole algorithm."""

from typing import TYPE_CHECKING, Annotated

import typer

from qeig_bloqs.choices import METHODS
from qeig_bloqs.cli.files import check_output
from qeig_bloqs.cli.options import PlanOptions, ProblemOptions, choice, grouped, numeric, option
from qeig_bloqs.cli.output import inert, print_lines, print_notes, print_reading, print_text
from qeig_bloqs.errors import InputError
from qeig_bloqs.options import Kind
from qeig_bloqs.reporting import VIEWS

if TYPE_CHECKING:
    from qeig_bloqs.algorithms.resources import Estimate

Name = Annotated[
    str | None,
    typer.Argument(metavar="NAME", help=f"A catalog example, or {' or '.join(METHODS)}."),
]
View = Annotated[str, choice("--view", VIEWS, "What to show.")]
Out = Annotated[
    str | None, option("--out", "FILE", "A .svg, .png or .tex; by default NAME-VIEW.svg.")
]
Depth = Annotated[int, numeric("--depth", Kind.WHOLE, "How many levels of boxes to open.")]
Opened = Annotated[
    list[str] | None, option("--open", "NAME", "Open this box or stage. It may be repeated.")
]
Listing = Annotated[bool, option("--list", None, "Print the names, and draw nothing.")]


@grouped
def command(
    name: Name = None,
    *,
    source: ProblemOptions,
    plan: PlanOptions,
    view: View = "decomposition",
    out: Out = None,
    listing: Listing = False,
    depth: Depth = 1,
    opened: Opened = None,
) -> None:
    """Draw a bloq's circuit, an algorithm's stages, a call graph or a cost breakdown."""
    if listing:
        _print_names()
        return
    if name is None:
        raise InputError("nothing to draw; give a name, as in qeig draw qsvt, or see --list")
    if name not in METHODS and (source.given or plan.given):
        raise InputError(
            f"only {' and '.join(METHODS)} take a problem and its options; give {name!r} alone"
        )
    from qeig_bloqs.reporting.canvas import SUFFIXES

    path = f"{name}-{view}.svg" if out is None else out
    if out is not None or name in METHODS:  # Any other name may be a slip, and reads no file.
        check_output(path, source.files(), SUFFIXES)
    from qeig_bloqs.reporting.diagrams import draw, save_figure

    cost = _estimate(name, source, plan) if name in METHODS else None
    figure = draw(cost or name, view, depth=depth, open=opened or ())
    save_figure(figure, path)
    print_reading(cost.problem if cost else None)
    print_lines(f"Wrote {inert(path)}")
    print_notes(cost.problem.notes if cost else ())


def _estimate(method: str, source: ProblemOptions, plan: PlanOptions) -> "Estimate":
    from qeig_bloqs.algorithms.estimates import estimate

    if plan["method"] not in (None, method):
        raise InputError(f"{method} is the method already; leave out --method")
    plan = plan.changed(method=method)
    return estimate(source.problem(), plan.method(), plan.memories()[0], **plan.keywords())


def _print_names() -> None:
    from qeig_bloqs.catalog import ENTRIES

    print("\n".join([*METHODS, *(entry.name for entry in ENTRIES)]))
    print()
    print_text(
        f"{' and '.join(METHODS)} take a MATRIX, or --d and --gap. The others may end in _small "
        "(the default), _large or _symbolic."
    )
