import cirq
import numpy as np
import pytest
from qualtran import BloqBuilder
from qualtran.bloqs.data_loading.qrom import QROM
from qualtran.resource_counting import QECGatesCost, get_cost_value

from qeig_bloqs import InputError, choices
from qeig_bloqs.bloqs.core.data import Data
from qeig_bloqs.bloqs.memory import EntryOracle, Memory, PositionOracle, TableLookup
from qeig_bloqs.costs.logical import count, logical_qubits
from qeig_bloqs.numerics.fixed_point import EntryFormat
from tests.support.gates import random_state, run_gates, tensor
from tests.support.oracles import PairOracle

MEMORIES = [
    Memory(name, entry_toffolis=9 if name == "computed" else None) for name in choices.MEMORIES
]


def read_words(lookup, controls=0):
    """The word that the gates give each address, which they must do with no phase."""
    bits = lookup.signature.get_left("address").bitsize + controls
    start = random_state(bits)
    value_bits = lookup.signature.get_right("value").bitsize
    output = run_gates(lookup, start).reshape(2**bits, 2**value_bits, -1).sum(axis=2)
    words = np.abs(output).argmax(axis=1)
    np.testing.assert_allclose(output[np.arange(2**bits), words], start, atol=1e-12)
    return words.tolist()


@pytest.mark.parametrize("memory", MEMORIES, ids=str)
@pytest.mark.parametrize("size", [2, 3, 8, 21, 43])
def test_lookup_reads_the_table_and_its_adjoint_erases_it(memory, size):
    table = np.random.default_rng(size).integers(4, size=size).tolist()
    lookup = TableLookup.from_data(table, 2, memory)
    padding = [0] * (2**lookup.address_bits - size)
    assert read_words(lookup) == table + padding
    assert read_words(lookup.controlled(), 1) == [0] * 2**lookup.address_bits + table + padding
    for form, controls in ((lookup, 0), (lookup.controlled(), 1)):
        start = random_state(lookup.address_bits + controls)
        loaded = run_gates(form, start)
        for seed in range(3):  # Every measurement outcome has to be repaired.
            np.testing.assert_allclose(
                run_gates(form.adjoint(), loaded, seed=seed), start, atol=1e-12
            )


def test_measured_uncomputation_works_in_qualtrans_own_simulations():
    lookup = TableLookup.from_data([3, 0, 2, 1, 1, 3], memory="qrom")
    bb = BloqBuilder()
    soquets = bb.add_d(lookup, address=bb.add_register("address", 3))
    round_trip = bb.finalize(**bb.add_d(lookup.adjoint(), **soquets))
    np.testing.assert_allclose(tensor(round_trip), np.eye(8), atol=1e-12)
    circuit = round_trip.flatten().to_cirq_circuit(
        qubit_manager=cirq.GreedyQubitManager("w", maximize_reuse=True)
    )
    assert sum(cirq.is_measurement(op) for op in circuit.all_operations()) == 2


def test_words_wider_than_a_machine_integer():
    table = [2**70 + 5, 3, 2**69]
    lookup = TableLookup.from_data(table, memory="qrom")
    assert [lookup.call_classically(address=a)[1] for a in range(4)] == [*table, 0]


@pytest.mark.parametrize("bits", [1, 2, 10, 60, 200])
def test_unary_iteration_costs_what_babbush_et_al_state(bits):
    lookup = TableLookup(2**bits, 20, "qrom")
    assert count(lookup).toffoli == 2**bits - 2
    assert count(lookup.controlled()).toffoli == 2**bits - 1
    assert logical_qubits(lookup) == 2 * bits + 20 - 1


def test_qrom_agrees_with_qualtrans():
    theirs = get_cost_value(QROM.build_from_bitsize(1024, 20), QECGatesCost())
    assert count(TableLookup(1024, 20, "qrom")).toffoli == theirs.and_bloq


@pytest.mark.parametrize(("bits", "word"), [(10, 8), (20, 20), (41, 35), (200, 64)])
def test_select_swap_is_the_best_of_berry_et_als_formulas(bits, word):
    size, blocks = 2**bits, [2**k for k in range(bits)]
    lookup = TableLookup(size, word, "qroam")
    assert count(lookup).toffoli == min(size // k - 2 + word * (k - 1) for k in blocks)
    assert count(lookup.adjoint()).toffoli == min(size // k - 2 + k - 1 for k in blocks)


def test_workspace_caps_the_block():
    capped = TableLookup(2**20, 20, Memory("qroam", workspace=700))
    assert count(capped).toffoli == 2**20 // 32 - 2 + 20 * 31


@pytest.mark.parametrize("memory", MEMORIES, ids=str)
def test_every_form_of_a_read_is_one_query(memory):
    for holds, expected in (("matrix", (1, 0)), ("vector", (0, 1)), ("window", (0, 0))):
        lookup = TableLookup(100, 5, memory, holds)
        for form in (lookup, lookup.adjoint(), lookup.controlled(), lookup.adjoint().controlled()):
            assert (count(form).matrix_queries, count(form).vector_queries) == expected


def test_qram_is_free_and_a_computed_entry_costs_its_circuit():
    assert count(TableLookup(2**40, 30, "qram")).t_count == 0
    computed = Memory("computed", entry_toffolis=9)
    assert count(TableLookup(2**40, 30, computed).adjoint()).toffoli == 9
    assert count(TableLookup(2**10, 8, computed, "vector")) == count(
        TableLookup(2**10, 8, "qroam", "vector")
    )


def test_entry_oracle_stores_sign_and_magnitude():
    matrix = np.array([[0.5, -0.26, 0], [-0.26, 1, 0.1], [0, 0.1, -1]])
    oracle = EntryOracle.from_matrix(matrix, 3, "qroam")
    rows = [[4, 8 + 2, 0, 0], [8 + 2, 7, 1, 0], [0, 1, 8 + 7, 0], [0] * 4]
    assert read_words(oracle) == sum(rows, [])
    assert read_words(EntryOracle.from_matrix(matrix, 3, "qrom", row=1)) == rows[1]
    assert read_words(EntryOracle.from_matrix(matrix, 3, "qrom", sparsity=3))[8:12] == [1, 15, 0, 0]


@pytest.mark.parametrize("memory", [Memory("qram"), Memory("qrom"), Memory("qroam")], ids=str)
def test_position_oracle_pairs_each_entry_with_its_transpose(memory):
    rng = np.random.default_rng(3)
    upper = np.triu(rng.random((13, 13)) < 0.25)
    matrix = (upper | upper.T).astype(float)
    columns = [np.flatnonzero(row).tolist() for row in matrix]
    oracle = PositionOracle(13, 8, memory, Data.of(matrix))
    start, expected = random_state(7), random_state(7)
    for i, row in enumerate(columns):
        for k, j in enumerate(row):
            expected[8 * j + columns[j].index(i)] = start[8 * i + k]
    assert memory.model != "qroam" or oracle.lookup.junk_bits > 0
    np.testing.assert_allclose(run_gates(oracle, start), expected, atol=1e-12)


def test_a_users_oracle_takes_the_tables_place():
    memory = Memory("computed", oracle=PairOracle())
    whole = EntryOracle(2, EntryFormat(2), memory)
    assert read_words(whole) == [1, 6, 6, 3]
    assert read_words(whole.controlled(), 1) == [0, 0, 0, 0, 1, 6, 6, 3]
    assert read_words(EntryOracle(2, EntryFormat(2), memory, one_row=True, row=1)) == [6, 3]
    assert (count(whole.adjoint()).toffoli, count(whole.adjoint()).matrix_queries) == (1, 1)
    with pytest.raises(InputError, match="2 address and 3 value qubits"):
        EntryOracle(4, EntryFormat(2), memory)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Memory("ram"), "unknown memory"),
        (lambda: Memory("computed"), "--entry-toffolis"),
        (lambda: Memory("qram", entry_toffolis=5), "--memory computed"),
        (lambda: Memory("computed", entry_toffolis=-1), "at least 0"),
        (lambda: TableLookup.from_data([1, -2]), "whole numbers"),
        (lambda: TableLookup.from_data([9], 3), "needs 4 bits"),
        (lambda: EntryOracle.from_matrix([[1, np.nan], [0, 1]], 3), "NaN"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
