"""Measuring a matrix's norm and leading eigenvalues classically."""

import attrs
import numpy as np
import scipy.linalg

from qeig_bloqs.errors import InputError, TooLargeError
from qeig_bloqs.matrices.labelled import Matrix, entries, to_dense
from qeig_bloqs.matrices.lanczos import Extreme, Lanczos
from qeig_bloqs.matrices.limits import MAX_DATA_ENTRIES
from qeig_bloqs.matrices.parameters import brief, widest_gap
from qeig_bloqs.matrices.paulis import PauliMatrix

#: Eigenvalues closer than this, at norm 1, count as equal.
TIE = 1e-9

#: Up to this many entries, zeros included, LAPACK finds the whole spectrum. A sparse matrix
#: between the two limits goes to LAPACK if Lanczos does not converge soon.
DIRECT_DENSE_ENTRIES = 4096**2
DIRECT_SPARSE_ENTRIES = 1500**2

#: Where Lanczos converges slowly, a gap or a norm may be bounded to within this fraction.
BOUND_SLACK = 0.01

#: How far past a tie Lanczos looks for a gap to suggest.
LOOK_AHEAD = 8

_SIGNS = {"magnitude": (1, -1), "largest": (1,), "smallest": (-1,), "singular": (1,)}


@attrs.frozen(eq=False)
class Spectrum:
    """The leading eigenvalues of a Hermitian matrix, or the singular values behind a dilation.

    Attributes:
        which: the ordering.
        norm: the operator norm, or an upper bound that exceeds it by at most `norm_margin`.
        values: the values in that order, divided by `norm`.
        margin: how much narrower the last gap may be than `values` shows.
        vectors: eigenvectors of all values but the last, as rows, if Lanczos found them.
    """

    which: str
    norm: float
    values: np.ndarray
    margin: float = 0.0
    norm_margin: float = 0.0
    vectors: np.ndarray | None = None

    def gap_bounds(self, q: int) -> tuple[float, float]:
        """The least and the most that the gap after the q-th value can be."""
        pair = _rank_key(self.values[q - 1 : q + 1], self.which)
        most = min(float(pair[0] - pair[1]), widest_gap(self.which))
        return most - (self.margin if q + 1 == len(self.values) else 0.0), most

    def gap(self, q: int) -> float | None:
        """The least that the gap after the q-th value can be, if there is one."""
        least = self.gap_bounds(q)[0] if q < len(self.values) else 0.0
        return least if least > TIE else None

    @property
    def lead(self) -> float:
        """By `magnitude`, the least by which the first value tops any of the other sign."""
        first, rivals = abs(self.values[0]), self.values[self.values * self.values[0] <= 0]
        return float(first - abs(rivals[0] if len(rivals) else self.values[-1]) - self.margin)

    def require_gap(self, q: int, d: int) -> None:
        if self.gap(q) is None:
            raise self.no_gap(q, d)

    def no_gap(self, q: int, d: int, remedy: str | None = None) -> InputError:
        """The refusal of a q with no gap after it. It names the nearest q that has one."""
        gapped = [k for k in range(1, len(self.values)) if self.gap_bounds(k)[0] > TIE]
        noun = "singular value" if self.which == "singular" else "eigenvalue"
        remedies = []
        if gapped:
            nearest = min(gapped, key=lambda k: abs(k - q))
            among = "" if q < len(self.values) else f" among the first {len(self.values) - 1}"
            among = "" if len(self.values) == d else among
            remedies.append(f"--top {nearest}, the nearest q{among} that has a gap")
        if q >= d:
            cause = f"q is {brief(q)}, but it must be below d = {d}"
        elif q >= len(self.values):
            cause = f"the gap after {noun} {q} has not been measured"
            remedies = [f"Problem.from_matrix with q={q}"]
        else:
            cause = f"there is no gap after {noun} {q}"
            level = abs(self.values[q - 1])
            tied = self.values[np.abs(np.abs(self.values) - level) <= 2 * TIE]
            if self.which == "magnitude" and tied.min() < -TIE and tied.max() > TIE:
                cause += ": λ and −λ tie in magnitude"
                remedies.insert(0, "--which largest")
        if not remedies and len(self.values) == d:
            return InputError(
                f"{cause}: all {noun}s are equal, as in the identity, so no direction is on top; "
                "check that this is the matrix you meant"
            )
        if not remedies:
            remedies = [f"a larger --top: the first {len(self.values)} {noun}s are equal"]
        remedies += [remedy] if remedy else []
        return InputError(f"{cause}; use {', or '.join(remedies)}")


def measure_spectrum(matrix: Matrix, d: int, q: int, which: str) -> Spectrum:
    """At least the first q + 1 values of a Hermitian matrix, or of a dilation with d columns."""
    block = matrix.shape[0] - d if which == "singular" else d
    limit = DIRECT_DENSE_ENTRIES if isinstance(matrix, np.ndarray) else DIRECT_SPARSE_ENTRIES
    if block * d > limit:
        fits = block * d <= DIRECT_DENSE_ENTRIES
        try:
            return _iterative_spectrum(matrix, d, q, which, hasty=fits)
        except TooLargeError:
            if not fits:
                raise
    if which == "singular":
        values = scipy.linalg.svdvals(to_dense(matrix[:-d, -d:]))
        values = np.pad(values, (0, d - len(values)))
    else:
        values = np.linalg.eigvalsh(to_dense(matrix))
        values = values[in_order(values, which)]
    norm = max(float(np.abs(values).max()), _largest_entry(matrix))
    return Spectrum(which, norm, values / norm)


def leading_eigenpairs(
    matrix: Matrix, d: int, q: int, spectrum: Spectrum
) -> tuple[np.ndarray, np.ndarray]:
    """The first q values and their eigenvectors, as columns, of a measured matrix of norm 1."""
    if spectrum.vectors is not None:
        return spectrum.values[:q], spectrum.vectors[:q].T
    if spectrum.which == "singular":
        left, values, right = np.linalg.svd(to_dense(matrix[:-d, -d:]), full_matrices=False)
        return values[:q], np.vstack([left[:, :q], right[:q].conj().T]) / np.sqrt(2)
    values, vectors = np.linalg.eigh(to_dense(matrix))
    chosen = in_order(values, spectrum.which)[:q]
    return values[chosen], vectors[:, chosen]


def _iterative_spectrum(matrix: Matrix, d: int, q: int, which: str, hasty: bool) -> Spectrum:
    wanted = q if q < d else 1
    if wanted * matrix.shape[0] > MAX_DATA_ENTRIES:
        raise TooLargeError(
            f"{q} eigenvectors of dimension {matrix.shape[0]} do not fit in memory; "
            "lower --top, or cost the matrix by size with --d and --gap"
        )
    found = np.empty((0, matrix.shape[0]), matrix.dtype)
    norm, norm_margin = _largest_entry(matrix), 0.0
    if which in ("largest", "smallest"):
        outer = Lanczos(matrix, found, hasty).extreme(
            (1, -1), norm, lambda end: end.margin <= BOUND_SLACK / 10 * abs(end.value)
        )
        norm, norm_margin = max(norm, abs(outer.value) + outer.margin), outer.margin
    values: list[float] = []

    def gap_above(end: Extreme) -> float:
        return -float(np.diff(_rank_key(np.array([values[-1], end.value]), which))[0])

    def bounds_the_gap(end: Extreme) -> bool:
        return len(values) >= wanted and end.margin <= BOUND_SLACK * gap_above(end)

    while True:
        lanczos = Lanczos(matrix, found, hasty)
        end = lanczos.extreme(_SIGNS[which], norm, bounds_the_gap)
        norm = max(norm, abs(end.value))
        done = len(values) >= wanted and gap_above(end) > TIE * norm
        values.append(end.value)
        if done or len(values) >= min(d, wanted + 1 + LOOK_AHEAD):
            scaled = np.array(values) / norm
            return Spectrum(which, norm, scaled, end.margin / norm, norm_margin / norm, found)
        found = np.vstack([found, lanczos.eigenvector(end)])


def _rank_key(values: np.ndarray, which: str) -> np.ndarray:
    """The quantity that falls along the ordering, and whose differences are gaps."""
    if which == "magnitude":
        return np.abs(values)
    return -values if which == "smallest" else values


def in_order(values: np.ndarray, which: str) -> np.ndarray:
    return np.argsort(-_rank_key(values, which), kind="stable")


def _largest_entry(matrix: Matrix) -> float:
    """A lower bound on the norm. Respecting it keeps rounding from scaling an entry past 1."""
    if isinstance(matrix, PauliMatrix):
        return matrix.least_norm
    return float(np.abs(entries(matrix)).max())
