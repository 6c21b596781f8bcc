"""Measurement by Lanczos, against LAPACK and against spectra known in closed form."""

import numpy as np
import pytest
import scipy.sparse

from qeig_bloqs.errors import InputError, TooLargeError
from qeig_bloqs.matrices import WHICH, Problem, lanczos, spectrum


def random_sparse(shape, is_complex=False):
    dtype = complex if is_complex else float
    return scipy.sparse.random_array(shape, density=0.05, dtype=dtype, rng=0).tocsr()


def spiked(top, d=4000):
    return scipy.sparse.diags_array(np.concatenate([top, np.linspace(-0.4, 0.5, d - len(top))]))


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("which", WHICH)
def test_lanczos_agrees_with_lapack(monkeypatch, which, is_complex):
    matrix = random_sparse((90 if which == "singular" else 150, 150), is_complex)
    if which != "singular":
        matrix = -matrix - matrix.conj().T
    direct = Problem.from_matrix(matrix, q=3, which=which)
    monkeypatch.setattr(spectrum, "DIRECT_SPARSE_ENTRIES", 0)
    iterative = Problem.from_matrix(matrix, q=3, which=which)
    assert (iterative.gap, iterative.scale) == pytest.approx((direct.gap, direct.scale), rel=1e-10)
    for found, expected in zip(iterative.exact(), direct.exact(), strict=True):
        assert found == pytest.approx(expected, abs=1e-7)
    assert Problem.from_matrix(matrix, q=3, which=which) == iterative


def test_repeated_eigenvalues_of_identical_components_are_counted():
    block = random_sparse((600, 600))
    block = block + block.T
    magnitudes = np.sort(abs(np.linalg.eigvalsh(block.toarray())))
    matrix = scipy.sparse.block_diag([block] * 3)
    for q in (1, 2):
        with pytest.raises(InputError, match="no gap.*--top 3"):
            Problem.from_matrix(matrix, q=q)
    problem = Problem.from_matrix(matrix, q=3)
    assert problem.gap == pytest.approx(1 - magnitudes[-2] / magnitudes[-1], rel=1e-10)
    values, vectors = problem.exact()
    assert abs(matrix @ vectors - vectors * values).max() < 1e-8
    assert vectors.T @ vectors == pytest.approx(np.eye(3))


def test_ties_in_a_large_matrix():
    with pytest.raises(InputError, match="--which largest, or --top 2"):
        Problem.from_matrix(spiked([1, -1, 0.7]))
    with pytest.raises(InputError, match="first 10 eigenvalues are equal"):
        Problem.from_matrix(scipy.sparse.eye_array(4000))
    with pytest.raises(InputError, match="below d = 4000; use --top 1"):
        Problem.from_matrix(spiked([1, 0.7]), q=4000)
    assert Problem.from_matrix(spiked([1, 1e-7 - 1])).gap == pytest.approx(1e-7, rel=1e-5)
    assert Problem.from_matrix(spiked([1, 1 - 1e-7])).gap == pytest.approx(1e-7, rel=1e-5)


def test_deflated_directions_do_not_win_in_a_negative_spectrum():
    matrix = spiked([1, 0.8]) - 2 * scipy.sparse.eye_array(4000)
    problem = Problem.from_matrix(matrix, which="largest")
    assert (problem.gap, problem.scale) == pytest.approx((0.2 / 2.4, 2.4))


@pytest.mark.parametrize("which", ["magnitude", "largest", "singular"])
def test_large_rank_one(which):
    matrix = scipy.sparse.coo_array(([5.0], ([7], [7])), shape=(5000, 5000))
    problem = Problem.from_matrix(matrix, which=which)
    assert (problem.gap, problem.scale) == pytest.approx((1, 5))
    assert problem.exact()[1][7, 0] == pytest.approx(1)


def test_slow_convergence_gives_a_safe_bound_and_says_so(monkeypatch):
    monkeypatch.setattr(lanczos, "PATIENT_WORK", 0)
    problem = Problem.from_matrix(spiked([1]))
    assert 0.495 <= problem.gap < 0.5
    assert "bounds the gap" in problem.notes[0]
    assert Problem.from_matrix(spiked([1]), gap=0.5).gap == 0.5
    with pytest.raises(InputError, match="stated gap"):
        Problem.from_matrix(spiked([1]), gap=0.501)


def test_a_bounded_norm_is_never_too_small(monkeypatch):
    monkeypatch.setattr(lanczos, "PATIENT_WORK", 0)
    d = 20_000
    path = scipy.sparse.diags_array(
        [np.ones(d - 1), np.full(d, 2), np.ones(d - 1)], offsets=[-1, 0, 1], dtype=float
    )
    problem = Problem.from_matrix(scipy.sparse.block_diag([path, [[-1.0]]]), which="smallest")
    assert 2 + 2 * np.cos(np.pi / (d + 1)) <= problem.scale <= 4.004
    assert "upper bound" in problem.notes[0]
    assert problem.exact()[0] == pytest.approx([-1])
    assert 0.99 <= problem.gap * problem.scale <= 1


def test_a_gap_too_small_to_resolve_is_refused(monkeypatch):
    monkeypatch.setattr(lanczos, "MAX_STEPS", (50, 50))
    with pytest.raises(TooLargeError, match="too close"):
        Problem.from_matrix(spiked([0.5001], d=5000))


def test_lapack_takes_over_where_lanczos_is_slow():
    values = np.geomspace(1e-2, 1e4, 1501)
    problem = Problem.from_matrix(scipy.sparse.diags_array(values), which="smallest")
    assert problem.gap == pytest.approx((values[1] - values[0]) / 1e4, rel=1e-5)


def scattered(block, shape):
    """The block's entries at random rows and columns of a larger matrix, and those columns."""
    rows, columns = (
        np.sort(np.random.default_rng(0).choice(size, count, replace=False))
        for size, count in zip(shape, block.shape, strict=True)
    )
    places = np.repeat(rows, len(columns)), np.tile(columns, len(rows))
    return scipy.sparse.coo_array((block.ravel(), places), shape=shape), columns


@pytest.mark.parametrize("which", [*WHICH, "covariance"])
def test_empty_rows_change_no_result(which):
    block = np.random.default_rng(1).normal(size=(5, 5))
    block, rows = (block + block.T, 9000) if which in WHICH[:3] else (block[:4], 20_000)
    matrix, columns = scattered(block, (rows, 9000))
    tall = matrix.tocsc()[:, columns].toarray()
    if which == "singular":
        _, values, right = np.linalg.svd(block)
        vectors = right.T
    else:
        values, vectors = np.linalg.eigh(np.cov(tall.T) if which == "covariance" else block)
        order = np.argsort({"smallest": values, "largest": -values}.get(which, -abs(values)))
        values, vectors = values[order], vectors[:, order]
    options = {"covariance": True} if which == "covariance" else {"which": which}
    problem = Problem.from_matrix(matrix, **options)
    found, vector = problem.exact()
    assert (problem.d, found[0]) == pytest.approx((9000, values[0]))
    second = {"largest": max(values[1], 0), "smallest": min(values[1], 0)}.get(which, values[1])
    assert problem.gap * problem.scale == pytest.approx(abs(values[0]) - abs(second))
    assert abs(vector[columns, 0] @ vectors[:, 0]) == pytest.approx(1)
    if which != "covariance":
        assert abs(problem.matrix[:rows, -9000:] * problem.scale - matrix).max() < 1e-12


def test_empty_rows_count_as_zero_eigenvalues_and_keep_their_numbers():
    matrix = scipy.sparse.coo_array(([2.0, -1], ([70, 9000], [70, 9000])), shape=(10**4, 10**4))
    assert Problem.from_matrix(matrix, which="largest").gap == pytest.approx(1)
    with pytest.raises(InputError, match="no gap after eigenvalue 2; use --top 1"):
        Problem.from_matrix(matrix, which="largest", q=2).require_gap()
    with pytest.raises(InputError, match=r"\(71, 9001\).*PageRank"):
        Problem.from_matrix(scipy.sparse.coo_array(([1], ([70], [9000])), shape=matrix.shape))
