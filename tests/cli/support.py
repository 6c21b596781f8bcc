"""Calling the command line in this process."""

import contextlib
import io
import json
import shlex
from pathlib import Path
from typing import NamedTuple

from qeig_bloqs.cli import main

ROOT = Path(__file__).parents[2]
KARATE = ROOT / "examples" / "karate.mtx"


class Call(NamedTuple):
    status: int
    out: str
    err: str


def qeig(line, *more):
    """Run `line`, split as a shell would, with each of `more` as one further argument."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main([*shlex.split(line), *map(str, more)])
    return Call(status, out.getvalue(), err.getvalue())


def printed(line, *more):
    call = qeig(line, *more)
    assert call.status == 0, call.err
    return call.out


def _not_json(constant):
    raise AssertionError(f"{constant} is not JSON")


def document(line, *more):
    return json.loads(printed(line, *more, "--json"), parse_constant=_not_json)


def refusal(line, *more):
    """The one line with which bad input is refused."""
    call = qeig(line, *more)
    assert (call.status, call.out) == (2, "")
    (message,) = call.err.splitlines()
    assert message.startswith("qeig: ")
    return message


def row(text, label):
    """The cells after `label`, in the first line of a table that starts with it."""
    line = next(line for line in text.splitlines() if line.startswith(f"{label}  "))
    return [cell.strip() for cell in line.removeprefix(label).split("  ") if cell]


def prose(text):
    return " ".join(text.split())
