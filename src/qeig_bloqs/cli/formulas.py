"""`qeig formulas`: symbolic costs."""

import json
import os
from typing import TYPE_CHECKING, Annotated

import typer

from qeig_bloqs.cli import options
from qeig_bloqs.cli.files import check_output
from qeig_bloqs.cli.options import PlanOptions, ProblemOptions, choice, grouped, option
from qeig_bloqs.cli.output import print_reading, stamped
from qeig_bloqs.errors import InputError

if TYPE_CHECKING:
    from qeig_bloqs.matrices import Problem

_SUFFIXES = {".txt": "text", ".md": "markdown", ".tex": "latex"}

Names = Annotated[
    list[str] | None,
    typer.Argument(metavar="[NAME]...", help="gaussian, tomography or catalog bloqs; default all."),
]
Format = Annotated[
    str | None, choice("--format", tuple(_SUFFIXES.values()), "By default, as --out ends.")
]
Out = Annotated[str | None, option("--out", "FILE", "Write to this file.")]
Exact = Annotated[bool, option("--exact", None, "Add every equation of the call graphs.")]
Brief = Annotated[bool, option("--brief", None, "Only the short formulas, which is the default.")]

_TAKEN = {"memory", "schedule", "encoding", "bands", "preparation"}
_TAKEN |= {"entry_toffolis", "task", "precision"}


class FormulaOptions(PlanOptions):
    PANELS = options.plan_panel(lambda one: one.name in _TAKEN)


def _is_path(word: str) -> bool:
    """A bloq's name is an identifier, and a matrix file hardly ever is."""
    return not word.replace("-", "_").isidentifier() or os.path.isfile(word)


def names_and_problem(
    source: ProblemOptions, more: list[str], out: str | None
) -> "tuple[list[str], Problem | None]":
    """Names and a matrix file may come in any order, and there need be no problem at all."""
    words = [*source.among(["matrix"]).values(), *more]
    paths = [word for word in words if _is_path(word)]
    if len(paths) > 1:
        raise InputError(f"{len(paths)} matrix files were given; give one")
    source = source.changed(matrix=paths[0] if paths else None)
    check_output(out, source.files())
    problem = source.problem() if source.given else None
    return [word for word in words if word not in paths], problem


def write(text: str, out: str | None, problem: "Problem | None") -> None:
    """To the file, or else to standard output, with a word on any matrix that was read."""
    from qeig_bloqs.matrices import atomic_write

    if out is not None:
        with atomic_write(out) as file:
            file.write(text.encode())
    print_reading(problem, aside=True)
    if out is None:
        print(text, end="")


@grouped
def command(
    source: ProblemOptions,
    plan: FormulaOptions,
    names: Names = None,
    style: Format = None,
    exact: Exact = False,
    brief: Brief = False,
    out: Out = None,
    as_json: options.Json = False,
) -> None:
    """A table of short cost formulas for the subroutines and both algorithms.

    For a Hamiltonian, a black box or a guess, it gives the formula of that problem's own plan.
    """
    if as_json and style is not None:
        raise InputError("--json is a format of its own; leave out --format")
    if exact and brief:
        raise InputError("--exact adds what --brief leaves out; give one of them")
    names, problem = names_and_problem(source, names or [], out)

    from qeig_bloqs.reporting.formulas import formulas, styles

    table = formulas(names, problem, memory=plan.memories()[0], **plan.keywords())
    suffix = os.path.splitext(out or "")[1].lower()
    if as_json or (style is None and suffix == ".json"):
        text = json.dumps(stamped(table.to_dict(), problem), indent=2, allow_nan=False) + "\n"
    elif (style := style or _SUFFIXES.get(suffix, "text")) == "text" and out is None:
        text = table.to_text(exact=exact, width=styles.terminal_width())
    else:
        text = getattr(table, f"to_{style}")(exact=exact)
    write(text, out, problem)
