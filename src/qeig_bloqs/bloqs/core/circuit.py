"""The builder in which every bloq writes its circuit, once."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

import sympy
from qualtran import Bloq, DecomposeTypeError, Register, Side
from qualtran.bloqs.basic_gates import (
    CNOT,
    CZ,
    GlobalPhase,
    Hadamard,
    SGate,
    TGate,
    Toffoli,
    TwoBitCSwap,
    TwoBitSwap,
    XGate,
    ZGate,
)
from qualtran.bloqs.bookkeeping import Allocate, Free
from qualtran.bloqs.mcmt import And

from qeig_bloqs.bloqs.core.gates import UNKNOWN_EXPONENT, Rotation
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.steps import (
    GRADIENT,
    NO_WIRES,
    Call,
    Loop,
    Step,
    Wires,
    inverse,
    layout,
    register,
)
from qeig_bloqs.numerics.symbolic import (
    Int,
    Real,
    at_least_zero,
    is_symbolic,
    maximum,
    positive,
    substitute,
)

#: The most steps, or qubits in one register, that one level of decomposition may have.
UNROLL_LIMIT = 200_000

H, X, Z, S, T = Hadamard(), XGate(), ZGate(), SGate(), TGate()
_CNOT = CNOT()
_ANDS = {(a, b): And(a, b) for a in (0, 1) for b in (0, 1)}
_GATES = (
    XGate,
    ZGate,
    Hadamard,
    CNOT,
    TwoBitSwap,
    SGate,
    TGate,
    Rotation,
    CZ,
    Toffoli,
    TwoBitCSwap,
)


_UNNAMED = nullcontext()


@functools.singledispatch
def controlled_form(bloq: Bloq) -> tuple[Bloq, str]:
    """A bloq under one more control, and the name of that control's register.

    Controlled forms are written with this builder, so their modules register them here.
    """
    raise TypeError(f"{bloq!r} is not a bloq")


class _Under:
    """Swaps a circuit's control in and out. As a generator it would be a tenth of all counting."""

    def __init__(self, circuit: Circuit, control: Wires | None):
        self._circuit, self._control = circuit, control

    def __enter__(self) -> None:
        self._circuit.control, self._control = self._control, self._circuit.control

    def __exit__(self, *error: object) -> None:
        self._circuit.control = self._control


class Circuit:
    """The builder that `CircuitBloq.build` is given. `c[name]` gives a register's `Wires`.

    It calls `build` in two modes. Unrolled, it places gates on numbered qubits, which gives the
    decomposition. Folded, it runs each loop's body once, which gives the counts for symbols and for
    sizes like 2^200. Controls and inverses come from the same steps.

    Attributes:
        unrolled: whether the true gates are wanted, and with them the bloq's data.
        control: the qubit that controls the steps being added, or None.
    """

    def __init__(self, registers: Iterable[Register], *, unrolled: bool, limit: int = UNROLL_LIMIT):
        self.unrolled, self._limit = unrolled, limit
        #: Whether the steps must be in their true order and places, and not only count alike.
        self.in_order = unrolled
        self.steps: list[Step] = []
        self.control: Wires | None = None
        #: How many leading qubits of the phase-gradient register the steps use.
        self.gradient_bits: Int = 0
        #: Qubits in |0⟩ that the next allocation of their size returns.
        self.lent: Wires | None = None
        self._ids = itertools.count()
        self.ports: dict[str, Wires] = {}
        self.open(registers)

    def open(self, registers: Iterable[Register]) -> None:
        """Give wires to the input registers that have none yet."""
        for port in registers:
            if port.side is not Side.RIGHT and port.name not in self.ports:
                self.ports[port.name] = self._fresh(port.total_bits())

    def __getitem__(self, name: str) -> Wires:
        return self.ports.get(name, NO_WIRES)

    def __setitem__(self, name: str, wires: Wires) -> None:
        """Declare the wires of a register that the bloq creates."""
        if not wires.is_empty:
            self.ports[name] = wires

    def create(self, outputs: dict[str, Wires], *names: str) -> None:
        """Pass on registers that a callee created, where it has them."""
        self.ports.update((name, outputs[name]) for name in names if name in outputs)

    def require_room(self, count: Int) -> None:
        """Refuse to unroll this many more steps, if they are too many or a symbol."""
        if self.unrolled and (is_symbolic(count) or len(self.steps) + count > self._limit):
            raise DecomposeTypeError(f"cannot unroll {count} steps or qubits; use the call graph")

    def _fresh(self, size: Int) -> Wires:
        self.require_room(size)
        return Wires.of(itertools.islice(self._ids, size)) if self.unrolled else Wires(size)

    def allocate(self, size: Int) -> Wires:
        """New qubits in |0⟩. Inside `compute`, `uncompute` frees them."""
        if self.lent is not None and self.lent.size == size:
            wires, self.lent = self.lent, None
            return wires
        return NO_WIRES if size == 0 else self._place(Allocate(register("", size).dtype))["reg"]

    def free(self, wires: Wires) -> None:
        """Release qubits that are back in |0⟩."""
        if not wires.is_empty:
            self._place(Free(register("", wires.size).dtype), reg=wires)

    def gradient(self, bits: Int) -> Wires:
        """The leading qubits of the phase gradient, which are a smaller gradient state."""
        self.gradient_bits = maximum(self.gradient_bits, bits) if self.gradient_bits != 0 else bits
        return self[GRADIENT][:bits] if self.unrolled else Wires(bits)

    def _place(self, bloq: Bloq, **given: Wires) -> dict[str, Wires]:
        if len(self.steps) >= self._limit:
            self.require_room(1)
        wires = {}
        for name, side, size in layout(bloq):
            if side is Side.RIGHT:
                wires[name] = self._fresh(size)
            elif name == GRADIENT and GRADIENT not in given:
                wires[name] = self.gradient(size)
            else:
                wires[name] = given.pop(name)
            if self.unrolled and wires[name].size != size:
                raise ValueError(f"{bloq}: {name} got {wires[name].size} qubits")
        if given and self.unrolled and any(unused.size != 0 for unused in given.values()):
            raise ValueError(f"{bloq} lacks one of the registers {sorted(given)}")
        self.steps.append(Call(bloq, wires))
        return wires

    def add(self, bloq: Bloq, /, **wires: Wires) -> dict[str, Wires]:
        """Apply a bloq under the current control. Returns the wires of all its registers."""
        if self.control is None:
            return self._place(bloq, **wires)
        control = self.control
        if bloq is X:  # Most of a lookup.
            self._place(_CNOT, ctrl=control, target=wires["q"])
            return wires
        if type(bloq) in _GATES:
            with self.uncontrolled():
                self._add_controlled_gate(bloq, control, wires)
            return wires
        form, name = controlled_form(bloq)
        return self._place(form, **{name: control}, **wires)

    def _add_controlled_gate(self, gate: Bloq, control: Wires, wires: dict[str, Wires]) -> None:
        if gate == X:
            self.cnot(control, wires["q"])
        elif gate == Z:
            self.add(CZ(), q1=control, q2=wires["q"])
        elif gate == H:  # H = V†·X·V with V = T·H·S, so two T gates.
            with self.compute() as basis:
                for step in (S, H, T):
                    self.add(step, **wires)
            self.cnot(control, wires["q"])
            self.uncompute(basis)
        elif gate == _CNOT:
            self.add(Toffoli(), ctrl=control + wires["ctrl"], target=wires["target"])
        elif gate == TwoBitSwap():
            self.add(TwoBitCSwap(), ctrl=control, **wires)
        elif isinstance(gate, SGate | TGate | Rotation):
            with self.controlled_by(control), self.controlled_by(wires["q"]):
                self._place(gate, q=self.control or NO_WIRES)
        else:  # Its first qubit is a control too.
            first, *rest = sum((wires[r.name] for r in gate.signature), NO_WIRES).split(1, 1)
            with self.controlled_by(control), self.controlled_by(first):
                if gate == CZ():
                    self.add(Z, q=rest[0])
                elif gate == Toffoli():
                    self.cnot(*rest)
                else:
                    self.add(TwoBitSwap(), x=rest[0], y=rest[1])

    def part(
        self, name: str, select: Wires = NO_WIRES, power: Int = 1, *, label: Label | None = None
    ) -> AbstractContextManager[None]:
        """Name the block's steps, so that a figure shows them as one box. No gate changes.

        Args:
            select: qubits that only choose what the steps do.
            power: the box stands for this power of what the name stands for.
            label: what the box says, if not its name.
        """
        return _UNNAMED

    def cnot(self, control: Wires, target: Wires) -> None:
        """X on the qubit `target` where the qubit `control` is 1."""
        self.add(_CNOT, ctrl=control, target=target)

    def both(self, first: Wires, second: Wires, values: tuple[int, int] = (1, 1)) -> Wires:
        """A new qubit that holds first ∧ second. Use it inside `compute`."""
        return self._place(_ANDS[values], ctrl=first + second)["target"]

    def all_zero(self, wires: Wires) -> Wires:
        """A qubit that says whether `wires` are all 0. Use it inside `compute`."""
        flag = wires[0]
        self.add(X, q=flag)
        for i in self.loop(at_least_zero(wires.size - 1)):
            flag = self.both(flag, wires[i + 1], (1, 0))
        return flag

    def flip_if_zero(self, wires: Wires, target: Wires) -> None:
        """X on `target` where all of `wires` are 0. Use it inside `compute`."""
        if wires.is_empty:
            self.add(X, q=target)
        else:
            with self.part("zero_test", wires):
                self.cnot(self.all_zero(wires), target)

    def quarter_turns(self, turns: int) -> None:
        """The global phase i^turns for 1, 2 or 3 turns, which a control makes observable."""
        if self.control is None:
            self._place(GlobalPhase(exponent=turns / 2))
        else:
            self._place({1: S, 2: Z, 3: S.adjoint()}[turns], q=self.control)

    def phase(self, angle: float | None, rotation_eps: Real) -> None:
        """The global phase e^(i·angle)."""
        if self.control is None:
            self._place(
                GlobalPhase(exponent=UNKNOWN_EXPONENT if angle is None else angle / math.pi)
            )
        else:
            self._place(Rotation(rotation_eps, angle), q=self.control)

    def under(self, control: Wires | None) -> _Under:
        """Replace the current control for the block."""
        return _Under(self, control)

    def uncontrolled(self) -> _Under:
        """For steps that cancel by themselves when the control is off."""
        return self.under(None)

    @contextmanager
    def controlled_by(self, qubit: Wires, value: int = 1) -> Iterator[None]:
        """Control the block by one more qubit. Two controls are merged with one And."""
        outer = self.control
        with self.compute() as merged:
            if outer is not None:
                qubit = self.both(outer, qubit, (1, value))
            elif value == 0:
                self.add(X, q=qubit)
        with self.under(qubit):
            yield
        self.uncompute(merged)

    @contextmanager
    def compute(self, *, controlled: bool = False) -> Iterator[list[Step]]:
        """Record steps for `uncompute`. The pair cancels, so by default it takes no control."""
        start, recorded = len(self.steps), list[Step]()
        with self.under(self.control if controlled else None):
            yield recorded
        recorded.extend(self.steps[start:])

    def uncompute(self, recorded: list[Step]) -> None:
        """Undo what `compute` recorded. An And is erased by measurement, for no Toffoli."""
        self.steps.extend(inverse(recorded))

    def _folded(self, value: Int | None, **loop: Int | None) -> Iterator[Int]:
        outer, self.steps = self.steps, []
        yield value
        body, self.steps = self.steps, outer
        outer.append(Loop(body, **loop))

    def loop(self, count: Int, *, layers: Int | None = None) -> Iterator[int]:
        """`range(count)` for rounds of equal cost. Folded, it yields 0 once.

        Args:
            layers: how many rounds follow one another on the longest path, if not all of them.
                Under a control they all do, since they share it.
        """
        if self.unrolled:
            self.require_room(count)
            yield from range(count)
        elif count != 0:
            layers = layers if self.control is None else None
            yield from self._folded(0, count=count, layers=layers)

    def each(self, count: Int) -> Iterator[Int]:
        """`range(count)` for rounds whose cost depends on the index, the last being the widest."""
        self.require_room(count)
        if not is_symbolic(count):
            yield from range(count)
            return
        index = sympy.Dummy("j", integer=True, nonnegative=True)
        yield from self._folded(index, count=count, index=index)
        if is_symbolic(self.gradient_bits):
            self.gradient_bits = substitute(self.gradient_bits, {index: count - 1})

    def when(self, size: Int) -> Iterator[None]:
        """Run the body once if size > 0, which a symbolic size leaves open."""
        if is_symbolic(size):
            yield from self._folded(None, count=positive(size), width_factor=positive(size))
        elif size > 0:
            yield None

    @contextmanager
    def reusing_qubits(self) -> Iterator[None]:
        """While folded: steps that stand for more rounds on qubits that are counted already."""
        yield from self._folded(None, count=1, width_factor=0)
