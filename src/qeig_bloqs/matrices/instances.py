"""Seeded matrices that are hard, for lower bounds and for testing the algorithms' guarantees."""

import math

import numpy as np
import scipy.sparse

from qeig_bloqs.errors import InputError, TooLargeError
from qeig_bloqs.matrices.limits import MAX_DENSE_DIMENSION, check_data_size
from qeig_bloqs.matrices.parameters import as_integer, as_real, brief, check_gap

#: Section 5.1 gives each entry noise of variance 1/(4·10⁶·d), which is PAPER_NOISE²/d.
PAPER_NOISE = 1 / 2000


def hard_instance(
    d: int, noise: float = PAPER_NOISE, *, seed: int
) -> tuple[np.ndarray, np.ndarray]:
    """The matrix uuᵀ/d + noise·G/√d of Section 5.1, and its hidden signs u.

    G is symmetric, with independent standard normal entries on and above the diagonal. The noise
    term has norm about 2·noise, so the matrix's norm can exceed 1, and the top eigenvector stops
    following u near noise = 1. One entry reveals its sign unless noise·√d is well above 1.
    """
    d, noise = _dense_size(d), as_real("noise", noise)
    if noise < 0:
        raise InputError(f"noise is {noise}; give 0 or more")
    rng = _generator(seed)
    signs = rng.choice([-1, 1], size=d)
    upper = np.triu(rng.normal(scale=noise / math.sqrt(d), size=(d, d)))
    return np.outer(signs, signs) / d + upper + np.triu(upper, 1).T, signs


def search_instance(
    d: int, block: int, *, marked: bool = True, seed: int
) -> tuple[scipy.sparse.csr_array, tuple[int, int] | None]:
    """The matrix of Proposition 4.10, and the (row, column) of its marked entry, if any.

    It is block tridiagonal with s×s blocks, s = `block`: the identity on the diagonal, and 2^−d in
    every entry beside it, so a row has up to 2s + 1 nonzeros. One marked entry and its mirror image
    are larger by 1, which lifts the top eigenvalue from about 1 to about 2.

    Past d = 500 the filler stays at 2^−500. It exists only to hide the marked entry from a position
    oracle, which it could not do once it underflowed to zero.
    """
    d, block = as_integer("d", d), as_integer("block", block)
    if block < 1 or d % block or d < 2 * block + 1:
        raise InputError(
            f"d is {brief(d)} and block is {brief(block)}; make d a multiple of a positive block, "
            "and at least three blocks"
        )
    hidden_bits = block * (d - block)
    check_data_size(d, d, d + 2 * hidden_bits)
    rng = _generator(seed)
    rows = np.repeat(np.arange(block, d), block)
    columns = (rows // block - 1) * block + np.tile(np.arange(block), d - block)
    values = np.full(hidden_bits, 2.0 ** -min(d, 500))
    position = None
    if marked:
        index = rng.integers(hidden_bits)
        values[index] += 1
        position = int(rows[index]), int(columns[index])
    lower = scipy.sparse.csr_array((values, (rows, columns)), shape=(d, d))
    return (lower + lower.T + scipy.sparse.eye_array(d)).tocsr(), position


def worst_spectrum(
    d: int, gap: float, q: int = 1, *, is_complex: bool = False, seed: int
) -> np.ndarray:
    """A Hermitian matrix with Haar-random eigenvectors on which iteration converges slowest.

    The top q eigenvalues are 1, −1, 1, …, and the rest are 1 − gap, −(1 − gap), 1 − gap, ….
    """
    d, gap, q = _dense_size(d), as_real("gap", gap), as_integer("q", q)
    check_gap(gap, "magnitude")
    if not 1 <= q < d:
        raise InputError(f"q is {brief(q)}; give a value from 1 to {d - 1}")
    rng = _generator(seed)
    gaussian: np.ndarray = rng.standard_normal((d, d))
    if is_complex:
        gaussian = gaussian + 1j * rng.standard_normal((d, d))
    # QR is Haar up to the phase of each column, which cancels in V·Λ·V†.
    vectors = np.linalg.qr(gaussian).Q
    values = np.concatenate([(-1.0) ** np.arange(q), (1 - gap) * (-1.0) ** np.arange(d - q)])
    matrix = (vectors * values) @ vectors.conj().T
    return (matrix + matrix.conj().T) / 2


def _dense_size(d: int) -> int:
    d = as_integer("d", d)
    if d < 2:
        raise InputError(f"d is {brief(d)}; give at least 2")
    if d > MAX_DENSE_DIMENSION:
        raise TooLargeError(
            f"d is {brief(d)}, too large for a dense matrix; give at most {MAX_DENSE_DIMENSION}"
        )
    return d


def _generator(seed: int) -> np.random.Generator:
    seed = as_integer("seed", seed)
    if seed < 0:
        raise InputError(f"seed is {brief(seed)}; give 0 or more")
    return np.random.default_rng(seed)
