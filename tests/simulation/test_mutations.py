"""A wrong gate in any bloq of a Cirq run changes its outcomes or raises an error."""

import contextlib
import functools
import sys

import attrs
import numpy as np
import pytest
from qualtran import Side
from qualtran.bloqs.basic_gates import Rx

import qeig_bloqs as qe
from qeig_bloqs.bloqs.core import Encoding, Shot
from qeig_bloqs.bloqs.core.arithmetic import LessThan
from qeig_bloqs.bloqs.core.base import CircuitBloq
from qeig_bloqs.bloqs.core.circuit import Circuit, T, X, Z
from qeig_bloqs.bloqs.core.data import Data
from qeig_bloqs.bloqs.core.layers import FlipZero, Repeat, XorConstant, hadamards
from qeig_bloqs.bloqs.core.procedure import stages
from qeig_bloqs.bloqs.core.steps import Call
from qeig_bloqs.bloqs.encodings import (
    EntryAmplitude,
    EntrywiseEncoding,
    InnerProductReflection,
    Product,
    ReflectionProjector,
    SpanEncoding,
    Sum,
)
from qeig_bloqs.bloqs.encodings.algebra import BlockReflection, PaddedIdentity
from qeig_bloqs.bloqs.encodings.parity import ParityAmplitude
from qeig_bloqs.bloqs.estimation import (
    GaussianPhaseEstimation,
    GroverSearch,
    Marker,
    WalkPhaseEstimation,
)
from qeig_bloqs.bloqs.estimation.phase import WindowedEstimation
from qeig_bloqs.bloqs.estimation.search import Unfound
from qeig_bloqs.bloqs.memory import EntryOracle, Memory, TableLookup
from qeig_bloqs.bloqs.memory.erasure import SignRepair
from qeig_bloqs.bloqs.memory.unary import one_hot
from qeig_bloqs.bloqs.states import AliasSampling, GaussianWindowState, KPStatePreparation
from qeig_bloqs.bloqs.states.preparation import Uniform
from qeig_bloqs.bloqs.tomography.circuits import Scramble
from qeig_bloqs.bloqs.transforms import AmplitudeAmplification
from qeig_bloqs.bloqs.transforms.notch import NotchFilter
from qeig_bloqs.catalog import ENTRIES, parts
from qeig_bloqs.costs.logical import count
from qeig_bloqs.numerics.fixed_point import EntryFormat
from qeig_bloqs.simulation import block, blocks
from qeig_bloqs.simulation.cirq_backend import CirqBackend
from qeig_bloqs.simulation.machine import GateError
from tests.support.gates import gate_block, input_qubits, run_gates
from tests.support.oracles import Diagonal, PairOracle


def forget():
    for name, module in list(sys.modules.items()):
        if name.startswith("qeig_bloqs.simulation."):
            for value in vars(module).values():
                if hasattr(value, "cache_clear") and value.__module__ == name:
                    value.cache_clear()


@contextlib.contextmanager
def mutated(kind, change):
    """Within the block, `change(bloq, circuit, first step)` follows each unrolling of a kind."""
    build = kind.build

    def wrong(self, c):
        start = len(c.steps)
        build(self, c)
        if c.unrolled and type(self) is kind:
            change(self, c, start)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kind, "build", wrong)
        forget()
        try:
            yield
        finally:
            forget()


def emptied(bloq, c, start):
    del c.steps[start:]


def without_a_gate(bloq, c, start):
    places = [
        i for i in range(start, len(c.steps)) if c.steps[i].bloq.signature.thru_registers_only
    ]
    if places := places or range(start, len(c.steps)):
        del c.steps[places[len(places) // 2]]


def with_another_gate(bloq, c, start):
    """A rotation of its first qubit at the start, or of the first that it makes."""
    if inputs := [port.name for port in bloq.ports() if port.side & Side.LEFT]:
        c.steps.insert(start, Call(Rx(0.7), {"q": c[inputs[0]][0]}))
    else:
        (made,) = c.steps[start].wires.values()
        c.steps.insert(start + 1, Call(Rx(0.7), {"q": made[0]}))


@functools.cache
def kinds(bloq):
    """The classes of this package's bloqs in a call graph."""
    if not isinstance(bloq, CircuitBloq):
        return frozenset()
    own = {type(getattr(bloq, "base", bloq))}
    return frozenset(own.union(*map(kinds, bloq.bloq_counts())))


def bodies():
    """Circuits that a backend runs. An encoding is controlled, so that it has a stand-in."""
    vector, trimmed = parts.small_vector(), GaussianWindowState(3, 2.0, 4, points=6)
    others = [
        PaddedIdentity(3),
        Uniform(1),
        BlockReflection(parts.small_short_vector()),
        Scramble(1, "qrom", Data.of([0, 1])),
        vector.self_contained(),
        ParityAmplitude(parts.small_row()),
        InnerProductReflection(
            EntryAmplitude(EntryOracle.from_matrix(parts.SPIKED, 2, "qrom", row=0)),
            AliasSampling.from_vector([0.1, -0.7, 0.5, 0.2], 2, "qrom"),
        ),
        NotchFilter(parts.small_encoding(), 0.9, 0.01).at(0.7, 1),
        WalkPhaseEstimation(parts.small_reflection(), window=trimmed),
        GroverSearch(Unfound(Marker(TableLookup.from_data([0, 1, 0, 1, 0, 1, 0, 0])), (3,)), 1),
        GaussianPhaseEstimation(Rx(1.0), window=parts.small_window()),
        GroverSearch(Marker(EntryOracle.from_matrix(parts.SPIKED, 3, "qroam"), 1, 1), 1),
    ]
    for bloq in [*(entry.small() for entry in ENTRIES), *others]:
        if isinstance(bloq, WindowedEstimation | GroverSearch):
            yield bloq
        elif isinstance(bloq, Encoding):
            yield ReflectionProjector(bloq)


def observed(body):
    backend, shot = CirqBackend(0), Shot(body)
    backend._record(shot, 1)
    if isinstance(body, GroverSearch):
        return backend._addresses(body)
    return block(body) if isinstance(body, Encoding) else blocks.first_register_distribution(body)


def gate_by_gate(body):
    if isinstance(body, Encoding):
        return gate_block(body)
    final = run_gates(body, np.eye(2 ** input_qubits(body))[0])
    return (abs(final.reshape(2 ** body.signature[0].total_bits(), -1)) ** 2).sum(axis=1)


#: For each kind of bloq, the cheapest circuit that has it.
HOSTS = {
    kind: body
    for body in sorted(bodies(), key=lambda body: -count(Shot(body)).t_count)
    for kind in kinds(Shot(body))
}
HOSTS[Repeat] = AmplitudeAmplification(parts.small_short_vector(), 5)  # Long enough to halve.
unspoiled = functools.cache(observed)


@pytest.mark.parametrize(
    ("asked", "options"),
    [
        ({}, {"method": "gaussian", "memory": "qroam"}),
        ({}, {"encoding": "frobenius"}),
        ({"q": 2, "which": "smallest"}, {"encoding": "sparse"}),
    ],
)
def test_every_kind_of_bloq_in_a_run_is_mutated(asked, options):
    problem = qe.Problem(d=100, gap=0.9, eps=0.5, **asked)
    bloq = qe.estimate(problem, **{"method": "tomography", **options}).bloq
    assert set().union(*(kinds(shot) for _, _, shot in stages(bloq))) <= set(HOSTS)


@pytest.mark.parametrize("kind", sorted(HOSTS, key=str), ids=lambda kind: kind.__name__)
def test_a_wrong_gate_is_noticed(kind):
    body, noticed = HOSTS[kind], 0
    right = unspoiled(body)
    for change in (without_a_gate, with_another_gate):
        with mutated(kind, change):
            try:
                found = observed(body)
            except qe.InputError:
                found = np.inf
            if np.abs(found - right).max() > 1e-6:
                noticed += 1
            else:  # Such a change must make no difference to the gates either.
                np.testing.assert_allclose(gate_by_gate(body), right, atol=1e-6)
    assert noticed


def test_a_run_without_the_gates_that_read_the_matrix_fails():
    problem = qe.Problem.from_matrix([[2, 1j], [-1j, 0]], eps=0.2)
    with mutated(EntryAmplitude, emptied), contextlib.suppress(GateError, qe.AbortError):
        assert qe.run(problem, backend="cirq", seed=0).error > 0.2


def test_a_gaussian_run_whose_draw_lacks_its_hadamards_fails():
    def first_slot_only(bloq, c, start):
        del c.steps[start]

    problem = qe.Problem.from_matrix([[1, 0.1], [0.1, 6]], eps=0.5, guess=[0.3, 1])
    with mutated(AliasSampling, first_slot_only):
        assert qe.run(problem, "gaussian", "cirq", seed=0, preparation="alias").error > 0.5


WIDE_ROW = EntryAmplitude(EntryOracle.from_matrix(parts.SPIKED, 30, "qrom", row=0))
WIDE_TREE = KPStatePreparation.from_vector([0.1, -0.7, 0.5, 0.5], 30, "qrom")


def test_the_last_of_thirty_bits_of_a_comparison_counts():
    def inclusive(bloq, c, start):
        c.steps.insert(start, Call(X, {"q": c["y"][bloq.bitsize - 1]}))

    right = np.diag(block(WIDE_ROW))
    np.testing.assert_allclose(right, parts.SPIKED[0] / 0.8, atol=2**-30 * 1.001, rtol=0)
    with mutated(LessThan, inclusive):
        np.testing.assert_allclose(abs(np.diag(block(WIDE_ROW)) - right), 2**-30, rtol=1e-3)


def test_the_last_of_thirty_bits_of_the_span_encodings_rounding_counts():
    def inclusive(bloq, c, start):
        if bloq.bitsize > 20:
            c.steps.insert(start, Call(X, {"q": c["y"][bloq.bitsize - 1]}))

    encoding = SpanEncoding(EntryOracle.from_matrix(parts.SPIKED, 30), 1e-3)
    with mutated(LessThan, inclusive), pytest.raises(GateError, match="EdgePhase"):
        block(encoding)


@pytest.mark.parametrize("sparse", [False, True])
def test_a_wide_span_encoding_is_held_to_its_gates_where_a_corner_of_the_matrix_is_zero(sparse):
    def without_a_phase(bloq, c, start):
        del c.steps[next(i for i, step in enumerate(c.steps) if "uniform" in step.wires)]

    encoding = SpanEncoding.from_matrix(np.eye(6)[::-1], 1e-4, sparse=sparse)
    with mutated(SpanEncoding, without_a_phase), pytest.raises(GateError, match="closed form"):
        block(encoding)


def test_the_last_of_thirty_bits_of_one_angle_counts():
    word = int(WIDE_TREE.unroll().calls[-1].bloq.lookup.table.array[1])

    def last_bit(bloq, c, start):
        if bloq.value == word:
            c.add(X, q=c["q"][29])

    with mutated(XorConstant, last_bit), pytest.raises(GateError, match="LookupRotation"):
        block(WIDE_TREE)


def test_one_missing_repair_is_noticed():
    def one_less(bloq, c, start):
        del c.steps[max(start, len(c.steps) - 1) :]

    for encoding in (WIDE_ROW, WIDE_TREE):
        with mutated(SignRepair, one_less), pytest.raises(GateError, match="repair the signs"):
            block(encoding)


@pytest.mark.parametrize(
    "inner",
    [WIDE_ROW, Product(WIDE_ROW, WIDE_TREE), Sum(WIDE_ROW, WIDE_ROW), parts.small_encoding()],
    ids=lambda inner: type(inner).__name__,
)
def test_a_gate_that_is_wrong_only_under_a_control_is_noticed(inner):
    def stray_phase(bloq, c, start):
        if c.control is not None:
            c.steps.append(Call(T, {"q": c.control}))

    right = block(inner)
    with mutated(type(inner), stray_phase), pytest.raises(GateError):
        block(ReflectionProjector(inner))
    np.testing.assert_allclose(block(ReflectionProjector(inner)), (np.eye(len(right)) + right) / 2)


def test_an_encoding_that_is_not_the_reflection_it_claims_is_noticed():
    def outside_the_block(bloq, c, start):
        c.add(Z, q=c["ancilla"][0])

    with mutated(EntryAmplitude, outside_the_block), pytest.raises(GateError, match="own inverse"):
        block(WIDE_ROW)


def test_a_test_for_zero_is_checked_at_its_true_width():
    def wrong_when_wide(bloq, c, start):
        if bloq.bitsize > 20:
            c.add(Z, q=c["q"][17])

    shot = Shot(AmplitudeAmplification(Product(WIDE_ROW, WIDE_TREE), 1))
    with mutated(FlipZero, wrong_when_wide), pytest.raises(GateError, match="test for zero"):
        CirqBackend(0).sample(shot, 1)


@attrs.frozen(cache_hash=True)
class ParityOfWord(Encoding):
    """The mean of (−1)^bit over a word, from one query in the Hadamard basis."""

    table: TableLookup

    is_self_inverse = True
    is_diagonal = True
    system_bitsize = 2
    ancilla_bitsize = 5

    def build(self, c: Circuit) -> None:
        read = self.table.unroll().calls[-1].bloq
        with c.compute() as masks:
            hadamards(c, c["ancilla"])
            word = one_hot(c, c["ancilla"], None)
            hadamards(c, word)
        c.add(read, address=c["system"], value=word)
        c.uncompute(masks)


def test_a_new_wide_bloq_needs_only_to_say_that_it_is_diagonal():
    words = np.random.default_rng(0).integers(2**32, size=4).tolist()
    bloq = ParityOfWord(TableLookup.from_data(words, 32))
    wanted = [1 - word.bit_count() / 32 for word in words]
    np.testing.assert_allclose(block(ReflectionProjector(bloq)), np.diag(wanted), atol=1e-12)


@pytest.mark.parametrize(
    ("oracle", "matrix"),
    [
        (PairOracle(), [[0.25, -0.5], [-0.5, 0.75]]),
        (Diagonal(2, 9), np.diag([255 / 256, 0.25, 0.25, 0.25])),
    ],
    ids=["gates", "classical action"],
)
def test_a_users_oracle_is_run_and_not_the_table(oracle, matrix):
    stored = EntryFormat(oracle.signature[-1].bitsize - 1)
    memory, other = Memory("computed", oracle=oracle), Data.of(np.eye(len(matrix)))
    encoding = EntrywiseEncoding(EntryOracle(len(matrix), stored, memory, matrix=other))
    np.testing.assert_allclose(encoding.alpha * block(encoding), matrix, atol=1e-12)
    row = EntryOracle(len(matrix), stored, memory, one_row=True, matrix=other, row=1)
    found = CirqBackend(0).search(Shot(GroverSearch(Marker(row, 1, stored.magnitude_bits), 0)), 99)
    assert {j: stored.value(word) for j, word in found.items()} == {
        j: entry for j, entry in enumerate(matrix[1]) if entry
    }
