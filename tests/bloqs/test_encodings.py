import numpy as np
import pytest
from qualtran.bloqs.basic_gates import Hadamard
from qualtran.bloqs.block_encoding import TensorProduct, Unitary
from scipy.linalg import expm

from qeig_bloqs.bloqs.core import Adapted
from qeig_bloqs.bloqs.core.data import Data
from qeig_bloqs.bloqs.core.layers import FlipZero
from qeig_bloqs.bloqs.encodings import (
    BandedEncoding,
    EntryAmplitude,
    EntrywiseEncoding,
    FrobeniusEncoding,
    InnerProductEncoding,
    InnerProductReflection,
    Product,
    ReflectionProjector,
    SparseEncoding,
    Sum,
)
from qeig_bloqs.bloqs.encodings.algebra import BlockReflection, PaddedIdentity
from qeig_bloqs.bloqs.memory import EntryOracle
from qeig_bloqs.bloqs.states import KPStatePreparation
from qeig_bloqs.bloqs.transforms import HamiltonianSimulation, Logarithm
from qeig_bloqs.costs.logical import count
from qeig_bloqs.numerics.bands import Bands, choose_bands
from qeig_bloqs.numerics.fixed_point import EntryFormat
from qeig_bloqs.simulation import block
from qeig_bloqs.simulation.closed_forms import ClosedForms
from tests.support.gates import gate_block, padded, random_state, run_gates

REAL = np.array([[0.5, -0.2, 0], [-0.2, 0, 0.35], [0, 0.35, 0]])
HERMITIAN = np.array([[0.5, 0.1 - 0.2j, 0], [0.1 + 0.2j, 0, 0.35j], [0, -0.35j, 0]])
LOPSIDED = np.array([[0.5, -0.2, 0.1], [0, 0, 0.35], [0.3, 0, 0]])


def distance(encoding, found, matrix):
    return np.linalg.norm(encoding.alpha * found - padded(matrix, len(found)), 2)


@pytest.mark.parametrize(
    "matrix", [REAL, HERMITIAN, LOPSIDED], ids=["real", "hermitian", "lopsided"]
)
@pytest.mark.parametrize(
    ("kind", "bits", "memory"),
    [(EntrywiseEncoding, 4, "qroam"), (SparseEncoding, 4, "qrom"), (FrobeniusEncoding, 7, "qram")],
)
def test_gates_encode_the_matrix_within_the_stated_error(kind, bits, memory, matrix):
    encoding = kind.from_matrix(matrix, bits, memory)
    found = gate_block(encoding)
    assert distance(encoding, found, matrix) <= encoding.epsilon < 0.15
    np.testing.assert_allclose(block(encoding), found, atol=1e-12)
    np.testing.assert_allclose(padded(ClosedForms().matrix(encoding), 4), found, atol=1e-12)


def test_alphas_and_queries():
    made = [
        kind.from_matrix(REAL, 8) for kind in (EntrywiseEncoding, SparseEncoding, FrobeniusEncoding)
    ]
    assert [encoding.alpha for encoding in made] == pytest.approx([2.0, 1.0, np.linalg.norm(REAL)])
    assert [count(encoding).matrix_queries for encoding in made] == [2, 4, 8]


def test_entry_amplitude_drops_the_entries_that_reach_the_split():
    row = np.diag([1.0] * 4)
    row[0] = [1, -0.375, 0.5, 0.125]
    amplitude = EntryAmplitude(EntryOracle.from_matrix(row, 3, "qrom", row=0), skip=1)
    assert amplitude.alpha == 0.5
    np.testing.assert_allclose(gate_block(amplitude), np.diag([0, -0.75, 0, 0.25]), atol=1e-12)


def test_sum_product_and_shift():
    first = EntrywiseEncoding.from_matrix(REAL, 3, "qrom")
    second = SparseEncoding.from_matrix(LOPSIDED, 2, "qram")
    a, b = first.alpha * block(first), second.alpha * block(second)
    for encoding, wanted in (
        (Sum(first, second), a + b),
        (Sum(PaddedIdentity(3), first, subtract=True), np.diag([1, 1, 1, 0]) - a),
        (Product(first, second), a @ b),
    ):
        np.testing.assert_allclose(encoding.alpha * gate_block(encoding), wanted, atol=1e-12)
        np.testing.assert_allclose(encoding.alpha * block(encoding), wanted, atol=1e-12)


def test_projector_and_reflection_turn_into_each_other():
    projector = ReflectionProjector(FlipZero(2), complement=True)
    np.testing.assert_allclose(gate_block(projector), np.diag([1, 0, 0, 0]), atol=1e-12)
    np.testing.assert_allclose(
        gate_block(BlockReflection(projector)), np.diag([1, -1, -1, -1]), atol=1e-12
    )


def test_inner_products_of_indexed_subnormalised_states():
    rng = np.random.default_rng(1)
    bra, ket = (0.3 * rng.normal(size=(2, 2)) + 0.3j * rng.normal(size=(2, 2)) for _ in range(2))
    trees = [
        KPStatePreparation(2, 6, "qrom", True, True, trees=2, vector=Data.of(v)) for v in (bra, ket)
    ]
    encoding = InnerProductEncoding(*trees, index_bits=1)
    found = gate_block(encoding)
    assert np.abs(found - np.diag((bra.conj() * ket).sum(axis=1))).max() <= encoding.epsilon
    prepared = (trees[0].amplitudes.conj() * trees[1].amplitudes).sum(axis=1)
    np.testing.assert_allclose(found, np.diag(prepared), atol=1e-12)


def test_inner_product_reflection_keeps_the_sign_and_is_its_own_inverse():
    matrix = np.array([[0.25, -0.375, 0.125], [0, 0.5, 0], [0, 0, 0]])
    tree = KPStatePreparation.from_vector([0.2, 0.9, -0.4], 5, "qrom")
    reflection = InnerProductReflection(
        EntryAmplitude(EntryOracle.from_matrix(matrix, 2, "qrom", row=0)), tree
    )
    assert reflection.alpha == 1.0
    assert gate_block(reflection)[0, 0] == pytest.approx(matrix[0] @ tree.amplitudes)
    start = random_state(reflection.ancilla_bitsize)
    np.testing.assert_allclose(
        run_gates(reflection, run_gates(reflection, start)), start, atol=1e-12
    )


def test_qualtran_combines_our_encodings():
    ours = FrobeniusEncoding.from_matrix([[0.6, 0.3], [0.3, -0.2]], 3, "qram").self_contained()
    combined = TensorProduct((ours, Unitary(Hadamard())))
    wanted = np.kron(gate_block(ours), np.array([[1, 1], [1, -1]]) / np.sqrt(2))
    assert combined.alpha == ours.alpha
    np.testing.assert_allclose(gate_block(Adapted(combined, ("system",))), wanted, atol=1e-12)


def wide_ranging(d, seed, is_complex=False):
    """Norm 1, with entries of three very different sizes."""
    rng = np.random.default_rng(seed)
    matrix = (
        0.004
        * rng.normal(size=(d, d))
        * (np.exp(2j * np.pi * rng.random((d, d))) if is_complex else 1)
    )
    matrix[np.arange(d), rng.permutation(d)] += 0.05 * rng.choice([-1, 1], d)
    matrix[0, 1] += 1
    matrix = matrix + matrix.conj().T
    return matrix / np.linalg.norm(matrix, 2)


def banded(matrix, skips, *, sparsity=None, fill=0.7, error=1e-3):
    stored = EntryFormat.with_error(1e-5, 1.0, is_complex=np.iscomplexobj(matrix))
    sums = [
        (abs(matrix) * (abs(matrix) >= 0.99 / 2**skip)).sum(axis=1).max() + 1e-3
        for skip in skips[:-1]
    ]
    oracle = EntryOracle(len(matrix), stored, sparsity=sparsity, matrix=Data.of(matrix))
    return BandedEncoding(oracle, Bands(skips, tuple(sums), fill), error)


@pytest.mark.parametrize(
    ("matrix", "skips", "sparsity"),
    [
        (wide_ranging(8, 0), (3, 0), None),
        (wide_ranging(7, 1, True), (6, 2, 0), None),
        (wide_ranging(8, 2) * np.kron(np.eye(2), np.ones((4, 4))) * 0.99, (6, 2, 0), 4),
        (wide_ranging(8, 3), (6, 1, 0), None),
    ],
    ids=["two", "three-complex", "three-sparse", "three-amplified"],
)
def test_banded_encoding_in_cirq_is_the_matrix(matrix, skips, sparsity):
    encoding = banded(matrix, skips, sparsity=sparsity)
    found = block(encoding)
    assert distance(encoding, found, matrix) <= encoding.epsilon < 1.2e-3
    np.testing.assert_allclose(padded(ClosedForms().matrix(encoding), len(found)), found, atol=1e-6)
    assert count(encoding).matrix_queries > 20  # Some amplification took part.


def test_amplified_band_at_gate_level():
    matrix = np.zeros((4, 4))
    matrix[:2, :2] = [[0.125, -0.5], [-0.5, 0]]
    oracle = EntryOracle(4, EntryFormat(3), "qram", matrix=Data.of(matrix))
    encoding = BandedEncoding(oracle, Bands((2, 0), (0.5,), 0.4), 0.5)
    found = gate_block(encoding, 2)
    assert encoding.alpha == pytest.approx(1 + 0.5 / 0.4**2)
    np.testing.assert_allclose(found, block(encoding)[:, :2], atol=1e-9)
    assert np.abs(encoding.alpha * found - matrix[:, :2]).max() < encoding.error / 2


def test_simulation_and_logarithm_on_a_banded_encoding():
    matrix = wide_ranging(4, 4)
    evolution = HamiltonianSimulation(banded(matrix, (3, 0), error=1e-4), 0.5, 1e-4)
    assert np.linalg.norm(block(evolution) - expm(0.5j * matrix), 2) <= evolution.epsilon
    logarithm = Logarithm(evolution, 1e-3)
    assert distance(logarithm, block(logarithm), matrix / 2) <= logarithm.epsilon


def test_banded_simulation_takes_about_time_times_root_sparsity_queries():
    def queries(bits, time):
        bands = choose_bands(2**bits, 1.0, 1e-3, lambda threshold: 1 / threshold)
        encoding = BandedEncoding(EntryOracle(2**bits, EntryFormat(bits + 10)), bands, 1e-3)
        return count(HamiltonianSimulation(encoding, time, 1e-3)).matrix_queries

    assert 0.5 < np.log2(queries(300, 1) / queries(200, 1)) / 100 < 0.61
    assert queries(100, 1000) / queries(100, 100) == pytest.approx(10, rel=0.01)


def test_band_search_matches_exhaustive_search_on_the_call_graph():
    def rate(bands):
        encoding = BandedEncoding(EntryOracle(2**40, EntryFormat(52)), bands, 1e-3)
        return count(encoding).matrix_queries * encoding.alpha

    chosen = choose_bands(2**40, 1.0, 1e-3, lambda threshold: min(1 / threshold, 2**20))
    rivals = [
        Bands((skip, 0), (2.0**skip,), fill, first)
        for skip in range(1, 21)
        for fill in (0.35, 0.5, 0.7)
        for first in (True, False)
    ]
    assert rate(chosen) <= 1.05 * min(map(rate, [Bands((0,)), *rivals]))
