"""Polynomial transformations of block-encodings."""

from qeig_bloqs.bloqs.transforms.amplification import (
    AmplitudeAmplification,
    FixedPointAmplification,
    LinearAmplification,
)
from qeig_bloqs.bloqs.transforms.evolution import HamiltonianSimulation, Logarithm
from qeig_bloqs.bloqs.transforms.projector import Projector
from qeig_bloqs.bloqs.transforms.qsvt import QSVT

__all__ = [
    "QSVT",
    "AmplitudeAmplification",
    "FixedPointAmplification",
    "HamiltonianSimulation",
    "LinearAmplification",
    "Logarithm",
    "Projector",
]
