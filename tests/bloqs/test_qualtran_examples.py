"""Every block-encoding and state preparation that Qualtran ships, as it comes."""

import importlib
import pkgutil

import attrs
import numpy as np
import pytest
import qualtran.bloqs
import sympy
from numpy.polynomial.chebyshev import chebval
from qualtran import BloqExample
from qualtran.bloqs import block_encoding
from qualtran.bloqs.basic_gates import Hadamard, PlusState, Rz, ZPowGate
from qualtran.bloqs.block_encoding import BlockEncoding, Phase, Unitary
from qualtran.bloqs.phase_estimation import LPResourceState
from qualtran.bloqs.state_preparation import StatePreparationAliasSampling
from qualtran.bloqs.state_preparation.prepare_base import PrepareOracle
from qualtran.resource_counting import QECGatesCost, get_cost_value
from scipy.linalg import expm

from qeig_bloqs import InputError
from qeig_bloqs.algorithms import execute
from qeig_bloqs.bloqs.core import as_encoding, as_preparation
from qeig_bloqs.bloqs.encodings import EntrywiseEncoding, FrobeniusEncoding
from qeig_bloqs.bloqs.states import GaussianWindowState
from qeig_bloqs.bloqs.tomography import RefinedTomography
from qeig_bloqs.bloqs.transforms import QSVT, AmplitudeAmplification, HamiltonianSimulation
from qeig_bloqs.catalog.parts import PAIR
from qeig_bloqs.costs.logical import count, logical_qubits
from qeig_bloqs.numerics.polynomials import Chebyshev
from qeig_bloqs.numerics.symbolic import is_symbolic
from qeig_bloqs.simulation import block, state, to_cirq
from tests.support.gates import GRADIENT, gate_state, gradient_state, tensor

SERIES = [0, 0.3, 0, -0.6]

#: An example on at most this many qubits, workspace included, is simulated too.
SMALL = 14

#: Small, but Qualtran gives neither gates nor a matrix for a part of each.
ONLY_COUNTED = {"prepare_zeta", "black_box_prepare"}


def shipped():
    found = {}
    for info in pkgutil.walk_packages(qualtran.bloqs.__path__, "qualtran.bloqs."):
        if not info.name.endswith("_test") and "for_testing" not in info.name:
            values = vars(importlib.import_module(info.name)).values()
            found |= {id(value): value for value in values if isinstance(value, BloqExample)}
    return [
        example
        for example in found.values()
        if issubclass(kind := example.bloq_cls, BlockEncoding | PrepareOracle)
        or "state_preparation" in kind.__module__
        or kind.__name__.endswith("State")
    ]


EXAMPLES = shipped()


def adapted(bloq):
    names = [register.name for register in bloq.signature if register.name != GRADIENT]
    return as_encoding(bloq) if isinstance(bloq, BlockEncoding) else as_preparation(bloq, names)


def qualtrans_own(bloq):
    """The block of an encoding, or a preparation's state as one column."""
    whole = tensor(bloq)
    if isinstance(bloq, BlockEncoding):
        step = len(whole) >> bloq.system_bitsize
        return whole[::step, ::step]
    if whole.ndim == 1:
        return whole[:, None]
    gradient = gradient_state(sum(r.bitsize for r in bloq.signature if r.name == GRADIENT))
    return (whole[:, : len(gradient)] @ gradient).reshape(-1, len(gradient)) @ gradient.conj()[
        :, None
    ]


def test_the_examples_are_found():
    kinds = {example.bloq_cls.__name__ for example in EXAMPLES}
    assert len(EXAMPLES) > 60
    assert {"SparseMatrix", "Product", "PlusState", "StatePreparationAliasSampling"} <= kinds


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_it_is_counted_controlled_transformed_and_simulated(example):
    bloq = example.make()
    encoding = adapted(bloq)
    transformed = QSVT(encoding, Chebyshev.of(SERIES))
    own, controlled = count(bloq), count(encoding.controlled())
    if is_symbolic(own.t_count, bloq.signature.n_qubits()):
        symbols = sympy.sympify(own.toffoli).free_symbols
        assert symbols <= sympy.sympify(controlled.toffoli).free_symbols
        assert symbols <= sympy.sympify(count(transformed).toffoli).free_symbols
        return
    gates = get_cost_value(bloq, QECGatesCost())
    assert own.toffoli == gates.toffoli + gates.and_bloq + gates.cswap
    assert controlled.toffoli >= count(encoding).toffoli >= own.toffoli
    assert count(transformed).toffoli >= 2 * own.toffoli
    if logical_qubits(encoding) > SMALL or bloq.signature.n_qubits() > 10:
        return
    if example.name in ONLY_COUNTED:
        with pytest.raises(InputError, match="neither a decomposition nor a matrix"):
            state(encoding)
        return

    wanted = qualtrans_own(bloq)
    if not isinstance(bloq, BlockEncoding):
        np.testing.assert_allclose(state(encoding), wanted[:, 0], atol=1e-8)
        return
    np.testing.assert_allclose(block(bloq), wanted, atol=1e-8)
    # The stand-in is controlled and inverted here, so the gates of those forms are checked too.
    left, values, right = np.linalg.svd(wanted)
    wanted, flags = (left * chebval(values, SERIES)) @ right, 2**transformed.ancilla_bitsize
    np.testing.assert_allclose(block(transformed), wanted, atol=1e-7)
    start = np.zeros((2, len(wanted) * flags))
    start[:, 0] = 1
    off, on = (
        to_cirq(transformed.controlled(), fast=True).apply(start.reshape(-1, 1)).reshape(2, -1)
    )
    np.testing.assert_allclose(
        [off[::flags], on[::flags]], [start[0, ::flags], wanted[:, 0]], atol=1e-7
    )


def example(name):
    return next(example for example in EXAMPLES if example.name == name).make()


def test_a_sparse_matrix_evolves():
    encoding = example("sparse_matrix_block_encoding")
    evolution = HamiltonianSimulation(encoding, 0.7, 1e-6)
    assert np.linalg.norm(block(evolution) - expm(0.7j * np.full((4, 4), 0.3)), 2) <= 1e-6
    assert count(evolution).toffoli > 0


def test_combinators_over_several_ancillas():
    inner = EntrywiseEncoding.from_matrix(PAIR, 2)
    matrix = block(inner)
    product = block_encoding.Product((inner, inner))
    np.testing.assert_allclose(block(product), matrix @ matrix, atol=1e-9)
    hermitian = example("sparse_matrix_hermitian_block_encoding")
    matrix = qualtrans_own(hermitian)
    square = block_encoding.ChebyshevPolynomial(hermitian, 2)
    np.testing.assert_allclose(block(square), qualtrans_own(square), atol=1e-9)
    np.testing.assert_allclose(abs(block(square)), abs(2 * matrix @ matrix - np.eye(4)), atol=1e-9)


def test_an_eps_of_zero_matters_only_to_a_real_rotation():
    assert count(Phase(Unitary(Hadamard()), 0.25, 0)).t_count == 0
    with pytest.raises(InputError, match="eps must lie between 0 and 1"):
        count(as_encoding(Phase(Unitary(Hadamard()), 0.3, 0)).controlled())


@pytest.mark.parametrize(
    ("bloq", "wanted"),
    [
        (PlusState(), np.ones(2)),
        (LPResourceState(2), np.sin(np.pi * np.arange(1, 5) / 5)),
        (GaussianWindowState(2, 2.0, 12), np.exp(-np.pi * (np.arange(4) - 2) ** 2 / 4)),
    ],
    ids=["plus", "sine", "gaussian"],
)
def test_a_preparation_may_create_its_register(bloq, wanted):
    found = state(bloq)
    assert abs(np.vdot(found, wanted)) / np.linalg.norm(wanted) == pytest.approx(1, abs=1e-5)
    assert count(as_preparation(bloq)).t_count == count(bloq).t_count
    # One round takes the norm sin(π/2) to sin(3π/2), which needs the true inverse.
    np.testing.assert_allclose(state(AmplitudeAmplification(bloq, 1)), -found, atol=1e-9)
    estimate = execute(RefinedTomography(bloq, len(found), 0.2, 0.1), seed=0).value
    assert np.linalg.norm(estimate - found) <= 0.2


def test_a_window_from_sizes_alone_is_a_preparation():
    window = GaussianWindowState(sympy.Symbol("m", positive=True, integer=True), 5.0, 20)
    assert count(as_preparation(window)) == count(window)
    large = attrs.evolve(window, bitsize=60)
    assert logical_qubits(as_preparation(large)) == logical_qubits(large)


def test_alias_sampling_keeps_its_junk():
    alias = StatePreparationAliasSampling.from_probabilities([0.75, 0.25], precision=0.2)
    whole = state(alias)
    np.testing.assert_allclose((abs(whole.reshape(2, -1)) ** 2).sum(axis=1), [0.75, 0.25])
    np.testing.assert_allclose(gate_state(as_preparation(alias)), whole, atol=1e-9)
    with pytest.raises(InputError, match="entangles 'selection' with the junk"):
        as_preparation(alias, "selection")


@pytest.mark.parametrize(
    "combine",
    [
        lambda e: block_encoding.Product((e, e)),
        lambda e: block_encoding.TensorProduct((e, Unitary(Hadamard()))),
        lambda e: block_encoding.LinearCombination((e, e), (0.5, 0.5), lambd_bits=1),
        lambda e: block_encoding.ChebyshevPolynomial(e, 2),
        lambda e: Phase(e, 0.5, 1e-9),
    ],
    ids=["product", "tensor", "sum", "chebyshev", "phase"],
)
def test_a_combinator_says_how_to_supply_the_gradient(combine):
    encoding = FrobeniusEncoding.from_matrix(PAIR, 3)
    for use in (block, count, logical_qubits):
        with pytest.raises(InputError, match=r"self_contained\(\)"):
            use(combine(encoding))
    assert encoding.resource_bitsize == 0
    assert (
        count(combine(encoding.self_contained())).matrix_queries >= count(encoding).matrix_queries
    )


def test_a_self_contained_encoding_is_simulated_inside_a_combinator():
    encoding = FrobeniusEncoding.from_matrix(PAIR, 12)
    product = block_encoding.Product((encoding.self_contained(),) * 2)
    np.testing.assert_allclose(block(product), block(encoding) @ block(encoding), atol=1e-9)


def test_where_rotations_are_counted_otherwise_than_by_qualtran():
    def both(bloq):
        gates = get_cost_value(bloq, QECGatesCost())
        return (count(bloq).rotations, count(bloq).t_count), (gates.rotation, gates.total_t_count())

    assert both(Rz(0.3, eps=1e-30)) == ((1, 299), (1, 11))
    assert both(ZPowGate(2.0**-45)) == ((1, 110), (0, 0))
    assert both(Rz(0.3).controlled()) == ((2, 226), (2, 22))
    assert both(Hadamard().controlled()) == ((0, 2), (2, 22))
