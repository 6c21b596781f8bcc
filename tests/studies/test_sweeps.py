import csv
import json
from pathlib import Path

import numpy as np
import pytest

import qeig_bloqs as qe
from qeig_bloqs import studies
from qeig_bloqs.cli import main

PROBLEM = qe.Problem(d=2**24, gap=0.1)
SCENARIOS = Path(__file__).parents[2] / "costing" / "scenarios"
HEAD = 'format = 1\nname = "x"\n[problem]\nd = "2^24"\ngap = 0.1\n'


def test_counts_stay_exact_beside_a_failed_point():
    large = qe.Problem(d=2**30, gap=0.1)
    frame = studies.sweep(large, {"eps": np.array([2.0, 0.01])}, method="gaussian")
    cost = qe.estimate(large, "gaussian")
    assert cost.toffoli > 2**63 and type(frame.toffoli[1]) is int
    assert list(frame.toffoli) == [None, cost.toffoli]
    assert frame.seconds[1] == cost.physical.seconds
    assert list(frame.eps) == [2.0, 0.01]
    assert "between 0 and 1" in frame.error[0] and frame.error[1] is None


def test_hardware_fields_are_axes():
    frame = studies.sweep(PROBLEM, {"cycle_seconds": [1e-6, 1e-3]}, method="gaussian")
    assert frame.seconds[1] == pytest.approx(1000 * frame.seconds[0])


def test_a_matrix_is_measured_again_for_another_q_or_ordering():
    problem = qe.Problem.from_matrix(np.diag([10.0, -5, 4, 1]), which="singular")
    frame = studies.sweep(problem, {"which": ["magnitude", "largest"], "q": [2]}, task="eigenvalue")
    assert list(frame.gap) == pytest.approx([0.1, 0.3])


@pytest.mark.parametrize(
    ("axes", "fixed", "message"),
    [
        ({"epsilon": [0.1]}, {}, "unknown parameter"),
        ({"eps": 0.1}, {}, "give a list"),
        ({"method": "gaussian"}, {}, "give a list"),
        ({"eps": []}, {}, "no values"),
        ({"eps": [0.1]}, {"eps": 0.2}, "both varied and fixed"),
        ({"d": range(10**12)}, {}, "fewer values"),
        ({"eps": [0.1]}, {"executor": 4}, "Executor"),
    ],
)
def test_a_bad_grid_is_refused_whole(axes, fixed, message):
    with pytest.raises(qe.InputError, match=message):
        studies.sweep(PROBLEM, axes, **fixed)


def test_the_command_writes_every_digit(tmp_path, capsys):
    line = "sweep --gap 0.1 --vary d=1,2^24 --method gaussian --memory qram --out"
    assert main([*line.split(), str(tmp_path / "costs.csv")]) == 0
    failed, good = csv.DictReader((tmp_path / "costs.csv").read_text().splitlines())
    assert int(good["t_count"]) == qe.estimate(PROBLEM, "gaussian").t_count
    assert (good["format"], good["error"], failed["d"], failed["t_count"]) == ("1", "", "1", "")
    assert "1 of 2 points failed" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--d 8 --gap 0.1", "nothing to sweep"),
        ("--d 8 --gap 0.1 --vary eps", "cannot read --vary"),
        ("--d 8 --gap 0.1 --vary eps=small", "give a number"),
        ("--d 8 --gap 0.1 --vary eps=2,nan", "every point failed"),
        ("--d 8 --gap 0.1 --vary eps=.1 --vary eps=.2", "twice"),
        ("--d 8 --gap 0.1 --vary eps=.1 --workers 0", "at least 1"),
        ("--d 8 --gap 0.1 --vary eps=.1 --out costs.npy", ".csv"),
        ("--scenario absent.toml", "cannot read the scenario"),
        ("--scenario absent.toml --eps 0.1", "its own problem"),
    ],
)
def test_the_command_refuses_in_one_line(line, message, capsys):
    assert main(["sweep", *line.split()]) == 2
    out, err = capsys.readouterr()
    assert out == "" and message in err and err.count("\n") == 1


def test_the_shipped_scenarios_hold_at_every_size_they_name():
    scenarios = [studies.Scenario.load(path) for path in sorted(SCENARIOS.glob("*.toml"))]
    assert [s.name for s in scenarios] == ["Hard instance", "PCA", "Sparse graph", "Worst case"]
    hard = scenarios[0]
    for d in hard.axes["d"]:
        grown = studies.Growth(hard.problem, hard.entry_decay).at(d)
        assert grown.max_entry == pytest.approx(40 / (2000 * d**0.5))


def test_options_override_a_scenario(tmp_path, capsys):
    path = tmp_path / "own.toml"
    grid = '[options]\nmethod = "gaussian"\n[sweep]\nmemory = ["qrom"]\nd = [64]\n'
    path.write_text("\ufeffentry_decay = 0.5\n" + HEAD + "max_entry = 0.001\n" + grid, "utf-8")
    expected = qe.estimate(qe.Problem(d=64, gap=0.1, max_entry=0.512), "gaussian", "qrom")
    assert list(studies.Scenario.load(path).sweep().toffoli) == [expected.toffoli]
    assert main(["sweep", "--scenario", str(path), "--memory", "qram", "--json"]) == 0
    (row,) = json.loads(capsys.readouterr().out)["rows"]
    assert (row["d"], row["method"], row["memory"]) == (64, "gaussian", "qram")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "format is missing"),
        ("format = 2", "reads format = 1"),
        ("format = ", "give a TOML file"),
        ('format = 1\nname = "x"', "incomplete"),
        ("format = 1\nproblem = 3", "as a table"),
        ("colour = 1\n" + HEAD, "unknown parameter 'colour'"),
        (HEAD + 'method = "gaussian"', "unknown parameter 'method'"),
        (HEAD + "eps = 3", "between 0 and 1"),
        (HEAD + 'is_complex = "no"', "true or false"),
        (HEAD + "[sweep]\neps = 0.1", "give a list"),
    ],
)
def test_a_bad_scenario_is_named(tmp_path, text, message):
    (path := tmp_path / "bad.toml").write_text(text)
    with pytest.raises(qe.InputError, match=f"bad.toml.*{message}"):
        studies.Scenario.load(path)


def test_a_black_box_sweeps_its_precision_and_has_no_classical_figure():
    from qeig_bloqs.bloqs.encodings import BlackBoxEncoding
    from qeig_bloqs.matrices import Problem
    from qeig_bloqs.studies.sweeps import sweep_rows

    problem = Problem.from_encoding(BlackBoxEncoding(20, 5.0, 100), 0.5, overlap=0.9)
    coarse, fine = sweep_rows(problem, {"precision": [0.01, 0.001]}, task="eigenvalue")
    assert 9.9 < fine["matrix_queries"] / coarse["matrix_queries"] < 10.1
    assert fine["classical_operations"] is None and fine["error"] is None
