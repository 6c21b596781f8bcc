"""`qeig sweep`: costs over a grid of parameters, as CSV."""

import contextlib
import os
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Annotated, Any

from qeig_bloqs.cli import options, output
from qeig_bloqs.cli.files import check_output
from qeig_bloqs.cli.workers import worker_pool
from qeig_bloqs.errors import InputError
from qeig_bloqs.options import Kind

if TYPE_CHECKING:
    from qeig_bloqs.matrices import Problem

#: Valid stand-ins for a required option that every point of the sweep replaces.
_REPLACED: dict[str, Any] = {"d": 2**320, "gap": 1.0}


def _axes(settings: list[str]) -> dict[str, list[Any]]:
    from qeig_bloqs.studies.settings import parse_setting

    axes: dict[str, list[Any]] = {}
    for setting in settings:
        name, _, values = setting.partition("=")
        name = name.strip().replace("-", "_")
        name = "q" if name == "top" else name
        if not values.strip():
            raise InputError(f"cannot read --vary {setting!r}; write it as in eps=0.1,0.01")
        if name in axes:
            raise InputError(f"{name} is varied twice; give its values in one --vary")
        axes[name] = [parse_setting(name, text) for text in values.split(",")]
    return axes


def _problem(source: options.ProblemOptions, axes: dict[str, list[Any]]) -> "Problem":
    if source["matrix"] is None:
        missing = {k: v for k, v in _REPLACED.items() if k in axes and source[k] is None}
        source = source.changed(**missing)
    return source.problem()


def _usual_axes(
    problem: "Problem", plan: options.PlanOptions, axes: dict[str, list[Any]]
) -> dict[str, list[Any]]:
    """The methods and memories that `qeig cost` would compare, where the user chose none."""
    if "entry_toffolis" in axes:
        plan = plan.changed(entry_toffolis=0)
    usual = {"method": plan.methods(problem), "memory": plan.memories()}
    return {k: list(v) for k, v in usual.items() if k not in axes and k not in plan.given}


def _comment(problem: "Problem", rows: list[dict[str, Any]], caveats: list[str]) -> None:
    """Say on standard error what the table has no column for."""
    errors = [row["error"] for row in rows if row["error"] is not None]
    if len(errors) == len(rows):
        raise InputError(f"every point failed: {errors[0]}")
    output.print_reading(problem, aside=True)
    for caveat in caveats:
        output.warn(caveat)
    if errors:
        output.warn(f"{len(errors)} of {len(rows)} points failed; see the column named error")


def _pool(workers: int) -> contextlib.AbstractContextManager[Executor | None]:
    if workers == 1:
        return contextlib.nullcontext()
    return worker_pool(min(workers, os.cpu_count() or 1))


@options.grouped
def command(
    source: options.ProblemOptions,
    plan: options.PlanOptions,
    machine: options.HardwareOptions,
    vary: Annotated[
        list[str] | None,
        options.option("--vary", "NAME=A,B", "A parameter and its values. May be repeated."),
    ] = None,
    scenario: Annotated[
        str | None, options.option("--scenario", "FILE", "A TOML file with a problem and a grid.")
    ] = None,
    out: Annotated[str | None, options.option("--out", "FILE", "Write the CSV here.")] = None,
    workers: Annotated[int, options.numeric("--workers", Kind.WHOLE, "Processes to use.")] = 1,
    as_json: options.Json = False,
) -> None:
    """Cost every combination of some parameters, and print one CSV row for each."""
    if workers < 1:
        raise InputError(f"--workers is {workers}; give at least 1")
    if not vary and scenario is None:
        raise InputError("nothing to sweep; give --vary, as in --vary eps=0.1,0.01, or --scenario")
    if scenario is not None and source.given:
        raise InputError("a scenario states its own problem; change it in the file or with --vary")
    from qeig_bloqs.matrices import atomic_write
    from qeig_bloqs.studies import Scenario, sweeps

    check_output(out, source.files() if scenario is None else {"scenario": scenario}, (".csv",))
    axes, fixed = _axes(vary or []), dict(plan.given)
    if machine.given:
        fixed["hardware"] = machine.hardware()
    if scenario is None:
        problem = _problem(source, axes)
        axes |= _usual_axes(problem, plan, axes)
    else:
        stored = Scenario.load(scenario)
        problem, given = stored.problem, {*axes, *fixed}
        axes = {k: list(v) for k, v in stored.axes.items() if k not in given} | axes
        fixed |= {k: v for k, v in stored.keywords().items() if k not in given}
    with _pool(workers) as executor, output.progress_bar("Sweeping") as progress:
        rows = sweeps.sweep_rows(problem, axes, executor=executor, progress=progress, **fixed)
    _comment(problem, rows, sweeps.caveats(axes, fixed))
    if out is not None:
        with atomic_write(out) as file:
            file.write(sweeps.to_csv(rows).encode(errors="backslashreplace"))
    if as_json:
        output.print_json(output.stamped({"rows": rows}, problem))
    elif out is None:
        print(sweeps.to_csv(rows), end="")
