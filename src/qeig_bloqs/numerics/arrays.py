"""Vectors and square matrices that may leave out their padding."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def padded(values: Array, size: int) -> Array:
    """With zeros up to this size along each axis."""
    whole = np.zeros((size,) * values.ndim, values.dtype)
    whole[tuple(map(slice, values.shape))] = values
    return whole


def rescaled(state: Array, function: Callable[[float], float]) -> Array:
    """A state of norm at most 1, with that norm replaced by a function of it."""
    norm = min(float(np.linalg.norm(state)), 1.0)
    return state * (function(norm) / norm) if norm > 0 else state
