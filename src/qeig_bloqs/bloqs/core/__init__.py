"""What every bloq is built on, and the adapters between ours and other Qualtran bloqs."""

from qeig_bloqs.bloqs.core.base import CircuitBloq, port
from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.data import data_field, with_fields, without_data
from qeig_bloqs.bloqs.core.encoding import (
    Adapted,
    Encoding,
    Forms,
    Spectrum,
    as_encoding,
    as_preparation,
)
from qeig_bloqs.bloqs.core.gradient import PhaseGradientState, SelfContained, Shot
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.steps import Wires

__all__ = [
    "Adapted",
    "Circuit",
    "CircuitBloq",
    "Encoding",
    "Forms",
    "Label",
    "PhaseGradientState",
    "SelfContained",
    "Shot",
    "Spectrum",
    "Wires",
    "as_encoding",
    "as_preparation",
    "data_field",
    "port",
    "with_fields",
    "without_data",
]
