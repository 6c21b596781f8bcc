"""Problems with no gap, idle qubits, and the default ordering of a Hamiltonian."""

import attrs
import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp

from qeig_bloqs import InputError, Problem, estimate, run

#: Four sites, whose five states of the greatest total spin have the energy −3.
FERROMAGNET = SparsePauliOp.from_sparse_list(
    [(2 * letter, [site, site + 1], -1) for letter in "XYZ" for site in range(3)], 4
)


@pytest.mark.parametrize("source", [FERROMAGNET, FERROMAGNET.to_matrix()])
def test_the_overlap_is_with_the_whole_eigenspace(source):
    guess = np.random.default_rng(0).normal(size=16)
    space = np.linalg.eigh(FERROMAGNET.to_matrix())[1][:, :5]
    problem = Problem.from_matrix(source, which="smallest", guess=guess)
    assert problem.gap is None and "gap" not in problem.measured
    assert problem.exact()[0] == pytest.approx([-3])
    assert problem.overlap == pytest.approx(np.linalg.norm(guess @ space) / np.linalg.norm(guess))
    assert abs(guess @ problem.exact()[1]) == pytest.approx(np.linalg.norm(guess @ space))


@pytest.mark.parametrize("options", [{}, {"task": "state"}, {"method": "gaussian"}])
def test_what_needs_a_gap_asks_for_one(options):
    degenerate = Problem.from_matrix(FERROMAGNET.to_matrix().real, which="smallest")
    with pytest.raises(InputError, match="no gap .* --top 5.* or --task eigenvalue"):
        estimate(degenerate, **options)
    with pytest.raises(InputError, match="--task eigenvalue .* leave out the guess"):
        estimate(attrs.evolve(degenerate, guess=np.ones(16)), **options)
    with pytest.raises(InputError, match="add --gap"):
        estimate(Problem(d=16), **options)


@pytest.mark.parametrize("guess", [None, "0000", "0101"])
def test_an_energy_needs_no_gap(guess):
    problem = Problem.from_matrix(FERROMAGNET, which="smallest", guess=guess, delta=0.001)
    result = run(problem, task="eigenvalue", seed=0)
    assert abs(result.eigenvalues[0] + 3) <= result.eigenvalue_error < 0.02


def test_a_stated_gap_does_not_change_the_cost_of_an_energy():
    chain = SparsePauliOp.from_sparse_list([(x, [i], 0.5) for x in "XZ" for i in range(30)], 30)
    problems = [Problem.from_matrix(chain, which="smallest", gap=gap) for gap in (None, 1e-4, 1)]
    assert len({estimate(p, task="eigenvalue", precision=0.01).toffoli for p in problems}) == 1
    with pytest.raises(InputError, match="give --precision"):
        estimate(problems[0], task="eigenvalue")


def test_a_gap_that_is_not_there_cannot_be_stated():
    for source in (FERROMAGNET, FERROMAGNET.to_matrix()):
        with pytest.raises(InputError, match="no gap after eigenvalue 1"):
            Problem.from_matrix(source, which="smallest", gap=0.1)


@pytest.mark.parametrize("guess", ["0110", "1100", "10", 0b0110, [0, 0, 1, 0], np.eye(16)[4]])
def test_idle_qubits_are_left_out(written, guess):
    path = written("1 Z1 Z3\n0.4 X1\n-0.7 Z3\n")
    problem = Problem.from_matrix(path, paulis=True, which="smallest", guess=guess)
    assert problem.d == 4 and problem.guess.index == 0b10
    assert problem.exact()[0] == pytest.approx([-0.7 - np.hypot(1, 0.4)])
    assert any("idle qubits in places 0" in note for note in problem.notes)


def test_a_vector_on_all_qubits_loses_its_idle_factor(written):
    path, part = written("1 Z1 Z2\n0.4 X1\n0.3 X2\n"), np.array([1, -2, -3, 1]) / 15**0.5
    options = {"paulis": True, "which": "smallest"}
    problem = Problem.from_matrix(path, guess=np.kron([0.6, 0.8], part), **options)
    assert abs(problem.guess.entries @ part) == pytest.approx(1)
    with pytest.raises(InputError, match="entangled with an idle qubit"):
        Problem.from_matrix(path, guess=np.eye(8)[0] + np.eye(8)[7], **options)


@pytest.mark.parametrize(
    ("constant", "which", "noted"),
    [(1, "magnitude", True), (-1, "magnitude", False), (1, "largest", False)],
)
def test_the_top_of_a_spectrum_gets_a_note(constant, which, noted):
    operator = SparsePauliOp(["I", "X", "Z"], [constant, 0.3, 0.4])
    notes = Problem.from_matrix(operator, which=which).notes
    assert any("--which smallest" in note for note in notes) == noted
