"""The `qeig` command: its subcommands, and how each kind of failure ends."""

import atexit
import gc
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from qeig_bloqs.cli import cost, crossover, draw, export, formulas, instance, report, run, sweep
from qeig_bloqs.cli.output import warn
from qeig_bloqs.cli.streams import OutputError, checked_output
from qeig_bloqs.errors import AbortError, InputError
from qeig_bloqs.version import __version__

ABORTED, BAD_INPUT = 1, 2
#: What a shell reports for a process that SIGPIPE ended.
PIPE_CLOSED = 141

#: Call graphs keep most of what they allocate, so Python's frequent collections free little.
_ALLOCATIONS_PER_COLLECTION = 100_000

app = typer.Typer(add_completion=False, context_settings={"help_option_names": ["-h", "--help"]})

app.command("cost")(cost.command)
app.command("run")(run.command)
app.command("formulas")(formulas.command)
app.command("draw")(draw.command)
app.command("crossover")(crossover.command)
app.command("report")(report.command)
app.command("sweep")(sweep.command)
app.command("export")(export.command)
app.command("instance")(instance.command)


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Fault-tolerant costs and simulations of quantum algorithms for top eigenvectors."""
    if version:
        print(f"qeig-bloqs {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        raise InputError("no command; try qeig cost --d 2^20 --gap 0.1, or see qeig --help")


def _usage_line(error: typer.TyperException) -> str:
    context = getattr(error, "ctx", None)
    message = " ".join(error.format_message().split()).rstrip(".")
    end = " See" if message.endswith(("?", "?)")) else "; see"
    return f"{message}{end} {context.command_path if context else 'qeig'} --help"


def _dispatch(arguments: list[str]) -> int:
    command = typer.main.get_command(app)
    try:
        # Typer's own `main` would print boxes, and turn an EOFError or a closed pipe into exit 1.
        with command.make_context("qeig", list(arguments), obj=tuple(arguments)) as context:
            command.invoke(context)
    except typer.Exit as stop:
        return stop.exit_code
    except typer.TyperException as error:
        raise InputError(_usage_line(error)) from error
    return 0


def execute(arguments: Sequence[str] | None) -> int:
    """`main`, but for signals."""
    if arguments is None:
        arguments = sys.argv[1:]
        gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
        atexit.register(gc.freeze)  # Taking the caches apart at exit would take seconds.
    try:
        with checked_output():
            return _dispatch(list(arguments))
    except InputError as error:
        warn(error)
        return BAD_INPUT
    except MemoryError:
        warn("this machine ran out of memory; use a smaller matrix, or cost it by size with --d")
        return BAD_INPUT
    except AbortError as error:
        warn(f"the run aborted: {error}")
        return ABORTED
    except OutputError as error:
        if isinstance(error.__cause__, BrokenPipeError):
            return PIPE_CLOSED
        warn(f"cannot write to standard output: {error}; send it somewhere else")
        return BAD_INPUT
