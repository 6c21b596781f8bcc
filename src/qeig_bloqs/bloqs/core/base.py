"""The base class of the builder's bloqs, and their adjoint and controlled forms."""

from __future__ import annotations

import abc
import contextlib
import functools
from collections.abc import Iterable, Sequence
from types import NotImplementedType

import attrs
from qualtran import (
    AddControlledT,
    Bloq,
    BloqBuilder,
    CompositeBloq,
    CtrlSpec,
    DecomposeTypeError,
    Register,
    Side,
    Signature,
    SoquetT,
)
from qualtran.drawing import Circle, Text, WireSymbol
from qualtran.resource_counting import CostKey, QubitCount, SympySymbolAllocator

from qeig_bloqs.bloqs.core import tally
from qeig_bloqs.bloqs.core.circuit import GRADIENT, UNROLL_LIMIT, Circuit, controlled_form
from qeig_bloqs.bloqs.core.composite import Unrolled, to_composite
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.steps import CACHED_BLOQS, Call, Step, inverse, layout, register
from qeig_bloqs.numerics.symbolic import Int, unnamed

_cached = functools.lru_cache(maxsize=CACHED_BLOQS)


class CircuitBloq(Bloq):
    """A bloq whose decomposition, call graph, width, adjoint and controls all come from `build`.

    A subclass is a frozen attrs class that gives `registers` and `build`. Its sizes may be numbers
    or symbols. See docs/guides/extending.md.

    A register of zero qubits is left out of the signature. If any step uses the phase gradient,
    the signature ends with a `phase_gradient` register, which must hold `PhaseGradientState` and
    is returned unchanged. `SelfContained` supplies one.
    """

    @abc.abstractmethod
    def registers(self) -> Sequence[Register | None]:
        """The registers, without the phase gradient."""

    @abc.abstractmethod
    def build(self, c: Circuit) -> None:
        """Write the circuit."""

    def build_inverse(self, c: Circuit) -> bool:
        """Write a cheaper inverse than the steps in reverse, if there is one, and say so."""
        return False

    @property
    def subroutine(self) -> str | None:
        """The heading in a cost breakdown for the Toffolis that no inner bloq has claimed."""
        return None

    @property
    def query(self) -> str | None:
        """'matrix' or 'vector' if one call of this bloq is one read of that memory."""
        return None

    @property
    def is_self_inverse(self) -> bool:
        """Whether the bloq is known to be its own inverse."""
        return False

    @property
    def diagram_label(self) -> Label | None:
        """What a figure writes on its box, if not the name of its class."""
        return None

    def ports(self) -> list[Register]:
        """The registers that have qubits, without the phase gradient."""
        return list(_ports(self))

    @property
    def gradient_bits(self) -> Int:
        """The qubits of the `phase_gradient` register, or 0 if there is none."""
        return _folded(self).gradient_bits

    @property
    def signature(self) -> Signature:
        return _signature(self)

    @property
    def qubits(self) -> Int:
        """The peak number of qubits, workspace included."""
        return _qubits(self)

    def folded_steps(self) -> list[Step]:
        """The circuit with each loop's body written once."""
        return _folded(self).steps

    def unroll(self, limit: int = UNROLL_LIMIT) -> Unrolled:
        """One level of decomposition, on numbered qubits."""
        circuit = Circuit(self.signature, unrolled=True, limit=limit)
        self.build(circuit)
        return Unrolled(circuit.ports, [step for step in circuit.steps if isinstance(step, Call)])

    def decompose_bloq(self) -> CompositeBloq:
        return to_composite(self.signature, self.unroll())

    def build_call_graph(self, ssa: SympySymbolAllocator | None) -> dict[Bloq, Int]:
        return tally.callees(_folded(self).steps)

    def my_static_costs(self, cost_key: CostKey) -> Int | NotImplementedType:
        return self.qubits if isinstance(cost_key, QubitCount) else NotImplemented

    def variant(self, *, invert: bool = False, controls: int = 0) -> CircuitBloq:
        """This bloq inverted, or with some controls, or both."""
        invert = invert and not self.is_self_inverse
        return Variant(self, invert, controls) if invert or controls else self

    def adjoint(self) -> Bloq:
        return self.variant(invert=True)

    def get_ctrl_system(self, ctrl_spec: CtrlSpec) -> tuple[Bloq, AddControlledT]:
        if ctrl_spec != CtrlSpec():
            return super().get_ctrl_system(ctrl_spec)
        form = self.variant(controls=1)
        return form, control_adder(form)

    def wire_symbol(self, reg: Register | None, idx: tuple[int, ...] = ()) -> WireSymbol:
        return Text(str(self)) if reg is None else super().wire_symbol(reg, idx)


class Measuring(CircuitBloq):
    """A bloq that measures all its qubits, and so has no registers, adjoint or controlled form."""

    def registers(self) -> list[Register]:
        return []

    def variant(self, *, invert: bool = False, controls: int = 0) -> CircuitBloq:
        raise DecomposeTypeError(
            f"{self} measures its qubits; it has no adjoint or controlled form"
        )


@controlled_form.register(CircuitBloq)
@_cached
def _with_control(bloq: CircuitBloq) -> tuple[Bloq, str]:
    form = bloq.variant(controls=1)
    return form, form.ports()[0].name


def control_adder(form: Bloq) -> AddControlledT:
    """Qualtran's wiring function for a controlled form whose first register is the new control."""

    def add_controlled(
        bb: BloqBuilder, ctrl_soqs: Sequence[SoquetT], in_soqs: dict[str, SoquetT]
    ) -> tuple[Iterable[SoquetT], Iterable[SoquetT]]:
        name = form.signature[0].name
        outputs = bb.add_d(form, **{name: ctrl_soqs[0]}, **in_soqs)
        return [outputs.pop(name)], outputs.values()

    return add_controlled


@_cached
def _ports(bloq: CircuitBloq) -> tuple[Register, ...]:
    return tuple(port for port in bloq.registers() if port is not None)


@_cached
def _folded(bloq: CircuitBloq) -> Circuit:
    with unnamed():
        circuit = Circuit(bloq.ports(), unrolled=False)
        bloq.build(circuit)
    return circuit


@_cached
def _signature(bloq: CircuitBloq) -> Signature:
    gradient = port(GRADIENT, bloq.gradient_bits)
    return _shared_signature(_ports(bloq) + ((gradient,) if gradient else ()))


#: Bloqs that differ only in their data are thousands, and all have one signature.
_shared_signature = _cached(Signature)


@_cached
def _qubits(bloq: CircuitBloq) -> Int:
    peak, _ = tally.growth(_folded(bloq).steps)
    return sum(size for _, side, size in layout(bloq) if side is not Side.RIGHT) + peak


def port(name: str, bitsize: Int, side: Side = Side.THRU) -> Register | None:
    """A register for `CircuitBloq.registers`, or None if it has no qubits.

    Args:
        side: Qualtran's `Side.RIGHT` if the bloq creates it, and `Side.LEFT` if it consumes it.
    """
    return None if bitsize == 0 else register(name, bitsize, side)


@attrs.frozen(cache_hash=True)
class Variant(CircuitBloq):
    """A bloq inverted, controlled or both. Either order of asking gives this same object."""

    base: CircuitBloq
    inverted: bool
    controls: int

    @property
    def control_names(self) -> list[str]:
        taken = {register.name for register in self.base.ports()}
        names = ["ctrl", *(f"ctrl{i + 2}" for i in range(self.controls + len(taken)))]
        return [name for name in names if name not in taken][: self.controls][::-1]

    def registers(self) -> list[Register | None]:
        inner = [r.adjoint() if self.inverted else r for r in self.base.ports()]
        return [*(port(name, 1) for name in self.control_names), *inner]

    def build(self, c: Circuit) -> None:
        with contextlib.ExitStack() as stack:
            for name in self.control_names:
                stack.enter_context(c.controlled_by(c[name]))
            if not self.inverted:
                self.base.build(c)
            elif not self.base.build_inverse(c):
                self._build_in_reverse(c)

    def _build_in_reverse(self, c: Circuit) -> None:
        # Registers that the forward circuit creates get their wires from it, and become inputs.
        start = len(c.steps)
        c.open(self.base.ports())
        self.base.build(c)
        c.steps[start:] = inverse(c.steps[start:])

    @property
    def gradient_bits(self) -> Int:
        return self.base.gradient_bits

    @property
    def subroutine(self) -> str | None:
        return self.base.subroutine

    @property
    def query(self) -> str | None:
        return self.base.query

    def variant(self, *, invert: bool = False, controls: int = 0) -> CircuitBloq:
        return self.base.variant(invert=self.inverted != invert, controls=self.controls + controls)

    def wire_symbol(self, reg: Register | None, idx: tuple[int, ...] = ()) -> WireSymbol:
        is_control = reg is not None and reg.name in self.control_names
        return Circle() if is_control else super().wire_symbol(reg, idx)

    def __str__(self) -> str:
        name = f"{self.base}†" if self.inverted else str(self.base)
        return f"{'C' * self.controls}[{name}]" if self.controls else name
