"""Costing and running Hamiltonians and block-encodings."""

import math

import attrs
import cirq
import numpy as np
import pytest
import sympy
from qualtran.bloqs.basic_gates import Hadamard, Rx, SGate, XGate, ZGate
from qualtran.bloqs.block_encoding import (
    LinearCombination,
    Product,
    SparseMatrixHermitian,
    TensorProduct,
    Unitary,
)
from qualtran.bloqs.block_encoding.sparse_matrix import TopLeftRowColumnOracle
from qualtran.bloqs.block_encoding.sparse_matrix_hermitian import UniformSqrtEntryOracle

import qeig_bloqs as qe
from qeig_bloqs.bloqs.core.encoding import as_encoding
from qeig_bloqs.bloqs.encodings import BlackBoxEncoding, PauliEncoding
from qeig_bloqs.bloqs.encodings.given import HermitianPart
from qeig_bloqs.bloqs.transforms import Projector
from qeig_bloqs.costs.classical import lanczos
from qeig_bloqs.costs.logical import count
from qeig_bloqs.numerics.symbolic import substitute
from qeig_bloqs.simulation import block
from tests.cli.support import ROOT, document, printed, prose, refusal
from tests.support.gates import gate_block, random_state, run_gates

A, B = cirq.LineQubit.range(2)
PAIR = -cirq.Z(A) * cirq.Z(B) - 0.8 * cirq.X(A) - 0.7 * cirq.Y(B) + 0.9 * cirq.Z(A)
HYDROGEN = f"{ROOT / 'examples' / 'hydrogen.txt'} --paulis --which smallest"
FEMOCO = "--d 2^108 --gap 0.01 --alpha 306.3 --encoding-toffolis 10912 --which smallest"


def combination(bits=5):
    terms = tuple(map(Unitary, (XGate(), ZGate(), Hadamard())))
    return LinearCombination(terms, (0.5, 1.0, -0.25), lambd_bits=bits)


def check_run(result, matrix, index):
    """Against numpy, for the eigenvalue at this place in increasing order."""
    values, vectors = np.linalg.eigh(matrix)
    eps = result.estimate.problem.eps
    assert result.vectors.shape[1] + len(result.eigenvalues) == 1 + (
        result.estimate.task == "vectors"
    )
    for vector in result.vectors.T:
        assert abs(np.vdot(vector, vectors[:, index])) ** 2 >= 1 - eps**2
    for value in result.eigenvalues:
        assert abs(value - values[index]) <= result.eigenvalue_error
    assert result.error <= (eps if result.vectors.size else result.eigenvalue_error)
    assert result.spent == result.estimate.counts


@pytest.mark.parametrize("operator", [PAIR, -2 * cirq.Y(A) * cirq.Y(B)])
def test_the_pauli_encodings_gates_give_the_hamiltonian_and_a_reflection(operator):
    encoding = PauliEncoding.from_operator(operator, 6)
    found = gate_block(encoding)
    assert np.linalg.norm(encoding.alpha * found - operator.matrix(), 2) <= encoding.epsilon
    np.testing.assert_allclose(found, encoding.rounded_block(), atol=1e-12)
    start = random_state(2 + encoding.ancilla_bitsize)
    np.testing.assert_allclose(run_gates(encoding, run_gates(encoding, start)), start, atol=1e-9)
    assert count(encoding).matrix_queries == count(encoding).vector_queries == 0


def test_the_hermitian_part_is_a_reflection():
    part, start = HermitianPart(Unitary(SGate())), random_state(2)
    np.testing.assert_allclose(gate_block(part), np.diag([1, 0]), atol=1e-12)
    np.testing.assert_allclose(run_gates(part, run_gates(part, start)), start, atol=1e-12)


@pytest.mark.parametrize("task", ["vectors", "state", "eigenvalue"])
def test_the_ising_chain_on_the_emulator(task):
    spins = cirq.LineQubit.range(6)
    bonds = sum(cirq.Z(spins[i]) * cirq.Z(spins[i + 1]) for i in range(5))
    problem = qe.Problem.from_matrix(ROOT / "examples" / "ising.txt", paulis=True, which="smallest")
    result = qe.run(problem, seed=0, task=task)
    check_run(result, (-bonds - 1.5 * sum(map(cirq.X, spins))).matrix(), 0)
    assert result.estimate.alpha * problem.scale == pytest.approx(14)


def test_two_qubits_in_cirq():
    problem = qe.Problem.from_matrix(PAIR, which="smallest", eps=0.25, guess=[0, 0.2j, 0.3j, 1])
    check_run(qe.run(problem, backend="cirq", seed=0), PAIR.matrix(), 0)


def test_hydrogen_from_the_command_line(tmp_path):
    energy, out = -1.137270174625, tmp_path / "ground.npy"
    whole = document(f"run {HYDROGEN} --seed 0 --out {out}")
    assert abs(whole["eigenvalues"][0] - energy) <= whole["eigenvalue_error"] < 0.004
    assert np.load(out)[[0b1100, 0b0011], 0].real == pytest.approx([0.9936, -0.1128], abs=0.01)
    alone = document(f"run {HYDROGEN} --guess 1100 --task eigenvalue --precision 0.001 --seed 0")
    assert alone["eigenvalue_error"] == pytest.approx(0.001)
    assert abs(alone["eigenvalues"][0] - energy) <= 0.001
    assert "meets eps" in printed(f"run {HYDROGEN} --guess 1100 --task state --seed 0")


def test_qualtrans_encodings_are_measured_and_run():
    exact = 0.5 * cirq.unitary(cirq.X) + cirq.unitary(cirq.Z) - 0.25 * cirq.unitary(cirq.H)
    sparse = SparseMatrixHermitian(TopLeftRowColumnOracle(2), UniformSqrtEntryOracle(2, 0.3), 0)
    for encoding, matrix in ((combination(10), exact), (sparse, np.full((4, 4), 0.3))):
        problem = qe.Problem.from_encoding(encoding, which="largest", eps=0.1, guess=0)
        # Qualtran rounds the three weights to 10 bits.
        np.testing.assert_allclose(problem.dense() * problem.scale, matrix, atol=2**-9)
        assert problem.measured == ("gap", "overlap")
        check_run(qe.run(problem, seed=0), matrix, -1)
        check_run(
            qe.run(problem, "tomography", "cirq", 0, task="eigenvalue", precision=0.1), matrix, -1
        )


def test_a_wide_encodings_block_is_that_of_a_state_vector():
    encoding = as_encoding(combination(2))
    problem = qe.Problem.from_encoding(encoding, which="largest")
    assert encoding.qubits > 12
    np.testing.assert_allclose(problem.dense() * problem.scale, 1.75 * block(encoding), atol=1e-12)


def test_an_encodings_own_error_enters_the_budget():
    def cost(epsilon):
        box = BlackBoxEncoding(20, 10.0, 100, epsilon=epsilon)
        return qe.estimate(qe.Problem.from_encoding(box, 2.0, q=2), task="vectors")

    assert cost(1e-3).parameters["encoding_error"] == pytest.approx(1e-4)
    assert cost(1e-3).error_budget["eps"]["encoding"] >= 1e-3 / (2.0 - 1e-3)
    with pytest.raises(qe.InputError, match="error is 0.002, but .* at most 0.001;"):
        cost(2e-3)


def test_an_encodings_coarse_rotations_count_as_its_error():
    coarse = attrs.evolve(as_encoding(Unitary(Hadamard())), bloq=Rx(0.3, eps=0.01), system=("q",))
    wide = qe.bloqs.encodings.Product(coarse, BlackBoxEncoding(1, 1.0, 5))
    with pytest.raises(qe.InputError, match="0.01 of it from its rotations' eps"):
        qe.estimate(qe.Problem.from_encoding(wide, 0.5))


@pytest.mark.parametrize(("turn", "is_exact"), [(SGate(), True), (Rx(0.3, eps=2e-5), False)])
def test_only_an_encoding_that_is_built_exactly_gets_a_notch_for_each_vector(turn, is_exact):
    turned = Product((Unitary(turn), Unitary(ZGate()), Unitary(turn.adjoint())))
    encoding = TensorProduct((turned, *19 * [Unitary(XGate())]))
    subspace = qe.estimate(qe.Problem.from_encoding(encoding, 0.1, q=3)).bloq.subspace
    assert subspace.schedule.has_pencil == is_exact


@pytest.mark.parametrize(
    ("encoding", "gap", "cause"),
    [
        (Unitary(SGate()), None, "is 1 away from Hermitian"),
        (BlackBoxEncoding(2, 1.0, 5), None, "cannot be measured .a black box"),
        (BlackBoxEncoding(30, 2.0, 5), 3.0, "at most 2.0, in the operator's own units"),
        (np.eye(2), None, "use Problem.from_matrix"),
    ],
)
def test_bad_encodings_are_refused(encoding, gap, cause):
    with pytest.raises(qe.InputError, match=cause):
        qe.estimate(qe.Problem.from_encoding(encoding, gap))


@pytest.mark.parametrize("task", ["state", "eigenvalue"])
def test_a_black_box_in_symbols_gives_the_numbers(task):
    n, price, ancillas = sympy.symbols("n C m", positive=True, integer=True)
    alpha, gap, overlap = sympy.symbols("alpha gamma a_0", positive=True)
    values = {n: 30, alpha: 3.0, price: 1000, ancillas: 12, gap: 0.2, overlap: 0.8}

    def cost(n, alpha, price, ancillas, gap, overlap):
        box = BlackBoxEncoding(n, alpha, price, ancillas)
        problem = qe.Problem.from_encoding(box, gap, which="smallest", overlap=overlap)
        return qe.estimate(problem, task=task)

    symbolic, concrete = cost(*values), cost(*values.values())
    assert substitute(symbolic.toffoli, values) == concrete.toffoli
    assert concrete.breakdown["matrix encoding"] == 1000 * concrete.matrix_queries
    filtered = count(Projector(BlackBoxEncoding(n, alpha, price, ancillas), gap, 0.01))
    uses = substitute(sympy.expand(filtered.toffoli).coeff(price), values)
    assert 3.0 / 0.2 < uses < 2 * math.log(500) * 3.0 / 0.2 + 2


def test_femoco_is_within_ten_times_lee_et_al():
    line = f"cost {FEMOCO} --overlap 0.99 --task eigenvalue --precision 0.001 --memory qroam"
    found = document(f"{line} --encoding-ancillas 2034")
    (cost,) = found["estimates"]
    # OpenFermion's count for tensor hypercontraction, on 2,142 qubits.
    assert 5_250_145_120 < cost["toffoli"] <= 10 * 5_250_145_120
    # One run at two uses a step. The prolate window takes 2.26·α/p steps, given all of δ.
    assert 1 < cost["matrix_queries"] / (2 * 2.26 * 306.3 / 0.001) < 1.03
    assert found["classical"] is None
    assert "there is no comparison" in prose(printed(line))


def test_a_pauli_sum_is_compared_with_lanczos_at_terms_times_d():
    found = document(f"cost {HYDROGEN} --memory qroam --task state --guess 1100")
    sparse = lanczos(16, found["problem"]["gap"] / 2, 0.01, 0.1, sparsity=14)
    assert found["classical"]["operations"] == sparse.operations
    assert [cost["encoding"] for cost in found["estimates"]] == ["pauli"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"cost {HYDROGEN} --method gaussian", "reads a matrix's entries"),
        (f"cost {HYDROGEN} --encoding sparse", "encoding is pauli"),
        (f"cost {HYDROGEN} --entry-toffolis 5", "no entries to compute"),
        (f"cost {HYDROGEN} --precision 0.1", "add --task eigenvalue"),
        (f"crossover {HYDROGEN}", "has one size"),
        (f"run {HYDROGEN} --overlap 0.5 --task state", "give --guess"),
        (f"run {FEMOCO}", "no circuit to run"),
        (f"cost {FEMOCO} --encoding-ancillas 0", "ancillas is 0"),
        ("cost --d 100 --gap 1 --alpha 3 --encoding-toffolis 5", "power of two"),
        ("cost --d 64 --gap 1 --alpha 3", "needs both"),
        ("cost --d 64 --gap 1 --method tomography --encoding pauli", "needs Pauli terms"),
    ],
)
def test_bad_commands_are_refused(line, cause):
    assert cause in refusal(line)
