"""The inner-product estimator (Theorem 4.4)."""

from __future__ import annotations

import math

import attrs
import numpy as np
from numpy.typing import NDArray

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.core.procedure import Procedure, independently
from qeig_bloqs.bloqs.encodings.algebra import Product
from qeig_bloqs.bloqs.encodings.amplitude import EntryAmplitude
from qeig_bloqs.bloqs.encodings.inner_product import InnerProductEncoding, InnerProductReflection
from qeig_bloqs.bloqs.encodings.parity import ParityAmplitude
from qeig_bloqs.bloqs.estimation.phase import GaussianPhaseEstimation, WalkPhaseEstimation
from qeig_bloqs.bloqs.estimation.search import CollectMarked, FindAllMarked, Marker
from qeig_bloqs.bloqs.memory.entries import EntryOracle
from qeig_bloqs.bloqs.states.preparation import KPStatePreparation, Uniform
from qeig_bloqs.bloqs.states.weights import TreeAmplitudes, Weights
from qeig_bloqs.bloqs.states.window import GaussianWindowState
from qeig_bloqs.bloqs.transforms.evolution import HamiltonianSimulation
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.symbolic import Int, Real, maximum


@attrs.frozen(cache_hash=True)
class InnerProductEstimator(Procedure):
    """Estimates ⟨u, w⟩ for a real row u and a unit vector w, with an unbiased Gaussian error.

    The entries of u are split at the magnitude unit/2^skip, for the `unit` of the oracle's format.
    The large ones are found by `FindAllMarked` and multiplied classically. The small ones, u′, give
    the block ⟨u′, w⟩/α, where α is the split times the square root of the padded dimension. One run
    of Gaussian phase estimation measures that block, and the sum of the two parts is returned.

    With an `AliasSampling`, ‖w‖₁ takes the place of that square root. The stated α has its bound
    √d, so that no count depends on w.

    Args:
        oracle: the `EntryOracle` of the row u.
        vector: the `KPStatePreparation` of w. A walk takes its `AliasSampling` too.
        window: the `GaussianWindowState` of phase estimation, which sets the error.
        skip: sets the split. With 0 no entry is large and there is no search.
        large_entries: a bound on how many entries reach the split; with 0 there is no search.
        search_delta: the chance that the search misses one.
        simulation_error: if given, estimate the phase of e^(iπ⟨u′, w⟩/4) as the paper does, with
            each power simulated to this error. Otherwise use `WalkPhaseEstimation`.
        tuned: let the walk read each entry in one query, so that the low bits of the large ones
            stay in its block, and leave what has been found out of the search. At most 2/5 of the
            padded row may then be large.
        rotation_eps: the precision to which each rotation is synthesised.

    Example:
        >>> from qeig_bloqs.algorithms import execute
        >>> from qeig_bloqs.bloqs.estimation import InnerProductEstimator
        >>> from qeig_bloqs.bloqs.memory import EntryOracle
        >>> from qeig_bloqs.bloqs.states import GaussianWindowState, KPStatePreparation
        >>> row = EntryOracle.from_matrix([[0.8, 0.15], [0.15, 0.3]], 8, row=0)
        >>> vector = KPStatePreparation.from_vector([0.6, 0.8], angle_bits=10)
        >>> window = GaussianWindowState.for_deviation(0.01, error=0.01)
        >>> estimator = InnerProductEstimator(row, vector, window, 1, 1, search_delta=0.01)
        >>> outcome = execute(estimator, seed=0)
        >>> print(f"{outcome.value:.1f} from {outcome.spent.matrix_queries} queries")
        0.6 from 552 queries

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Theorem 4.4.
    """

    oracle: EntryOracle
    vector: KPStatePreparation | Weights
    window: GaussianWindowState
    skip: Int
    large_entries: Int
    search_delta: Real
    simulation_error: Real | None = None
    tuned: bool = False

    def __attrs_post_init__(self) -> None:
        is_complex = isinstance(self.vector, KPStatePreparation) and self.vector.is_complex
        if not self.oracle.one_row or not self.oracle.format.is_real or is_complex:
            raise InputError("the inner-product estimator takes one real row and a real vector")
        if self.tuned and self.simulation_error is not None:
            raise InputError(
                "a tuned estimator walks and simulates nothing; give no simulation_error"
            )
        if isinstance(self.vector, Weights) and self.simulation_error is not None:
            raise InputError("the paper's simulation needs a KP-tree; give no simulation_error")

    @property
    def weights(self) -> Weights:
        """How w is loaded."""
        return self.vector if isinstance(self.vector, Weights) else TreeAmplitudes(self.vector)

    @property
    def _split(self) -> Real:
        return EntryAmplitude(self.oracle, self.skip).alpha

    @property
    def large_half(self) -> FindAllMarked | None:
        """The search for the large entries, or None if there is none."""
        if self.skip == 0 or self.large_entries == 0:
            return None
        marker = Marker(self.oracle, self.oracle.format.phase_bits, maximum(self.skip, 1))
        kind = CollectMarked if self.tuned else FindAllMarked
        return kind(marker, self.large_entries, self.search_delta)

    def large_part(self, word: int) -> float:
        """What `small_half` leaves out of the large entry with this word."""
        stored = self.oracle.format
        low_bits = stored.magnitude_bits - self.skip if self.tuned else 0
        return float(stored.value(word >> low_bits << low_bits).real)

    @property
    def alpha(self) -> Real:
        """The normalisation of the small entries' inner product, for the worst w."""
        return self.weights.largest_scale * self._split

    @property
    def small_half(self) -> Shot:
        """The run of phase estimation that measures the small entries' inner product."""
        row = (ParityAmplitude if self.tuned else EntryAmplitude)(self.oracle, self.skip)
        if self.simulation_error is None:
            reflection = InnerProductReflection(row, self.vector)
            return self.shot(WalkPhaseEstimation(reflection, window=self.window, dithered=True))
        block = InnerProductEncoding(self.vector, Product(row, Uniform(row.system_bitsize)))
        # The uniform state's amplitudes 1/√D are not part of that encoding's own α.
        time = math.pi / 4 * self.alpha / block.alpha
        evolution = HamiltonianSimulation(block, time, self.simulation_error)
        return self.shot(GaussianPhaseEstimation(evolution, window=self.window))

    def small_estimates(self, phases: NDArray[np.float64]) -> NDArray[np.float64]:
        """The estimates of ⟨u′, w⟩ that these estimated phases stand for."""
        if self.simulation_error is not None:
            return 4 / np.pi * phases
        # A Gaussian error of variance σ² in a phase shrinks its cosine by e^(−σ²/2) on average.
        cosines = math.exp(self.window.deviation**2 / 2) * np.cos(phases)
        return self.weights.scale * self._split * cosines

    def search(self, c: Circuit, times: Int = 1) -> None:
        """Add the large half, if there is one."""
        if self.large_half is not None:
            for _ in c.when(self.skip):
                independently(c, self.large_half, times)

    def build(self, c: Circuit) -> None:
        self.search(c)
        with c.part("small_entries"):
            c.add(self.small_half)
