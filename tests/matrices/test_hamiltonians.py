"""Pauli sums from each library and from files, against matrices made elsewhere."""

import functools

import attrs
import cirq
import numpy as np
import openfermion
import pennylane as qml
import pytest
from qiskit.quantum_info import Pauli, SparsePauliOp

from qeig_bloqs import InputError, Problem
from qeig_bloqs.matrices.paulis import PauliMatrix
from tests.cli.support import ROOT

LETTERS = {
    "I": np.eye(2),
    "X": cirq.unitary(cirq.X),
    "Y": cirq.unitary(cirq.Y),
    "Z": np.diag([1, -1]),
}
TERMS = [("XIZ", 0.5), ("IYY", -0.3), ("ZII", 1.1), ("YXI", 0.7), ("III", 0.4), ("IIX", 0.2)]


def kronecker(terms):
    return sum(c * functools.reduce(np.kron, map(LETTERS.get, word)) for word, c in terms)


def in_own_units(problem):
    return problem.dense() * problem.scale + problem.offset * np.eye(problem.d)


def of_cirq():
    qubits = cirq.LineQubit.range(3)
    operator = sum(cirq.DensePauliString(w, coefficient=c).on(*qubits) for w, c in TERMS[::-1])
    return operator, operator.matrix()


def of_openfermion():
    operator = openfermion.QubitOperator()
    for word, c in TERMS:
        operator += openfermion.QubitOperator([(i, p) for i, p in enumerate(word) if p != "I"], c)
    return operator, openfermion.get_sparse_operator(operator).toarray()


def of_qiskit():
    operator = SparsePauliOp.from_list(TERMS)
    return operator, operator.to_matrix()


def of_pennylane():
    words = [qml.pauli.string_to_pauli_word(word) for word, _ in TERMS]
    operator = qml.Hamiltonian([c for _, c in TERMS], words)
    return operator, qml.matrix(operator, wire_order=range(3))


@pytest.mark.parametrize("which", ["magnitude", "smallest"])
@pytest.mark.parametrize("make", [of_cirq, of_openfermion, of_qiskit, of_pennylane])
def test_each_library_gives_its_own_matrix(make, which):
    operator, matrix = make()
    problem = Problem.from_matrix(operator, which=which, q=2)
    np.testing.assert_allclose(in_own_units(problem), matrix, atol=1e-12)
    np.testing.assert_allclose(matrix, kronecker(TERMS), atol=1e-12)
    assert problem.offset == (0.4 if which == "smallest" else 0)


def test_single_words_and_named_qubits():
    a, b = cirq.NamedQubit("a"), cirq.NamedQubit("b")
    named = qml.X("b") @ qml.Z("a") + 0.5 * qml.Y("a")
    for operator, matrix in (
        (string := -2 * cirq.Y(b) * cirq.Z(a), string.matrix([a, b])),
        (Pauli("-XY"), Pauli("-XY").to_matrix()),
        (named, qml.matrix(named)),
    ):
        problem = Problem.from_matrix(operator, which="largest", q=2)
        np.testing.assert_allclose(in_own_units(problem), matrix, atol=1e-12)


def ising(qubits, field=1.5):
    spins = cirq.LineQubit.range(qubits)
    bonds = sum(cirq.Z(a) * cirq.Z(b) for a, b in zip(spins, spins[1:], strict=False))
    return -bonds - field * sum(map(cirq.X, spins))


def test_a_long_chain_is_measured_without_its_matrix(monkeypatch):
    monkeypatch.delattr(PauliMatrix, "toarray")
    problem = Problem.from_matrix(ising(14), which="smallest")
    # As free fermions, the chain's modes are the singular values of a bidiagonal matrix.
    modes = np.linalg.svd(1.5 * np.eye(14) + np.eye(14, k=1), compute_uv=False)
    assert problem.exact()[0][0] == pytest.approx(-modes.sum(), abs=1e-8)
    assert problem.gap * problem.scale == pytest.approx(2 * modes.min(), abs=1e-7)


def test_past_twenty_qubits_the_gap_is_stated_in_its_own_units():
    with pytest.raises(InputError, match="up to 20 qubits.*state --gap"):
        Problem.from_matrix(ising(21), which="smallest").require_gap()
    problem = Problem.from_matrix(ising(40), which="smallest", gap=0.99)
    assert (problem.d, problem.scale, problem.exact_norm) == (2**40, 99, False)
    assert problem.gap == pytest.approx(0.01)
    for change in ({"d": 2**41}, {"exact_norm": True}):
        with pytest.raises(InputError, match="build a new problem"):
            attrs.evolve(problem, **change)


@pytest.mark.parametrize(
    "text",
    [
        "".join(f"{c} {word}\n" for word, c in TERMS),
        "\ufeff# A comment\r\n\r\n" + "".join(f'"{word.lower()}",{c:e}\r\n' for word, c in TERMS),
        "0.5*X0*Z2\n−0.3 Y1 Y2\nZ0\n.1 Z(0)\n+ 0.7 Y0X1\n0.4\n(0.2+0j) X2 # The last\n",
        str(of_openfermion()[0]),
    ],
)
def test_files_in_each_spelling(text, tmp_path):
    (path := tmp_path / "terms.txt").write_bytes(text.encode())
    problem = Problem.from_matrix(path, paulis=True, q=2)
    np.testing.assert_allclose(in_own_units(problem), kronecker(TERMS), atol=1e-12)


def test_the_hydrogen_file_has_the_energy_of_full_configuration_interaction():
    path = ROOT / "examples" / "hydrogen.txt"
    problem = Problem.from_matrix(path, paulis=True, which="smallest", guess="1100")
    assert problem.exact()[0][0] == pytest.approx(-1.137270174625, abs=1e-9)
    assert in_own_units(problem)[0b1100, 0b1100] == pytest.approx(-1.116684386907, abs=1e-9)
    assert problem.measured == ("gap", "overlap")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# Nothing", "no terms"),
        ("1 XX\n0.5 Z", "line 2 has length 1"),
        ("1 XX\n0,5 ZZ", "line 2 is '0,5 ZZ'"),
        ("1 X0 Z0", "names a qubit twice"),
        ("(0+1j) XY", "not Hermitian"),
        ("1e999 X", "finite"),
        ("1 X\n-1 X\n2 I", "multiple of the identity"),
        ("1 X999999999", "past the limit"),
    ],
)
def test_bad_files_are_refused(text, cause, tmp_path):
    (path := tmp_path / "terms.txt").write_text(text)
    with pytest.raises(InputError, match=cause):
        Problem.from_matrix(path, paulis=True)


@pytest.mark.parametrize(
    ("operator", "options", "cause"),
    [
        (openfermion.FermionOperator("0^ 0"), {}, "jordan_wigner"),
        (qml.Hermitian(np.eye(2), 0), {}, "pauli_decompose"),
        (cirq.PauliSum(), {}, "multiple of the identity"),
        (ising(3), {"which": "singular"}, "--which magnitude"),
        (ising(3), {"sparsity": 4}, "no table"),
        (ising(3), {"which": "smallest", "gap": 5}, "has only 1.7796"),
    ],
)
def test_bad_operators_are_refused(operator, options, cause):
    with pytest.raises(InputError, match=cause):
        Problem.from_matrix(operator, **options)
