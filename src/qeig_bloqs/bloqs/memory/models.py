"""What a memory model is, and the names that models go by."""

from __future__ import annotations

import functools
import pkgutil
from collections import Counter
from collections.abc import Iterable
from typing import ClassVar, TypeVar

import attrs
import sympy
from qualtran import Bloq

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.layers import hadamards
from qeig_bloqs.bloqs.core.steps import Wires
from qeig_bloqs.bloqs.memory.table import Table
from qeig_bloqs.choices import MEMORIES, require_choice
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.prices import Expr, Price
from qeig_bloqs.numerics.symbolic import Int

Model = TypeVar("Model", bound="type[Memory]")

_REGISTERED: dict[str, type[Memory]] = {}


@attrs.frozen(cache_hash=True)
class Memory:
    """A memory model: how a table is read, and what a reader of the counts has to know.

    `Memory("qroam")` gives the model of that name, and wherever a model is taken, its name alone
    will do. A new model is a subclass that states `name`, `note` and `compiles_matrix`, and writes
    `xor`. Its other circuits follow from that one, unless it has cheaper ones.

    Args:
        model: `qram` (a read is a query and no gates), `qrom` (unary iteration), `qroam`
            (select-swap), `bucket` (a bucket-brigade tree), `computed` (the matrix comes from a
            circuit, the rest is `qroam`), or a name from `register_memory`.
        workspace: the most qubits that one `qroam` lookup may spread its block over.
        entry_toffolis: under `computed`, the Toffolis of one call of a circuit known by cost alone.
        oracle: under `computed`, a bloq |row⟩|column⟩|z⟩ → |row⟩|column⟩|z ⊕ word⟩ instead.
        label: what tables and JSON call it; by default its name.

    Attributes:
        name: what the model is called.
        note: what the counts leave out, in a sentence that every estimate carries.
        compiles_matrix: whether the gates of a read depend on every entry. Building the circuit
            then reads the whole matrix, and no query is saved.
        reads_are_free: whether a read takes no gate and no qubit, and counts as one step.
        control_is_free: whether a control is one more bit of the address, at no cost.
        computes_entries: whether entries come from a circuit, so that no matrix is stored.
        shrinks: whether a smaller `workspace` makes a read narrower.
        runs_in_parallel: whether its gates are meant to run side by side.
        price_is_exact: whether `read_price` and `erase_price` are the counts, and not only bounds.
    """

    model: str = attrs.field(default=attrs.Factory(lambda self: self.name, takes_self=True))
    workspace: Int | None = None
    entry_toffolis: Int | None = None
    oracle: Bloq | None = None
    label: str | None = attrs.field(default=None, kw_only=True, repr=False)

    name: ClassVar[str]
    note: ClassVar[str]
    compiles_matrix: ClassVar[bool]
    reads_are_free: ClassVar[bool] = False
    control_is_free: ClassVar[bool] = False
    computes_entries: ClassVar[bool] = False
    shrinks: ClassVar[bool] = False
    runs_in_parallel: ClassVar[bool] = False
    price_is_exact: ClassVar[bool] = False

    def __new__(
        cls,
        model: str | None = None,
        workspace: Int | None = None,
        entry_toffolis: Int | None = None,
        oracle: Bloq | None = None,
        **own_fields: object,
    ) -> Memory:
        if cls is Memory:
            return object.__new__(memory_model("qram" if model is None else model))
        _require_complete(cls)
        if isinstance(model, str) and model != cls.name:  # As from `attrs.evolve(m, model=...)`.
            return Memory(model, workspace, entry_toffolis, oracle)
        return object.__new__(cls)

    def __attrs_post_init__(self) -> None:
        if self.model != self.name:
            raise InputError(f"the model of this memory is {self.name!r}, not {self.model!r}")
        if not self.computes_entries and (self.entry_toffolis, self.oracle) != (None, None):
            raise InputError(f"an entry circuit goes with --memory computed, not {self.model}")

    def xor(self, c: Circuit, table: Table, address: Wires, value: Wires) -> None:
        """Write the circuit |a⟩|z⟩ → |a⟩|z ⊕ table[a]⟩."""
        raise NotImplementedError

    def read(self, c: Circuit, table: Table, address: Wires, block: Wires) -> None:
        """Write the circuit |a⟩|0⟩ → |a⟩|table[a]⟩|junk⟩. The block has room for both."""
        self.xor(c, table, address, block)

    def erase(self, c: Circuit, table: Table, address: Wires, block: Wires) -> None:
        """Write the circuit that undoes `read`, and releases the block."""
        self.xor(c, table, address, block)
        c.free(block)

    def read_parity(self, c: Circuit, table: Table, address: Wires, mask: Wires) -> None:
        """Write the circuit that gives |a⟩|mask⟩ the sign (−1)^(mask·table[a])."""
        with c.compute() as basis:
            hadamards(c, mask)
        self.xor(c, table, address, mask)
        c.uncompute(basis)

    def read_price(self, words: Expr, width: Expr) -> Price:
        """Bounds on `read` and `read_parity`, for the short formulas.

        They hold for any table of at most `words` words, a power of two, of at most `width` bits.
        The qubits are all but the address. By default they are the counts of the circuit for a
        table of just that size, so a smaller table must not cost more.
        """
        return _counted(self, words, width, erasing=False)

    def erase_price(self, words: Expr, width: Expr) -> Price:
        """The same for `erase`. Its qubits cover those of the read too."""
        return _counted(self, words, width, erasing=True)

    def block_bits(self, table: Table) -> Int:
        """log₂ of the words that `read` writes at once. All but the first are junk."""
        return 0

    def repair_bits(self, table: Table) -> Int:
        """log₂ of the addresses whose signs `erase` repairs at once, if it measures."""
        return 0

    @property
    def for_tables(self) -> Memory:
        """The model of data that no circuit computes, such as a KP-tree."""
        return self

    @property
    def for_coefficients(self) -> Memory:
        """The model of a Hamiltonian's coefficients, which are always compiled into gates."""
        return Memory("qroam", self.workspace)

    @property
    def meaning(self) -> str:
        """What the model is, in a sentence for a report."""
        return self.note

    @property
    def uncounted(self) -> str:
        """What its counts leave out, in a clause for a report's headline."""
        return f"{self.note[:1].lower()}{self.note[1:]}".removesuffix(".")

    @property
    def assumption(self) -> str:
        """What a comparison with a classical machine assumes of it."""
        return self.note

    def __str__(self) -> str:
        return self.label or self.model


class LookupCount(sympy.Function):
    """One cost of a lookup of so many words and bits, which `costs.short` fills in."""

    memory: ClassVar[Memory]
    cost: ClassVar[str]
    erasing: ClassVar[bool]


def _counted(memory: Memory, words: Expr, width: Expr, *, erasing: bool) -> Price:
    def counted(cost: str) -> Expr:
        members = {"memory": memory, "cost": cost, "erasing": erasing}
        return type(f"lookup_{cost}", (LookupCount,), members)(words, width)

    return Price(**{cost: counted(cost) for cost in ("toffoli", "t_gates", "rotations", "qubits")})


def _require_complete(model: type[Memory]) -> None:
    missing = [name for name in ("name", "note", "compiles_matrix") if not hasattr(model, name)]
    if model.xor is Memory.xor:
        missing.append("xor")
    if missing:
        raise InputError(f"the memory model {model.__name__} has to define {', '.join(missing)}")


def register_memory(model: Model) -> Model:
    """A class decorator that lets a subclass of `Memory` be chosen by its name.

    An instance can be passed as `memory=` without it.
    """
    if not (isinstance(model, type) and issubclass(model, Memory)):
        raise InputError(f"register_memory takes a subclass of Memory, not {model!r}")
    _require_complete(model)
    if model.name in MEMORIES:
        raise InputError(f"the name {model.name!r} is taken; give {model.__name__} another")
    _REGISTERED[model.name] = model
    return model


def memory_names() -> tuple[str, ...]:
    """The library's models, and then the registered ones."""
    return (*MEMORIES, *_REGISTERED)


def memory_model(name: str) -> type[Memory]:
    """The class of a model. Each of `choices.MEMORIES` is in the module of its name."""
    require_choice("memory", name, memory_names())
    return _REGISTERED.get(name) or _own_model(name)


@functools.cache
def _own_model(name: str) -> type[Memory]:
    return pkgutil.resolve_name(f"{__package__}.{name}:{name.capitalize()}")


def as_memory(
    memory: Memory | str, *, entry_toffolis: Int | None = None, oracle: Bloq | None = None
) -> Memory:
    """A model, or the one of this name, with this entry circuit if one is given."""
    if not isinstance(memory, Memory):
        return memory_model(memory)(entry_toffolis=entry_toffolis, oracle=oracle)
    if entry_toffolis is not None or oracle is not None:
        raise InputError("an entry circuit goes with memory='computed', not with a Memory object")
    return memory


def told_apart(memories: Iterable[Memory]) -> list[Memory]:
    """Each model once. Those that share a name are numbered, so that a table can list them."""
    models = list(dict.fromkeys(memories))
    uses, seen = Counter(map(str, models)), Counter[str]()
    for index, model in enumerate(models):
        if uses[name := str(model)] > 1:
            seen[name] += 1
            models[index] = attrs.evolve(model, label=f"{name} {seen[name]}")
    return models
