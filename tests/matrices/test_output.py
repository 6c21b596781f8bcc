import numpy as np
import pandas as pd
import pytest

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import VECTOR_SUFFIXES, atomic_write, check_writable, write_vectors

VECTORS = np.random.default_rng(0).normal(size=(6, 2))


def test_npy_keeps_its_name_and_values(tmp_path):
    write_vectors(tmp_path / "v.NPY", 1j * VECTORS, None)
    assert [path.name for path in tmp_path.iterdir()] == ["v.NPY"]
    assert np.array_equal(np.load(tmp_path / "v.NPY"), 1j * VECTORS)


def test_csv_is_exact_and_has_no_formulas(tmp_path):
    write_vectors(tmp_path / "v.csv", VECTORS, ["=1+1", " +x", "-x", "@x", "\tx", 'Zoë, "a";b'])
    frame = pd.read_csv(tmp_path / "v.csv", index_col="label", float_precision="round_trip")
    assert list(frame.index) == ["'=1+1", "' +x", "'-x", "'@x", "'\tx", 'Zoë, "a";b']
    assert np.array_equal(frame[["v1", "v2"]], VECTORS)


def test_complex_csv(tmp_path):
    write_vectors(tmp_path / "v.csv", np.array([[1 + 2j, 3], [-4j, 5]]).T, None)
    frame = pd.read_csv(tmp_path / "v.csv")
    assert list(frame.v1_real + 1j * frame.v1_imag) == [1 + 2j, 3]
    assert list(frame.v2_real + 1j * frame.v2_imag) == [-4j, 5]


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "out"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_write(path) as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


def test_links_and_permissions_survive(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(mode=0o600)
    link.symlink_to(target)
    with atomic_write(link) as file:
        file.write(b"new")
    assert link.is_symlink() and target.read_text() == "new"
    assert target.stat().st_mode & 0o777 == 0o600


def test_check_writable(tmp_path):
    check_writable(tmp_path / "v.csv", VECTOR_SUFFIXES)
    assert not list(tmp_path.iterdir())
    for path, cause in ((tmp_path, "regular file"), (tmp_path / "a" / "v", "does not exist")):
        with pytest.raises(InputError, match=cause):
            check_writable(path)
    with pytest.raises(InputError, match=".npy or .csv"):
        write_vectors(tmp_path / "v.xlsx", VECTORS, None)
    with pytest.raises(InputError, match="one per entry"):
        write_vectors(tmp_path / "v.csv", VECTORS, ["a"])
