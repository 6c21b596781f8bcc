"""Finding where a stepped curve goes below zero for good, in few evaluations.

The curve is log₂(quantum cost / classical cost) as a function of an integer octave k ≈ log₂ d.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection

import attrs

#: Growth is measured over at least this many octaves, so a step of 2 moves an exponent by 1/32.
SPAN = 32
#: A ratio that falls at least as fast as d to this power falls by a power, not by a logarithm.
CLEAR_FALL = -0.1
#: A lead of this many bits is safe from the steps between octaves.
SAFE_LEAD = math.log2(1.25)


@attrs.frozen
class Finding:
    """What the search saw.

    Attributes:
        ahead_from: the octave after the last one that is behind; None if the curve ends behind.
        span: the two octaves between which the final trend was measured.
        falling: whether the ratio falls between them.
    """

    ahead_from: int | None
    span: tuple[int, int]
    falling: bool


@attrs.frozen
class Search:
    """A search from octave `first` to octave `last`.

    Attributes:
        log_ratio: the curve. It remembers its values, and may be infinite.
        known: the octaves that are cheap to ask for. It grows as `log_ratio` is called.
        rise_is_final: whether a curve that is behind and rising is known never to turn.
    """

    log_ratio: Callable[[int], float]
    known: Collection[int]
    first: int
    last: int
    rise_is_final: bool = False

    def run(self) -> Finding:
        start = max(min(max(self.first, SPAN), self.last - SPAN), self.first)
        high = max((min(start + SPAN, self.last), *self.known))
        while True:
            low = max((start, *(k for k in self.known if k <= high - SPAN)))
            before, ratio = self.log_ratio(low), self.log_ratio(high)
            slope = (ratio - before) / max(high - low, 1)
            clear, at_end = slope <= CLEAR_FALL, high == self.last
            if ratio < 0 and (clear or at_end):
                return Finding(self._ahead_for_good(), (low, high), slope < 0)
            if at_end or (ratio >= 0 and slope >= 0 and self.rise_is_final):
                return Finding(None, (low, high), slope < 0)
            target = high + math.floor(ratio / -slope) + 1 if clear else 5 * high // 2
            high = min(max(target, high + 1), self.last)

    def _ahead_for_good(self) -> int | None:
        """The last crossing, once the octaves after it have been followed to a safe lead."""
        while True:
            crossing = octave = self._last_crossing()
            while -SAFE_LEAD < self.log_ratio(octave) < 0 and octave < self.last:
                octave = min(octave + 1 + (octave - crossing) // 4, self.last)
            if self.log_ratio(octave) < 0:
                return crossing
            if octave == self.last:
                return None
            while octave == max(self.known) and self.log_ratio(octave) >= 0:
                if octave == self.last:
                    return None
                self.log_ratio(octave := octave + 1)

    def _last_crossing(self) -> int:
        """False position between the last known octave that is behind and the next known one."""
        ahead = max(self.known)
        for behind in sorted({self.first, *self.known}, reverse=True):
            if self.log_ratio(behind) >= 0:
                break
            ahead = behind
        else:  # Even the least size is ahead, but logarithms can raise a hump just after it.
            early = range(min(self.first + SPAN, max(self.known)), self.first, -1)
            return next((k + 1 for k in early if self.log_ratio(k) >= 0), self.first)
        while ahead - behind > 1:
            above, below = self.log_ratio(behind), self.log_ratio(ahead)
            share = above / (above - below) if math.isfinite(above) else 1 / 2
            guess = min(max(behind + round(share * (ahead - behind)), behind + 1), ahead - 1)
            if self.log_ratio(guess) >= 0:
                behind = guess
            else:
                ahead = guess
        return ahead
