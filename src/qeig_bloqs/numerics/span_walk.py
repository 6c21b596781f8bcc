"""The block of the span encoding, from products of d×d matrices.

On an edge (i, j), the walk's amplitudes depend on r only through the level, and are a term of
column j plus a term of row i. So a state is four vectors for each level, and two for the loops.
"""

from __future__ import annotations

import numpy as np

from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.span import SpanDesign


def _chances(design: SpanDesign, magnitudes: Array) -> list[Array]:
    """For each level but 0, the share of the values of r at which each entry takes it."""
    levels = np.r_[0, 2.0 ** np.arange(-design.level_bits, 1)]
    sizes = magnitudes / 2.0**design.magnitude_bits
    return [np.interp(sizes, levels, row) for row in np.eye(len(levels))[:0:-1]]


def _angles(design: SpanDesign) -> Array:
    return np.array(design.angle_words[:-1], dtype=float) * (2 * np.pi / 2.0**design.angle_bits)


def ideal_block(design: SpanDesign, magnitudes: Array, phases: Array) -> Array:
    """The block if the polynomial had no ripple: the matrix that the rounded angles stand for."""
    pairs = zip(np.tan(_angles(design)), _chances(design, magnitudes), strict=True)
    mean = sum(tangent * chance for tangent, chance in pairs)
    return phases * mean * (design.unit / design.slope / design.alpha)


def block(design: SpanDesign, magnitudes: Array, phases: Array) -> Array:
    """The block for these stored magnitudes, as whole floats, and their phase factors."""
    shares = np.array(_chances(design, magnitudes)) / design.slots
    links = shares * phases
    # Level 0 comes last. It has the padding and the empty slots, and links nothing.
    in_column, in_row = (
        np.vstack([sums, 1 - sums.sum(axis=0)]) for sums in (shares.sum(axis=1), shares.sum(axis=2))
    )
    doubled = 2 * np.r_[_angles(design), 0][:, None, None, None]
    cos, sin = np.cos(doubled), np.sin(doubled)
    on_edges, on_loop = np.cos(design.tilt), np.sin(design.tilt)
    size = len(magnitudes)
    forward = links.transpose(1, 0, 2).reshape(size, -1)
    backward = links.conj().transpose(2, 0, 1).reshape(size, -1)

    # Each side has, for each level, the term of its own vertex and that of the other side's.
    left, right = np.zeros((2, len(in_row), 2, size, size), links.dtype)
    left_loop, right_loop = np.eye(size, dtype=links.dtype), np.zeros((size, size), links.dtype)

    def mean(side: Array, own: Array, across: Array) -> Array:
        others = across @ side[:-1, 1].reshape(-1, size)
        return np.einsum("kv,kvx->vx", own, side[:, 0]) + others

    total = np.zeros_like(right_loop)
    for coefficient in design.polynomial.coefficients()[1::2]:
        columns = on_edges * mean(left, in_column, backward) + on_loop * left_loop
        row_means = mean(right, in_row, forward)
        rows = on_edges * row_means + on_loop * right_loop
        # After k steps the output's amplitude is that of T_(2k+1).
        total += coefficient * (on_edges * right_loop - on_loop * row_means)
        left, left_loop = -left, 2 * on_loop * columns - left_loop  # The reflection in N.
        left[:, 0] += 2 * on_edges * columns
        right[:, 0] -= 2 * on_edges * rows
        right_loop = 2 * on_loop * rows - right_loop  # The reflection in K⊥ has this sign too.
        left, right = sin * right[:, ::-1] - cos * left, cos * right + sin * left[:, ::-1]
    return total
