"""Examples and short formulas of the bloqs that read data and prepare states."""

from __future__ import annotations

import attrs
import numpy as np
from qualtran import QUInt
from qualtran.bloqs.arithmetic import Add
from qualtran.bloqs.basic_gates import Hadamard

from qeig_bloqs.bloqs.core import Adapted, PhaseGradientState, SelfContained, Shot
from qeig_bloqs.bloqs.core.data import Data
from qeig_bloqs.bloqs.core.layers import Hadamards
from qeig_bloqs.bloqs.memory import EntryOracle, OracleRead, PositionOracle, TableLookup
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.memory.prices import position_oracle
from qeig_bloqs.bloqs.states import AliasSampling, GaussianWindowState, KPStatePreparation
from qeig_bloqs.bloqs.states.prices import alias_sampling, tree
from qeig_bloqs.catalog import parts
from qeig_bloqs.catalog.calls import inexact
from qeig_bloqs.catalog.entry import LARGE, SYMBOLS, Entry
from qeig_bloqs.choices import MEMORIES
from qeig_bloqs.costs.short import Part, Short, of_price, short
from qeig_bloqs.numerics.prices import D, Expr, Price, b, log2, m, n, n_s

#: The words of a small example, where the usual ones would not do. These get a block of 2.
_LOOKED_UP = {"qroam": (1, 0, 1, 1, 0, 0, 1)}


def _lookup(model: str) -> Entry:
    words = _LOOKED_UP.get(model, parts.WORDS)
    return Entry(
        f"table_lookup_{model}",
        TableLookup,
        lambda: TableLookup.from_data(
            words, memory=attrs.evolve(LARGE, model=model, entry_toffolis=7).memory
        ),
        lambda s: TableLookup(s.d, s.bits, attrs.evolve(s, model=model).memory),
        "Section 2.1",
        formula=lambda _: _read(D, b, attrs.evolve(SYMBOLS, model=model).memory),
    )


def _read(words: Expr, width: Expr, memory: Memory) -> Short:
    price = memory.read_price(words, width) + Price(matrix_queries=1)
    return of_price(price, qubits=log2(words) + price.qubits, bounds=inexact(memory))


def _entry_oracle(memory: Memory) -> Short:
    return _read(D**2, b + 1, memory)


def _oracle_read(memory: Memory) -> Short:
    oracle = Part("U", "the user's oracle", lambda x: x.oracle)
    return short({oracle: 1}, matrix=1, qubits=oracle.qubits)


def _position_oracle(memory: Memory) -> Short:
    price = position_oracle(memory)
    return of_price(price, qubits=n + n_s + price.qubits, bounds=inexact(memory))


def _phase_gradient_state(memory: Memory) -> Short:
    """Its first three qubits take a Z, an S and a T."""
    return short(t_gates=1, rotations=b - 3, qubits=b)


def _kp_state_preparation(memory: Memory) -> Short:
    price = tree(D, b, memory)
    return of_price(price, qubits=n + price.qubits, bounds=inexact(memory.for_tables))


def _alias_sampling(memory: Memory) -> Short:
    """With b keep bits."""
    price = alias_sampling(D, b, memory)
    return of_price(price, qubits=n + price.qubits, bounds=inexact(memory.for_tables))


def _gaussian_window_state(memory: Memory) -> Short:
    """A compiled tree, whose phase gradient is made and unmade."""
    price = tree(2**m, b, Memory("qrom"), holds="window") + 2 * Price(t_gates=1, rotations=b - 3)
    return of_price(price, qubits=m + price.qubits, bounds="CW")


def _self_contained(memory: Memory) -> Short:
    used = Part("U", "the bloq inside, whose gradient has b qubits", lambda x: x.bloq)
    return short({used: 1}, t_gates=2, rotations=2 * b - 6, qubits=used.qubits)


def _shot(memory: Memory) -> Short:
    body = Part("U", "the body, whose gradient has b qubits", lambda x: x.body)
    return short({body: 1}, t_gates=1, rotations=b - 3, qubits=body.qubits)


def _adapted(memory: Memory) -> Short:
    used = Part("U", "the bloq inside", lambda x: x.bloq)
    return short({used: 1}, qubits=used.qubits)


ENTRIES = [
    *map(_lookup, MEMORIES),
    Entry(
        "entry_oracle",
        EntryOracle,
        lambda: EntryOracle.from_matrix(parts.TRIPLE.real, 2, "qrom"),
        parts.oracle,
        "Section 2.1",
        formula=_entry_oracle,
    ),
    Entry(
        "oracle_read",
        OracleRead,
        lambda: OracleRead(Add(QUInt(2))),
        lambda s: OracleRead(Add(QUInt(s.bits))),
        formula=_oracle_read,
    ),
    Entry(
        "position_oracle",
        PositionOracle,
        lambda: PositionOracle(3, 2, "qrom", Data.of(parts.TRIPLE)),
        lambda s: PositionOracle(s.d, s.sparsity, s.memory),
        "Section 2.1",
        formula=_position_oracle,
    ),
    Entry(
        "phase_gradient_state",
        PhaseGradientState,
        lambda: PhaseGradientState(4),
        lambda s: PhaseGradientState(s.bits, s.eps),
        formula=_phase_gradient_state,
    ),
    Entry(
        "kp_state_preparation",
        KPStatePreparation,
        lambda: KPStatePreparation.from_vector(np.array([1, -2j, 2]) / 3, 4, "qrom"),
        parts.vector,
        "Theorem 2.5",
        r"O(\log d) \text{ queries}",
        formula=_kp_state_preparation,
    ),
    Entry(
        "alias_sampling",
        AliasSampling,
        lambda: AliasSampling.from_vector([0.5, -0.15, 0.35], 2, "qrom"),
        lambda s: AliasSampling(s.d, s.bits, s.memory),
        formula=_alias_sampling,
    ),
    Entry(
        "gaussian_window_state",
        GaussianWindowState,
        lambda: GaussianWindowState(3, 3.0, 5),
        parts.window,
        "Theorem 4.2",
        r"\tilde O(2^m)",
        formula=_gaussian_window_state,
    ),
    Entry(
        "self_contained",
        SelfContained,
        lambda: SelfContained(parts.small_vector()),
        lambda s: SelfContained(parts.vector(s), s.eps),
        formula=_self_contained,
    ),
    Entry(
        "shot",
        Shot,
        lambda: Shot(parts.small_vector()),
        lambda s: Shot(parts.vector(s), s.eps),
        formula=_shot,
    ),
    Entry(
        "adapted",
        Adapted,
        lambda: Adapted(Hadamard(), ("q",)),
        lambda s: Adapted(Hadamards(s.bits), ("q",)),
        formula=_adapted,
    ),
]
