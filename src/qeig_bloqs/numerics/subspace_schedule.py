"""The rounds and samples of `tuned` projector tomography, derived in docs/tomography.md."""

from __future__ import annotations

import math

import attrs

from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics import kp_tree
from qeig_bloqs.numerics.sampling import START_OVERLAP, SamplingNoise, start_columns
from qeig_bloqs.numerics.symbolic import (
    Int,
    Real,
    ceil,
    ceil_log2,
    is_symbolic,
    ln,
    maximum,
    minimum,
    named,
    sqrt,
)

#: A residual is amplified by m only while m·arcsin‖r‖ stays below this angle.
MAX_ANGLE = 17 / 16
_SINC = math.sin(MAX_ANGLE) / MAX_ANGLE
#: The gain then lies between m·sinc and m. Dividing by the middle leaves this relative bias.
MEAN_GAIN, GAIN_BIAS = (1 + _SINC) / 2, (1 - _SINC) / (1 + _SINC)

#: The error that the projector may have while the overlap grows.
PROJECTOR_ERROR = 1 / 64
#: The share of the overlap that sampling may take in one round; rounded angles take 1/64 more.
_DRIFT = 0.38
_KEPT = 1 - PROJECTOR_ERROR - _DRIFT - 1 / 64
#: The sampling error of the first, the second and every later round of growth.
_FIRST_NOISE, _SECOND_NOISE, _NOISE = 1 / 14, 1 / 10, 0.23
#: Growth ends at this overlap, from which one more product leaves an error of at most ½.
_GROWN = 0.8
#: In that product the singular values of the subspace lie above this, and all others below.
RANK_CUT = 0.39


def _next_overlap(overlap: Real, noise: float) -> Real:
    leak = PROJECTOR_ERROR + noise + overlap / 64
    return 1 / sqrt(1 + (leak / (_KEPT * overlap)) ** 2)


def _allowed_noise(error: Real, target: Real, eps: Real) -> Real:
    """The sampling error with which a round takes sin θ from `error` to `target`."""
    leak = eps / 20
    kept = sqrt(1 - error**2) - leak * (1 + GAIN_BIAS)
    room = target * kept - error * (leak + GAIN_BIAS) - (1 + GAIN_BIAS) * eps / 80
    return MEAN_GAIN * (1 / error - 1) * room


@attrs.frozen
class SubspaceSchedule:
    """Everything that `ProjectorTomography` needs to know beforehand.

    Attributes:
        columns: how many random vectors grow.
        growth: (samples per vector, rounds) for each stage of growth.
        halvings: the rounds of refinement before the last, which only goes as far as `eps`.
        halving_samples: what such a round needs in the limit of a small error.
        last_samples: what the last one needs.
        growth_bits, refinement_bits: bits per angle of the KP-trees.
    """

    d: Int
    rank: Int
    eps: Real
    is_complex: bool
    columns: Int
    growth: tuple[tuple[Int, Int], ...]
    halvings: Int
    halving_samples: Int
    last_samples: Int
    growth_bits: Int
    refinement_bits: Int

    projector_error = PROJECTOR_ERROR

    @classmethod
    def derive(
        cls, d: Int, rank: Int, eps: Real, delta: Real, is_complex: bool
    ) -> SubspaceSchedule:
        if not is_symbolic(d, rank) and not (1 <= rank <= d and d >= 2):
            raise InputError(f"a rank of {rank} does not fit the dimension {d}")
        size, parts = named("D", 2 ** ceil_log2(d)), 1 + is_complex
        eps = named("epsilon_W", minimum(eps, 1 / 4))
        # Of δ, the start takes 0.3, growth 0.4 and refinement 0.3.
        columns = named("m", minimum(start_columns(rank, delta / 4), d))
        stray = sqrt(2 * ln(40 * columns / delta))
        start = named("a_0", START_OVERLAP * sqrt(rank) / (sqrt(d) + sqrt(columns) + stray))
        first_norm = minimum(PROJECTOR_ERROR + start / 64 + sqrt(rank / d) + stray / sqrt(d - 1), 1)
        second = named("a_1", _next_overlap(start, _FIRST_NOISE))
        third = named("a_2", minimum(_next_overlap(second, _SECOND_NOISE), _GROWN))
        # 1/a² − 1/(1 − c²) shrinks by c² in every later round.
        shrink = ((PROJECTOR_ERROR + _NOISE + 1 / 64) / _KEPT) ** 2
        goal = 1 / _GROWN**2 - 1 / (1 - shrink)
        later = named("K_g", ceil(ln(1 / (goal * third**2)) / -math.log(shrink)) + 1)

        def growth_samples(name: str, overlap: Real, error: float, norm: Real, share: Real) -> Int:
            noise = SamplingNoise(size, columns, norm, parts, share)
            return named(
                name, maximum(noise.samples(error), noise.samples_within(rank, _DRIFT * overlap))
            )

        growth = (
            (growth_samples("n_0", start, _FIRST_NOISE, first_norm, 0.15 * delta), 1),
            (growth_samples("n_1", second, _SECOND_NOISE, 1, 0.15 * delta), 1),
            (growth_samples("n_2", third, _NOISE, 1, 0.1 * delta / later), later),
        )
        halvings = named("K_r", ceil_log2(1 / eps) - 2)
        noise = SamplingNoise(size, rank, math.sin(MAX_ANGLE), parts, 0.3 * delta / (halvings + 1))
        last_noise = _allowed_noise(2.0 ** -(halvings + 1), eps, eps)
        kind = {"is_complex": is_complex}
        return cls(
            d,
            rank,
            eps,
            is_complex,
            columns,
            growth,
            halvings,
            named("n_r", noise.samples(_allowed_noise(2**-53, 2**-54, 0))),
            named("n_last", noise.samples(last_noise)),
            named("b_g", kp_tree.angle_bits(d, start / (64 * sqrt(columns)), **kind)),
            named("b_r", kp_tree.angle_bits(d, eps / (80 * sqrt(rank)), **kind)),
        )

    @property
    def complement_error(self) -> Real:
        return self.eps / 20

    def halving(self, index: Int) -> tuple[Int, Int]:
        """Amplification rounds and samples that take sin θ from 2^−(index + 1) to half of that."""
        error = 2.0 ** -(index + 1)
        # Taking ε at its largest, error/2, keeps a round's cost the same whatever ε is.
        ratio = _allowed_noise(2**-53, 2**-54, 0) / _allowed_noise(error, error / 2, error / 2)
        return 2**index - 1, ceil(self.halving_samples * ratio**2)

    @property
    def last(self) -> tuple[Int, Int]:
        return 2**self.halvings - 1, self.last_samples
