"""The prices from which short formulas are composed, each against the bloq that it bounds."""

import itertools
import math
import random

import pytest
import sympy

import qeig_bloqs as qe
from costing.bounds import pick
from qeig_bloqs.algorithms.tomography.encodings import kind_of
from qeig_bloqs.algorithms.tomography.encodings.request import Request
from qeig_bloqs.bloqs.encodings import BlackBoxEncoding
from qeig_bloqs.bloqs.estimation import AmplitudeEstimation
from qeig_bloqs.bloqs.estimation.prices import amplitude_points, window_angle_bits
from qeig_bloqs.bloqs.memory import Memory, PricedMemory, TableLookup
from qeig_bloqs.bloqs.states import KPStatePreparation
from qeig_bloqs.bloqs.states.prices import tree
from qeig_bloqs.bloqs.transforms import (
    FixedPointAmplification,
    HamiltonianSimulation,
    LinearAmplification,
    Logarithm,
    Projector,
)
from qeig_bloqs.bloqs.transforms import prices as degrees
from qeig_bloqs.costs.logical import count, logical_qubits
from qeig_bloqs.costs.short import Short
from qeig_bloqs.numerics import prices
from qeig_bloqs.numerics.prices import ADDITIVE, Names

STORED = [
    *map(Memory, ("qram", "qrom", "qroam", "bucket")),
    Memory("qroam", workspace=100),
    PricedMemory(toffolis=lambda words, bits: words**2 + bits, qubits=7),
]


def forms(bloq):
    return bloq, bloq.adjoint(), bloq.controlled(), bloq.adjoint().controlled()


def padded(size):
    return sympy.Integer(2) ** (size - 1).bit_length()


@pytest.mark.parametrize("memory", STORED, ids=str)
@pytest.mark.parametrize("width", [1, 3, 5, 17])
def test_a_lookup_at_each_side_of_a_change_in_its_block(memory, width):
    steps = [2 * width * 4**j for j in (0, 1, 3, 20)] + [2**10, 2**11]
    for size in [1, 2, *steps, *(step + 1 for step in steps)]:
        lookup, words = TableLookup(size, width, memory), padded(size)
        prices_ = memory.read_price(words, width), memory.erase_price(words, width)
        for form, price in zip((lookup, lookup.adjoint()), prices_, strict=True):
            controlled = form.controlled()
            assert count(controlled).toffoli <= price.toffoli, size
            assert logical_qubits(controlled) - 1 - lookup.address_bits <= price.qubits, size


def test_the_constant_of_select_swap_is_the_least():
    memory = Memory("qroam")
    counted = count(TableLookup(2**41, 1, memory)).toffoli
    assert counted / memory.read_price(sympy.Integer(2) ** 41, 1).toffoli == pytest.approx(1, 1e-5)


@pytest.mark.parametrize("memory", STORED, ids=str)
def test_a_tree_of_every_kind(memory):
    for is_complex, subnormalised, trees in itertools.product((False, True), (False, True), (1, 3)):
        kind = {"is_complex": is_complex, "subnormalised": subnormalised}
        bloq = KPStatePreparation(17, 5, memory, trees=trees, **kind).controlled()
        price = tree(padded(17), 5, memory, trees=padded(trees), **kind)
        assert count(bloq).toffoli <= price.toffoli
        assert count(bloq).vector_queries == price.vector_queries
        assert logical_qubits(bloq) <= bloq.signature.n_qubits() - 5 + price.qubits


@pytest.mark.parametrize("seed", range(12))
def test_the_degrees_where_their_lower_terms_count_most(seed):
    rng, box = random.Random(seed), BlackBoxEncoding(1, 1.0, 0)
    error, width, gain = pick(rng, 1e-30, 0.5), pick(rng, 1e-3, 1), pick(rng, 2, 1e3)
    time = pick(rng, 1e-3, 1e7)
    bounds = {
        Projector(box, width, error): degrees.projector_degree(1, width, error),
        FixedPointAmplification(box, width, error): degrees.fixed_point_degree(width, error),
        LinearAmplification(box, gain, 1 / (2 * gain), error): degrees.linear_degree(gain, error),
        Logarithm(box, error): 2 * degrees.arcsine_degree(error),
        HamiltonianSimulation(box, time, error): degrees.evolution_uses(time, error),
    }
    for bloq, bound in bounds.items():
        assert count(bloq).encoding_uses <= bound, bloq


@pytest.mark.parametrize("error", [0.8, 0.1, 1e-6])
@pytest.mark.parametrize("delta", [0.9, 1e-3, 1e-30])
def test_the_window_of_amplitude_estimation(error, delta):
    window = AmplitudeEstimation.of(BlackBoxEncoding(1, 1.0, 0), error, delta).window
    assert window.points <= amplitude_points(error, delta) <= 2.5 * window.points
    assert 0 <= window_angle_bits(window.bitsize, math.sqrt(delta) / 2) - window.angle_bits <= 1


MEMORIES = [*STORED[:4], Memory("computed", entry_toffolis=9)]
KINDS = [
    (name, memory)
    for name in ("entrywise", "sparse", "frobenius")
    for memory in MEMORIES
    if not (name == "frobenius" and memory.computes_entries)
]


@pytest.mark.parametrize(("name", "memory"), KINDS, ids=str)
@pytest.mark.parametrize("entries", ["real", "by parity", "complex"])
def test_one_use_of_an_encoding(name, memory, entries):
    rng, kind, names = random.Random(f"{name}{memory}{entries}"), kind_of(name), Names()
    d, s = 2 ** rng.choice([3, 10]) + rng.choice([0, 1]), rng.choice([2, 5, 8])
    promises = {"sparsity": s if name == "sparse" else None, "max_entry": rng.choice([1, 0.5])}
    problem = qe.Problem(d, 0.1, is_complex=entries == "complex", **promises)
    error, eta = 0.999 * 2.0 ** -rng.randint(10, 40), prices.symbol("eta")
    by_parity = entries != "real"
    (encoding,) = kind.build(Request(problem, error, memory, by_parity=by_parity))
    use = kind.price(Request(problem, eta, memory, by_parity=by_parity), encoding, names)

    counted = {cost: max(getattr(count(x), cost) for x in forms(encoding)) for cost in ADDITIVE}
    counted["qubits"] = max(map(logical_qubits, forms(encoding)))
    written = {cost: getattr(use.price, cost) for cost in counted}
    written |= {"tested": use.ancillas, "uncontrolled": use.uncontrolled, "alpha": prices.alpha}
    counted |= {"tested": encoding.tested_bitsize, "uncontrolled": count(encoding).toffoli}
    counted["alpha"] = encoding.alpha
    inputs = {prices.d: d, prices.s: s, eta: error, prices.largest: problem.max_entry, prices.C: 9}
    found = Short.of(written, frozenset(written), {}, names, {}).evaluate(inputs)
    for cost, value in counted.items():
        assert value * (1 - 1e-12) <= found[cost] <= 8 * value, cost
