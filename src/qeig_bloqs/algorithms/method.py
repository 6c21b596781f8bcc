"""What the rest of the library asks of an algorithm."""

from __future__ import annotations

import abc
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from numpy.typing import NDArray

from qeig_bloqs.algorithms.plan import Plan
from qeig_bloqs.bloqs.core.procedure import Procedure
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.matrices import Problem
from qeig_bloqs.simulation.backend import Backend

#: It runs one kind of procedure on a backend, and returns what that procedure's page describes.
Driver = Callable[[Any, Backend], Any]


class Method(abc.ABC):
    """One algorithm for top eigenvectors.

    Attributes:
        name: the value of `--method`.
        title: its name in a figure.
        finds_several: whether q may exceed 1.
        drivers: the driver of each procedure that its plans may hold.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    finds_several: ClassVar[bool]
    drivers: ClassVar[Mapping[type, Driver]]

    @abc.abstractmethod
    def obstacle(self, problem: Problem) -> str | None:
        """Why it does not apply to this problem, if it does not, and after a semicolon a remedy."""

    @abc.abstractmethod
    def plan(self, problem: Problem, memory: Memory, options: Mapping[str, Any]) -> Plan:
        """Its plan. `options` has a checked value for each name of `qeig_bloqs.options.PLAN`."""

    @abc.abstractmethod
    def error(self, sine: float) -> float:
        """The error that ε bounds, from the sine of the largest angle to the right subspace."""

    @abc.abstractmethod
    def product(
        self, matrix: NDArray[Any], vector: NDArray[Any], eps: float, delta: float, memory: Memory
    ) -> tuple[Procedure, float]:
        """A procedure that multiplies by a matrix of norm 1, and a factor for its value."""
