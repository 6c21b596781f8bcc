"""What every bloq is built on, and the adapters between ours and other Qualtran bloqs."""

from qeig_bloqs.bloqs.core.encoding import Adapted, Encoding, as_encoding, as_preparation
from qeig_bloqs.bloqs.core.gradient import PhaseGradientState, SelfContained, Shot

__all__ = [
    "Adapted",
    "Encoding",
    "PhaseGradientState",
    "SelfContained",
    "Shot",
    "as_encoding",
    "as_preparation",
]
