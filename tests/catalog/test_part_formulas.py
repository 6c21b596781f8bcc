"""The parts' short formulas, as they are printed, against their call graphs."""

import functools
import math
import random

import attrs
import pytest

from costing.bounds import pick
from qeig_bloqs.bloqs.memory import Memory, PricedMemory
from qeig_bloqs.catalog import ENTRIES
from qeig_bloqs.catalog.entry import LARGE, SYMBOLS, Sizes
from qeig_bloqs.choices import MEMORIES
from qeig_bloqs.costs.logical import count, logical_qubits
from qeig_bloqs.numerics.prices import alpha

PARTS = [entry for entry in ENTRIES if entry.formula is not None]
BY_NAME = {entry.name: entry for entry in PARTS}
MODELS = [
    *MEMORIES,
    Memory("qroam", workspace=300),
    PricedMemory(toffolis=lambda words, bits: 3 * words + bits, qubits=7),
]


def near_a_power(rng, exponent):
    """A power of two, the least size that is padded to it, or one between."""
    least = 2 ** (exponent - 1) + 1
    return rng.choice([2**exponent, least, rng.randint(least, 2**exponent)])


def past_a_step(rng, low, high):
    """An end of the range, or just below a power of two, where a count of bits steps up."""
    value = pick(rng, low, high)
    return value if value in (low, high) else max(2 ** math.floor(math.log2(value)) * 0.9999, low)


def point(rng, model, largest_exponent):
    n = rng.choice([11, rng.randint(11, 24), largest_exponent])
    return Sizes(
        d=rng.choice([2**10, near_a_power(rng, n), near_a_power(rng, n)]),
        sparsity=near_a_power(rng, rng.randint(1, 10)),
        q=round(pick(rng, 1, 16)),
        gap=past_a_step(rng, 1e-3, 0.5),
        eps=past_a_step(rng, 1e-9, 0.1),
        delta=past_a_step(rng, 1e-9, 0.1),
        bits=round(pick(rng, max(8, n // 4 + 3), 64)),
        window_bits=round(pick(rng, 8, 40)),
        rounds=round(pick(rng, 2, 1e4)),
        time=pick(rng, 2, 1e3),
        entry_toffolis=round(pick(rng, 1, 1e5)),
        model=model,
    )


@functools.cache
def formula_of(entry, model):
    return entry.formula(attrs.evolve(SYMBOLS, model=model).memory)


def asks_the_memory(entry):
    """The others are stated in the costs of what they call."""
    return not any(x.part for x in formula_of(entry, "qram").where.values())


def ratios(entry, sizes):
    """Each formula over its count, once it is seen to be exact or a bound, as it says."""
    formula, bloq = formula_of(entry, sizes.model), entry.sized(sizes)
    inputs = SYMBOLS.substitutions(sizes) | formula.values(bloq)
    assert formula.outside(inputs) is None
    counted = count(bloq).to_dict() | {"logical_qubits": logical_qubits(bloq)}
    found = formula.evaluate(inputs)
    for cost in formula.written:
        most = math.inf if cost in formula.bounds else counted[cost] * (1 + 1e-12)
        assert counted[cost] * (1 - 1e-12) <= found[cost] <= most, (cost, sizes)
    return {cost: found[cost] / counted[cost] for cost in formula.written if counted[cost]}


@pytest.mark.parametrize("entry", PARTS, ids=lambda entry: entry.name)
def test_a_formula_is_exact_or_a_bound(entry):
    rng = random.Random(entry.name)
    for model in MODELS if asks_the_memory(entry) else ("qram", rng.choice(MODELS)):
        ratios(entry, point(rng, model, 200 if model == "qram" else 24))


def test_the_search_at_the_far_corner_of_its_range():
    sizes = attrs.evolve(LARGE, d=2**200, q=16, gap=1e-3, delta=1e-9, bits=64, model="qram")
    assert ratios(BY_NAME["eigenvalue_search"], sizes)["matrix_queries"] < 1.2


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_the_qubits_of_a_sparsity_just_past_a_power_of_two(model):
    sizes = attrs.evolve(LARGE, d=2**30, sparsity=257, model=model)
    assert ratios(BY_NAME["sparse_encoding"], sizes)["logical_qubits"] < 3


@pytest.mark.parametrize("name", ["entrywise_encoding", "sparse_encoding", "frobenius_encoding"])
def test_an_encoding_states_its_alpha(name):
    sizes = attrs.evolve(LARGE, d=1500, sparsity=5)
    formula, bloq = formula_of(BY_NAME[name], "qram"), BY_NAME[name].sized(sizes)
    found = formula.evaluate(SYMBOLS.substitutions(sizes) | formula.values(bloq))
    assert found[alpha] == pytest.approx(bloq.alpha)
