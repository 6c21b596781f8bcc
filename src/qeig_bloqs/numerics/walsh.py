"""The Walsh–Hadamard transform."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def walsh(values: NDArray[Any], axis: int = 0) -> NDArray[Any]:
    """H on every qubit of one axis, whose length is a power of two."""
    before, size = int(np.prod(values.shape[:axis])), values.shape[axis]
    result = values
    for done in range(size.bit_length() - 1):
        pairs = result.reshape(before << done, 2, -1)
        result = np.stack([pairs[:, 0] + pairs[:, 1], pairs[:, 0] - pairs[:, 1]], axis=1)
    return result.reshape(values.shape) / np.sqrt(size)
