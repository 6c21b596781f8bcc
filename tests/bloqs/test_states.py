import numpy as np
import pytest
from qualtran.bloqs.basic_gates import ZPowGate
from qualtran.bloqs.phase_estimation import TextbookQPE
from qualtran.bloqs.rotations import PhaseGradientState as QualtranGradient

from qeig_bloqs import InputError
from qeig_bloqs.bloqs.core import PhaseGradientState, SelfContained
from qeig_bloqs.bloqs.states import GaussianWindowState, KPStatePreparation
from qeig_bloqs.costs.logical import count
from qeig_bloqs.numerics.kp_tree import KPTree
from qeig_bloqs.simulation import state
from tests.support.gates import gate_state, gradient_state, padded, run_gates

REAL = np.array([0.3, -0.5, 0, 0.1, -0.7])
COMPLEX = np.array([0.3j, -0.5, 0.2 - 0.4j])


def test_phase_gradient_is_qualtrans():
    made = run_gates(PhaseGradientState(5), np.ones(1))
    np.testing.assert_allclose(made, gradient_state(5), atol=1e-12)
    np.testing.assert_allclose(made, QualtranGradient(5).tensor_contract(), atol=1e-12)


@pytest.mark.parametrize("memory", ["qram", "qrom", "qroam"])
@pytest.mark.parametrize("vector", [REAL, COMPLEX], ids=["real", "complex"])
@pytest.mark.parametrize("subnormalised", [False, True])
def test_gates_prepare_the_vector_within_the_stated_error(vector, memory, subnormalised):
    bloq = KPStatePreparation.from_vector(vector, 8, memory, subnormalised=subnormalised)
    prepared = gate_state(bloq)
    wanted = padded(vector if subnormalised else vector / np.linalg.norm(vector), len(prepared))
    assert np.linalg.norm(prepared - wanted) <= bloq.epsilon < 0.05
    np.testing.assert_allclose(prepared, padded(bloq.amplitudes, len(prepared)), atol=1e-12)


def test_a_control_leaves_no_relative_phase():
    bloq = KPStatePreparation.from_vector(COMPLEX, 6, "qrom")
    output = run_gates(bloq.controlled(), np.kron([0.6, 0.8], [1, 0, 0, 0]))
    np.testing.assert_allclose(output, [0.6, 0, 0, 0, *(0.8 * bloq.amplitudes), 0], atol=1e-12)


def test_error_bound_holds_for_random_vectors():
    rng = np.random.default_rng(0)
    for d in (2, 3, 17, 1000):
        for vector in (rng.normal(size=d), rng.normal(size=d) * np.exp(1j * rng.normal(size=d))):
            bloq = KPStatePreparation.from_vector(vector, 7)
            assert np.linalg.norm(bloq.amplitudes - vector / np.linalg.norm(vector)) <= bloq.epsilon


def test_preparation_from_an_updated_tree_is_a_snapshot():
    tree = KPTree(4, {0: 3.0})
    tree[3] = -4.0
    bloq = KPStatePreparation.from_vector(tree, 20)
    tree[1] = 9.0
    np.testing.assert_allclose(state(bloq), [0.6, 0, 0, -0.8], atol=1e-5)


def test_costs_follow_theorem_2_5():
    real, kind = KPStatePreparation(2**20, 20), KPStatePreparation(2**20, 20, is_complex=True)
    assert (count(real).vector_queries, count(real).toffoli) == (2 * 20, 20 * 19)
    assert (count(kind).vector_queries, count(kind).toffoli) == (2 * 21, 21 * 19)


def test_preparation_beats_qualtrans_count_of_4194336():
    assert count(KPStatePreparation(2**20, 20, "qroam")).toffoli * 50 < 4_194_336
    assert count(KPStatePreparation(2**20, 20, "qrom")).toffoli * 2 < 4_194_336


def test_self_contained_preparation_contracts_in_qualtran():
    bloq = KPStatePreparation.from_vector([0.6, -0.8], 4, "qrom")
    np.testing.assert_allclose(
        SelfContained(bloq).tensor_contract()[:, 0], bloq.amplitudes, atol=1e-9
    )


def test_window_is_the_papers_gaussian():
    wanted = np.exp(-np.pi * np.arange(-4, 4) ** 2 / 3.0**2)
    made = run_gates(GaussianWindowState(3, 3.0, 9), np.ones(1))
    assert np.linalg.norm(made - wanted / np.linalg.norm(wanted)) <= np.sqrt(3) * np.pi / 2**9
    assert count(GaussianWindowState(3, 3.0, 9)).vector_queries == 0


def test_window_plugs_into_qualtrans_phase_estimation():
    window = GaussianWindowState(3, 3.0, 5)
    qpe = TextbookQPE(ZPowGate(2 * 0.3), window)
    output = run_gates(qpe, np.array([0, 1.0])).reshape(8, 2)[:, 1]
    amplitudes = window.preparation.amplitudes * np.exp(2j * np.pi * 0.3 * np.arange(8))
    np.testing.assert_allclose(abs(output), abs(np.fft.fft(amplitudes, norm="ortho")), atol=1e-9)
    assert count(qpe).toffoli >= count(window).toffoli > 0


@pytest.mark.parametrize(
    ("vector", "options", "cause"),
    [
        ([0, 0], {}, "zero vector"),
        ([1, 1], {"subnormalised": True}, "norm ≤ 1"),
        ([1, np.inf], {}, "NaN"),
    ],
)
def test_bad_vectors_are_refused(vector, options, cause):
    with pytest.raises(InputError, match=cause):
        KPStatePreparation.from_vector(vector, 8, **options)
