"""The choice of how the Gaussian walk and a Pauli sum load their weights."""

import numpy as np
import pytest

import qeig_bloqs as qe
from qeig_bloqs.catalog.parts import SPIKED
from tests.cli.support import ROOT

HYDROGEN = qe.Problem.from_matrix(ROOT / "examples" / "hydrogen.txt", paulis=True, which="smallest")
ENERGY = {"task": "eigenvalue", "precision": 0.01}
NAMES = ("alias", "kp-tree")


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (qe.Problem(d=2, gap=0.5), {"method": "gaussian"}),
        (qe.Problem(d=5, gap=0.5), {"method": "gaussian", "memory": "bucket"}),
        (qe.Problem(d=2**20, gap=0.1), {"method": "gaussian", "memory": "qroam"}),
        (HYDROGEN, ENERGY),
    ],
)
def test_auto_takes_the_one_with_fewer_toffolis_and_names_it(problem, options):
    forced = {name: qe.estimate(problem, preparation=name, **options) for name in NAMES}
    assert tuple(cost.parameters["preparation"] for cost in forced.values()) == NAMES
    chosen = qe.estimate(problem, **options)
    assert chosen.toffoli == min(cost.toffoli for cost in forced.values())
    assert chosen.counts == forced[chosen.parameters["preparation"]].counts


def test_a_cap_on_qubits_falls_back_on_the_tree():
    problem = qe.Problem(d=2**10, gap=0.5)
    wide, narrow = (qe.estimate(problem, "gaussian", preparation=x).logical_qubits for x in NAMES)
    for limit, name in zip((wide, wide - 1), NAMES, strict=True):
        assert qe.estimate(problem, "gaussian", max_qubits=limit).parameters["preparation"] == name
    with pytest.raises(qe.InputError, match=f"at least {narrow} logical"):
        qe.estimate(problem, "gaussian", max_qubits=narrow - 1)


def test_the_paper_and_tomography_keep_the_tree():
    problem = qe.Problem(d=16, gap=0.5)
    assert qe.estimate(problem, "gaussian", schedule="paper").parameters["preparation"] == "kp-tree"
    paper = qe.estimate(HYDROGEN, schedule="paper", task="eigenvalue")
    assert paper.parameters["preparation"] == "kp-tree"
    with pytest.raises(qe.InputError, match="KP-tree"):
        qe.estimate(problem, "gaussian", schedule="paper", preparation="alias")
    asked = qe.estimate(problem, preparation="alias")
    assert asked.counts == qe.estimate(problem).counts
    assert any("--preparation" in note for note in asked.notes)


@pytest.mark.parametrize("preparation", NAMES)
def test_either_runs_as_it_is_costed(preparation):
    result = qe.run(qe.Problem.from_matrix(SPIKED), "gaussian", seed=0, preparation=preparation)
    assert result.error <= 0.01 and result.spent == result.estimate.counts
    energy = qe.run(HYDROGEN, seed=0, preparation=preparation, **ENERGY)
    assert energy.error <= 0.01


def test_a_product_keeps_the_norm_of_its_vector():
    vector = np.array([30.0, -10, 0, 5])
    found = qe.algorithms.matvec(SPIKED, vector, method="gaussian", seed=0).value
    scale = np.linalg.norm(SPIKED, 2) * np.linalg.norm(vector)
    assert np.linalg.norm(found - SPIKED @ vector) <= 0.01 * scale
