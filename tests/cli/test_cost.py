"""`qeig cost`, against the Python API."""

import networkx as nx
import numpy as np
import pytest

import qeig_bloqs as qe
from qeig_bloqs.costs.classical import lanczos
from tests.cli.support import KARATE, document, printed, prose, qeig, row

SIZE = "cost --d 64 --gap 0.5"
ONE = f"{SIZE} --method gaussian --memory qram"


@pytest.fixture(autouse=True)
def eighty_columns(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def rows(found):
    return " ".join(f"{entry['method']}/{entry['memory']}" for entry in found)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", "gaussian/qram gaussian/qroam tomography/qram tomography/qroam"),
        ("--top 2", "tomography/qram tomography/qroam"),
        ("--complex --memory qrom", "tomography/qrom"),
        ("--entry-toffolis 50", "gaussian/computed tomography/computed"),
        ("--task state", "tomography/qram tomography/qroam"),
        ("--threshold 0.75 --memory qram", "tomography/qram"),
        ("--method gaussian", "gaussian/qram gaussian/qroam"),
    ],
)
def test_which_estimates_are_shown(options, expected):
    assert rows(document(f"{SIZE} {options}")["estimates"]) == expected


def test_every_option_reaches_the_estimate():
    found = document(
        "cost --d 2^60+1 --gap 0.2 --eps 0.02 --delta 0.05 --top 2 --sparsity 2^30 --complex "
        "--max-entry 0.5 --which largest --schedule paper --encoding banded --bands 2 "
        "--threshold 0.5 --entry-toffolis 700 --hardware beverland --error-rate 2e-4 "
        "--cycle-time 1e-7 --hardware-set factories=3 --hardware-set layout=simple"
    )
    problem = qe.Problem(2**60 + 1, 0.2, 0.02, 0.05, 2, 2**30, 0.5, "largest", True)
    hardware = qe.Hardware(
        error_rate=2e-4, cycle_seconds=1e-7, prefactor=0.03, factories=3, layout="simple"
    )
    options = {"encoding": "banded", "bands": 2, "threshold": 0.5, "entry_toffolis": 700}
    expected = qe.estimate(problem, "tomography", "computed", "paper", hardware=hardware, **options)
    assert (found["format"], found["problem"]) == (1, problem.to_dict())
    assert found["estimates"] == [expected.to_dict()]
    assert type(found["estimates"][0]["toffoli"]) is int
    assert expected.toffoli > 2**64


def test_the_table_holds_the_json_figures():
    text, found = printed("cost", KARATE), document("cost", KARATE)
    labels = {"Toffolis": "toffoli", "T count": "t_count", "logical qubits": "logical_qubits"}
    for label, key in labels.items():
        shown = [float(cell.replace(",", "")) for cell in row(text, label)]
        assert shown == pytest.approx([entry[key] for entry in found["estimates"]], rel=5e-3)
    assert found["measured"] == ["gap", "sparsity", "max_entry"]
    for sentence in (found["verdict"], "no charge: gap, sparsity, max_entry", "is not counted"):
        assert sentence in prose(text)
    assert "subroutine" not in text
    assert printed("cost --details", KARATE).count("\nsubroutine") == 4


def test_a_stated_promise_is_not_called_measured():
    text = printed("cost --method gaussian --gap 0.2", KARATE)
    assert "no charge: sparsity, max_entry." in prose(text)


def test_the_details_come_only_when_asked_for():
    brief, text = printed(ONE), printed(f"{ONE} --details")
    assert "--details" in brief and 2 * brief.count("\n") < text.count("\n")
    (entry,) = document(ONE)["estimates"]
    assert row(text, "code distance") == [str(entry["physical"]["code_distance"])]
    assert row(text, "iterations") == [str(entry["parameters"]["iterations"])]
    assert all(row(text, name) for name in (*entry["breakdown"], *entry["error_budget"]["delta"]))


def test_the_largest_counts_fit_eighty_columns():
    text = printed("cost --d 2^200 --gap 0.1 --encoding entrywise --machines 1e6")
    assert max(map(len, text.splitlines())) <= 80
    shown = [
        c for line in text.splitlines() if line.startswith("Toffolis") for c in line.split()[1:]
    ]
    assert len(shown) == 4
    assert float(shown[-1]) > 1e170


def test_a_cap_on_qubits_keeps_the_estimates_that_fit():
    line = "cost --d 64 --gap 0.5 --memory qram --preparation kp-tree"
    needs = {entry["method"]: entry["logical_qubits"] for entry in document(line)["estimates"]}
    small, large = sorted(needs, key=needs.get)
    line += f" --max-qubits {needs[small]}"
    found = document(line)
    assert (rows(found["estimates"]), rows(found["omitted"])) == (f"{small}/qram", f"{large}/qram")
    assert f"{large} under qram does not fit: this needs at least" in prose(printed(line))
    assert "does not fit" in qeig(line, "--json").err


def test_machines_share_the_time():
    (entry,) = document(f"{ONE} --machines 64")["estimates"]
    physical = entry["physical"]
    assert physical["seconds_on_machines"] == pytest.approx(physical["seconds"] / 64, rel=0.05)
    assert row(printed(f"{ONE} --machines 64"), "on 64 machines")


def test_the_verdict_turns_with_the_classical_rate():
    found = document(ONE)
    operations = found["classical"]["operations"]
    assert operations == lanczos(64, 0.5, 0.01, 0.1).operations
    assert found["classical"]["matrix_queries"] == 64 * 65 // 2
    even = operations / found["estimates"][0]["physical"]["seconds"]
    slow, fast = (document(ONE, "--classical-rate", even * x)["verdict"] for x in (1 / 4, 5))
    assert slow.startswith("The quantum machine wins: gaussian under qram is 4 times as fast")
    assert fast.startswith("The classical machine wins: gaussian under qram takes 5 times as long")


def test_a_compiled_table_claims_no_saving_in_queries():
    line = "cost --d 2^200 --gap 0.1 --method gaussian --memory"
    assert "times the matrix queries of gaussian under qram" in document(line, "qram")["verdict"]
    assert "no saving in matrix queries, as building" in document(line, "qroam")["verdict"]


def test_hardware_above_threshold_keeps_the_logical_costs():
    text = printed(f"{ONE} --error-rate 0.02")
    assert row(text, "run time") == ["-"]
    assert row(text, "Toffolis") == row(printed(ONE), "Toffolis")
    assert "No surface-code design exists" in text


def test_edge_lists_and_samples(tmp_path):
    nx.write_edgelist(nx.karate_club_graph(), tmp_path / "edges.txt", data=False)
    found = document("cost --method gaussian --edges", tmp_path / "edges.txt")
    assert found["problem"]["gap"] == pytest.approx(0.26, abs=1e-4)

    samples = np.random.default_rng(0).normal(size=(40, 3)) * [3, 2, 1]
    np.save(tmp_path / "samples.npy", samples)
    _, second, first = np.linalg.eigvalsh(np.cov(samples, rowvar=False))
    found = document("cost --method gaussian --covariance", tmp_path / "samples.npy")
    assert found["problem"]["gap"] == pytest.approx(1 - second / first)
