"""What the library asks about a way to encode the matrix."""

from __future__ import annotations

import abc
from collections.abc import Callable, Mapping
from typing import ClassVar, Generic, TypeVar

import attrs

from qeig_bloqs.algorithms.tomography.encodings.request import Request
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.memory.entries import EntryOracle
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics.prices import Expr, Names, Price, n

E = TypeVar("E", bound=Encoding)


@attrs.frozen
class UsePrice:
    """Bounds on one use of an encoding, as `usage.ENCODING` and `usage.ANCILLAS` describe them."""

    price: Price
    ancillas: Expr
    #: The Toffolis of a use with no control.
    uncontrolled: Expr = attrs.Factory(lambda self: self.price.toffoli, takes_self=True)
    #: In words, the variant that it prices, if the plan could take another at other sizes.
    condition: str = attrs.field(default="", kw_only=True)

    @classmethod
    def of(cls, price: Callable[..., Price], ancillas: Expr) -> UsePrice:
        """From `price(controlled=…)`, whose qubits are without the system and the control."""
        dearest = price(controlled=True)
        whole = attrs.evolve(dearest, qubits=dearest.qubits + n + 1)
        return cls(whole, ancillas, price(controlled=False).toffoli)


class EncodingKind(abc.ABC, Generic[E]):
    """One value of `Estimate.encoding`. `E` is the class of its bloq."""

    name: ClassVar[str]
    #: Whether it encodes a matrix that is given by its entries, and not a problem's own operator.
    reads_entries: ClassVar[bool] = True
    #: Why all entries are read classically before it can be used, if they are.
    preprocessing: ClassVar[str | None] = None
    #: The options of `estimate` that only this encoding takes. Each is also one of its parameters.
    options: ClassVar[tuple[str, ...]] = ()
    #: Whether its formulas are in the sparsity s where no problem is given.
    is_stated_in_s: ClassVar[bool] = False
    #: Whether it reads by row and column or through the position oracle, as the sizes make cheaper.
    chooses_access: ClassVar[bool] = False
    #: Whether `auto` takes it only if it needs no more queries than the choice among the others.
    must_save_queries: ClassVar[bool] = False
    #: The name of its share of ε.
    error_share: ClassVar[str] = "entry rounding"

    @abc.abstractmethod
    def build(self, request: Request) -> list[E]:
        """Its variants, for a user who names it. An `InputError` says why it does not apply."""

    @abc.abstractmethod
    def for_auto(self, request: Request) -> list[E]:
        """The variants that `auto` compares with those of the other kinds; perhaps none."""

    @abc.abstractmethod
    def parameters(self, encoding: E) -> Mapping[str, object]:
        """Its part of the plan's parameters."""

    def is_hermitian(self, problem: Problem) -> bool:
        """Whether the encoded block is exactly Hermitian, however it is rounded."""
        return True

    def notes(self, problem: Problem, encoding: E) -> tuple[str, ...]:
        """What a reader of the estimate has to be told."""
        return ()

    def price(self, request: Request, encoding: E, names: Names) -> UsePrice | None:
        """The short formula of one use of this variant. It states α too, as `names[alpha]`.

        The request's errors are symbols, and its problem only says whether entries are complex.
        Without a formula, α and the costs of a use are inputs of the algorithm's.
        """
        return None


def oracle_parameters(oracle: EntryOracle) -> dict[str, object]:
    return {"entry_bits": oracle.word_bits, "sparse_access": oracle.sparsity is not None}
