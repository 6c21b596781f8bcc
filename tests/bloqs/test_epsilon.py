"""Every encoding's `epsilon` against its measured distance from the ideal, at coarse words."""

import attrs
import cirq
import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebval
from qualtran.bloqs.basic_gates import Rx
from scipy.linalg import expm

from qeig_bloqs.bloqs import encodings as e
from qeig_bloqs.bloqs import transforms as t
from qeig_bloqs.bloqs.core import Adapted, Encoding
from qeig_bloqs.bloqs.core.data import Data
from qeig_bloqs.bloqs.encodings.algebra import BlockReflection
from qeig_bloqs.bloqs.encodings.parity import ParityAmplitude
from qeig_bloqs.bloqs.estimation import EigenvalueMarker, QubitizationWalk, TraceState
from qeig_bloqs.bloqs.estimation.amplitude import AmplitudeReflection
from qeig_bloqs.bloqs.memory import EntryOracle
from qeig_bloqs.bloqs.states import GaussianWindowState, KPStatePreparation
from qeig_bloqs.bloqs.tomography import ConditionalSample
from qeig_bloqs.bloqs.transforms.evolution import HalfEvolution
from qeig_bloqs.bloqs.transforms.notch import NotchFilter, Shifted
from qeig_bloqs.catalog import ENTRIES
from qeig_bloqs.numerics.arrays import padded
from qeig_bloqs.numerics.bands import Bands
from qeig_bloqs.numerics.fixed_point import EntryFormat
from qeig_bloqs.numerics.polynomials import Chebyshev
from qeig_bloqs.simulation import block, state
from qeig_bloqs.simulation.closed_forms import ClosedForms

A = np.array([[0.5, -0.42], [-0.42, 0.13]])
U, V = np.array([0.28, 0.96]), np.array([0.21, -0.33])
SERIES, I2 = [0, 0.3, 0, -0.6], np.eye(2)
VALUES, VECTORS = np.linalg.eigh(A)
TOP = np.outer(VECTORS[:, 1], VECTORS[:, 1])


def marker(bits):
    """The flagged state of phase estimation on half of a Bell pair, with exact evolutions."""
    evolution = t.HamiltonianSimulation(e.EntrywiseEncoding.from_matrix(A, bits - 3), 1.5, 0.01)
    bloq = EigenvalueMarker(evolution, GaussianWindowState(2, 2.0, bits), 0.9)
    window = np.exp(-np.pi * (np.arange(4) - 2) ** 2 / 4)
    powers = [w * expm(1.5j * z * A) for z, w in enumerate(window / np.linalg.norm(window))]
    outcomes = np.fft.fft(powers, axis=0, norm="ortho") / np.sqrt(2)
    outcomes[0] = 0
    ideal = np.zeros((2, 2, 4, 8), complex)  # The simulation has two ancillas and a stand-in's one.
    ideal[..., 0] = outcomes.transpose(1, 2, 0)
    return bloq, ideal.ravel()


def cases(bits):
    """Each bloq with the matrix, or the state, that it stands for."""
    a, small = (e.EntrywiseEncoding.from_matrix(m, bits) for m in (A, A / 50))
    row = e.EntryAmplitude(EntryOracle.from_matrix(A, bits, row=1))
    u = KPStatePreparation.from_vector(U, bits)
    v = KPStatePreparation.from_vector(V, bits, subnormalised=True)
    norm, evolution = np.linalg.norm(V), t.HamiltonianSimulation(a, 0.6, 1e-6)
    oracle = EntryOracle(2, EntryFormat(bits), matrix=Data.of(A))
    notch = NotchFilter(a, 0.6, 1e-6).at(VALUES[1], 1)
    shifted = VALUES - notch.circuit.encoding.shift
    q = cirq.LineQubit(0)
    terms = 0.185 * cirq.Z(q) - 0.42 * cirq.X(q) + 0.315
    yield from [
        (a, A),
        (e.PauliEncoding.from_operator(terms, bits), A),
        (row, np.diag(A[1])),
        (u, U),
        (v, V),
        (e.SparseEncoding.from_matrix(A, bits), A),
        (e.FrobeniusEncoding.from_matrix(A, bits), A),
        (e.FrobeniusEncoding.from_matrix(A, bits).self_contained(), A),
        (e.BandedEncoding(oracle, Bands((2, 0), (1.0,)), 1e-3), A),
        (e.Sum(a, row, subtract=True), A - np.diag(A[1])),
        (e.Sum(small, small, of_blocks=True), 2 * A / 50 / small.alpha),
        (e.Product(a, u), A @ U),
        (e.ReflectionProjector(a), (I2 + A) / 2),
        (BlockReflection(a), 2 * A @ A - I2),
        (e.InnerProductEncoding(u, v), np.array([U @ V])),
        (e.InnerProductReflection(row, u), np.array([A[1] @ U])),
        (AmplitudeReflection(v), np.array([2 * norm**2 - 1])),
        (QubitizationWalk(row), np.diag(A[1]) / row.alpha),
        (TraceState(a), A.ravel() / np.sqrt(2)),
        (ConditionalSample(v, u), np.concatenate([V + U, V - U]) / 2),
        (t.QSVT(a, Chebyshev.of(SERIES)), (VECTORS * chebval(VALUES, SERIES)) @ VECTORS.T),
        (t.Projector(a, 0.6, 1e-6, threshold=0.46), TOP),
        (t.Projector(small, 0.012, 1e-6, True, 0.0092), I2 - TOP),
        (Shifted(a, 0.5, 0.3), A - 0.3 * I2),
        (notch, (VECTORS * notch.polynomial(shifted / notch.scale)) @ VECTORS.T),
        (ParityAmplitude(row.oracle), np.diag(A[1])),
        (evolution, expm(0.6j * A)),
        (HalfEvolution(a, 3.0, 1e-6), expm(3j * A)),
        (t.Logarithm(evolution, 1e-6), 0.6 * A),
        (t.Logarithm(Adapted(Rx(0.9), ("q",)), 1e-2), -0.45 * I2[::-1]),
        (t.AmplitudeAmplification(v, 2), np.sin(5 * np.arcsin(norm)) * V / norm),
        (t.FixedPointAmplification(v, norm, 1e-3), V / norm),
        (t.LinearAmplification(v, 1.5, 0.55, 1e-5, 0), V),
        marker(bits),
    ]


CASES = [*cases(5), *cases(11)]
CASES += [(entry.small(), np.asarray(entry.ideal())) for entry in ENTRIES if entry.ideal]

#: The marker's closed form is for exact evolutions, and has a test of its own.
SMALL = [
    entry.small()
    for entry in ENTRIES
    if issubclass(entry.bloq_class, Encoding) and entry.bloq_class is not EigenvalueMarker
]
SMALL += [
    t.QSVT(
        Shifted(e.EntrywiseEncoding.from_matrix(np.eye(3)[::-1] / 2, 2), 0.5, 0.3),
        Chebyshev.of(series),
    )
    for series in (SERIES, [0.2, 0, 0.5])
]

#: How far float arithmetic may leave an exact encoding from its ideal.
NOISE = 1e-12


def test_every_public_encoding_is_measured():
    public = {entry.bloq_class for entry in ENTRIES if issubclass(entry.bloq_class, Encoding)}
    assert not public - {type(bloq) for bloq, _ in CASES}, "give its catalog entry an `ideal`"


@pytest.mark.parametrize(("bloq", "ideal"), CASES, ids=[type(bloq).__name__ for bloq, _ in CASES])
def test_the_measured_error_is_within_epsilon(bloq, ideal):
    found = bloq.alpha * (state(bloq) if ideal.ndim == 1 else block(bloq))
    assert np.linalg.norm(found - padded(ideal, len(found)), 2) <= (bloq.epsilon or NOISE)


@pytest.mark.parametrize("bloq", SMALL, ids=lambda bloq: type(bloq).__name__)
def test_each_closed_form_is_what_the_gates_do(bloq):
    forms, column = ClosedForms(), state(bloq)
    np.testing.assert_allclose(forms.state(bloq), column, atol=1e-6)
    assert forms.norm(bloq) == pytest.approx(np.linalg.norm(column), abs=1e-6)
    if bloq.closed_block(forms) is not None or bloq.closed_product(forms, column) is not None:
        columns = [forms.apply(bloq, basis) for basis in np.eye(len(column))]
        np.testing.assert_allclose(np.transpose(columns), block(bloq), atol=1e-6)


def test_a_projectors_epsilon_shrinks_with_the_encodings():
    projector = t.Projector(e.EntrywiseEncoding.from_matrix(A, 30), 0.6, 1e-6, threshold=0.46)
    assert 1e-6 < projector.epsilon < 1.1e-6
    assert projector.epsilon < attrs.evolve(projector, threshold=None).epsilon < 0.01
