"""Classical mathematics behind the circuits: numpy and sympy, no bloqs."""
