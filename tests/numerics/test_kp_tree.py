import numpy as np
import pytest

from qeig_bloqs import InputError
from qeig_bloqs.numerics.fixed_point import EntryFormat
from qeig_bloqs.numerics.kp_tree import KPTree


def test_nodes_are_the_norms_of_their_subtrees_after_any_updates():
    rng = np.random.default_rng(0)
    vector = np.where(rng.random(11) < 0.5, rng.normal(size=11) + 1j * rng.normal(size=11), 0)
    tree = KPTree.from_vector(vector)
    for index in rng.integers(11, size=40):
        tree[index] = vector[index] = rng.choice([0, complex(*rng.normal(size=2))])
        for level in range(4):
            norms = np.linalg.norm(np.pad(vector, (0, 5)).reshape(2**level, -1), axis=1)
            assert [tree.node(level, j) for j in range(2**level)] == pytest.approx(norms)
        assert tree.support_size == np.count_nonzero(vector)
        np.testing.assert_array_equal(tree.to_vector(), vector)


def test_a_sparse_tree_grows_with_its_support_alone():
    tree = KPTree(2**200, {0: 3e-200, 2**199: -4e-200j})
    assert (tree.norm, tree.node_count, tree[7]) == (pytest.approx(5e-200), 401, 0)
    tree[0] = tree[2**199] = 0
    assert (tree.norm, tree.node_count, tree.support_size) == (0, 1, 0)


def test_bad_entries():
    with pytest.raises(IndexError, match="outside"):
        KPTree(3)[3] = 1.0
    with pytest.raises(InputError, match="finite"):
        KPTree(3)[0] = np.nan


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("error", [0.3, 1e-3, 1e-12])
def test_stored_entries_are_within_the_error_and_stay_hermitian(is_complex, error):
    rng = np.random.default_rng(1)
    matrix = rng.normal(size=(30, 30)) + (1j * rng.normal(size=(30, 30)) if is_complex else 0)
    matrix += matrix.conj().T
    stored = EntryFormat.with_error(error, abs(matrix).max(), is_complex=is_complex)
    rounded = stored.rounded(matrix)
    assert abs(rounded - matrix).max() <= stored.error * (1 + 1e-3) and stored.error <= error
    np.testing.assert_allclose(rounded, rounded.conj().T, atol=1e-14)
    np.testing.assert_allclose(
        [stored.value(word) for word in stored.words(matrix[0])], rounded[0], atol=1e-14
    )
