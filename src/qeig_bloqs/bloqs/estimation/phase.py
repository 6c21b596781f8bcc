"""Phase estimation with a Gaussian window (Theorem 4.2, Corollary 4.3)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray
from qualtran import Bloq, QUInt, Register
from qualtran.bloqs.arithmetic import Add
from qualtran.bloqs.basic_gates import TwoBitSwap

from qeig_bloqs.bloqs.core.base import CircuitBloq, port
from qeig_bloqs.bloqs.core.circuit import GRADIENT, Circuit, H
from qeig_bloqs.bloqs.core.data import data_field, without_data
from qeig_bloqs.bloqs.core.encoding import Encoding, Transformed, as_encoding
from qeig_bloqs.bloqs.core.gates import DEFAULT_ROTATION_EPS, Rotation
from qeig_bloqs.bloqs.core.gradient import PhaseByValue
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.layers import XorConstant, flip_zero, reflect, repeat
from qeig_bloqs.bloqs.core.steps import Wires
from qeig_bloqs.bloqs.states.window import GaussianWindowState
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.symbolic import Int, Real, ceil_div, minimum, quotient

#: The register that is measured. Its m qubits start in |0⟩, and the outcome y stands for 2πy/2^m.
ESTIMATE = "estimate"


@attrs.frozen(cache_hash=True)
class InverseFourier(CircuitBloq):
    """|z⟩ → Σ_y e^(−2πiyz/N)|y⟩/√N, exactly, through the phase gradient."""

    bitsize: Int

    subroutine = "Fourier transform"
    diagram_label = Label(r"\mathrm{QFT}^\dagger", "the inverse Fourier transform")

    def registers(self) -> list[Register | None]:
        return [port("q", self.bitsize)]

    def build(self, c: Circuit) -> None:
        q, last = c["q"], self.bitsize - 1
        with c.part("bit_reversal"):
            for i in c.loop(ceil_div(last, 2)):
                c.add(TwoBitSwap(), x=q[i], y=q[last - i])
        c.add(H, q=q[last])
        for done in c.each(last):
            _, target, lower = q.split(last - 1 - done, 1)
            zero = c.allocate(1)
            with c.controlled_by(target), c.part("phase_ramp"):
                c.add(PhaseByValue(done + 2).adjoint(), value=zero + lower)
            c.free(zero)
            c.add(H, q=target)


def phases_from(fractions: ArrayLike, offsets: ArrayLike = 0.0) -> NDArray[np.float64]:
    """Outcomes y/N as phases in [−π, π), with the dither that was added taken off again."""
    return (2 * np.pi * np.asarray(fractions) - np.asarray(offsets) + np.pi) % (2 * np.pi) - np.pi


@attrs.frozen(cache_hash=True)
class WindowedEstimation(CircuitBloq):
    """Prepare the window, apply powers of a unitary, and transform back."""

    window: GaussianWindowState = attrs.field(kw_only=True)
    dithered: bool = attrs.field(default=False, kw_only=True)
    offset: float | None = attrs.field(default=None, kw_only=True, metadata={"data": True})
    rotation_eps: Real = attrs.field(default=DEFAULT_ROTATION_EPS, kw_only=True)

    diagram_label = Label(r"\mathrm{QPE}", "Gaussian phase estimation")

    @contextmanager
    def _around_powers(self, c: Circuit) -> Iterator[Wires]:
        """The block applies the powers, to the register that it is given."""
        z, last = c[ESTIMATE], self.window.bitsize - 1
        window = self.window.preparation  # Without their tables, windows share their counts.
        c.add(window if c.unrolled else without_data(window), system=z)
        yield z
        with c.part("dither"):
            for place in c.loop(self.window.bitsize if self.dithered else 0):
                angle = (
                    math.ldexp(self.offset, place)
                    if c.unrolled and self.offset is not None
                    else None
                )
                c.add(Rotation(self.rotation_eps, angle), q=z[last - place])
        c.add(InverseFourier(self.window.bitsize), q=z)


@attrs.frozen(cache_hash=True)
class GaussianPhaseEstimation(WindowedEstimation):
    """Estimates an eigenphase of any unitary, with an error that is a discrete Gaussian.

    It prepares a Gaussian window Σ_z g(z)|z⟩ on m qubits, applies U^z to the state, and ends with
    an inverse Fourier transform. If U|ψ⟩ = e^(iθ)|ψ⟩, a measured outcome y gives the estimate 2πy/N
    of θ, where N = 2^m. For a window of width s its standard deviation is √π/s. The paper writes
    θ = πa/4, so that a has the deviation 4/(s√π).

    It takes N − 1 controlled uses of U, unless U has a `power` method, which is then asked for each
    of the m powers. `execute` starts all registers in |0⟩, and returns a phase in [−π, π).

    Args:
        unitary: U.
        window: the `GaussianWindowState`.
        dithered: add the phase `offset` to U. Drawn uniformly below 2π/N and subtracted from the
            estimate, it makes the error a continuous Gaussian, exactly centred.
        offset: that phase, in radians. Counting does not need it, and `execute` draws its own.
        rotation_eps: the precision to which each rotation is synthesised.

    Registers:
        estimate: m qubits in |0⟩, which end as y.
        *: the registers of U, holding |ψ⟩.
        phase_gradient: the phase gradient, for the window and the Fourier transform.

    Example:
        >>> from qualtran.bloqs.basic_gates import Rz
        >>> from qeig_bloqs.algorithms import execute
        >>> from qeig_bloqs.bloqs.estimation import GaussianPhaseEstimation
        >>> from qeig_bloqs.bloqs.states import GaussianWindowState
        >>> window = GaussianWindowState.for_deviation(0.02, error=0.01)
        >>> estimation = GaussianPhaseEstimation(Rz(-1.4), window=window)  # |0⟩ has θ = 0.7.
        >>> outcome = execute(estimation, backend="cirq", seed=0)
        >>> print(f"{outcome.value:.1f} from {outcome.spent.toffoli} Toffolis")
        0.7 from 459 Toffolis

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Theorem 4.2 and Corollary 4.3.
    """

    unitary: Bloq

    def __attrs_post_init__(self) -> None:
        names = [register.name for register in self.unitary.signature]
        if not self.unitary.signature.thru_registers_only or ESTIMATE in names:
            raise InputError(
                f"{self.unitary} must be a unitary with no register named {ESTIMATE!r}"
            )

    def registers(self) -> list[Register | None]:
        targets = [register for register in self.unitary.signature if register.name != GRADIENT]
        return [port(ESTIMATE, self.window.bitsize), *targets]

    def build(self, c: Circuit) -> None:
        wires = {register.name: c[register.name] for register in self.ports()[1:]}

        with self._around_powers(c) as z:
            for place in c.each(self.window.bitsize):
                bit, power = z[self.window.bitsize - 1 - place], 2**place
                with c.controlled_by(bit), c.part("unitary", power=power):
                    if hasattr(self.unitary, "power") and callable(self.unitary.power):
                        c.add(self.unitary.power(power), **wires)
                    else:
                        repeat(c, self.unitary, power, **wires)


@attrs.frozen(cache_hash=True)
class QubitizationWalk(Transformed):
    """One step of the walk that turns the eigenvalues of an encoded matrix into phases.

    The step is W = (2Π − I)U: the encoding U, and then a reflection about the ancilla's |0⟩. If U
    is its own inverse, an eigenvalue x of the block gives W the eigenphases ±arccos x, with no
    approximation.

    Args:
        encoding: U, which should be its own inverse. This is not checked.

    Registers:
        system: that of the encoding, if it has one.
        ancilla: that of the encoding.
        phase_gradient: the phase gradient, if a part needs one.

    Example:
        >>> from qeig_bloqs.bloqs.encodings import BlackBoxEncoding
        >>> from qeig_bloqs.bloqs.estimation import QubitizationWalk
        >>> from qeig_bloqs.costs.logical import count
        >>> encoding = BlackBoxEncoding(20, 10, toffolis=500, ancillas=12, is_self_inverse=True)
        >>> print(count(QubitizationWalk(encoding)).toffoli, "Toffolis")
        510 Toffolis

    References:
        Low and Chuang (arXiv:1610.06546).
    """

    encoding: Encoding = attrs.field(converter=as_encoding)

    diagram_label = Label("W", "one step of the qubitized walk")

    def build(self, c: Circuit) -> None:
        c.add(self.encoding, system=c["system"], ancilla=c["ancilla"])
        reflect(c, self.tested(c["ancilla"]))

    def tested(self, ancilla: Wires) -> Wires:
        """The qubits that its reflection tests. Fewer than all suffice if U and U† alternate."""
        return ancilla[: self.encoding.tested_bitsize] if self.encoding.is_self_inverse else ancilla


@attrs.frozen(cache_hash=True)
class SlideUpperHalf(CircuitBloq):
    """|1⟩|z⟩ → |1⟩|z + amount⟩, modulo the size of z, and nothing where the first qubit is 0."""

    bitsize: Int
    amount: int | None = data_field()

    diagram_label = Label(r"\mathrm{shift}", "fits the exponent to a window of N points")

    def registers(self) -> list[Register | None]:
        return [port("q", self.bitsize)]

    def build(self, c: Circuit) -> None:
        top, low = c["q"].split(1)
        with c.compute(controlled=True) as load:
            amount = c.allocate(low.size)
            with c.controlled_by(top):
                c.add(XorConstant(low.size, self.amount), q=amount)
        with c.uncontrolled():
            c.add(Add(QUInt(low.size)), a=amount, b=low)
        c.uncompute(load)


@attrs.frozen(cache_hash=True)
class WalkPowers(CircuitBloq):
    """|z⟩|ψ⟩ → |z⟩W^(z − N/2 + 1)|ψ⟩, in N/2 steps of which one is controlled.

    Reflecting before and after turns W^k into W^(−k), so each bit of z but the last chooses between
    the two for the price of a reflection (Babbush et al., 2018). If N = `points` is less than 2^m,
    the first bit takes fewer steps, and where it is 1 the other bits are raised to make up for it.
    """

    encoding: Encoding
    bitsize: Int
    points: Int | None = None

    diagram_label = Label("W^{z-N/2+1}", "powers of the qubitized walk, in N/2 steps", "exponent")

    def registers(self) -> list[Register | None]:
        return [port("exponent", self.bitsize), *self.encoding.registers()]

    def build(self, c: Circuit) -> None:
        walk, z, last = QubitizationWalk(self.encoding), c["exponent"], self.bitsize - 1
        wires = {"system": c["system"], "ancilla": c["ancilla"]}

        def reverse_unless(bit: Wires) -> None:
            with c.controlled_by(bit, 0):
                flip_zero(c, walk.tested(c["ancilla"]))

        steps = 2**last if self.points is None else quotient(self.points, 2)
        with c.compute() as slide:
            if self.points is not None:
                amount = 2**self.bitsize - self.points if c.unrolled else None
                c.add(SlideUpperHalf(self.bitsize, amount), q=z)
        with c.controlled_by(z[last]):
            c.add(walk, **wires)
        if c.in_order:
            for place in c.each(last):
                reverse_unless(z[last - 1 - place])
                repeat(c, walk, minimum(2**place, steps - 2**place), **wires)
                reverse_unless(z[last - 1 - place])
        else:  # Counted together, the powers are hundreds of bloqs fewer.
            for _ in c.loop(2 * last):
                reverse_unless(z[0])
            repeat(c, walk, steps - 1, **wires)
        c.uncompute(slide)


@attrs.frozen(cache_hash=True)
class WalkPhaseEstimation(WindowedEstimation):
    """Estimates an eigenvalue of an encoded matrix, by Gaussian phase estimation of its walk.

    If the system holds an eigenvector whose eigenvalue in the block is x, the outcome y gives the
    estimate 2πy/2^m of ±arccos x, so its cosine estimates x. The bits of the window choose whether
    the `QubitizationWalk` runs forwards or backwards. So a window of N points takes N/2 steps, of
    which only one is controlled. `execute` starts all registers in |0⟩, and returns the phase.

    Args:
        encoding: a block-encoding that is its own inverse.
        window: the `GaussianWindowState`, on m qubits.
        dithered: add a random phase that centres the error, as in `GaussianPhaseEstimation`.
        offset: that phase, in radians. Counting does not need it, and `execute` draws its own.
        rotation_eps: the precision to which each rotation is synthesised.

    Registers:
        estimate: m qubits in |0⟩, which end as y.
        system: that of the encoding, if it has one, holding the eigenvector.
        ancilla: that of the encoding, in |0⟩.
        phase_gradient: the phase gradient, for the window and the Fourier transform.

    Example:
        >>> from qeig_bloqs.bloqs.encodings import BlackBoxEncoding
        >>> from qeig_bloqs.bloqs.estimation import WalkPhaseEstimation
        >>> from qeig_bloqs.bloqs.states import GaussianWindowState
        >>> from qeig_bloqs.costs.logical import count
        >>> encoding = BlackBoxEncoding(20, alpha=10, toffolis=500, is_self_inverse=True)
        >>> window = GaussianWindowState.for_deviation(1e-3, error=0.01, trimmed=True)
        >>> estimation = WalkPhaseEstimation(encoding, window=window)
        >>> print(window.points, "points,", count(estimation).encoding_uses, "uses")
        4606 points, 2303 uses

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Corollary 4.3.
        Babbush et al. (arXiv:1805.03662), for reversing the walk in place of controlling it.
    """

    encoding: Encoding = attrs.field(converter=as_encoding)

    def registers(self) -> list[Register | None]:
        return [port(ESTIMATE, self.window.bitsize), *self.encoding.registers()]

    def build(self, c: Circuit) -> None:
        wires = {"system": c["system"], "ancilla": c["ancilla"]}
        powers = WalkPowers(self.encoding, self.window.bitsize, self.window.points)
        with self._around_powers(c) as z:
            c.add(powers, exponent=z, **wires)
