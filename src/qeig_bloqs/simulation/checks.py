"""Holds each shortcut of a simulation to the gates that it replaces, and raises `GateError`."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Iterator, Sequence

import numpy as np
from qualtran import Bloq
from qualtran.bloqs.bookkeeping import Allocate

from qeig_bloqs.bloqs.core.base import CircuitBloq, Variant
from qeig_bloqs.bloqs.core.circuit import GRADIENT
from qeig_bloqs.bloqs.core.data import with_inputs
from qeig_bloqs.bloqs.core.encoding import Composed
from qeig_bloqs.bloqs.core.gates import Measure, Reset
from qeig_bloqs.bloqs.core.gradient import PhaseGradientState, Shot
from qeig_bloqs.bloqs.core.steps import CACHED_BLOQS, Call
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.simulation.actions import FastGate, zero_test
from qeig_bloqs.simulation.decisions import Decisions
from qeig_bloqs.simulation.flat import Flat
from qeig_bloqs.simulation.flattening import gates
from qeig_bloqs.simulation.machine import GateError
from qeig_bloqs.simulation.paths import Paths
from qeig_bloqs.simulation.terms import Terms

#: The most gates behind one shortcut. A table has about one for each bit of it.
MAX_CHECKED_GATES = 20_000_000

#: How far gates may be from a shortcut, on amplitudes of size 1. It is the last of 38 angle bits.
TOLERANCE = 2e-11

#: The fault of an encoding that breaks the promise of `tested_bitsize`.
UNTESTED = "its tested_bitsize leaves out a qubit that can be 1 where the tested ones are 0"

#: A probe has at least this many terms, each with its own value of the gradient.
_PROBE_TERMS = 128


def all_gates(bloq: Bloq) -> Flat:
    return gates(bloq, False, MAX_CHECKED_GATES)


@functools.lru_cache(maxsize=16)
def probe(rows: int, columns: int = 1) -> Array:
    """Fixed random phases. Two different linear maps do not agree on them."""
    return np.exp(2j * np.pi * np.random.default_rng(rows).random((rows, columns)))


@contextlib.contextmanager
def naming(bloq: object) -> Iterator[None]:
    """Say in which bloq the gates went wrong."""
    try:
        yield
    except GateError as error:
        raise GateError(f"cannot simulate {bloq}: {error}") from None


def require_close(
    found: Array, wanted: Array | complex, fault: str, tolerance: float = TOLERANCE
) -> None:
    if not (distance := np.abs(found - wanted).max()) <= tolerance:
        raise GateError(f"{fault}, by {distance:.1e}")


def _copy_bits(states: int) -> int:
    return max((_PROBE_TERMS // states).bit_length() - 1, 0)


@functools.lru_cache(maxsize=16)
def _loaded_probe(bits: int) -> Terms:
    """Every basis state several times over, on its qubits followed by those that count copies."""
    extra = _copy_bits(2**bits)
    terms = Terms(bits + extra)
    terms.load(
        range(bits + extra), np.arange(2 ** (bits + extra)), probe(2 ** (bits + extra))[:, 0]
    )
    return terms


def _run(flat: Flat, terms: Terms, names: Sequence[str]) -> list[int]:
    """Run the gates on terms that hold these registers and a copy's number; say where they end."""
    inputs = [qubit for name in flat.inputs if name != GRADIENT for qubit in flat.ports[name]]
    loaded, terms.planes = terms.planes, [0] * flat.width + terms.planes[len(inputs) :]
    for qubit, plane in zip(inputs, loaded, strict=False):
        terms.planes[qubit] = plane
    flat.run(terms, range(flat.width))
    kept = [qubit for name in names for qubit in flat.ports[name]]
    kept += range(flat.width, len(terms.planes))
    terms.settle(kept)
    terms.require_clean(set(range(flat.width)).difference(kept))
    return kept


def _passed(flat: Flat) -> list[str]:
    return [name for name in flat.inputs if name != GRADIENT]


def check_action(bloq: Bloq, gate: FastGate) -> None:
    """A fast action against the bloq's gates, on all basis states at once."""
    with naming(bloq):
        flat, terms = all_gates(bloq), _loaded_probe(gate.qubits).copy()
        wanted = gate.forward(terms.amplitudes.reshape(2**gate.qubits, -1))
        found = terms.vector(_run(flat, terms, _passed(flat)))
        require_close(found, wanted.ravel(), "its gates differ from its fast action")


def check_on_states(bloq: Bloq, states: Array, start: Array, wanted: Array) -> None:
    """The gates of a wide bloq on a sum of some basis states, which it must keep among them."""
    with naming(bloq):
        flat = all_gates(bloq)
        distinct, places = np.unique(states, return_inverse=True)
        bits = sum(len(flat.ports[name]) for name in _passed(flat))
        terms, before, after = Terms(bits), *np.zeros((2, len(distinct)), complex)
        np.add.at(before, places, start)
        np.add.at(after, places, wanted)
        terms.load(range(bits), distinct, before)
        kept = _run(flat, terms, _passed(flat))
        _, places = np.unique(np.r_[distinct, terms.values(kept)], return_inverse=True)
        differences = np.zeros(places.max() + 1, complex)
        np.add.at(differences, places, np.r_[after, -terms.amplitudes])
        require_close(differences, 0, "its gates differ from its fast action")


def images(flat: Flat, states: Array, names: Sequence[str]) -> tuple[Array, Array]:
    """What some registers hold after gates that permute these basis states, and each phase."""
    bits, extra = sum(len(flat.ports[name]) for name in _passed(flat)), _copy_bits(len(states))
    start = ((states[:, None] << extra) + np.arange(2**extra)).ravel()
    terms = Terms(2 * bits + extra)  # It keeps each term's first state beside it.
    terms.load(range(bits), start >> extra, np.ones(len(start)))
    terms.load(range(bits, 2 * bits + extra), start, np.ones(len(start)))
    kept = _run(flat, terms, [name for name in flat.ports if name != GRADIENT])
    terms.merge()
    order = np.argsort(terms.values(kept[-(bits + extra) :]))
    if len(order) == len(start):
        ends = terms.values([qubit for name in names for qubit in flat.ports[name]])
        ends, phases = (part[order].reshape(len(states), -1) for part in (ends, terms.amplitudes))
        if (ends == ends[:, :1]).all() and np.abs(phases - phases[:, :1]).max() <= TOLERANCE:
            return ends[:, 0], phases[:, 0]
    raise GateError("the gates do not take basis states to basis states")


def _check_zero_test(form: Bloq) -> None:
    """On the states with at most one qubit set, which tell a test from any of fewer qubits."""
    form = with_inputs(form, angle=1.0)
    base, controls = (form.base, form.controls) if isinstance(form, Variant) else (form, 0)
    bits = base.signature.n_qubits()
    near_zero = {0, 2**bits - 1, *(1 << place for place in range(bits))}
    tested = np.array(sorted(near_zero | {state ^ 1 for state in near_zero}), dtype=object)
    factors = np.asarray(zero_test(base, tested))
    wanted = np.ones((2**controls, len(tested)), complex)
    wanted[-1] = factors.conj() if isinstance(form, Variant) and form.inverted else factors
    states = np.concatenate([tested + (control << bits) for control in range(2**controls)])
    with naming(form):
        flat = all_gates(form)
        ends, phases = images(flat, states, _passed(flat))
        require_close(phases * (ends == states), wanted.ravel(), "it does not test for zero")


@functools.lru_cache(maxsize=CACHED_BLOQS)
def check_zero_tests(bloq: Bloq) -> None:
    """Every test of an ancilla in a call graph, at its true size. A stand-in has one qubit."""
    if type(bloq.base if isinstance(bloq, Variant) else bloq) in zero_test.registry:
        _check_zero_test(bloq)
    elif isinstance(bloq, CircuitBloq):
        for callee in bloq.build_call_graph(None):
            check_zero_tests(callee)


@functools.lru_cache(maxsize=64)
def check_gradient(form: Bloq) -> None:
    """That `PhaseGradientState` makes the eigenstate, or that its adjoint then unmakes it."""
    base = form.base if isinstance(form, Variant) else form
    with naming(form):
        flat = all_gates(base)
        state, paths = flat.ports["state"], Paths(Decisions(), flat.width)
        flat.run(paths, range(flat.width))
        bras = {q: np.exp([0, 1j * np.pi / 2**i]) / np.sqrt(2) for i, q in enumerate(state)}
        if form != base:
            all_gates(form).run(paths, [*state, *sorted(set(range(flat.width)) - set(state))])
            bras = dict.fromkeys(state, np.array([1, 0]))
        require_close(paths.amplitudes([], bras), 1, "its gates miss the phase gradient")


@functools.lru_cache(maxsize=1024)
def check_composed(bloq: Composed) -> None:
    """That a bloq is nothing but its `circuit`, with a control and without."""
    for controls in (0, 1):
        unrolled, circuit = bloq.variant(controls=controls).unroll(), bloq.circuit
        if unrolled.calls != [Call(circuit.variant(controls=controls), unrolled.ports)]:
            raise GateError(f"cannot simulate {bloq}: its gates are not those of its circuit")


def _measured_wires(call: Call) -> list[int]:
    """The wires that a call measures and releases, if it does nothing else."""
    flat = all_gates(call.bloq)
    wires = [wire for name in flat.inputs for wire in call.wires[name].ids or ()]
    done = [(leaf.kind, on) for leaf, on in flat.operations(range(flat.width))]
    wanted = [(kind, [i]) for i in range(len(wires)) for kind in (Measure, Reset)]
    if not wires or done != wanted:
        raise GateError("it does more than measure after its body")
    return wires


@functools.lru_cache(maxsize=1024)
def check_shot(shot: Shot) -> None:
    """That a run supplies zeros and the gradient, applies its body, and measures every output."""
    check_zero_tests(shot)
    with naming(shot):
        calls = shot.unroll().calls
        if (middle := next((i for i, c in enumerate(calls) if c.bloq == shot.body), None)) is None:
            raise GateError("it does not apply its body")
        wires = calls[middle].wires
        for call in calls[:middle]:
            if isinstance(call.bloq, PhaseGradientState):
                check_gradient(call.bloq)
            elif not isinstance(call.bloq, Allocate):
                raise GateError("it changes its qubits before its body")
        made = [c.wires["state"] for c in calls[:middle] if not isinstance(c.bloq, Allocate)]
        if made != [wires[name] for name in wires if name == GRADIENT]:
            raise GateError("it does not supply the phase gradient")
        outputs = [w for port in shot.body.signature.rights() for w in wires[port.name].ids or ()]
        if [wire for call in calls[middle + 1 :] for wire in _measured_wires(call)] != outputs:
            raise GateError("it does not measure every qubit")
