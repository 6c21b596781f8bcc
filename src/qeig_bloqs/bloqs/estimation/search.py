"""Finding all marked items (Theorem 2.2)."""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np
from qualtran import Register, Side

from qeig_bloqs.bloqs.core.base import CircuitBloq, port
from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.data import data_field, derived
from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.layers import SelfInverse, hadamards, reflect, repeat
from qeig_bloqs.bloqs.core.procedure import Procedure, independently
from qeig_bloqs.bloqs.memory.entries import EntryOracle
from qeig_bloqs.bloqs.memory.lookup import TableLookup
from qeig_bloqs.bloqs.states.rotations import LookupPhase
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.symbolic import (
    Int,
    Real,
    asin,
    ceil,
    ceil_log2,
    floor,
    is_symbolic,
    ln,
    log2,
    maximum,
    minimum,
    sqrt,
)

#: Of n runs that succeed three times in four, at most k do with probability 3^k/2^n or less. A
#: level has to find three quarters of the items, and (3/4)·log₂ 3 is below this.
_RUNS_PER_ITEM = 1.2


@attrs.frozen(cache_hash=True)
class Marker(SelfInverse):
    """Flips the sign of the addresses that a search is looking for.

    It maps |a⟩ → −|a⟩ if the word at a has a 1 among some chosen bits, and leaves any other address
    alone. It reads the word, tests those bits and erases the word, which is two queries.

    Args:
        reader: a `TableLookup`, an `EntryOracle`, or an `OracleRead` of any XOR oracle.
        start: the first bit that is tested, where 0 is the most significant.
        bits: how many bits are tested.

    Registers:
        address: the reader's address.

    Example:
        >>> from qeig_bloqs.bloqs.estimation import Marker
        >>> from qeig_bloqs.bloqs.memory import TableLookup
        >>> from qeig_bloqs.costs.logical import count
        >>> from qeig_bloqs.simulation import block
        >>> marker = Marker(TableLookup.from_data([0, 0, 1, 0], memory="qrom"))
        >>> print(block(marker).diagonal().real.round(), count(marker).matrix_queries, "queries")
        [ 1.  1. -1.  1.] 2 queries
    """

    reader: TableLookup | EntryOracle
    start: Int = 0
    bits: Int = 1

    diagram_label = Label("O_f", "the sign −1 on marked addresses")

    def registers(self) -> list[Register | None]:
        return [port("address", self.reader.address_bits)]

    def build(self, c: Circuit) -> None:
        with c.compute() as read:
            word = c.add(self.reader, address=c["address"])["value"]
        reflect(c, word[self.start : self.start + self.bits])
        c.uncompute(read)

    def marks(self, word: Any) -> Any:
        """Whether this word is marked. It takes an array of words too."""
        return (word >> (self.reader.word_bits - self.start - self.bits)) % 2**self.bits != 0


@attrs.frozen(cache_hash=True)
class Unfound(SelfInverse):
    """A `Marker` less the addresses found so far, whose signs a table of one bit each undoes."""

    marker: Marker
    found: tuple[int, ...] | None = data_field()

    diagram_label = Label("O_f", "the sign −1 on marked addresses that are not yet found")

    @property
    def reader(self) -> TableLookup | EntryOracle:
        return self.marker.reader

    def registers(self) -> list[Register | None]:
        return self.marker.registers()

    def build(self, c: Circuit) -> None:
        c.add(self.marker, address=c["address"])
        size, memory = 2**self.reader.address_bits, self.reader.memory.for_tables
        table = TableLookup(size, 1, memory, "vector", derived(_indicator, self.found, size))
        c.add(LookupPhase(table, 1), address=c["address"])


def _indicator(addresses: tuple[int, ...], size: int) -> Array:
    return np.isin(np.arange(size), addresses).astype(int)


@attrs.frozen(cache_hash=True)
class SearchStep(CircuitBloq):
    """One Grover iteration."""

    marker: Marker | Unfound

    diagram_label = Label("Q", "one Grover iteration", is_wrapper=True)

    def registers(self) -> list[Register | None]:
        return self.marker.registers()

    def build(self, c: Circuit) -> None:
        c.add(self.marker, address=c["address"])
        with c.compute() as basis:
            hadamards(c, c["address"])
        reflect(c, c["address"])
        c.uncompute(basis)


@attrs.frozen(cache_hash=True)
class GroverSearch(CircuitBloq):
    """Searches for a marked address, with a fixed number of Grover iterations.

    It makes the uniform superposition of D addresses, and k times applies the marker and reflects
    about that superposition. If t addresses are marked and sin²θ = t/D, a measurement then finds
    one with probability sin²((2k + 1)θ). One last read shows the word at the address, so that the
    outcome can be checked.

    Args:
        marker: the `Marker`.
        iterations: k.

    Registers:
        address: starts in |0⟩, and ends as the address that is found.
        value (created): the word at that address.
        junk (created): what a `TableLookup` leaves under `qroam`.

    Example:
        >>> from qeig_bloqs.bloqs.estimation import GroverSearch, Marker
        >>> from qeig_bloqs.bloqs.memory import TableLookup
        >>> from qeig_bloqs.costs.logical import count
        >>> search = GroverSearch(Marker(TableLookup(size=2**20, word_bits=1)), iterations=804)
        >>> print(count(search).matrix_queries, "queries,", count(search).toffoli, "Toffolis")
        1609 queries, 14472 Toffolis

    References:
        Grover (arXiv:quant-ph/9605043).
    """

    marker: Marker | Unfound
    iterations: Int

    diagram_label = Label(r"\mathrm{search}", "Grover search")

    def registers(self) -> list[Register | None]:
        reader = self.marker.reader
        created = {"value": reader.word_bits, "junk": reader.junk_bits}
        return [*self.marker.registers(), *(port(n, b, Side.RIGHT) for n, b in created.items())]

    def amplify(self, c: Circuit) -> None:
        """Write the superposition and the iterations, without the last read."""
        hadamards(c, c["address"])
        if self.iterations != 0:
            for _ in c.when(self.iterations):
                repeat(c, SearchStep(self.marker), self.iterations, address=c["address"])

    def build(self, c: Circuit) -> None:
        self.amplify(c)
        c.create(c.add(self.marker.reader, address=c["address"]), "value", "junk")


@attrs.frozen(cache_hash=True)
class FindAllMarked(Procedure):
    """Finds all marked addresses with probability 1 − δ, given a bound on their number.

    It runs a fixed list of `GroverSearch` circuits, none of which depends on an outcome, and
    returns a dictionary from each marked address to its word. Among D addresses that takes
    O(√(D·bound)·ln(bound/δ)) queries.

    If t addresses are marked and sin²θ = t/D, a search of (3^k − 1)/2 iterations succeeds at least
    half the time when π/4 ≤ 3^k·θ ≤ 3π/4. Some level k fits each t, and each level runs often
    enough to collect all items of the largest t that it fits.

    Args:
        marker: the `Marker`.
        bound: the most addresses that can be marked.
        delta: δ, the greatest chance of failure.
        rotation_eps: the precision to which each rotation is synthesised.

    Example:
        >>> from qeig_bloqs.algorithms import execute
        >>> from qeig_bloqs.bloqs.estimation import FindAllMarked, Marker
        >>> from qeig_bloqs.bloqs.memory import TableLookup
        >>> table = TableLookup.from_data([int(a in (7, 40)) for a in range(64)])
        >>> outcome = execute(FindAllMarked(Marker(table), bound=2, delta=0.01), seed=0)
        >>> print(outcome.value, "from", outcome.spent.matrix_queries, "queries")
        {7: 1, 40: 1} from 264 queries

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Theorem 2.2.
    """

    marker: Marker
    bound: Int
    delta: Real

    def __attrs_post_init__(self) -> None:
        if not is_symbolic(self.bound, self.delta) and not (self.bound >= 1 and 0 < self.delta < 1):
            raise InputError("a search needs a bound of at least 1 and a delta between 0 and 1")

    @property
    def _addresses(self) -> Int:
        return 2**self.marker.reader.address_bits

    @property
    def _first_level(self) -> Int:
        # θ ≤ (π/2)·√(t/D), so 9^k ≤ 2.2·D/t keeps 3^k·θ below 3π/4.
        return floor(ln(2.2 * maximum(self._addresses / self.bound, 1)) / math.log(9))

    @property
    def levels(self) -> Int:
        """How many different numbers of iterations are tried."""
        last = ceil(ln((math.pi / 4) ** 2 * self._addresses) / math.log(9))
        return maximum(last - self._first_level + 1, 1)

    def level(self, index: Int) -> tuple[Shot, Int]:
        """One level's circuit, and how often it runs."""
        k = self._first_level + index
        most = minimum(self.bound, (3 * math.pi / 4) ** 2 * self._addresses / 9**k)
        iterations = (3**k - 1) / 2 if is_symbolic(k) else (3**k - 1) // 2
        runs = ceil(2 * most * ln(self.bound / self.delta))
        return self.shot(GroverSearch(self.marker, iterations)), runs

    def build(self, c: Circuit) -> None:
        for index in c.each(self.levels):
            independently(c, *self.level(index))


@attrs.frozen(cache_hash=True)
class CollectMarked(FindAllMarked):
    """Finds all marked addresses in about 5√(D·bound) queries, by unmarking each that it finds.

    A search of m iterations succeeds three times in four while (2m + 1)θ lies between π/3 and
    2π/3. Each level runs until θ has fallen below that range, and the next one doubles m. The
    number of runs is fixed beforehand. docs/theory/gaussian.md has the proof.
    """

    #: One iteration overshoots 2π/3 if a larger share of the addresses is marked.
    DENSEST = 0.4

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        most = self.DENSEST * self._addresses
        if not is_symbolic(self.bound, most) and self.bound > most:
            raise InputError(f"this search takes at most {most:.0f} marked items; raise the split")

    @property
    def _first_iterations(self) -> Int:
        # A symbolic plan also evaluates this at sizes where it skips the search.
        share = minimum(self.bound / self._addresses, self.DENSEST)
        return floor(math.pi / (3 * asin(sqrt(share))) - 1 / 2)

    @property
    def levels(self) -> Int:
        return 1 + ceil_log2(math.pi / 6 * sqrt(self._addresses) / self._first_iterations)

    def level(self, index: Int) -> tuple[Shot, Int]:
        iterations = self._first_iterations * 2**index
        most = minimum(self.bound, (2 * math.pi / 3 / (2 * iterations + 1)) ** 2 * self._addresses)
        runs = ceil(_RUNS_PER_ITEM * most + log2(self.levels / self.delta))
        return self.shot(GroverSearch(Unfound(self.marker), iterations)), runs

    def build(self, c: Circuit) -> None:
        for index in c.each(self.levels):  # Each run needs what those before it found.
            repeat(c, *self.level(index))
