"""How long and how precisely the noisy power method runs, proved in docs/theory/gaussian.md.

The least top eigenvalue that the promise allows has magnitude 1 here, and θ is the angle between
the iterate and its vector.
"""

from __future__ import annotations

import math

import attrs

from qeig_bloqs.numerics.symbolic import (
    Int,
    Real,
    at_least_zero,
    ceil,
    ceil_log2,
    ln,
    log2,
    maximum,
    minimum,
    named,
    positive,
    sqrt,
)

#: An epoch shrinks the square of every other eigenvector's part by this factor.
_EPOCH_DECAY = 8
#: With shorter epochs, one iteration more would raise the cost by a third or more.
_SHORTEST_EPOCH = 4

#: A start has found the eigenvector once tan θ is this small.
NEAR = 2
#: While tan θ is large, the deviation may rise by 2 to this power from one epoch to the next.
_RISE = 2 / 3
#: A restart adds a random vector of this norm, which cannot take tan θ from 1 to above `NEAR`.
RESTART_NORM = 0.3
_RESTART_FAILURE = 1 / 4

#: The constants of Lemma 1: the weights of √d and of the tail, and the growth of the norm.
_ACROSS, _TAIL, _SWELL = 2.9, 7.1, 0.3
#: Lemma 2 spends a start's room on the drift, on the last epoch's remainder, and on the bias.
_DRIFT, _REMAINDER, _START_BIAS = 0.37, 1 / 8, 1 / 400
#: In units of that room: how near to 0 the component has to come, and the deviation of its drift.
_CANCELLED, _SPREAD = 0.133, 0.87
#: The bias of one epoch of refinement, over the final tangent.
_REFINEMENT_BIAS = 1 / 500
#: A start's bias takes no more room than this, so that it meets Lemma 1 for twice an epoch.
_MOST_BIAS_ROOM = 1 / 3
#: Under an unknown top eigenvalue an epoch of the proof has gL ≤ 4.16, and Lemma 1 needs 4.
_PAIRED_CONTRACTION = 0.96
#: For T ≤ 2, 1/σ(T) and 1/σ(2) exceed the part that grows as 1/T by at most (a√d + bt)/√g.
_FLAT_ACROSS, _FLAT_TAIL = 2.67, 26.7


@attrs.frozen
class Start:
    """One attempt to get from a random vector to tan θ ≤ 1.

    Attributes:
        deviation: that of its first epoch.
        rising: the epochs in which the deviation rises.
        level: the epochs at `PowerSchedule.ceiling` that follow.
        bias: the norm of any further error in a product.
    """

    deviation: Real
    rising: Int
    level: Int
    bias: Real

    def deviation_at(self, epoch: Int) -> Real:
        return self.deviation * 2 ** (_RISE * epoch)


@attrs.frozen
class Noise:
    """Lemma 1: the deviation, in each entry of a product, at which an epoch halves a tangent.

    Attributes:
        contraction: g = 1 − |λ₂|².
        tail: t, the standard deviations that no error of any epoch exceeds.
    """

    d: Int
    contraction: Real
    tail: Real

    def deviation(self, tangent: Real) -> Real:
        weight = _ACROSS * sqrt(self.d) + _TAIL * (1 + tangent) * self.tail
        return sqrt(self.contraction) / (weight * (sqrt(1 + tangent**2) / tangent + _SWELL))

    def effort(self, tangent: Real, halvings: Int) -> Real:
        """A bound on the sum of 1/σ over the epochs that end at this tangent."""
        steep = (_ACROSS * sqrt(self.d) + _TAIL * self.tail) / tangent
        flat = _FLAT_ACROSS * sqrt(self.d) + _FLAT_TAIL * self.tail
        return (steep + halvings * flat) / sqrt(self.contraction)


def _halving_time(rate: Real) -> Real:
    """So many iterations shrink the square of every other eigenvector's part by `_EPOCH_DECAY`."""
    return math.log(_EPOCH_DECAY) / (2 * rate + rate**2)


@attrs.frozen
class PowerSchedule:
    """Epochs of equal length, each of which halves tan θ.

    Attributes:
        epoch: L, the iterations of one epoch.
        first, restart: the first start, and each of the `restarts` later ones.
        halvings: the epochs of refinement, which end at `tangent`.
        bias: the norm of any further error in a product during refinement.
        searches: 1, or 0 for a guess with tan θ ≤ 1, whose start has no epochs.
    """

    epoch: Int
    noise: Noise
    first: Start
    restart: Start
    restarts: Int
    tangent: Real
    halvings: Int
    bias: Real
    searches: Int = 1

    @classmethod
    def derive(
        cls,
        d: Int,
        rate: Real,
        tangent: Real,
        start_delta: Real,
        noise_delta: Real,
        overlap: Real | None = None,
        fastest: Real | None = None,
    ) -> PowerSchedule:
        """To tan θ ≤ `tangent` < 1, except if all starts are poor or some error is too large.

        Args:
            rate: 1 − |λ₂/λ₁|, at the greatest λ₁.
            start_delta, noise_delta: the chances of those two.
            overlap: if given, the one start is a unit vector with at least this overlap, below 1.
            fastest: the same rate at the least λ₁, if λ₁ is unknown. It then sets the deviations.
        """
        exact = named("L_exact", _halving_time(rate))
        epoch = named("L", maximum(ceil(exact), _SHORTEST_EPOCH))
        if fastest is None:
            longest = maximum(exact + 1, _SHORTEST_EPOCH)  # It bounds L, and has no steps.
            contraction, events = rate * (2 - rate), epoch + 2
        else:  # The proof needs only the first. The second keeps the weaker promise the dearer.
            longest = maximum(_halving_time(fastest) + 1, _SHORTEST_EPOCH * (rate / fastest) ** 2)
            contraction, events = _PAIRED_CONTRACTION * fastest * (2 - fastest), 3 * epoch
        # A surer first start would cost more than about three restarts.
        failure = named("p_1", maximum(start_delta, 1 / (64 + log2(d) + 256 / sqrt(d))))
        restarts = ceil(ln(failure / start_delta) / -math.log(_RESTART_FAILURE))
        restarts = named("R", at_least_zero(restarts))
        rooms = {
            "1": failure / sqrt(d),
            "2": _RESTART_FAILURE * RESTART_NORM / (1 + RESTART_NORM) / sqrt(d),
        }
        searches: Int = 1
        first_tangent: Real = 1
        if overlap is not None:
            restarts, searches = 0, positive(1 / math.sqrt(2) - overlap)
            rooms["1"] = overlap / (_CANCELLED + _SPREAD * sqrt(2 * ln(2 / start_delta)))
            first_tangent = maximum(minimum(sqrt(1 - overlap**2) / overlap, 1), 2 * tangent)
        epochs = {n: named(f"J_{n}", ceil_log2(1 / (_REMAINDER * r))) for n, r in rooms.items()}
        halvings = named("K_r", ceil_log2(first_tangent / tangent))
        events = events * (epochs["1"] + restarts * epochs["2"] + halvings)
        tail = named("t_n", sqrt(2 * ln(events / noise_delta)))
        noise = Noise(d, named("g", contraction), tail)
        ceiling = named("sigma_c", noise.deviation(NEAR))

        def start(name: str) -> Start:
            deviation = named(
                f"sigma_{name}", minimum(_DRIFT * rooms[name] / sqrt(longest), ceiling)
            )
            rising = minimum(maximum(ceil(log2(ceiling / deviation) / _RISE), 1), epochs[name] - 1)
            rising = named(f"I_{name}", rising)
            lengths = searches * rising, searches * (epochs[name] - rising)
            bias = _START_BIAS * minimum(rooms[name], _MOST_BIAS_ROOM) / epoch
            return Start(deviation, *lengths, bias)

        bias = _REFINEMENT_BIAS * tangent / epoch
        return cls(
            epoch, noise, start("1"), start("2"), restarts, tangent, halvings, bias, searches
        )

    @property
    def ceiling(self) -> Real:
        """The largest deviation of any epoch."""
        return self.noise.deviation(NEAR)

    def refinement_deviation(self, index: Int) -> Real:
        """At small d, σ peaks below `NEAR`. Uncapped, a finer ε could then be the cheaper."""
        allowed = self.noise.deviation(self.tangent * 2 ** (self.halvings - index))
        return minimum(allowed, named("sigma_c", self.ceiling))

    @property
    def search_iterations(self) -> Int:
        first, restart = (start.rising + start.level for start in (self.first, self.restart))
        return self.epoch * (first + self.restarts * restart)

    @property
    def iterations(self) -> Int:
        return self.search_iterations + self.epoch * self.halvings

    @property
    def effort(self) -> Real:
        """A bound on the sum of 1/σ over all iterations, to which the cost is proportional."""
        first, restart = (
            1 / (start.deviation * (1 - 2**-_RISE)) + start.level / self.ceiling
            for start in (self.first, self.restart)
        )
        refinement = self.noise.effort(self.tangent, self.halvings)
        return self.epoch * (self.searches * first + self.restarts * restart + refinement)
