"""What the catalog records about one bloq."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import attrs
import sympy
from numpy.typing import ArrayLike
from qualtran import Bloq

from qeig_bloqs.bloqs.memory.models import Memory, as_memory, memory_model
from qeig_bloqs.costs.short import Short
from qeig_bloqs.numerics import prices
from qeig_bloqs.numerics.symbolic import Int, Real


@attrs.frozen(kw_only=True)
class Sizes:
    """The parameters from which a data-free example is built, as numbers or as symbols.

    Attributes:
        bits: the bits of a word, of a stored magnitude or of an angle.
        window_bits: log₂ of a window's size.
        rounds: a number of repetitions, half a polynomial's degree, or a bound on marked items.
        time: the duration of a simulation, or the gain of an amplification.
    """

    d: Int
    sparsity: Int
    q: Int
    gap: Real
    eps: Real
    delta: Real
    bits: Int
    window_bits: Int
    rounds: Int
    time: Real
    model: Memory | str = "qroam"
    entry_toffolis: Int = 1000

    @property
    def memory(self) -> Memory:
        """The model. Where it computes entries at a price, that price is `entry_toffolis`."""
        model = self.model
        if isinstance(model, str):
            is_priced = memory_model(model).computes_entries
            return as_memory(model, entry_toffolis=self.entry_toffolis if is_priced else None)
        is_priced = model.entry_toffolis is not None
        return attrs.evolve(model, entry_toffolis=self.entry_toffolis) if is_priced else model

    def substitutions(self, numbers: Sizes) -> dict[Any, Any]:
        """Maps each of these symbols to its number."""
        pairs = zip(
            attrs.astuple(self, recurse=False), attrs.astuple(numbers, recurse=False), strict=True
        )
        return {symbol: number for symbol, number in pairs if isinstance(symbol, sympy.Symbol)}


SYMBOLS = Sizes(
    d=prices.d,
    sparsity=prices.s,
    q=prices.q,
    gap=prices.gamma,
    eps=prices.eps,
    delta=prices.delta,
    bits=prices.b,
    window_bits=prices.m,
    rounds=prices.k,
    time=prices.t,
    entry_toffolis=prices.C,
)

LARGE = Sizes(
    d=2**20,
    sparsity=1000,
    q=3,
    gap=0.1,
    eps=0.01,
    delta=0.1,
    bits=36,
    window_bits=26,
    rounds=1000,
    time=50.0,
)


@attrs.frozen
class Algorithm:
    """The choices under which an entry is a whole algorithm, whose formula is its plan's."""

    method: str
    encoding: str = "auto"
    task: str = "vectors"
    several: bool = False


@attrs.frozen
class Entry:
    """One bloq, or one memory model of it.

    Attributes:
        source: the result in the paper that it implements, if any.
        claim: the paper's bound on its cost, in LaTeX, if it states one.
        small: builds an instance that holds data and is small enough to simulate.
        sized: builds one from sizes alone.
        ideal: for an encoding, the matrix or the state that `small` stands for, without padding.
        formula: gives the short formula of `sized` under a memory, in the symbols of `SYMBOLS`. It
            is exact or derived. Without one, the exact form is printed.
    """

    name: str
    bloq_class: type[Bloq]
    small: Callable[[], Bloq]
    sized: Callable[[Sizes], Bloq]
    source: str = ""
    claim: str = ""
    ideal: Callable[[], ArrayLike] | None = None
    plan: Algorithm | None = attrs.field(default=None, kw_only=True)
    formula: Callable[[Memory], Short] | None = attrs.field(default=None, kw_only=True)
