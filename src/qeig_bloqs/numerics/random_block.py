"""What a matrix of independent Gaussians of variance 1 keeps to, but for a small chance.

`parts` is 1 for real entries and 2 for complex ones.
"""

from __future__ import annotations

import math

from scipy import special

from qeig_bloqs.numerics.symbolic import folded


@folded("least_singular_value")
def least_singular_value(rank: int, spare: float, chance: float, parts: int) -> float:
    """That of a q×m matrix lies below this with at most this chance, for m − q + 1 = spare.

    It follows from the densities of Chen and Dongarra (2005). It rises with
    `spare`, which therefore need not be rounded up.
    """
    half = parts * spare / 2
    factor = math.lgamma(half + parts * rank / 2) - math.lgamma(parts * rank / 2)
    factor -= math.lgamma(half + parts / 2) - math.lgamma(parts / 2)
    logarithm = math.log(chance) + math.lgamma(half + 1) - factor
    return math.sqrt(2 / parts) * math.exp(logarithm / (2 * half))


@folded("greatest_length")
def greatest_length(entries: int, chance: float, parts: int) -> float:
    """The 2-norm of so many entries lies above this with this chance."""
    return math.sqrt(special.chdtri(parts * entries, chance) / parts)
