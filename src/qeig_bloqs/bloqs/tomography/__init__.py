"""Classical descriptions of states and of projectors."""

from qeig_bloqs.bloqs.tomography.circuits import ConditionalSample
from qeig_bloqs.bloqs.tomography.projectors import PaperProjectorTomography, ProjectorTomography
from qeig_bloqs.bloqs.tomography.states import (
    MagnitudeTomography,
    RefinedTomography,
    UnbiasedTomography,
)

__all__ = [
    "ConditionalSample",
    "MagnitudeTomography",
    "PaperProjectorTomography",
    "ProjectorTomography",
    "RefinedTomography",
    "UnbiasedTomography",
]
