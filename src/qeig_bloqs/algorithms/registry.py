"""The methods, by name."""

from __future__ import annotations

from qeig_bloqs.algorithms.gaussian.method import Gaussian
from qeig_bloqs.algorithms.method import Method
from qeig_bloqs.algorithms.tomography.method import Tomography
from qeig_bloqs.choices import require_choice
from qeig_bloqs.matrices import Problem

METHODS: dict[str, Method] = {method.name: method for method in (Gaussian(), Tomography())}


def method_named(name: str) -> Method:
    require_choice("method", name, tuple(METHODS))
    return METHODS[name]


def applicable_methods(problem: Problem) -> tuple[str, ...]:
    return tuple(name for name, method in METHODS.items() if method.obstacle(problem) is None)
