"""Files of Pauli terms: what each library prints or saves, and lines that leave a doubt."""

import json

import cirq
import numpy as np
import openfermion
import pandas as pd
import pennylane as qml
import pytest
from qiskit.quantum_info import SparseObservable, SparsePauliOp

from qeig_bloqs import InputError
from qeig_bloqs.matrices import read_matrix
from qeig_bloqs.matrices.readers.pauli_terms import read_paulis
from tests.matrices.test_hamiltonians import kronecker

TERMS = [("XIZ", 0.5), ("IYY", -0.375), ("ZII", 1.0), ("YXI", -1.0), ("III", 2.0), ("IIX", 0.002)]
MATRIX = kronecker(TERMS)


def matrix_of(path):
    terms, _ = read_paulis(path)
    return kronecker(zip(terms.words, terms.coefficients, strict=True))


def lines(pattern, top=""):
    return top + "".join(pattern.format(w=w, c=c, n=n) + "\n" for n, (w, c) in enumerate(TERMS))


@pytest.mark.parametrize(
    "qubits",
    [
        cirq.LineQubit.range(9, 12),
        cirq.GridQubit.rect(1, 3),
        cirq.NamedQubit.range(8, 11, prefix="s"),
    ],
)
def test_what_cirq_writes(written, qubits):
    operator = sum(cirq.DensePauliString(w, coefficient=c).on(*qubits) for w, c in TERMS[::-1])
    each = "\n".join(map(str, operator))
    for text in (str(operator), repr(operator), f"{operator:.17g}", cirq.to_json(operator), each):
        np.testing.assert_allclose(matrix_of(written(text)), operator.matrix(), atol=1e-15)
    assert "three decimals" in read_paulis(written(str(operator)))[1]


def test_what_openfermion_writes(written, tmp_path):
    operator = openfermion.QubitOperator()
    for word, c in TERMS:
        operator += openfermion.QubitOperator([(i, p) for i, p in enumerate(word) if p != "I"], c)
    for plain in (False, True):
        openfermion.save_operator(operator, f"q{plain}", str(tmp_path), plain_text=plain)
        np.testing.assert_allclose(matrix_of(tmp_path / f"q{plain}.data"), MATRIX)
        fermions = openfermion.FermionOperator("0^ 1")
        openfermion.save_operator(fermions, f"f{plain}", str(tmp_path), plain_text=plain)
        with pytest.raises(InputError, match="FermionOperator.*jordan_wigner"):
            read_paulis(tmp_path / f"f{plain}.data")
    for text in (str(operator), str(operator * (1 + 0j)), str(operator.terms)):
        np.testing.assert_allclose(matrix_of(written(text)), MATRIX)
    with pytest.raises(InputError, match="not an OpenFermion file"):
        read_paulis(written((tmp_path / "qFalse.data").read_bytes()[:-9]))


def test_what_qiskit_writes(written):
    operator = SparsePauliOp.from_list(TERMS)
    observable = SparseObservable.from_sparse_pauli_op(operator)
    for shown in (operator, operator.to_list(), operator.to_sparse_list(), observable):
        np.testing.assert_allclose(matrix_of(written(str(shown))), operator.to_matrix())
    with pytest.raises(InputError, match="leaves terms out"):
        read_paulis(written(str(SparsePauliOp(["XX"] * 1001))))


def test_what_pennylane_writes(written):
    words = [qml.pauli.string_to_pauli_word(word) for word, _ in TERMS]
    operator = qml.Hamiltonian([c for _, c in TERMS], words)
    trainable = qml.dot(qml.numpy.array([c for _, c in TERMS]), words)
    for shown in (operator, operator.simplify(), operator.pauli_rep, trainable):
        for text in (str(shown), repr(shown)):
            np.testing.assert_allclose(matrix_of(written(text)), MATRIX)
    nested = 0.5 * qml.X("b") @ qml.Z("a") + 2 * (qml.X("a") + qml.Y("b")) - qml.Z("a") + qml.I()
    np.testing.assert_allclose(matrix_of(written(repr(nested))), qml.matrix(nested))


@pytest.mark.parametrize(
    "text",
    [
        lines("{w}\n{c}"),
        lines("{c}\n{w}"),
        lines("{w},{c}", "pauli,coefficient\n"),
        lines("{c} {w}", "coeff term\n"),
        lines("{w};{c};0.0", "label;real;imag\n"),
        lines("{w};{c}", "pauli;weight\n").replace(".", ","),
        lines("{c} {w},"),
        lines("({c}) {w}"),
        pd.DataFrame(TERMS, columns=["Pauli string", "weight"]).to_csv(),
        json.dumps(dict(TERMS)),
        json.dumps([{"coeff": c, "label": w} for w, c in TERMS]),
        "H = " + " + ".join(f"{c}*{w}" for w, c in TERMS),
        "2\n.5 XIZ\n-.375 IYY\nZII\n-YXI\n2e-3 IIX\n",
    ],
)
def test_tables_lists_and_formulas(written, text):
    np.testing.assert_allclose(matrix_of(written(text)), MATRIX)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("XX,0.5\nZZ,\n", "line 2 .* no weight"),
        ("XX 0.5\nZZ\n", "line 2 .* no weight"),
        ("0.5\tXX\n\tZZ\n", "line 2 .* no weight"),
        ("0.5,XX\n,ZZ\n", "line 2 is ',ZZ'"),
        ("XX,\nZZ,\n", "line 1 .* no weight"),
        ("coeff pauli\n0.5 XX\nZZ\n", "line 3 .* no weight"),
        ("0.5 XX\nZZ #N/A\n", "line 2 is 'ZZ #N/A'"),
        ("0.5 XX\n#DIV/0! ZZ\n", "line 2 is"),
        ("0.5,XX\n0.25,\n", "line 2 .* no word"),
        ('{"XX": 0.5, "ZZ": null}', "no number for a weight"),
        (lines("{c} {w}", "3\n"), "line 1 .* constant or a count"),
        (lines("{c} {w}", "14\n"), "line 1 .* constant or a count"),
        ("0.5 X0\n0.5 Z2\n2\n", "line 3 .* constant or a count"),
        (lines("{w}\n{c}", "3\n"), "one term or two"),
        (lines("{w}\n{c}") + "XXX\n", "one term or two"),
        ("ZZ\n0.5\n", "one term or two"),
        (lines("{n} {c} {w}"), "line 1 is"),
        ("XX,0.5\nZZ,(0.25)\n", "line 2 .* may mean a minus"),
        ("1 0.5 XX\n", "line 1 is"),
        ("0.5 XX 1\n", "line 1 is"),
        ("ZZ -0.5 XX -0.3\n", "line 1 is"),
        (lines("{w},{c},1", "pauli,weight,error\n"), "cannot tell the words and the weights"),
        ("(\n  0.5 * X(0)\n  + 0.5 * Z(0)\n", "never closed"),
        ("[('XX', __import__('os').getpid())]", "it calls"),
    ],
)
def test_a_doubtful_line_gets_a_question(written, text, cause):
    with pytest.raises(InputError, match=cause):
        read_paulis(written(text))


@pytest.mark.parametrize("read", [read_paulis, read_matrix])
def test_integrals_are_named(written, read):
    text = " &FCI NORB=1,NELEC=2,MS2=0,\n  ORBSYM=1,\n &END\n 0.67 1 1 1 1\n-1.25 1 1 0 0\n"
    with pytest.raises(InputError, match="FCIDUMP.*jordan_wigner.*--paulis"):
        read(written(text))
