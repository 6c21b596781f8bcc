"""Finding where a condition on whole numbers starts to hold."""

from collections.abc import Callable


def least_above(floor: int, suffices: Callable[[int], bool]) -> int:
    """The least n > floor ≥ 0 that passes a monotone test, by doubling and then halving."""
    low, high = floor, max(2 * floor, 1)
    while not suffices(high):
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if suffices(middle) else (middle, high)
    return high
