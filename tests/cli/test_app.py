"""How the command starts and ends."""

import importlib
import inspect
import json
import os
import signal
import subprocess
import sys
import typing
from pathlib import Path

import numpy as np
import pytest

import qeig_bloqs as qe
from qeig_bloqs import cli
from tests.cli.support import KARATE, document, printed, qeig, refusal

SIZE = "cost --d 64 --gap 0.5"
COMMANDS = sorted(
    path.stem
    for path in Path(cli.__file__).parent.glob("*.py")
    if "\ndef command(" in path.read_text()
)


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_module_is_registered(name):
    assert f"qeig {name}" in printed(f"{name} --help")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [("--help", "instance"), ("--version", qe.__version__), ("run --help", "--backend")],
)
def test_help_and_version_import_nothing_heavy(arguments, expected):
    command = [sys.executable, "-X", "importtime", "-m", "qeig_bloqs", *arguments.split()]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert expected in done.stdout
    assert "typer" in imported
    assert not imported & {"qualtran", "cirq", "numpy", "scipy", "sympy", "pandas", "matplotlib"}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "no command"),
        ("cots", "'cots'"),
        ("cost --gapp 0.1", "--gapp"),
        ("cost --gap", "'--gap' requires"),
        ("cost --gap wide", "'--gap'"),
        ("cost a.mtx b.mtx", "b.mtx"),
        ("cost", "no matrix"),
        ("cost --d 64", "add --gap"),
        ("cost a.mtx --d 64", "not both"),
        ("cost a.mtx --complex", "leave out --complex"),
        ("cost missing.mtx", "missing.mtx"),
        ("cost --d many --gap 0.1", "'--d': cannot read"),
        ("cost --d 1 --gap 0.1", "d is 1"),
        ("cost --d 64 --gap 0", "gap is 0"),
        ("cost --d 64 --gap nan", "gap is nan"),
        (f"{SIZE} --edges", "describes a file"),
        (f"{SIZE} --no-header", "describes a file"),
        (f"{SIZE} --eps 2^^3", "'--eps'"),
        (f"{SIZE} --eps 9^999", "too large"),
        (f"{SIZE} --bands 2^-1", "'--bands'"),
        (f"{SIZE} --eps 1", "eps is 1"),
        (f"{SIZE} --delta -0.1", "delta is -0.1"),
        (f"{SIZE} --top 64", "--top 63"),
        (f"{SIZE} --which best", "magnitude, largest"),
        (f"{SIZE} --method lanczos", "gaussian, tomography"),
        (f"{SIZE} --method gaussian --complex", "real only"),
        (f"{SIZE} --method gaussian --task state", "--method tomography"),
        (f"{SIZE} --method gaussian --encoding banded", "--method tomography"),
        (f"{SIZE} --memory computed", "--entry-toffolis"),
        (f"{SIZE} --memory qram --entry-toffolis 5", "--memory computed"),
        (f"{SIZE} --bands 2 --max-qubits 1000", "--encoding banded"),
        (f"{SIZE} --max-qubits 5", "raise --max-qubits"),
        (f"{SIZE} --machines 0", "--machines"),
        (f"{SIZE} --classical-rate 0", "positive"),
        (f"{SIZE} --hardware abacus", "superconducting"),
        (f"{SIZE} --error-rate 2", "error_rate"),
        (f"{SIZE} --hardware-set factories", "factories=4"),
        (f"{SIZE} --hardware-set factories=few", "factories is 'few'"),
        (f"{SIZE} --hardware-set colour=red", "no field 'colour'"),
        (f"{SIZE} --error-rate 1e-4 --hardware-set error_rate=1e-3", "twice"),
        ("run --d 64 --gap 0.5", "qeig instance"),
        ("run a.mtx --backend qpu", "emulator, cirq"),
        ("instance hard --d 8", "--out"),
    ],
)
def test_bad_input_gets_one_line(line, cause):
    assert cause in refusal(line)


@pytest.mark.parametrize("start", ["", "--"])
def test_a_name_in_a_message_stays_text(start):
    message = refusal("cost", f"{start}[bold]x[/red]\x1b[2J\n.mtx")
    assert "[bold]x[/red]" in message
    assert message.isprintable()


def test_any_number_may_be_a_power():
    line = "cost --d 64 --method gaussian --gap {} --eps {} --entry-toffolis {} --hardware-set {}"
    powers = document(line.format("2^-1", "2**-8", "2^5", "error_rate=10^(-4)"))
    assert powers == document(line.format(0.5, 1 / 256, 32, "error_rate=1e-4"))
    assert powers["version"] == qe.__version__


@pytest.mark.parametrize("name", COMMANDS)
def test_no_number_option_is_left_to_the_plain_parser(name):
    command = importlib.import_module(f"qeig_bloqs.cli.{name}").command
    for parameter in inspect.signature(command).parameters.values():
        kind, *metadata = typing.get_args(parameter.annotation) or [None]
        if kind in (int, float, int | None, float | None):
            assert metadata[0].parser("2^3") == 8


def test_the_reading_options_reach_the_reader(tmp_path):
    path = tmp_path / "links.csv"
    path.write_text("day,a,b,km\n1,p,q,3\n2,q,r,4\n3,r,p,5\n")
    line = "sweep --edges --method gaussian --memory qram --vary eps=2^-3"
    assert "--columns" in refusal(line, path)
    status, out, err = qeig(f"{line} --header --no-index --columns a,b --weight km --json", path)
    found = json.loads(out)
    assert (status, found["version"], found["rows"][0]["eps"]) == (0, qe.__version__, 0.125)
    assert found["reading"].endswith("target from column 'b', weight from column 'km'")
    assert err.splitlines() == [f"qeig: read {found['reading']}", "qeig: left out column 'day'"]


def test_an_abort_exits_1(monkeypatch):
    def abort(*arguments):
        raise qe.AbortError("too few directions")

    monkeypatch.setattr("qeig_bloqs.algorithms.runs.execute_on_machine", abort)
    status, out, err = qeig("run --json", KARATE)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert "too few directions; try another --seed" in err


def test_an_interrupt_while_writing_keeps_the_old_file(tmp_path, monkeypatch):
    def interrupted(file, *arguments, **options):
        file.write(b"half")
        signal.default_int_handler(signal.SIGINT, None)

    out = tmp_path / "v.npy"
    out.write_bytes(b"old")
    monkeypatch.setattr(np, "save", interrupted)
    call = qeig("run --method gaussian --seed 0", KARATE, "--out", out)
    assert call == (130, "", "qeig: interrupted\n")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"v.npy": b"old"}


@pytest.mark.parametrize("line", ["--version", "--help", "instance hard --d 4 --out a.npy --json"])
def test_a_closed_pipe_ends_quietly(line, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "qeig_bloqs", *line.split()]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, cwd=tmp_path)
    os.close(writer)
    assert done.stderr == b""
    assert done.returncode != 0
