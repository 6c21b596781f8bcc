"""The Gaussian window state of Theorem 4.2."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import attrs
from qualtran import Register
from qualtran.bloqs.phase_estimation.qpe_window_state import QPEWindowStateBase

from qeig_bloqs.bloqs.core.base import CircuitBloq
from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.data import Data
from qeig_bloqs.bloqs.core.gates import DEFAULT_ROTATION_EPS
from qeig_bloqs.bloqs.core.gradient import SelfContained
from qeig_bloqs.bloqs.memory.models import Memory, as_memory
from qeig_bloqs.bloqs.states.preparation import WINDOW_LABEL, KPStatePreparation
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics import gaussian_window, kp_tree
from qeig_bloqs.numerics.symbolic import (
    Int,
    Real,
    ceil,
    ceil_log2,
    is_symbolic,
    log2,
    maximum,
    sqrt,
)


def _unnamed(name: str, value: Real) -> Real:
    return value


@attrs.frozen(cache_hash=True)
class GaussianWindowState(CircuitBloq, QPEWindowStateBase):
    """Creates the bell-shaped state with which Gaussian phase estimation starts.

    The state is Σ_z exp(−π(z − N/2)²/s²)|z⟩ on N points, normalised. The wider it is, the sharper
    the estimate: the phase has the standard deviation √π/s. It is a window for Qualtran's
    `TextbookQPE` too.

    The amplitudes are a fixed table compiled into the circuit, so reading them is no query. Under
    `qrom` that takes about N Toffolis, against the N uses of the unitary that follow.

    Args:
        bitsize: m, the number of qubits.
        width: s.
        angle_bits: the bits of each angle of the `KPStatePreparation` inside.
        memory: `qrom` or `qroam`.
        rotation_eps: the precision of the rotations that make its phase gradient.
        points: N, which by default is 2^m. Any other must be even, at least 6 and above 2^(m−1).
            `WalkPhaseEstimation` takes only N/2 steps.

    Registers:
        qpe_reg (created): the m qubits of z.

    Example:
        >>> from qeig_bloqs.bloqs.states import GaussianWindowState
        >>> from qeig_bloqs.costs.logical import count
        >>> window = GaussianWindowState.for_deviation(0.01, error=1e-3)
        >>> print(window.bitsize, "qubits,", count(window).toffoli, "Toffolis")
        10 qubits, 1312 Toffolis

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Theorem 4.2.
    """

    bitsize: Int
    width: Real
    angle_bits: Int
    memory: Memory = attrs.field(default=Memory("qrom"), converter=as_memory)
    rotation_eps: Real = DEFAULT_ROTATION_EPS
    points: Int | None = None

    diagram_label = WINDOW_LABEL

    def __attrs_post_init__(self) -> None:
        if not is_symbolic(self.bitsize, self.width) and (self.bitsize < 1 or not self.width > 0):
            raise InputError("a window needs at least one qubit and a positive width")
        if self.points is None or is_symbolic(self.bitsize, self.points):
            return
        if self.points % 2 or self.points < 6 or ceil_log2(self.points) != self.bitsize:
            raise InputError(
                f"a window on {self.bitsize} qubits cannot have {self.points} points; give an "
                "even number of at least 6 that needs all the qubits"
            )

    @classmethod
    def for_deviation(
        cls,
        deviation: Real,
        error: Real,
        *,
        trimmed: bool = False,
        name: Callable[[str, Real], Real] = _unnamed,
        **options: Any,
    ) -> GaussianWindowState:
        """The smallest window whose estimate has this standard deviation, in radians.

        Truncation, wrap-around and rounded angles together move the state by at most `error`.
        A `trimmed` window has the points that this takes, and not the next power of two. `name`
        may replace each symbolic parameter by a symbol.
        """
        width = name("s_w", gaussian_window.width_for(deviation, error / 4))
        points = gaussian_window.points_for(width, error / 2)
        if trimmed:
            points = options["points"] = name("N_w", maximum(points, 6))
        bits = name("m_w", ceil_log2(points))
        return cls(bits, width, name("b_w", kp_tree.angle_bits(2**bits, error / 4)), **options)

    @classmethod
    def from_paper(
        cls, eps: Real, tau: Real, *, name: Callable[[str, Real], Real] = _unnamed, **options: Any
    ) -> GaussianWindowState:
        """The window of subGPE(U, ε, τ) in Corollary 4.3, rounded up to a power of two."""
        width = name("s_w", 4 * 2**0.5 / eps)
        bits = name("m_w", ceil_log2(paper_window_size(width, tau)))
        return cls(bits, width, name("b_w", kp_tree.angle_bits(2**bits, tau / 4)), **options)

    @property
    def m_bits(self) -> Int:
        """The number of qubits, under Qualtran's name."""
        return self.bitsize

    @property
    def deviation(self) -> Real:
        """The standard deviation of the estimated phase, in radians."""
        return gaussian_window.phase_deviation(self.width)

    @property
    def preparation(self) -> KPStatePreparation:
        """The unitary form, for a circuit that has a phase gradient already."""
        shape = self.bitsize, self.width, self.points
        table = None if is_symbolic(*shape) else Data.computed(gaussian_window.amplitudes, *shape)
        return KPStatePreparation(
            2**self.bitsize, self.angle_bits, self.memory, holds="window", vector=table
        )

    def registers(self) -> list[Register]:
        return [self.m_register]

    def build(self, c: Circuit) -> None:
        c["qpe_reg"] = window = c.allocate(self.bitsize)
        c.add(SelfContained(self.preparation, self.rotation_eps), system=window)


def paper_window_size(width: Real, tau: Real) -> Int:
    """N of Theorem 4.2."""
    return 200 * ceil(width * sqrt(log2(100 / tau)))
