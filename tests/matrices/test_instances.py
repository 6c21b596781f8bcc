import numpy as np
import pytest

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem, hard_instance, search_instance, worst_spectrum


def test_hard_instance_has_the_papers_noise_and_gap():
    matrix, signs = hard_instance(200, seed=0)
    noise = (matrix - np.outer(signs, signs) / 200)[np.triu_indices(200)]
    assert noise.var() * 4e6 * 200 == pytest.approx(1, rel=0.03)
    problem = Problem.from_matrix(matrix)
    assert problem.gap > 0.92 and not problem.notes
    assert abs(np.sign(problem.exact()[1][:, 0]) @ signs) == 200


def test_noise_sets_the_second_eigenvalue():
    values = np.linalg.eigvalsh(hard_instance(400, 0.2, seed=1)[0])
    assert values[-2:] == pytest.approx([2 * 0.2, 1 + 0.2**2], rel=0.05)


def test_search_instance_is_the_papers_block_matrix():
    plain, nothing = search_instance(12, 3, marked=False, seed=0)
    neighbours = np.eye(4, k=1) + np.eye(4, k=-1)
    expected = np.eye(12) + np.kron(neighbours, np.ones((3, 3))) / 2**12
    assert nothing is None and np.array_equal(plain.toarray(), expected)
    matrix, (row, column) = search_instance(12, 3, seed=0)
    expected[[row, column], [column, row]] += 1
    assert np.array_equal(matrix.toarray(), expected)
    assert 2 <= np.linalg.norm(expected, 2) <= 3


def test_the_filler_does_not_underflow():
    problem = Problem.from_matrix(search_instance(2048, 4, seed=0)[0])
    assert (problem.sparsity, problem.scale, problem.gap) == pytest.approx((9, 2, 0.5))


@pytest.mark.parametrize("is_complex", [False, True])
def test_worst_spectrum(is_complex):
    matrix = worst_spectrum(7, 0.1, 3, is_complex=is_complex, seed=0)
    assert np.linalg.eigvalsh(matrix) == pytest.approx([-1, -0.9, -0.9, 0.9, 0.9, 1, 1])
    assert np.array_equal(matrix, matrix.conj().T) and matrix.imag.any() == is_complex
    assert np.array_equal(matrix, worst_spectrum(7, 0.1, 3, is_complex=is_complex, seed=0))
    assert not np.allclose(matrix, worst_spectrum(7, 0.1, 3, is_complex=is_complex, seed=1))


@pytest.mark.parametrize(
    ("generator", "arguments"),
    [
        (hard_instance, (10**6,)),
        (hard_instance, (8, -1)),
        (search_instance, (10, 3)),
        (search_instance, (2**40, 2)),
        (worst_spectrum, (4, 1.5)),
        (worst_spectrum, (4, 0.1, 4)),
    ],
)
def test_bad_arguments(generator, arguments):
    with pytest.raises(InputError):
        generator(*arguments, seed=0)
