"""State preparation."""

from qeig_bloqs.bloqs.states.alias import AliasSampling
from qeig_bloqs.bloqs.states.preparation import KPStatePreparation
from qeig_bloqs.bloqs.states.window import GaussianWindowState

__all__ = ["AliasSampling", "GaussianWindowState", "KPStatePreparation"]
