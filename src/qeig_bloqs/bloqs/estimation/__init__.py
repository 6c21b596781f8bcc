"""Estimating phases, amplitudes and inner products, and searching."""

from qeig_bloqs.bloqs.estimation.amplitude import AmplitudeEstimation
from qeig_bloqs.bloqs.estimation.counting import EigenvalueMarker, TraceState
from qeig_bloqs.bloqs.estimation.eigenvalues import (
    EigenvalueSearch,
    PaperEigenvalueSearch,
    RayleighRitz,
)
from qeig_bloqs.bloqs.estimation.inner_product import InnerProductEstimator
from qeig_bloqs.bloqs.estimation.phase import (
    GaussianPhaseEstimation,
    QubitizationWalk,
    WalkPhaseEstimation,
)
from qeig_bloqs.bloqs.estimation.search import FindAllMarked, GroverSearch, Marker

__all__ = [
    "AmplitudeEstimation",
    "EigenvalueMarker",
    "EigenvalueSearch",
    "FindAllMarked",
    "GaussianPhaseEstimation",
    "GroverSearch",
    "InnerProductEstimator",
    "Marker",
    "PaperEigenvalueSearch",
    "QubitizationWalk",
    "RayleighRitz",
    "TraceState",
    "WalkPhaseEstimation",
]
