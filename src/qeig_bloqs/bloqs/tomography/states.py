"""Pure-state tomography (Section 3). Each procedure takes any state-preparation bloq."""

from __future__ import annotations

import math

import attrs
from qualtran import Bloq

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.data import Data
from qeig_bloqs.bloqs.core.encoding import Encoding, as_preparation
from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.core.procedure import Procedure, independently
from qeig_bloqs.bloqs.encodings.algebra import Product, Sum
from qeig_bloqs.bloqs.memory.models import Memory, as_memory
from qeig_bloqs.bloqs.states.preparation import KPStatePreparation, Uniform
from qeig_bloqs.bloqs.tomography.circuits import ConditionalSample, Scramble
from qeig_bloqs.bloqs.transforms.amplification import AmplitudeAmplification, LinearAmplification
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics import kp_tree
from qeig_bloqs.numerics.sampling import SamplingNoise
from qeig_bloqs.numerics.symbolic import Int, Real, ceil, ceil_log2, is_symbolic, ln, sqrt

#: `RefinedTomography` amplifies a residual r by m only while m·arcsin‖r‖ stays below this angle.
_MAX_ANGLE = 17 / 16
_SINC = math.sin(_MAX_ANGLE) / _MAX_ANGLE
#: The gain then lies between m·sinc and m. Dividing by the middle leaves this relative bias.
_MEAN_GAIN, _GAIN_BIAS = (1 + _SINC) / 2, (1 - _SINC) / (1 + _SINC)


def require_tolerances(eps: Real, delta: Real) -> None:
    for name, value in (("eps", eps), ("delta", delta)):
        if not is_symbolic(value) and not 0 < value < 1:
            raise InputError(f"{name} is {value}; give a value between 0 and 1")


@attrs.frozen(cache_hash=True)
class MagnitudeTomography(Procedure):
    """Estimates the magnitude of each amplitude of a state, by measuring many copies.

    Each run prepares ψ and measures it in the computational basis. The square root of the frequency
    of the outcome j estimates |ψ_j|, and the array of those is returned. `for_error` chooses the
    number of copies.

    Args:
        preparation: any bloq that prepares ψ, whose norm may be below 1.
        samples: the number of copies.
        rotation_eps: the precision to which each rotation is synthesised.

    Example:
        >>> from qeig_bloqs.algorithms import execute
        >>> from qeig_bloqs.bloqs.states import KPStatePreparation
        >>> from qeig_bloqs.bloqs.tomography import MagnitudeTomography
        >>> unknown = KPStatePreparation.from_vector([0.6, -0.8], angle_bits=10)
        >>> outcome = execute(MagnitudeTomography.for_error(unknown, 0.01, delta=0.1), seed=0)
        >>> print(outcome.value.round(1), "from", outcome.spent.circuit_runs, "runs")
        [0.6 0.8] from 36889 runs

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Corollary 3.1.
    """

    preparation: Encoding = attrs.field(converter=as_preparation)
    samples: Int

    @classmethod
    def for_error(cls, preparation: Bloq, eps: Real, delta: Real) -> MagnitudeTomography:
        """Every magnitude within ε, with probability 1 − δ."""
        require_tolerances(eps, delta)
        size = 2 ** cls(preparation, 1).preparation.system_bitsize
        return cls(preparation, ceil(ln(2 * size / delta) / eps**2))

    def build(self, c: Circuit) -> None:
        independently(c, self.shot(self.preparation), self.samples)


@attrs.frozen(cache_hash=True)
class UnbiasedTomography(Procedure):
    """Estimates a state, signs and phases included, with an error whose mean is 0.

    Each run measures a `ConditionalSample` of ψ against a known reference φ. The difference between
    the frequencies of (0, j) and (1, j), divided by the conjugate of φ_j, estimates ψ_j. The array
    of those is returned.

    Args:
        preparation: any bloq that prepares ψ, whose norm may be below 1.
        samples: the number of runs for the real parts, and again for the imaginary ones.
        reference: the `KPStatePreparation` of a φ that is nowhere 0. By default φ is uniform.
        is_complex: whether imaginary parts are sampled.
        rotation_eps: the precision to which each rotation is synthesised.

    Example:
        >>> from qeig_bloqs.algorithms import execute
        >>> from qeig_bloqs.bloqs.states import KPStatePreparation
        >>> from qeig_bloqs.bloqs.tomography import UnbiasedTomography
        >>> unknown = KPStatePreparation.from_vector([0.6, -0.8], angle_bits=10)
        >>> outcome = execute(UnbiasedTomography(unknown, 10_000, is_complex=False), seed=0)
        >>> print(outcome.value.round(1), "from", outcome.spent.circuit_runs, "runs")
        [ 0.6 -0.8] from 10000 runs

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Lemma 3.2 and Theorem 3.3.
    """

    preparation: Encoding = attrs.field(converter=as_preparation)
    samples: Int
    reference: KPStatePreparation | None = None
    is_complex: bool = True

    @staticmethod
    def paper_samples(d: Int, eps: Real, delta: Real, eta: Real, directions: Int) -> Int:
        """The samples of Theorem 3.3, for a reference with |φ_j|² ≥ max(ε²/d, η|ψ_j|²)."""
        return ceil(4 * d / eps**2 * (4 / 3 + 1 / eta) * ln(8 * directions / delta))

    @property
    def shots(self) -> list[Shot]:
        """The circuit run for the real parts, and any for the imaginary parts."""
        reference = self.reference or Uniform(self.preparation.system_bitsize)
        parts = (False, True) if self.is_complex else (False,)
        return [self.shot(ConditionalSample(self.preparation, reference, part)) for part in parts]

    def build(self, c: Circuit) -> None:
        for shot in self.shots:
            independently(c, shot, self.samples)


@attrs.frozen(cache_hash=True)
class AmplifiedTomography(Procedure):
    """Amplifies a state by 2·rounds + 1, scrambles it, and estimates it against the uniform state.

    Plain amplification keeps the direction, so a short vector is estimated to a relative error.
    """

    preparation: Encoding = attrs.field(converter=as_preparation)
    rounds: Int
    samples: Int
    is_complex: bool
    memory: Memory = attrs.field(default=Memory(), converter=as_memory)

    @property
    def gain(self) -> Real:
        """The middle of the gains that a round of `RefinedTomography` can have."""
        return 1.0 if self.rounds == 0 else _MEAN_GAIN * (2 * self.rounds + 1)

    def estimator(self, signs: Data | None = None) -> UnbiasedTomography:
        scramble = Scramble(self.preparation.system_bitsize, self.memory, signs)
        state = Product(scramble, AmplitudeAmplification(self.preparation, self.rounds))
        eps = self.rotation_eps
        return UnbiasedTomography(state, self.samples, None, self.is_complex, rotation_eps=eps)

    def build(self, c: Circuit) -> None:
        c.add(self.estimator())


@attrs.frozen(cache_hash=True)
class RefinedTomography(Procedure):
    """Estimates a state within ε in the 2-norm, from Õ(d/ε) uses of its preparation.

    Sampling alone would take about d/ε² copies. Here each round prepares half the difference
    between ψ and the estimate so far, amplifies it, and estimates it by `UnbiasedTomography`, which
    halves the error. The last estimate is returned, as an array of d amplitudes.

    Args:
        preparation: any bloq that prepares ψ, of norm at most 1.
        d: ψ lies in the first d basis states of its ⌈log₂ d⌉ qubits.
        eps: ε.
        delta: δ, the greatest chance of failure.
        is_complex: whether ψ may be complex.
        memory: the `Memory` that holds the estimate so far, or the name of its model.
        unbiased: end with the corollary's own stage, at its constants: linear amplification,
            magnitudes, then Theorem 3.3. The estimate is then unbiased up to δ and within ε/√d
            along each of d fixed directions.
        rotation_eps: the precision to which each rotation is synthesised.

    Example:
        >>> from qeig_bloqs.algorithms import execute
        >>> from qeig_bloqs.bloqs.states import KPStatePreparation
        >>> from qeig_bloqs.bloqs.tomography import RefinedTomography
        >>> unknown = KPStatePreparation.from_vector([0.6, -0.8], angle_bits=12)
        >>> tomography = RefinedTomography(unknown, d=2, eps=0.02, delta=0.1, is_complex=False)
        >>> outcome = execute(tomography, seed=0)
        >>> print(outcome.value.round(1), "from", outcome.spent.circuit_runs, "runs")
        [ 0.6 -0.8] from 2635 runs

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Corollary 3.4.
    """

    preparation: Encoding = attrs.field(converter=as_preparation)
    d: Int
    eps: Real
    delta: Real
    is_complex: bool = True
    memory: Memory = attrs.field(default=Memory(), converter=as_memory)
    unbiased: bool = False

    def __attrs_post_init__(self) -> None:
        require_tolerances(self.eps, self.delta)
        bits = self.preparation.system_bitsize
        if not is_symbolic(self.d, bits) and ceil_log2(self.d) != bits:
            raise InputError(f"a state on {bits} qubits cannot have the dimension {self.d}")

    @property
    def rounds(self) -> Int:
        """How often the error is halved."""
        return ceil_log2(1 / self.eps)

    @property
    def tree(self) -> KPStatePreparation:
        """Prepares the estimate so far."""
        kind = {"is_complex": self.is_complex, "subnormalised": True}
        bits = kp_tree.angle_bits(self.d, self.eps / 32, **kind)
        return KPStatePreparation(self.d, bits, self.memory, self.is_complex, True)

    def residual(self, tree: KPStatePreparation) -> Sum:
        """Prepares half the difference between ψ and the estimate that `tree` holds."""
        return Sum(self.preparation, tree, subtract=True, of_blocks=True)

    def round(self, index: Int, tree: KPStatePreparation) -> AmplifiedTomography:
        """Takes the error from 2^−index to half of that."""
        size, share = 2**self.preparation.system_bitsize, self.delta / (4 if self.unbiased else 1)
        noise = SamplingNoise(
            size, 1, math.sin(_MAX_ANGLE), 1 + self.is_complex, share / self.rounds
        )
        # Of the new error, rounding takes 1/16, the gain's bias its share, sampling the rest.
        samples = noise.state_samples(_MEAN_GAIN * (1 / 2 - 1 / 32 - _GAIN_BIAS * 33 / 32))
        uses = 2 * 2**index - 1
        return AmplifiedTomography(
            self.residual(tree),
            2**index - 1,
            ceil(samples * ((uses + 1) / uses) ** 2),
            self.is_complex,
            self.memory,
            rotation_eps=self.rotation_eps,
        )

    def _stretched(self, tree: KPStatePreparation) -> LinearAmplification:
        """Prepares (ψ − ψ′)/2ε."""
        error = self.delta / (16 * sqrt(self.d))
        return LinearAmplification(self.residual(tree), 1 / self.eps, self.eps * 33 / 64, error, 0)

    def magnitudes(self, tree: KPStatePreparation) -> MagnitudeTomography:
        """The first step of the unbiased stage, which measures the magnitudes of the residual."""
        samples = ceil(self.d * ln(8 * self.d / self.delta))
        return MagnitudeTomography(self._stretched(tree), samples, rotation_eps=self.rotation_eps)

    @property
    def reference(self) -> KPStatePreparation:
        """Prepares the reference state of the unbiased stage, without its data."""
        bits = kp_tree.angle_bits(self.d, 0.01 / sqrt(self.d), subnormalised=True)
        return KPStatePreparation(self.d, bits, self.memory, subnormalised=True)

    def last(self, tree: KPStatePreparation, reference: KPStatePreparation) -> UnbiasedTomography:
        """The second step of the unbiased stage, which estimates the residual."""
        samples = UnbiasedTomography.paper_samples(self.d, 1 / 32, self.delta / 4, 1 / 4, self.d)
        state, eps = self._stretched(tree), self.rotation_eps
        return UnbiasedTomography(state, samples, reference, self.is_complex, rotation_eps=eps)

    def build(self, c: Circuit) -> None:
        with c.part("halving"):
            for index in c.each(self.rounds):
                c.add(self.round(index, self.tree))
        if self.unbiased:
            c.add(self.magnitudes(self.tree))
            c.add(self.last(self.tree, self.reference))
