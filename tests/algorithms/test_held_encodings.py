"""Encodings as people hold them: Qualtran's walks and factorisations, and published prices."""

import cirq
import numpy as np
import pytest
from qualtran.bloqs.basic_gates import Hadamard, SGate, XGate, ZGate
from qualtran.bloqs.block_encoding import LCUBlockEncoding, LinearCombination, Unitary
from qualtran.bloqs.chemistry.df.double_factorization import _df_block_encoding
from qualtran.bloqs.chemistry.sf.single_factorization import _sf_block_encoding
from qualtran.bloqs.multiplexers.select_pauli_lcu import SelectPauliLCU
from qualtran.bloqs.qubitization.qubitization_walk_operator import (
    QubitizationWalkOperator,
    _walk_op_chem_sparse,
)
from qualtran.bloqs.state_preparation import StatePreparationAliasSampling

import qeig_bloqs as qe
from qeig_bloqs.bloqs.encodings import BlackBoxEncoding
from qeig_bloqs.bloqs.encodings.self_inverse import is_reflection
from qeig_bloqs.bloqs.estimation import QubitizationWalk
from qeig_bloqs.costs.logical import count
from tests.cli.support import document, refusal
from tests.support.gates import tensor

ENERGY = {"task": "eigenvalue", "precision": 0.01}
FEMOCO = (
    "cost --d 2^152 --alpha 781.8172 --which smallest --overlap 0.95 --delta 0.05 "
    "--task eigenvalue --precision 0.001 --memory qroam"
)


def select(*coefficients):
    words = map(cirq.DensePauliString, ("XZ", "ZI", "YY", "IX"))
    return SelectPauliLCU(2, 2, [c * word for c, word in zip(coefficients, words, strict=True)])


def combination(*gates):
    return LinearCombination(tuple(map(Unitary, gates)), (0.5, -0.5), lambd_bits=1)


@pytest.mark.parametrize(
    "bloq",
    [select(1, -1, 1, 1), Unitary(Hadamard()), Unitary(SGate())],
    ids=["Paulis", "H", "S"],
)
def test_a_reflection_is_told_from_another_unitary(bloq):
    matrix = tensor(bloq)
    assert is_reflection(bloq) == np.allclose(matrix @ matrix, np.eye(len(matrix)))


def test_a_combination_is_a_reflection_if_its_terms_are():
    assert is_reflection(combination(XGate(), ZGate()))
    assert not is_reflection(select(1, 1j, 1, 1))
    assert not is_reflection(combination(SGate(), SGate().adjoint()))


def test_a_walk_is_measured_run_and_known_to_be_a_reflection():
    prepare = StatePreparationAliasSampling.from_probabilities([0.5, 1, 0.25, 0.25], precision=0.1)
    walk = QubitizationWalkOperator(LCUBlockEncoding(select(1, -1, 1, 1), prepare))
    terms = zip((0.5, -1, 0.25, 0.25), ("XZ", "ZI", "YY", "IX"), strict=True)
    matrix = sum(weight * cirq.unitary(cirq.DensePauliString(word)) for weight, word in terms)
    options = {"which": "smallest", "guess": 0, "delta": 0.001}
    result = qe.run(qe.Problem.from_encoding(walk, **options), seed=0, **ENERGY)
    assert result.eigenvalues[0] == pytest.approx(np.linalg.eigvalsh(matrix)[0], abs=0.01)
    doubted = qe.estimate(
        qe.Problem.from_encoding(walk, **options, is_self_inverse=False), **ENERGY
    )
    assert doubted.encoding_uses == 2 * result.spent.encoding_uses
    assert "is_self_inverse=True" in "".join(doubted.notes)


@pytest.mark.parametrize("example", [_sf_block_encoding, _df_block_encoding], ids=["SF", "DF"])
def test_a_factorisation_is_costed_with_numbers(example):
    bloq, options = example.make(), {"which": "smallest", "overlap": 0.9}
    cost = qe.estimate(qe.Problem.from_encoding(bloq, alpha=20, **options), **ENERGY)
    box = BlackBoxEncoding.from_walk(10, 20, 1)
    steps = qe.estimate(qe.Problem.from_encoding(box, **options), **ENERGY).encoding_uses
    assert cost.encoding_uses == pytest.approx(steps, rel=0.01)
    assert 1 < cost.toffoli / (steps * count(bloq).toffoli) < 1.1
    assert "taken to be exact" in "".join(cost.notes)


def test_a_slow_encoding_is_not_measured_unasked():
    problem = qe.Problem.from_encoding(_walk_op_chem_sparse.make())
    with pytest.raises(qe.InputError, match="measure=True"):
        problem.require_gap()
    assert not qe.Problem.from_encoding(Unitary(ZGate()), which="largest", measure=False).has_data


def test_femoco_costs_no_more_than_berry_et_al():
    prices = "--step-toffolis 16923 --guess-toffolis 7.33e8 --encoding-ancillas 2042"
    (cost,) = document(f"{FEMOCO} {prices}")["estimates"]
    stated = 16923 * cost["encoding_uses"] + 733_000_000 * cost["circuit_runs"]
    assert stated < cost["toffoli"] < min(1.001 * stated, 7.27e10)
    assert 2194 < cost["logical_qubits"] < 2300
    assert count(QubitizationWalk(BlackBoxEncoding.from_walk(9, 2, 500, 40))).toffoli == 500


def test_the_users_word_halves_the_uses():
    plain, told = (
        document(f"{FEMOCO} --encoding-toffolis 100 {word}")["estimates"][0]["encoding_uses"]
        for word in ("", "--self-inverse")
    )
    assert plain == 2 * told


def test_a_dear_guess_is_sampled_where_a_free_one_is_searched_from():
    def stage(price):
        box = BlackBoxEncoding.from_walk(200, 1.0, 100)
        problem = qe.Problem.from_encoding(
            box, which="smallest", overlap=0.04, guess_toffolis=price
        )
        return qe.estimate(problem, task="eigenvalue", precision=1e-9).parameters["stages"][0]

    assert [stage(price)["stage"] for price in (0, 10**15)] == ["threshold", "samples"]


@pytest.mark.parametrize("backend", ["emulator", "cirq"])
def test_a_priced_guess_runs(backend):
    box = BlackBoxEncoding.from_walk(1, 1.0, 5, 2).holding([[0.1, 0.6j], [-0.6j, 0.1]])
    stated = {"guess": [1, 0.8j], "guess_toffolis": 7, "delta": 0.01}
    problem = qe.Problem.from_encoding(box, which="smallest", **stated)
    result = qe.run(problem, backend=backend, seed=0, task="eigenvalue", precision=0.1)
    assert result.eigenvalues[0] == pytest.approx(-0.5, abs=0.1)
    assert result.spent.breakdown["guess preparation"] == 7 * result.spent.circuit_runs


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"{FEMOCO} --step-toffolis 5 --encoding-toffolis 5", "a step includes a use"),
        (f"{FEMOCO} --step-toffolis 5 --guess-toffolis -1", "at least 0"),
        ("cost --d 64 --gap 0.1 --guess-toffolis 5", "give --overlap"),
        ("cost --d 64 --gap 0.1 --self-inverse", "needs both"),
    ],
)
def test_bad_prices_are_refused(line, cause):
    assert cause in refusal(line)


def test_an_encoding_that_must_be_measured_says_why_it_cannot():
    with pytest.raises(qe.InputError, match="cannot be measured: a black box"):
        qe.Problem.from_encoding(BlackBoxEncoding(2, 1.0, 5), measure=True)


def test_an_alpha_of_its_own_is_not_overruled():
    with pytest.raises(qe.InputError, match="states its own alpha"):
        qe.Problem.from_encoding(Unitary(ZGate()), alpha=2)
