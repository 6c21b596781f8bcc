"""A reflection that tests only some of an ancilla does what one that tests all of it does."""

import attrs
import numpy as np
import pytest
import scipy.linalg

import qeig_bloqs as qe
from qeig_bloqs.bloqs.core import Encoding
from qeig_bloqs.bloqs.core.circuit import H
from qeig_bloqs.bloqs.encodings import EntrywiseEncoding, Product, SparseEncoding, Sum
from qeig_bloqs.bloqs.encodings.algebra import PaddedIdentity
from qeig_bloqs.bloqs.encodings.given import HermitianPart
from qeig_bloqs.bloqs.estimation import QubitizationWalk
from qeig_bloqs.bloqs.estimation.amplitude import AmplitudeReflection
from qeig_bloqs.bloqs.memory import EntryOracle, PricedMemory
from qeig_bloqs.bloqs.states.preparation import Uniform
from qeig_bloqs.bloqs.transforms import QSVT, AmplitudeAmplification, HamiltonianSimulation
from qeig_bloqs.bloqs.transforms.notch import Shifted
from qeig_bloqs.costs.logical import count
from qeig_bloqs.numerics.fixed_point import EntryFormat
from qeig_bloqs.numerics.polynomials import Chebyshev
from qeig_bloqs.simulation import block
from tests.support.gates import gate_block, run_gates

#: Two bits hold each of these entries exactly, in units of 1.
A = np.array([[0.75, -0.5], [-0.5, 0.25]])
DIAGONAL = np.diag([0.75, -0.25, 0.5])
EVEN, ODD = [0.1, 0, 0.3, 0, -0.4], [0, 0.2, 0, -0.3, 0, 0.4]


def one_hot(matrix=A, memory="qram", sparsity=None):
    kind = EntrywiseEncoding if sparsity is None else SparseEncoding
    oracle = EntryOracle.from_matrix(matrix, 2, memory)
    return kind(attrs.evolve(oracle, format=EntryFormat(2), sparsity=sparsity), by_parity=True)


def function_of(matrix, series):
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.polynomial.chebyshev.chebval(values, series)) @ vectors.T


@pytest.mark.parametrize(
    ("encoding", "matrix", "series"),
    [
        (one_hot(), A, ODD),
        (Shifted(one_hot(), 1.0, 0.4), A - 0.4 * np.eye(2), EVEN),
        (Shifted(one_hot(memory="qrom"), 1.0, -0.7), A + 0.7 * np.eye(2), ODD),
        (Product(one_hot(), one_hot()), A @ A, EVEN),
        (HermitianPart(one_hot()), A, EVEN),
        (
            Sum(PaddedIdentity(3), one_hot(DIAGONAL, sparsity=1), subtract=True),
            np.pad(np.eye(3) - DIAGONAL, (0, 1)),
            EVEN,
        ),
    ],
    ids=["plain", "shifted", "shifted table", "product", "hermitian part", "shared ancilla"],
)
def test_the_gates_of_a_transform_give_the_polynomial(encoding, matrix, series):
    assert encoding.ancilla_bitsize - encoding.tested_bitsize == 3
    found = gate_block(QSVT(encoding, Chebyshev.of(series)))
    np.testing.assert_allclose(found, function_of(matrix / encoding.alpha, series), atol=1e-8)


def test_the_gates_of_a_simulation_give_the_exponential():
    found = gate_block(HamiltonianSimulation(one_hot(), 0.5, 1e-2))
    assert np.linalg.norm(found - scipy.linalg.expm(0.5j * A), 2) <= 1e-2


def test_the_gates_of_amplitude_amplification_and_estimation():
    preparation = Product(QSVT(one_hot(), Chebyshev.of(ODD)), Uniform(1))
    assert preparation.ancilla_bitsize - preparation.tested_bitsize == 3
    vector = function_of(A / 2, ODD) @ np.full(2, 0.5**0.5)
    norm = np.linalg.norm(vector)
    found = gate_block(AmplitudeAmplification(preparation, 2), 1)[:, 0]
    np.testing.assert_allclose(found, np.sin(5 * np.arcsin(norm)) * vector / norm, atol=1e-8)
    walk = QubitizationWalk(AmplitudeReflection(preparation))
    state = np.eye(2**walk.ancilla_bitsize)[0]
    for steps in (1, 2, 3):
        state = run_gates(walk, state)
        assert state[0] == pytest.approx(np.cos(2 * steps * np.arccos(norm)), abs=1e-8)


@pytest.mark.parametrize("memory", ["qram", PricedMemory(toffolis=0)], ids=str)
@pytest.mark.parametrize("bits", [5, 27])
def test_no_toffoli_depends_on_the_bits_of_an_entry(memory, bits):
    encoding = EntrywiseEncoding(EntryOracle(2**20, EntryFormat(bits), memory), by_parity=True)
    assert count(encoding).t_count == 4 * (bits + 1)
    even = Chebyshev.of(EVEN)
    assert count(QSVT(encoding, even)).toffoli == 3 * 20
    assert count(QSVT(Shifted(encoding, 1.0), even)).toffoli == 3 * 21 + 4 * 20


@attrs.frozen
class Overclaiming(Encoding):
    is_diagonal: bool = attrs.field()

    system_bitsize = 1
    ancilla_bitsize = 2
    tested_bitsize = 1

    def build(self, c):
        c.add(H, q=c["ancilla"][1])


@pytest.mark.parametrize("is_diagonal", [False, True])
def test_a_false_promise_is_refused(is_diagonal):
    with pytest.raises(qe.InputError, match="tested_bitsize leaves out a qubit"):
        block(QSVT(Overclaiming(is_diagonal), Chebyshev.of(EVEN)))


def test_the_walk_of_an_encoding_that_is_not_its_own_inverse_tests_every_qubit():
    encoding = Product(one_hot(), one_hot())
    assert count(QubitizationWalk(encoding)).toffoli == encoding.ancilla_bitsize - 2
