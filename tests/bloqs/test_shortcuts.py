"""The circuits that only the tuned plans use, against their definitions in numpy."""

import attrs
import numpy as np
import pytest
from qualtran import QUInt
from qualtran.bloqs.arithmetic import Xor
from qualtran.bloqs.basic_gates import Hadamard

from qeig_bloqs import InputError
from qeig_bloqs.algorithms import execute
from qeig_bloqs.bloqs.core import Adapted
from qeig_bloqs.bloqs.encodings import EntrywiseEncoding
from qeig_bloqs.bloqs.encodings.parity import ParityAmplitude
from qeig_bloqs.bloqs.estimation import Marker
from qeig_bloqs.bloqs.estimation.phase import WalkPowers
from qeig_bloqs.bloqs.estimation.search import CollectMarked
from qeig_bloqs.bloqs.memory import EntryOracle, Memory, TableLookup
from qeig_bloqs.bloqs.memory.parity import ParityRead
from qeig_bloqs.bloqs.states import GaussianWindowState
from qeig_bloqs.bloqs.transforms.notch import NotchFilter, Shifted
from qeig_bloqs.catalog.parts import PAIR, SPIKED
from qeig_bloqs.costs.logical import count, logical_qubits
from qeig_bloqs.numerics.fixed_point import EntryFormat
from qeig_bloqs.simulation import block, to_cirq
from tests.support.gates import gate_block, random_state, run_gates

MEMORIES = ["qram", "qrom", "qroam", Memory("computed", entry_toffolis=0)]


@pytest.mark.parametrize("memory", MEMORIES, ids=str)
def test_a_parity_read_gives_the_sign_of_every_mask(memory):
    matrix = np.random.default_rng(0).normal(size=(7, 7))
    read = ParityRead(EntryOracle.from_matrix(matrix, 1, memory))
    padded = np.pad(matrix, (0, 1)).ravel()
    large = abs(padded) > abs(matrix).max() / 4
    negative = large & (padded < 0)
    signs = np.array(
        [np.ones(64), (-1.0) ** large, (-1.0) ** negative, (-1.0) ** (large ^ negative)]
    )
    start = random_state(8)
    np.testing.assert_allclose(run_gates(read, start), signs.T.ravel() * start, atol=1e-12)
    assert read.oracle.reader.block_bits == (2 if memory == "qroam" else 0)
    assert len(to_cirq(read).qubits) == logical_qubits(read)
    assert count(read).matrix_queries == 1
    assert count(read).toffoli == count(read.oracle).toffoli


@pytest.mark.parametrize("skip", [0, 1])
@pytest.mark.parametrize("memory", ["qram", "qrom"])
def test_parities_give_the_low_bits_of_each_entry_in_one_query(memory, skip):
    amplitude = ParityAmplitude(EntryOracle.from_matrix(SPIKED, 4, memory, row=0), skip)
    wanted = np.diag([15 % (16 >> skip), 2, -3, 1]) * 0.8 / 16
    np.testing.assert_allclose(amplitude.alpha * gate_block(amplitude), wanted, atol=1e-12)
    start = random_state(qubits := 2 + amplitude.ancilla_bitsize)
    once = run_gates(amplitude, start)
    both = run_gates(amplitude.controlled(), np.concatenate([start, once]) / np.sqrt(2))
    np.testing.assert_allclose(both.reshape(2, 2**qubits) * np.sqrt(2), [start, start], atol=1e-12)
    for form in (amplitude, amplitude.controlled()):
        assert (count(form).matrix_queries, count(form).encoding_uses) == (1, 1)


def test_parities_of_a_users_oracle():
    oracle = EntryOracle(2, EntryFormat(1), Memory("computed", oracle=Xor(QUInt(2))))
    found = gate_block(ParityAmplitude(oracle))  # The word is the address.
    np.testing.assert_allclose(found, np.diag([0, 0.5, 0, -0.5]), atol=1e-12)


@pytest.mark.parametrize("points", [6, 8, 10, 14])
def test_a_trimmed_walk_takes_half_its_points_in_steps(points):
    bits = (points - 1).bit_length()
    reflection = ParityAmplitude(EntryOracle.from_matrix(PAIR, 2, row=1))
    powers, size = WalkPowers(reflection, bits, points), 2 ** (1 + reflection.ancilla_bitsize)
    walk = np.transpose([run_gates(reflection, column) for column in np.eye(size)])
    walk *= np.where(np.arange(size) % (size // 2) == 0, 1, -1)[:, None]
    start = random_state(bits + size.bit_length() - 1).reshape(-1, size)
    start[points:] = 0
    start *= np.arange(size) % (size // 2) == 0  # The ancilla starts in |0⟩.
    start /= np.linalg.norm(start)
    wanted = [np.linalg.matrix_power(walk, z - points // 2 + 1) @ v for z, v in enumerate(start)]
    np.testing.assert_allclose(run_gates(powers, start.ravel()), np.ravel(wanted), atol=1e-10)
    assert (
        count(powers).encoding_uses == count(powers.decompose_bloq()).encoding_uses == points // 2
    )


@pytest.mark.parametrize("points", [4, 7, 8, 18])
def test_a_window_refuses_points_that_do_not_fit(points):
    with pytest.raises(InputError, match=f"cannot have {points} points"):
        GaussianWindowState(4, 3.0, 8, points=points)


@pytest.mark.parametrize("shift", [-1.5, 0, 0.7])
def test_a_shift_changes_neither_alpha_nor_the_cost(shift):
    shifted, hadamard = Shifted(Adapted(Hadamard(), ("q",), alpha=2), 1.5, shift), [[1, 1], [1, -1]]
    wanted = (np.sqrt(2) * np.array(hadamard) - shift * np.eye(2)) / 3.5
    np.testing.assert_allclose(gate_block(shifted), wanted, atol=1e-12)
    start = random_state(2)
    controlled = run_gates(shifted.controlled(), np.concatenate([start, start]) / np.sqrt(2))
    np.testing.assert_allclose(
        controlled * np.sqrt(2), np.concatenate([start, run_gates(shifted, start)]), atol=1e-12
    )
    assert count(shifted) == count(attrs.evolve(shifted, shift=None))


@pytest.mark.parametrize("side", [1, -1])
def test_the_notch_removes_one_eigenvector_and_keeps_the_others(side):
    values, vectors = np.linalg.eigh(SPIKED)
    encoding = EntrywiseEncoding.from_matrix(side * SPIKED, 20)
    notch = NotchFilter(encoding, values[-1] - values[-2], 1e-6).at(side * values[-1], side)
    found = vectors.T @ block(notch) @ vectors
    np.testing.assert_allclose(found, np.diag([*np.diag(found)[:3], 0]), atol=2e-5)
    assert min(np.diag(found)[:3].real) >= 0.798


@pytest.mark.parametrize(
    ("backend", "size", "marked"), [("cirq", 16, 6), ("emulator", 1000, 60), ("emulator", 1000, 1)]
)
def test_collecting_finds_every_marked_address(backend, size, marked):
    addresses = np.random.default_rng(0).choice(size, marked, replace=False)
    table = TableLookup.from_data(np.isin(np.arange(size), addresses).astype(int))
    search = CollectMarked(Marker(table), max(marked, size // 16), 0.01)
    for seed in range(1 if backend == "cirq" else 20):
        outcome = execute(search, backend, seed)
        assert list(outcome.value) == sorted(addresses) and outcome.spent == count(search)


@pytest.mark.parametrize(("bits", "bound"), [(2, 1), (5, 12), (8, 6), (10, 27), (12, 100)])
def test_the_exact_chance_that_collecting_misses_an_address(bits, bound):
    """A Markov chain on the number of addresses left, from every number up to the bound."""
    search = CollectMarked(Marker(TableLookup(2**bits, 1)), bound, 0.05)
    chances, angles = np.eye(bound + 1), np.arcsin(np.sqrt(np.arange(bound + 1) / 2**bits))
    for shot, runs in map(search.level, range(search.levels)):
        success = np.sin((2 * shot.body.iterations + 1) * angles) ** 2
        step = np.diag(1 - success) + np.diag(success[1:], -1)
        chances = chances @ np.linalg.matrix_power(step, runs)
    assert chances[:, 0].min() >= 0.95
    with pytest.raises(InputError, match="raise the split"):
        attrs.evolve(search, bound=2 ** (bits - 1))
