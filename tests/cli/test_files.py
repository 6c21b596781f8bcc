"""No command writes over what it reads."""

import os

import pytest
import typer

from qeig_bloqs.cli.app import app
from tests.cli.support import refusal

COMMANDS = typer.main.get_command(app).commands
#: What a command needs besides its files, and how the name of each file that it writes may end.
NEEDS = {"sweep": ["--vary", "eps=0.1"], "draw": ["gaussian"]}
SUFFIXES = {"report": ".html", "draw": ".svg", "--plot": ".svg"}
WRITTEN = ("--out", "--plot")
CONTENT = {"MATRIX": "2,1\n1,0\n", "--scenario": 'format=1\nname="s"\n[problem]\nd=8\ngap=0.5\n'}


def files_of(command):
    return [
        p.opts[0] if p.metavar == "FILE" else p.metavar
        for p in command.params
        if p.metavar in ("FILE", "MATRIX")
    ]


CASES = [
    (name, read, written)
    for name, command in COMMANDS.items()
    for written in files_of(command)
    for read in files_of(command)
    if written in WRITTEN and read not in WRITTEN
]


def test_every_command_with_out_is_covered():
    writers = {
        n for n, command in COMMANDS.items() if any("--out" in p.opts for p in command.params)
    }
    assert writers - {name for name, _, _ in CASES} == {"instance"}  # It reads nothing.
    assert {("sweep", "--guess", "--out"), ("sweep", "--scenario", "--out")} <= set(CASES)


@pytest.mark.parametrize(("name", "read", "written"), CASES)
def test_an_input_survives_under_every_name(name, read, written, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    suffix = SUFFIXES.get(written, SUFFIXES.get(name, ".csv"))
    own, soft, hard = (f"{stem}{suffix}" for stem in ("own", "soft", "hard"))
    (tmp_path / own).write_text(content := CONTENT.get(read, "1\n0.5\n"))
    (tmp_path / "m.csv").write_text(CONTENT["MATRIX"])
    os.symlink(own, soft)
    os.link(own, hard)
    os.symlink(".", "here")
    start = {"MATRIX": [], "--scenario": [read]}.get(read, ["m.csv", read])
    for source, target in ((own, own), (own, soft), (soft, own), (own, hard), (own, f"here/{own}")):
        line = [*NEEDS.get(name, []), *start, source, written, target]
        assert "would overwrite" in refusal(name, *line)
    assert {(tmp_path / path).read_text() for path in (own, soft, hard)} == {content}
