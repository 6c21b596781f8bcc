"""The data and the inner bloqs that the examples share."""

from __future__ import annotations

from typing import Any

import numpy as np

from qeig_bloqs.bloqs.encodings import EntryAmplitude, EntrywiseEncoding, InnerProductReflection
from qeig_bloqs.bloqs.memory import EntryOracle
from qeig_bloqs.bloqs.states import GaussianWindowState, KPStatePreparation
from qeig_bloqs.bloqs.transforms import HamiltonianSimulation
from qeig_bloqs.catalog.entry import Sizes
from qeig_bloqs.numerics.fixed_point import EntryFormat

#: Eigenvalues 0.77 and −0.15.
PAIR = np.array([[0.5, -0.42], [-0.42, 0.125]])
#: Hermitian, with rows of unequal length and a row of padding.
TRIPLE = np.array([[0.5, 0.25j, 0], [-0.25j, 0, -0.375], [0, -0.375, 0]])
#: Norm 0.86 and a gap of 0.53 after scaling, with one entry above d^(−1/4) of the norm.
SPIKED = np.array(
    [[0.8, 0.1, -0.15, 0.05], [0.1, 0.3, 0.05, 0.1], [-0.15, 0.05, -0.2, 0], [0.05, 0.1, 0, 0.1]]
)
WORDS = (5, 0, 3, 6, 1)


def small_encoding() -> EntrywiseEncoding:
    return EntrywiseEncoding.from_matrix(PAIR, 2, "qrom")


def small_row() -> EntryOracle:
    return EntryOracle.from_matrix(PAIR, 2, "qrom", row=0)


def small_vector() -> KPStatePreparation:
    return KPStatePreparation.from_vector([0.6, -0.8], 3, "qrom")


def small_short_vector() -> KPStatePreparation:
    """Of norm about 0.38."""
    return KPStatePreparation.from_vector([0.27, -0.27], 4, "qrom", subnormalised=True)


def small_window() -> GaussianWindowState:
    return GaussianWindowState(2, 2.0, 4)


def small_reflection() -> InnerProductReflection:
    return InnerProductReflection(EntryAmplitude(small_row()), small_vector())


def oracle(s: Sizes, **options: Any) -> EntryOracle:
    return EntryOracle(s.d, EntryFormat(s.bits), s.memory, **options)


def encoding(s: Sizes) -> EntrywiseEncoding:
    return EntrywiseEncoding(oracle(s))


def vector(s: Sizes, **options: Any) -> KPStatePreparation:
    return KPStatePreparation(s.d, s.bits, s.memory, **options)


def short_vector(s: Sizes) -> KPStatePreparation:
    return vector(s, subnormalised=True)


def window(s: Sizes) -> GaussianWindowState:
    return GaussianWindowState(s.window_bits, 2**s.window_bits / 5, s.bits)


def reflection(s: Sizes) -> InnerProductReflection:
    return InnerProductReflection(EntryAmplitude(oracle(s, one_row=True)), vector(s))


def small_evolution() -> HamiltonianSimulation:
    return HamiltonianSimulation(EntryAmplitude(small_row()), 1.0, 0.1)


def evolution(s: Sizes) -> HamiltonianSimulation:
    return HamiltonianSimulation(encoding(s), s.time, s.eps)
