"""`qeig formulas` and `qeig export`."""

import json
from pathlib import Path

import cirq
import numpy as np
import pytest

import qeig_bloqs as qe
from qeig_bloqs.cli import main
from qeig_bloqs.reporting.export import compile_qref

KARATE = str(Path(__file__).parents[2] / "examples" / "karate.mtx")


def printed(capsys, *arguments):
    assert main(arguments) == 0
    return capsys.readouterr().out


@pytest.mark.parametrize("words", [("gaussian", KARATE), (KARATE, "gaussian")])
def test_formulas_are_evaluated_on_a_matrix(capsys, words):
    document = json.loads(printed(capsys, "formulas", *words, "--json"))
    estimate = qe.estimate(qe.Problem.from_matrix(KARATE), "gaussian")
    assert document["format"] == 1
    assert document["formulas"][0]["costs"]["toffoli"]["value"] == estimate.toffoli


@pytest.mark.parametrize(
    ("file", "line"),
    [
        ("f.txt", "Q = 4·k + 2"),
        ("f.md", r"- $Q = 4\,k + 2$"),
        ("f.tex", r"\formula{Q = 4\,k + 2}{}"),
    ],
)
def test_the_file_name_picks_the_format(capsys, tmp_path, file, line):
    assert printed(capsys, "formulas", "qsvt", "--out", str(tmp_path / file)) == ""
    lines = [text.strip() for text in (tmp_path / file).read_text("utf-8").splitlines()]
    assert line in lines


def test_export_writes_the_estimate_of_a_matrix(capsys):
    document = json.loads(printed(capsys, "export", KARATE, "--memory", "qroam"))
    estimate = qe.estimate(qe.Problem.from_matrix(KARATE), "tomography", "qroam")
    assert compile_qref(document)["t_count"] == estimate.t_count


def test_export_follows_its_own_advice(capsys):
    assert main(["export", "table_lookup_qram", "--format", "qasm"]) == 2
    assert "use --memory qrom" in capsys.readouterr().err
    options = ("--format", "qasm", "--memory", "qrom")
    assert printed(capsys, "export", "table_lookup_qram", *options) == printed(
        capsys, "export", "table_lookup_qrom", *options
    )


def test_export_encodes_the_users_matrix(capsys, tmp_path):
    np.save(tmp_path / "a.npy", np.diag([1, -0.5]))
    words = ("entrywise_encoding", str(tmp_path / "a.npy"), "--eps", "0.5", "--format", "cirq")
    circuit = cirq.read_json(json_text=printed(capsys, "export", *words))
    half = 2 ** (len(circuit.all_qubits()) - 1)
    states = [cirq.Simulator(seed=0).simulate(circuit, initial_state=i) for i in (0, half)]
    first, second = states[0].final_state_vector[0], states[1].final_state_vector[half]
    assert abs(first) == pytest.approx(0.5, abs=0.13)
    assert second / first == pytest.approx(-0.5, abs=0.2)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("formulas nothing", "unknown name"),
        ("formulas missing.mtx", "missing.mtx"),
        ("formulas qsvt --eps 0.1", "no matrix"),
        ("formulas qsvt --json --format latex", "leave out --format"),
        ("export", "nothing to export"),
        ("export qsvt marker", "one at a time"),
        ("export qsvt --schedule paper", "has no plan"),
        ("export qsvt --depth -1", "from 0"),
        ("export qsvt_large --d 8 --gap 0.1", "its own sizes"),
        ("export qsvt --d 8 --gap 0.1 --format qasm", "needs data"),
        ("export gaussian --d 8 --gap 0.1 --format cirq", "many circuits"),
    ],
)
def test_bad_input_is_one_line(capsys, line, message):
    assert main(line.split()) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
