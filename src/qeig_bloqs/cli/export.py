"""`qeig export`: a bloq in another tool's format."""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from qeig_bloqs.choices import METHODS
from qeig_bloqs.cli.formulas import Out, names_and_problem, write
from qeig_bloqs.cli.options import PlanOptions, ProblemOptions, choice, grouped, numeric
from qeig_bloqs.errors import InputError
from qeig_bloqs.options import PLAN, Kind, in_comparison

if TYPE_CHECKING:
    from qualtran import Bloq

    from qeig_bloqs.matrices import Problem
    from qeig_bloqs.numerics.symbolic import Definitions

Name = Annotated[
    str | None, typer.Argument(metavar="[NAME]", help=f"{', '.join(METHODS)} or a catalog bloq.")
]
Format = Annotated[
    str | None, choice("--format", ("qref", "cirq", "qasm"), "By default qref, or qasm for .qasm.")
]
Depth = Annotated[
    int | None, numeric("--depth", Kind.WHOLE, "For qref: the levels of callees to write.")
]


def _algorithm(
    method: str, problem: "Problem | None", plan: PlanOptions
) -> "tuple[Bloq, Definitions]":
    from qeig_bloqs.algorithms.estimates import estimate
    from qeig_bloqs.reporting.formulas.symbols import symbolic_problem

    problem = problem or symbolic_problem(method, plan["encoding"])
    found = estimate(problem, method, plan.memories()[0], **in_comparison(method, plan.keywords()))
    return found.bloq, found.definitions


@grouped
def command(
    source: ProblemOptions,
    plan: PlanOptions,
    name: Name = None,
    style: Format = None,
    depth: Depth = None,
    out: Out = None,
) -> None:
    """Write a call graph as QREF, or a small circuit as Cirq JSON or OpenQASM."""
    names, problem = names_and_problem(source, [] if name is None else [name], out)
    names = list(dict.fromkeys([*names, *plan.among(["method"]).values()]))
    if len(names) > 1:
        raise InputError(f"both {names[0]} and {names[1]} are named; export one at a time")
    if not names and problem is None:
        raise InputError("nothing to export; name a bloq, or give a size as in --d 2^30 --gap 0.1")
    style = style or ("qasm" if (out or "").lower().endswith(".qasm") else "qref")
    if depth is not None and style != "qref":
        raise InputError("--depth belongs to --format qref")

    from qeig_bloqs.reporting import export
    from qeig_bloqs.reporting.export.subjects import catalog_bloq

    name = names[0] if names else PLAN["method"].default
    memory = plan.memories()[0] if plan.among(["memory", "entry_toffolis"]) else None
    if name in METHODS:
        bloq, definitions = _algorithm(name, problem, plan)
    elif plan.given.keys() - {"memory", "entry_toffolis"}:
        raise InputError(f"{name} has no plan; of the Algorithm options it takes only --memory")
    else:
        bloq, definitions = catalog_bloq(
            name, problem, memory, plan["entry_toffolis"], as_circuit=style != "qref"
        )
    if style == "qref":
        document = export.to_qref(bloq, definitions, depth=depth)
        text = json.dumps(document) + "\n"
    else:
        text = export.to_qasm(bloq) if style == "qasm" else export.to_cirq_json(bloq)
    write(text, out, problem)
