"""Walker's alias table of a vector's magnitudes, in whole numbers."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

#: Bits that the magnitudes keep below the last one of a share, which is past what a float holds.
_GUARD_BITS = 64


def shares(vector: NDArray[np.float64], bits: int) -> list[int]:
    """Divides 2^bits in proportion to the magnitudes, rounding the largest remainders up.

    The errors of d shares add up to at most d/2, and their squares to at most d/4
    (docs/theory/gaussian.md). An entry of 0 gets nothing.
    """
    sizes = np.abs(vector)
    whole = list(map(int, np.ldexp(sizes, bits + _GUARD_BITS - math.frexp(sizes.max())[1])))
    total = sum(whole)
    floors, remainders = zip(*(divmod(size << bits, total) for size in whole), strict=True)
    result = list(floors)
    for j in sorted(range(len(whole)), key=lambda j: -remainders[j])[: 2**bits - sum(floors)]:
        result[j] += 1
    return result


def slots(counts: list[int], height: int) -> list[tuple[int, int]]:
    """Packs counts into slots of one height: how much of each is its own, and who has the rest.

    A slot that its own count fills exactly keeps 0 and is its own alias, so `height` is never kept.
    """
    left = counts + [0] * (sum(counts) // height - len(counts))
    table = [(0, j) for j in range(len(left))]
    short = [j for j, count in enumerate(left) if count < height]
    for donor in (j for j, count in enumerate(left) if count > height):
        while left[donor] > height:
            j = short.pop()
            table[j] = left[j], donor
            left[donor] -= height - left[j]
        if left[donor] < height:
            short.append(donor)
    return table
