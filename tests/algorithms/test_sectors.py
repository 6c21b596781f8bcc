"""A Hamiltonian's guess picks its sector, and rounding does not lead out of it."""

import attrs
import numpy as np
import openfermion
import pytest
import sympy
from qiskit.quantum_info import SparsePauliOp

import qeig_bloqs as qe
from costing.bounds import slack
from qeig_bloqs.algorithms import runs
from tests.cli.support import ROOT

#: Three sites in a row. Its lowest level has two electrons, and the guess has four.
HUBBARD = openfermion.jordan_wigner(
    openfermion.fermi_hubbard(3, 1, tunneling=1.0, coulomb=3.7, periodic=False)
)
GUESS = "110110"
MATRIX = openfermion.get_sparse_operator(HUBBARD).toarray().real
STATES = openfermion.jw_sz_indices(0, 6, n_electrons=4)
LEVELS, VECTORS = np.linalg.eigh(MATRIX[np.ix_(STATES, STATES)])


@pytest.fixture(scope="module")
def problem():
    return qe.Problem.from_matrix(HUBBARD, which="smallest", guess=GUESS, eps=0.05, delta=0.001)


def test_the_gap_and_the_overlap_are_measured_in_the_sector(problem):
    assert problem.sector.states.tolist() == sorted(STATES)
    assert problem.exact()[0] == pytest.approx(LEVELS[:1])
    assert problem.gap * problem.scale == pytest.approx(LEVELS[1] - LEVELS[0])
    assert problem.overlap == pytest.approx(abs(VECTORS[STATES.index(int(GUESS, 2)), 0]))
    lowest = np.linalg.eigvalsh(MATRIX)[0]
    expected = {"states": 9, "particles": 4, "level_outside": pytest.approx(lowest)}
    assert problem.to_dict()["sector"] == expected
    assert "particle number 4" in problem.notes[0] and f"{lowest:.7g}" in problem.notes[1]


def test_a_vector_picks_the_sector_despite_the_noise_of_floats():
    guess = 1e-16 * np.random.default_rng(0).normal(size=64)
    guess[STATES] = VECTORS[:, 0] + VECTORS[:, 3] / 2
    problem = qe.Problem.from_matrix(HUBBARD, which="smallest", guess=guess, delta=0.001)
    assert problem.sector.particles == 4 and problem.overlap == pytest.approx(0.8**0.5)
    result = qe.run(problem, task="eigenvalue", precision=0.01, seed=0)
    assert result.eigenvalues == pytest.approx(LEVELS[:1], abs=0.01)


def test_a_copy_follows_its_own_guess(problem):
    for guess in (None, "100100"):
        fresh = qe.Problem.from_matrix(
            HUBBARD, which="smallest", guess=guess, eps=0.05, delta=0.001
        )
        assert attrs.evolve(problem, guess=guess, overlap=None).to_dict() == fresh.to_dict()


@pytest.mark.parametrize("whole_space", [1024, 0])
@pytest.mark.parametrize("task", ["eigenvalue", "state", "vectors"])
def test_a_run_stays_in_the_sector(problem, monkeypatch, task, whole_space):
    monkeypatch.setattr(runs, "_WHOLE_SPACE", whole_space)
    result = qe.run(problem, task=task, seed=0)
    assert result.estimate.failure_probability <= problem.delta
    assert result.estimate.error_budget["delta"]["symmetry"] > 0
    if task != "state":
        assert abs(result.eigenvalues[0] - LEVELS[0]) <= result.eigenvalue_error
    if task != "eigenvalue":
        assert abs(result.vectors[STATES, 0] @ VECTORS[:, 0]) >= 1 - problem.eps**2 / 2


def dilation(block):
    values, vectors = np.linalg.eigh(block)
    rest = vectors * np.sqrt(np.maximum(1 - values**2, 0)) @ vectors.conj().T
    return np.block([[block, rest], [rest, -block]])


@pytest.mark.parametrize("task", ["eigenvalue", "state", "vectors"])
def test_all_uses_together_are_within_the_budget_of_exact_ones(problem, task):
    cost = qe.estimate(problem, task=task)
    encoding = cost._plan.block_encoding
    exact = (MATRIX - problem.offset * np.eye(64)) / (encoding.alpha * problem.scale)
    distance = np.linalg.norm(dilation(encoding.circuit.rounded_block()) - dilation(exact), 2)
    assert distance * cost.encoding_uses <= cost.error_budget["delta"]["symmetry"]


def test_the_budget_holds_for_symbols(problem):
    delta = sympy.Symbol("delta", positive=True)
    symbolic = qe.estimate(attrs.evolve(problem, delta=delta), task="state").toffoli
    assert symbolic.subs(delta, 0.001) == qe.estimate(problem, task="state").toffoli


def test_an_energy_that_is_the_lowest_of_all_needs_no_budget():
    lowest = qe.Problem.from_matrix(HUBBARD, which="smallest", guess="100100")
    cost = qe.estimate(lowest, task="eigenvalue", precision=0.01)
    assert lowest.sector.is_outermost and "symmetry" not in cost.error_budget["delta"]


def test_a_hamiltonian_too_large_to_measure_has_the_budget():
    chain = openfermion.jordan_wigner(openfermion.fermi_hubbard(12, 1, 1.0, 4.0))
    problem = qe.Problem.from_matrix(chain, which="smallest", guess="1001" * 6, overlap=0.2)
    assert (
        "symmetry" in qe.estimate(problem, task="eigenvalue", precision=0.01).error_budget["delta"]
    )


def test_a_weak_guess_stays_if_only_its_sector_has_a_gap():
    """Three electrons have the lowest level twice, once for each spin."""
    model = HUBBARD - 2 * openfermion.jordan_wigner(openfermion.number_operator(6))
    ground = qe.Problem.from_matrix(model, which="smallest", guess="100110")
    assert ground.sector.is_outermost and attrs.evolve(ground, guess=None, overlap=None).gap is None
    for task in ("state", "vectors"):
        assert qe.estimate(attrs.evolve(ground, overlap=1e-6), task=task).problem.guess is not None


def test_a_guess_is_not_traded_for_a_coarser_default_precision():
    bonds = [("XXI", "YYI", "ZZI"), ("IXX", "IYY", "IZZ"), ("XIX", "YIY", "ZIZ")]
    triangle = SparsePauliOp(sum(bonds, ()), np.repeat([1, 1, 0.999], 3))  # Two close doublets.
    problem = qe.Problem.from_matrix(triangle, which="smallest", guess="101")
    promised = qe.estimate(problem, task="eigenvalue").parameters["eigenvalue_error"]
    assert promised * problem.scale == pytest.approx(0.004 / 100)


def test_weights_that_were_rounded_apart_are_mended():
    def hopping(xx):
        return SparsePauliOp(["XX", "YY", "ZI", "IZ"], [xx, 0.3, 1.0, 0.8])

    problem = qe.Problem.from_matrix(hopping(0.300001), which="smallest", guess="00")
    assert problem.exact()[0] == pytest.approx([1.8]) and "1.0e-06 in all" in problem.notes[0]
    joined = qe.Problem.from_matrix(hopping(0.4), which="smallest", guess="00")
    assert joined.exact()[0] == pytest.approx([-np.hypot(1.8, 0.1)])


def test_a_level_of_another_spin_is_passed_over():
    """On two sites with a ferromagnetic exchange, the triplet lies below every singlet."""
    exchange = openfermion.hamiltonians.s_squared_operator(2)
    model = openfermion.fermi_hubbard(2, 1, 1.0, 2.0, periodic=False) - 2 * exchange
    problem = qe.Problem.from_matrix(
        openfermion.jordan_wigner(model), which="smallest", guess="1100", delta=0.001
    )
    result = qe.run(problem, task="eigenvalue", precision=0.01, seed=0)
    assert result.eigenvalues == pytest.approx([1 - 5**0.5], abs=0.01)
    with pytest.raises(qe.InputError, match="noisy vectors.*use --task state"):
        qe.estimate(problem)


def test_a_sector_that_needs_lanczos():
    """Free fermions: the energy is the sum of the lowest modes of the chain."""
    terms = [(2 * letter, [site, site + 1], 0.5) for letter in "XY" for site in range(12)]
    chain = SparsePauliOp.from_sparse_list([*terms, *(("Z", [i], 0.4) for i in range(13))], 13)
    problem = qe.Problem.from_matrix(chain, which="smallest", guess="0101010101010")
    modes = np.sort(2 * np.cos(np.pi * np.arange(1, 14) / 14))
    assert len(problem.sector.states) == 1716
    assert problem.exact()[0] == pytest.approx([modes[:6].sum() + 0.4])
    assert problem.gap * problem.scale == pytest.approx(modes[6] - modes[5])


def test_water():
    path, energy = ROOT / "examples" / "water.txt", -75.01275931  # PySCF's full CI.
    problem = qe.Problem.from_matrix(path, paulis=True, which="smallest", guess="1" * 10 + "0" * 4)
    assert problem.exact()[0] == pytest.approx([energy], abs=1e-8)
    result = qe.run(problem, task="eigenvalue", precision=0.001, seed=0)
    assert result.eigenvalues == pytest.approx([energy], abs=0.001)


@pytest.mark.parametrize("task", ["eigenvalue", "state"])
def test_the_short_formula_covers_the_budget(problem, task):
    assert min(slack(qe.estimate(problem, task=task)).values()) >= 1
