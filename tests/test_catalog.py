"""The standard that every public bloq meets."""

import collections
import importlib
import inspect
import pkgutil

import attrs
import numpy as np
import pytest
import sympy
from qualtran import Bloq, DecomposeTypeError
from qualtran.resource_counting import QECGatesCost, QubitCount, get_cost_value
from qualtran.testing import (
    BloqCheckResult,
    assert_valid_cbloq,
    check_equivalent_bloq_example_counts,
)

import qeig_bloqs
from qeig_bloqs.bloqs.core import Encoding, Shot
from qeig_bloqs.bloqs.core.base import CircuitBloq
from qeig_bloqs.bloqs.core.data import without_data
from qeig_bloqs.bloqs.core.procedure import Procedure
from qeig_bloqs.bloqs.memory import TableLookup
from qeig_bloqs.bloqs.transforms import QSVT
from qeig_bloqs.bloqs.transforms.evolution import HalfEvolution
from qeig_bloqs.catalog import ENTRIES, examples
from qeig_bloqs.catalog.entry import LARGE, SYMBOLS, Sizes
from qeig_bloqs.costs.logical import LogicalCost, count, logical_qubits
from qeig_bloqs.numerics.symbolic import substitute
from qeig_bloqs.simulation import block, to_cirq
from tests.support.gates import gate_block, input_qubits, random_state, run_gates


def each(entries):
    return pytest.mark.parametrize("entry", entries, ids=lambda entry: entry.name)


def measures(entry):
    return issubclass(entry.bloq_class, Procedure | Shot)


CIRCUITS = [entry for entry in ENTRIES if not measures(entry)]
UNITARIES = [entry for entry in CIRCUITS if entry.small().signature.thru_registers_only]
ENCODINGS = [entry for entry in ENTRIES if issubclass(entry.bloq_class, Encoding)]

ODD = Sizes(
    d=37, sparsity=5, q=2, gap=0.3, eps=0.07, delta=0.02, bits=7, window_bits=4, rounds=3, time=2.5
)
TINY = Sizes(
    d=2, sparsity=1, q=1, gap=0.9, eps=0.6, delta=0.5, bits=3, window_bits=1, rounds=1, time=1.5
)


COSTS = collections.defaultdict(dict)


def cost(bloq, key):
    """By Qualtran's own recursion, which would otherwise start anew at each level."""
    return get_cost_value(bloq, key, costs_cache=COSTS[key])


def non_clifford(bloq):
    gates = cost(bloq, QECGatesCost())
    return gates.t, gates.toffoli, gates.and_bloq, gates.cswap, gates.rotation, gates.measurement


def forms(entry, bloq):
    return (
        [bloq]
        if measures(entry)
        else [bloq, bloq.adjoint(), bloq.controlled(), bloq.adjoint().controlled()]
    )


def test_every_public_bloq_has_three_examples():
    public = set()
    for info in pkgutil.walk_packages(qeig_bloqs.__path__, "qeig_bloqs."):
        if info.name.startswith(("qeig_bloqs.bloqs", "qeig_bloqs.algorithms")):
            module = importlib.import_module(info.name)
            values = (getattr(module, name) for name in getattr(module, "__all__", ()))
            public |= {v for v in values if inspect.isclass(v) and issubclass(v, Bloq)}
    for size in ("_small", "_large", "_symbolic"):
        covered = {example.bloq_cls for example in examples() if example.name.endswith(size)}
        assert covered == public - {CircuitBloq, Encoding}
    assert all(type(example.make()) is example.bloq_cls for example in examples())


def is_long(bloq):
    """Inside a whole algorithm, phase sequences and windows repeat what their own examples show."""
    base = getattr(bloq, "base", bloq)
    if isinstance(base, QSVT | HalfEvolution):
        return count(base).rotations > 100
    return isinstance(base, TableLookup) and base.size > 40


def check_decomposition(bloq, seen):
    """Call graph against decomposition, for this bloq and for everything below it."""
    if not isinstance(bloq, CircuitBloq) or without_data(bloq) in seen or is_long(bloq):
        return
    seen.add(without_data(bloq))
    try:
        composite = bloq.decompose_bloq()
    except DecomposeTypeError:
        assert bloq == without_data(bloq), f"{bloq!r} holds its data"
        return
    assert_valid_cbloq(composite)
    assert non_clifford(bloq) == non_clifford(composite), repr(bloq)
    stated, summed = count(bloq), cost(composite, LogicalCost())
    assert (stated.toffoli, stated.t_count) == (summed.toffoli, summed.t_count), repr(bloq)
    assert stated.matrix_queries == summed.matrix_queries + (bloq.query == "matrix")
    assert stated.vector_queries == summed.vector_queries + (bloq.query == "vector")
    assert cost(bloq, QubitCount()) == cost(composite, QubitCount()), repr(bloq)
    for instance in composite.bloq_instances:
        check_decomposition(instance.bloq, seen)


@pytest.fixture(scope="module")
def seen():
    return set()


@each(ENTRIES)
def test_call_graph_and_decomposition_agree_all_the_way_down(entry, seen):
    for bloq in forms(entry, entry.small()):
        check_decomposition(bloq, seen)


@each(ENTRIES)
def test_data_changes_no_count(entry):
    bloq = entry.small()
    assert count(bloq) == count(without_data(bloq))
    assert logical_qubits(bloq) == logical_qubits(without_data(bloq))


@each(ENTRIES)
def test_large_example_has_integer_counts_that_its_decomposition_shares(entry):
    bloq = entry.sized(LARGE)
    assert all(type(n) is int and n >= 0 for n in count(bloq).to_dict().values())
    bloq = entry.sized(attrs.evolve(ODD, model="qroam"))
    composite = bloq.decompose_bloq()
    assert cost(bloq, QECGatesCost()) == cost(composite, QECGatesCost())
    assert logical_qubits(bloq) == cost(composite, QubitCount())


@pytest.mark.parametrize("model", ["qram", "qroam"])
@each(ENTRIES)
def test_symbolic_costs_with_numbers_put_in_are_the_concrete_ones(entry, model):
    def costs(sizes):
        bloq = entry.sized(attrs.evolve(sizes, model=model))
        return count(bloq).to_dict() | {"qubits": logical_qubits(bloq)}

    symbolic = costs(SYMBOLS)
    # The banded formula is for sizes at which every amplification has a gain above 1.
    for numbers in (LARGE,) if entry.name == "banded_encoding" else (ODD, TINY):
        found = substitute(sympy.Tuple(*symbolic.values()), SYMBOLS.substitutions(numbers))
        assert dict(zip(symbolic, found, strict=True)) == costs(numbers)


@pytest.mark.parametrize(
    "example",
    [e for e in examples() if e.name.endswith("_small")],
    ids=lambda example: example.name,
)
def test_qualtrans_own_check_of_callees_passes(example):
    assert check_equivalent_bloq_example_counts(example)[0] == BloqCheckResult.PASS


@each([entry for entry in ENTRIES if measures(entry)])
def test_what_measures_has_no_adjoint_and_no_control(entry):
    for form in (entry.small().adjoint, entry.small().controlled):
        with pytest.raises(DecomposeTypeError, match="measures its qubits"):
            form()


@each(CIRCUITS)
def test_adjoint_and_control_commute(entry):
    for bloq in (entry.small(), entry.sized(LARGE), entry.sized(SYMBOLS)):
        assert bloq.adjoint().controlled() == bloq.controlled().adjoint()
        assert bloq.adjoint().adjoint() == bloq


@each(UNITARIES)
def test_gates_agree_with_the_fast_action_under_adjoint_and_control(entry):
    bloq = entry.small()
    qubits = input_qubits(bloq)
    start = random_state(qubits) * (np.arange(2**qubits) % max(2 ** (qubits - 5), 1) == 0)
    start /= np.linalg.norm(start)
    fast = to_cirq(bloq, fast=True).apply(start[:, None])[:, 0]
    np.testing.assert_allclose(run_gates(bloq, start, via_qualtran=True), fast, atol=1e-9)
    undone = run_gates(bloq.adjoint().controlled(), np.concatenate([start, fast]) / np.sqrt(2))
    np.testing.assert_allclose(undone, np.concatenate([start, start]) / np.sqrt(2), atol=1e-9)


@each([entry for entry in CIRCUITS if logical_qubits(entry.small()) <= 14])
def test_narrow_bloqs_give_the_same_in_cirqs_own_simulator(entry):
    bloq = entry.small()
    start = random_state(input_qubits(bloq))
    np.testing.assert_allclose(
        run_gates(bloq, start, dense=True), run_gates(bloq, start), atol=1e-9
    )


@each(CIRCUITS)
def test_flat_circuit_has_the_stated_qubits(entry):
    assert len(to_cirq(entry.small()).qubits) == logical_qubits(entry.small())


@each([entry for entry in ENCODINGS if entry.name != "eigenvalue_marker"])
def test_stand_ins_give_the_block_of_the_gates(entry):
    encoding = entry.small()
    columns = 1 if "amplification" in entry.name else None
    np.testing.assert_allclose(
        block(encoding)[:, :columns], gate_block(encoding, columns), atol=1e-7
    )
