"""The phase-gradient register, and whole circuits that supply their own."""

from __future__ import annotations

import math
from typing import Any

import attrs
from qualtran import Bloq, QUInt, Register, Side
from qualtran.bloqs.arithmetic import Add

from qeig_bloqs.bloqs.core.base import CircuitBloq, Measuring, port
from qeig_bloqs.bloqs.core.circuit import GRADIENT, Circuit, S, T, Z
from qeig_bloqs.bloqs.core.gates import DEFAULT_ROTATION_EPS, Measure, Reset, Rotation
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.layers import hadamards
from qeig_bloqs.bloqs.core.steps import NO_WIRES, Wires
from qeig_bloqs.numerics.symbolic import Int, Real, at_least_zero, positive


@attrs.frozen(cache_hash=True)
class PhaseGradientState(CircuitBloq):
    """Creates the state that turns an addition into a rotation.

    The state is Σ_y e^(−2πiy/2^b)|y⟩/√(2^b). Adding k to it gives the phase e^(2πik/2^b) and
    changes nothing else, so one copy serves a whole circuit. Every bloq with a `phase_gradient`
    register expects this state there.

    Args:
        bitsize: b. Each qubit after the third takes one rotation.
        rotation_eps: the precision to which each rotation is synthesised.

    Registers:
        state (created): the b qubits.

    Example:
        >>> from qeig_bloqs.bloqs.core import PhaseGradientState
        >>> from qeig_bloqs.costs.logical import count
        >>> print(count(PhaseGradientState(20)).rotations, "rotations")
        17 rotations
    """

    bitsize: Int
    rotation_eps: Real = DEFAULT_ROTATION_EPS

    diagram_label = Label(r"\nabla", "prepares the phase gradient")

    def registers(self) -> list[Register | None]:
        return [port("state", self.bitsize, Side.RIGHT)]

    def build(self, c: Circuit) -> None:
        c["state"] = state = c.allocate(self.bitsize)
        hadamards(c, state)
        for i, gate in enumerate((Z, S.adjoint(), T.adjoint())):
            for _ in c.when(self.bitsize - i):
                c.add(gate, q=state[i])
        rotations = at_least_zero(self.bitsize - 3)
        for i in c.loop(rotations, layers=positive(rotations)):
            angle = -math.ldexp(math.pi, -(i + 3)) if c.unrolled else None
            c.add(Rotation(self.rotation_eps, angle), q=state[i + 3])


@attrs.frozen(cache_hash=True)
class PhaseByValue(CircuitBloq):
    """|k⟩ → e^(2πik/2^b)|k⟩, by adding k to the phase gradient."""

    bitsize: Int

    diagram_label = Label(r"e^{i\varphi}", "the word as a phase")

    def registers(self) -> list[Register | None]:
        return [port("value", self.bitsize)]

    def build(self, c: Circuit) -> None:
        value, control = c["value"], c.control
        if self.bitsize == 1:
            c.add(Z, q=value)
            return
        with c.compute() as masking:
            if control is not None:  # Add 0 where the control is off.
                masked = NO_WIRES
                for i in c.loop(self.bitsize):
                    masked += c.both(control, value[i])
                value = Wires(self.bitsize, masked.ids)
        with c.uncontrolled():
            c.add(Add(QUInt(self.bitsize)), a=value, b=c.gradient(self.bitsize))
        c.uncompute(masking)


def _supply_gradient(c: Circuit, bloq: Bloq, rotation_eps: Real) -> dict[str, Wires]:
    for register in bloq.signature:
        if register.name == GRADIENT:
            return {GRADIENT: c.add(PhaseGradientState(register.bitsize, rotation_eps))["state"]}
    return {}


@attrs.frozen(cache_hash=True)
class SelfContained(CircuitBloq):
    """Gives a bloq a phase gradient of its own, so that the caller need not supply one.

    It creates a `PhaseGradientState`, applies the bloq, and uncomputes that state. A bloq with no
    `phase_gradient` register is applied as it is.

    Args:
        bloq: any bloq.
        rotation_eps: the precision of the rotations that make the phase gradient.

    Registers:
        *: those of `bloq`, without `phase_gradient`.

    Example:
        >>> from qeig_bloqs.bloqs.core import SelfContained
        >>> from qeig_bloqs.bloqs.states import KPStatePreparation
        >>> from qeig_bloqs.costs.logical import count
        >>> bloq = SelfContained(KPStatePreparation(d=1024, angle_bits=20))
        >>> print([register.name for register in bloq.signature])
        ['system']
        >>> print(count(bloq).rotations, "rotations")
        34 rotations
    """

    bloq: Bloq
    rotation_eps: Real = DEFAULT_ROTATION_EPS

    diagram_label = Label("U", "a bloq with a phase gradient of its own", is_wrapper=True)

    def registers(self) -> list[Register]:
        return [register for register in self.bloq.signature if register.name != GRADIENT]

    def build(self, c: Circuit) -> None:
        with c.compute() as supply:
            gradient = _supply_gradient(c, self.bloq, self.rotation_eps)
        inputs = {r.name: c[r.name] for r in self.registers() if r.side & Side.LEFT}
        outputs = c.add(self.bloq, **inputs, **gradient)
        c.uncompute(supply)
        for register in self.registers():
            c[register.name] = outputs[register.name]

    def __str__(self) -> str:
        return str(self.bloq)


@attrs.frozen(cache_hash=True)
class MeasureAll(CircuitBloq):
    """Measure a register and release it."""

    bitsize: Int

    diagram_label = Label("M")

    def registers(self) -> list[Register | None]:
        return [port("q", self.bitsize, Side.LEFT)]

    def build(self, c: Circuit) -> None:
        for i in c.loop(self.bitsize):
            c.add(Measure(), q=c["q"][i])
            c.add(Reset(), q=c["q"][i])


@attrs.frozen(cache_hash=True)
class Shot(Measuring):
    """One run of the quantum computer, from fresh qubits to their measurement.

    The registers of `body` start in |0⟩, except that a `phase_gradient` register is given its
    state. Then `body` acts, and every qubit is measured. A procedure is made of such runs.

    Args:
        body: the bloq to run.
        rotation_eps: the precision of the rotations that make the phase gradient.

    Example:
        >>> from qeig_bloqs.bloqs.core import Shot
        >>> from qeig_bloqs.bloqs.states import KPStatePreparation
        >>> from qeig_bloqs.costs.logical import count
        >>> counts = count(Shot(KPStatePreparation(d=1024, angle_bits=20)))
        >>> print(counts.circuit_runs, "run of", counts.toffoli, "Toffolis")
        1 run of 190 Toffolis
    """

    body: Any
    rotation_eps: Real = DEFAULT_ROTATION_EPS

    def build(self, c: Circuit) -> None:
        inputs = _supply_gradient(c, self.body, self.rotation_eps)
        for register in self.body.signature.lefts():
            if register.name != GRADIENT:
                inputs[register.name] = c.allocate(register.total_bits())
        outputs = c.add(self.body, **inputs)
        for register in self.body.signature.rights():
            c.add(MeasureAll(register.total_bits()), q=outputs[register.name])

    def __str__(self) -> str:
        return f"Shot[{self.body}]"
