"""Mixed-fallback rotations, against Microsoft's estimator and the error budget."""

import json
import math

import pytest
from qualtran.bloqs.basic_gates import Rz, Toffoli

import qeig_bloqs as qe
from qeig_bloqs.cli import main
from qeig_bloqs.costs.logical import count, logical_qubits, rotation_t_gates

PROBLEM = qe.Problem(d=64, gap=0.5, eps=0.1)


@pytest.mark.parametrize("rotations", [10, 3000, 10**5, 7 * 10**6, 10**9])
def test_the_price_is_microsofts(monkeypatch, rotations):
    monkeypatch.setenv("QDK_PYTHON_TELEMETRY", "none")
    from qdk.estimator import LogicalCounts

    counts = {"numQubits": 10, "rotationCount": rotations, "rotationDepth": rotations}
    report = LogicalCounts(counts).estimate({"errorBudget": 0.003})
    eps = report["errorBudget"]["rotations"] / rotations
    theirs = report["physicalCounts"]["breakdown"]["numTsPerRotation"]
    assert count(Rz(0.3, eps=eps), "mixed-fallback").t_count == theirs


@pytest.mark.parametrize("method", ["gaussian", "tomography"])
def test_errors_add_up_in_full_and_only_t_gates_and_an_ancilla_change(method):
    plain, mixed = (qe.estimate(PROBLEM, method, synthesis=s) for s in (None, "mixed-fallback"))
    eps = mixed.parameters["rotation_eps"]
    assert mixed.rotations * eps == pytest.approx(mixed.error_budget["delta"]["rotation synthesis"])
    each = math.ceil(0.53 * math.log2(1 / eps) + 4.86)
    assert mixed.t_count == 4 * plain.toffoli + plain.counts.t_gates + each * plain.rotations
    assert mixed.t_count < plain.t_count and mixed.physical.seconds < plain.physical.seconds
    assert mixed.logical_qubits == plain.logical_qubits + 1
    assert (plain.synthesis, mixed.synthesis) == ("ancilla-free", "mixed-fallback")


def test_the_ancilla_is_needed_only_by_rotations_and_counts_against_a_cap():
    assert logical_qubits(Toffoli(), "mixed-fallback") == 3
    limit = qe.estimate(PROBLEM, "gaussian", preparation="kp-tree").logical_qubits
    with pytest.raises(qe.InputError, match=f"at least {limit + 1} logical"):
        qe.estimate(PROBLEM, "gaussian", max_qubits=limit, synthesis="mixed-fallback")


def test_a_run_spends_the_estimate():
    problem = qe.Problem.from_matrix([[2, 1], [1, 0]], eps=0.3)
    result = qe.run(problem, seed=0, memory="bucket", synthesis="mixed-fallback")
    assert result.spent == result.estimate.counts and result.error <= 0.3


def test_the_option_and_the_preset(capsys):
    def cost(options):
        line = f"cost --d 64 --gap 0.5 --eps 0.1 --method gaussian --memory qram --json {options}"
        assert main(line.split()) == 0
        return json.loads(capsys.readouterr().out)["estimates"][0]

    mixed, preset = cost("--synthesis mixed-fallback"), cost("--hardware superconducting-2025")
    assert mixed["t_count"] == preset["t_count"] < cost("")["t_count"]
    assert preset["physical"]["seconds"] < mixed["physical"]["seconds"] / 4
    plain = cost("--hardware superconducting-2025 --synthesis ancilla-free")
    assert plain["t_count"] == cost("")["t_count"]


def test_an_unknown_synthesis_is_refused():
    for call in (lambda: rotation_t_gates(0.1, "x"), lambda: qe.estimate(PROBLEM, synthesis="x")):
        with pytest.raises(qe.InputError, match="unknown synthesis 'x'; choose from ancilla-free"):
            call()
