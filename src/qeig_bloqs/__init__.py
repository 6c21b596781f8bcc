"""Fault-tolerant costs and simulations of quantum algorithms for top eigenvectors."""

import importlib
from typing import TYPE_CHECKING, Any

from qeig_bloqs.errors import AbortError, InputError, TooLargeError
from qeig_bloqs.version import __version__ as __version__

if TYPE_CHECKING:
    from qeig_bloqs.algorithms.estimates import Estimate, estimate
    from qeig_bloqs.algorithms.runs import Result, run
    from qeig_bloqs.costs.hardware import Hardware
    from qeig_bloqs.matrices import Problem

__all__ = [
    "AbortError",
    "Estimate",
    "Hardware",
    "InputError",
    "Problem",
    "Result",
    "TooLargeError",
    "estimate",
    "run",
]

# These load on first use, because importing Qualtran takes seconds.
_HOMES = {
    "Estimate": "algorithms.resources",
    "estimate": "algorithms.estimates",
    "Result": "algorithms.runs",
    "run": "algorithms.runs",
    "Hardware": "costs.hardware",
    "Problem": "matrices",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
