"""A memory model from outside the package, and one known by its price."""

import math
import pickle

import attrs
import numpy as np
import pytest
import sympy

import qeig_bloqs as qe
from qeig_bloqs.bloqs.memory import (
    Memory,
    PositionOracle,
    PricedMemory,
    TableLookup,
    models,
    register_memory,
)
from qeig_bloqs.bloqs.memory.bucket import Bucket
from qeig_bloqs.bloqs.states import KPStatePreparation
from qeig_bloqs.choices import MEMORIES
from qeig_bloqs.costs.logical import count, logical_qubits
from qeig_bloqs.numerics.symbolic import substitute

LINEAR = PricedMemory(toffolis=lambda words, bits: 3 * words + bits, qubits=lambda words, _: words)


@pytest.mark.parametrize("name", MEMORIES)
def test_a_name_gives_its_model_however_it_is_asked_for(name):
    price = {"entry_toffolis": 5} if name == "computed" else {}
    memory = Memory(name, 40, **price)
    assert isinstance(memory, Memory) and (memory.name, memory.model, str(memory)) == (name,) * 3
    assert pickle.loads(pickle.dumps(memory)) == memory
    for other in ("qram", "qrom", "qroam"):
        assert attrs.evolve(Memory(other, 40), model=name, **price) == memory


def test_a_model_has_to_be_whole_and_to_have_its_own_name(monkeypatch):
    monkeypatch.setattr(models, "_REGISTERED", {})

    class Half(Memory):
        name = "half"

    class Twin(Bucket):
        pass

    for make in (Half, lambda: register_memory(Half)):
        with pytest.raises(qe.InputError, match="has to define note, compiles_matrix, xor"):
            make()
    with pytest.raises(qe.InputError, match="'bucket' is taken"):
        register_memory(Twin)
    with pytest.raises(qe.InputError, match="unknown memory 'half'"):
        Memory("half")


def test_every_form_of_a_priced_read_pays_the_price():
    lookup = TableLookup(1000, 7, LINEAR)
    for form, controls in ((lookup, 0), (lookup.adjoint(), 0), (lookup.controlled(), 1)):
        assert (count(form).toffoli, count(form).matrix_queries) == (3007, 1)
        assert logical_qubits(form) == controls + 10 + 7 + 1000
    assert count(PositionOracle(8, 2, LINEAR)).toffoli == 2 * (3 * 16 + 4)


def test_each_level_of_a_tree_is_priced_by_its_own_size():
    d = sympy.Symbol("d", positive=True, integer=True)
    free, priced = (count(KPStatePreparation(16, 9, memory)) for memory in ("qram", LINEAR))
    assert priced.toffoli - free.toffoli == 2 * sum(3 * size + 9 for size in (1, 2, 4, 8))
    assert substitute(count(KPStatePreparation(d, 9, LINEAR)).toffoli, {d: 16}) == priced.toffoli


@pytest.mark.parametrize(
    ("price", "toffolis"),
    [
        (5, 5),
        (np.int64(5), 5),
        (lambda words, bits: math.sqrt(words * bits), 55),
        (lambda words, bits: sympy.sqrt(words * bits), 55),
        (lambda words, bits: words**30 + 1, 10**90 + 1),
        (sympy.Symbol("c", integer=True), sympy.Symbol("c", integer=True)),
    ],
)
def test_a_price_is_rounded_up_to_a_whole_number(price, toffolis):
    found = count(TableLookup(1000, 3, PricedMemory(toffolis=price))).toffoli
    assert found == toffolis and type(found) is type(toffolis)


@pytest.mark.parametrize("price", [-1, math.nan, math.inf, "9", None, sympy.I, lambda words: 1])
def test_a_price_that_is_no_amount_is_refused(price):
    with pytest.raises(qe.InputError, match="the memory's toffolis"):
        count(TableLookup(8, 3, PricedMemory(toffolis=price)))


def test_a_price_that_takes_no_symbols_says_so():
    memory = PricedMemory(toffolis=lambda words, bits: math.sqrt(words))
    with pytest.raises(qe.InputError, match="write it with sympy"):
        count(TableLookup(sympy.Symbol("N", positive=True), 3, memory))


@pytest.mark.parametrize("method", ["gaussian", "tomography"])
def test_an_algorithm_pays_a_constant_price_for_each_query(method):
    price = sympy.Symbol("c", positive=True, integer=True)
    problem = qe.Problem(d=256, gap=0.2, eps=0.1)
    symbolic = qe.estimate(problem, method, PricedMemory(toffolis=price))
    assert symbolic.to_dict()["memory"] == "priced" and "stated price" in symbolic.notes[0]
    assert sympy.diff(symbolic.toffoli, price) >= symbolic.matrix_queries + symbolic.vector_queries
    assert symbolic.toffoli.subs(price, 0) == qe.estimate(problem, method, "qram").toffoli


def test_a_run_under_a_priced_memory_is_that_under_qram():
    problem = qe.Problem.from_matrix(np.diag([1, 0.5, 0.2, 0.1]) + 0.01, eps=0.1)
    free, paid = (qe.run(problem, seed=0, memory=memory) for memory in ("qram", LINEAR))
    assert np.array_equal(free.vectors, paid.vectors)
    assert paid.spent.toffoli > free.spent.toffoli + 3 * free.spent.matrix_queries
