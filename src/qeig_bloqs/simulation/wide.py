"""The blocks of encodings whose ancilla is as wide as a word, summed over their gates' paths."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import attrs
import cirq
import numpy as np
from qualtran import Bloq

from qeig_bloqs.bloqs.core.circuit import GRADIENT
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.encodings.banded import RowState
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.simulation import checks
from qeig_bloqs.simulation.actions import passing
from qeig_bloqs.simulation.decisions import Decisions
from qeig_bloqs.simulation.flat import Flat
from qeig_bloqs.simulation.leaves import MEASURING, Leaf
from qeig_bloqs.simulation.paths import Paths

#: How far a row's comparison register may be from its claim, where one more basis state gives 1.
_OVERLAP_TOLERANCE = 1e-4

#: Two gates cancel if their product is this near the identity.
_CANCELLED = 1e-14

#: A circuit, and the qubits that it acts on.
_Placed = tuple[Flat, list[int]]

#: The inputs are followed 2^this at a time, which bounds the memory.
_PART_BITS = 10


@functools.lru_cache(maxsize=2)
def _pool(encoding: Encoding, part: int) -> Decisions:
    """An encoding's forms repeat most of each other's work."""
    return Decisions()


def _joined(first: _Placed, second: _Placed, ports: int) -> list[_Placed]:
    """Two circuits in turn, less the gates on the ports that cancel where they meet.

    Weights that are undone and made again would otherwise leave a far larger diagram.
    """
    (before, left), (after, right), pairs = first, second, 0
    for (last, on), (following, next_on) in zip(reversed(before.steps), after.steps, strict=False):
        qubits = [left[i] for i in on]
        if qubits != [right[i] for i in next_on] or max(qubits, default=0) >= ports:
            break
        if not _undoes(following, last):
            break
        pairs += 1
    ending = attrs.evolve(before, steps=before.steps[: len(before.steps) - pairs])
    return [(ending, left), (attrs.evolve(after, steps=after.steps[pairs:]), right)]


def _undoes(*steps: Leaf | Flat) -> bool:
    leaves = [step for step in steps if isinstance(step, Leaf) and 0 < step.size <= 2]
    if len(leaves) < len(steps) or any(leaf.kind in MEASURING for leaf in leaves):
        return False
    qubits = cirq.LineQubit.range(leaves[0].size)
    product = cirq.Circuit(leaf.make(*qubits) for leaf in leaves).unitary(qubits)
    return bool(np.abs(product - np.eye(len(product))).max() < _CANCELLED)


def _after(
    encoding: Encoding, forms: Sequence[Bloq], setting: Sequence[int], part: int, room: int = 0
) -> tuple[Paths, dict[int, Array]]:
    """Forms of an encoding in turn, and the bras of the qubits that must end as they began.

    The controls hold `setting`. The leading input qubits hold `part`, and the others anything.
    """
    size, inputs = encoding.system_bitsize + encoding.ancilla_bitsize, _input_bits(encoding)
    flats, fixed = [checks.all_gates(form) for form in forms], _fixed_bits(encoding)
    controls = range(size, size + len(setting))
    width = controls.stop + max(flat.width for flat in flats)
    paths = Paths(_pool(encoding, part), width, range(fixed, inputs), room)
    values = dict.fromkeys(range(inputs, size), 0) | dict(zip(controls, setting, strict=True))
    values |= {qubit: part >> fixed - 1 - qubit & 1 for qubit in range(fixed)}
    for qubit in filter(values.get, values):
        paths.flip([], qubit)
    placed: list[_Placed] = []
    for flat in flats:
        taken = sum(len(on) for name, on in flat.ports.items() if name != GRADIENT) - size
        now = flat, [*controls[:taken], *range(size), *range(controls.stop, width)]
        placed[-1:] = _joined(placed[-1], now, size) if placed else [now]
    for flat, qubits in placed:
        flat.run(paths, qubits)
    return paths, {qubit: np.eye(2)[value] for qubit, value in values.items()}


def _input_bits(encoding: Encoding) -> int:
    return encoding.oracle.row_bits if isinstance(encoding, RowState) else encoding.system_bitsize


def _fixed_bits(encoding: Encoding) -> int:
    return max(_input_bits(encoding) - _PART_BITS, 0)


def _diagonal(
    encoding: Encoding,
    forms: Sequence[Bloq],
    setting: Sequence[int] = (),
    others: dict[int, Array] | None = None,
) -> Array:
    """`others` are bras in place of those on which some qubits began."""
    states = (_after(encoding, forms, setting, part) for part in range(2 ** _fixed_bits(encoding)))
    return np.concatenate([paths.diagonal(bras | (others or {})) for paths, bras in states])


def diagonal(encoding: Encoding) -> Array:
    """The diagonal of the block."""
    with checks.naming(encoding):
        values = _diagonal(encoding, [encoding])
        if encoding.is_self_inverse:
            twice = _diagonal(encoding, [encoding, encoding])
            checks.require_close(twice, 1, "it is not its own inverse")
        if encoding.tested_bitsize != encoding.ancilla_bitsize:
            _check_untested(encoding, values)
        return values


def _check_untested(encoding: Encoding, values: Array) -> None:
    """Where the tested qubits are 0, a random bra on the others finds only the block."""
    first = encoding.system_bitsize + encoding.tested_bitsize
    factors = checks.probe(encoding.ancilla_bitsize - encoding.tested_bitsize)[:, 0]
    others = {first + i: np.array([1, factor]) for i, factor in enumerate(factors)}
    for form, wanted in {encoding: values, encoding.adjoint(): values.conj()}.items():
        checks.require_close(_diagonal(encoding, [form], others=others), wanted, checks.UNTESTED)


def _prefix_sums(lengths: Array, factors: Array) -> Array:
    """Σ over r < length of the product of the factors of r's set bits, the highest first."""
    total, above = np.zeros(len(lengths), complex), np.ones(len(lengths), complex)
    for i, factor in enumerate(factors):
        is_set = (lengths >> len(factors) - 1 - i) % 2 == 1
        total += is_set * above * np.prod(1 + factors[i + 1 :])
        above *= np.where(is_set, factor, 1)
    return total


def row_states(bloq: RowState) -> Array:
    """The block of `RowState` with its comparison register, whose overlaps are 1, left out.

    They are 1 if that register holds the values below the entry's magnitude, all equally. Its
    overlap with a random product state shows that the gates leave exactly those.
    """
    oracle, hidden = bloq.oracle, range(bloq.oracle.address_bits, bloq.system_bitsize)
    lengths, factors = passing(oracle, bloq.skip, bloq.span), checks.probe(len(hidden))[:, 0]
    addresses, scale = np.arange(len(lengths)), 2.0 ** (oracle.column_bits + len(hidden))
    rows = addresses >> oracle.column_bits
    wanted = np.zeros((len(addresses), 2**oracle.row_bits), complex)
    wanted[addresses, rows] = _prefix_sums(lengths, factors)
    with checks.naming(bloq):
        paths, bras = _after(bloq, [bloq], (), 0, oracle.address_bits)
        bras = {qubit: bra for qubit, bra in bras.items() if qubit >= hidden.stop}
        bras |= {qubit: np.array([1, f]) for qubit, f in zip(hidden, factors, strict=True)}
        found = paths.amplitudes(range(oracle.address_bits), bras) * np.sqrt(scale)
        checks.require_close(found, wanted, "its gates miss the row's state", _OVERLAP_TOLERANCE)
    matrix = np.zeros((len(addresses), len(addresses)))
    matrix[addresses, rows << oracle.column_bits] = np.sqrt(lengths.astype(float) / scale)
    return matrix


def check_form(encoding: Encoding, inverted: bool, controls: int) -> None:
    """That the inverse undoes the encoding, and that a control switches all of it."""
    form = encoding.variant(invert=inverted, controls=controls)
    pair = [encoding, form] if inverted else [form, encoding.adjoint()]
    with checks.naming(form):
        for setting in np.ndindex(*[2] * controls):
            found = _diagonal(encoding, pair if all(setting) else [form], setting)
            checks.require_close(found, 1, f"its gates disagree with those of {encoding}")
