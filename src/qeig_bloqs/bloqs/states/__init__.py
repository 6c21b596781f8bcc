"""State preparation."""

from qeig_bloqs.bloqs.states.preparation import KPStatePreparation
from qeig_bloqs.bloqs.states.window import GaussianWindowState

__all__ = ["GaussianWindowState", "KPStatePreparation"]
