"""The Walsh–Hadamard transform."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def walsh(vector: NDArray[Any]) -> NDArray[Any]:
    """H on every qubit."""
    result = vector.reshape((2,) * (len(vector).bit_length() - 1))
    for _ in range(result.ndim):
        result = np.stack([result[0] + result[1], result[0] - result[1]], axis=-1)
    return result.ravel() / np.sqrt(len(vector))
