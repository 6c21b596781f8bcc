"""`qeig instance`, against the definitions of its matrices."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from tests.cli.support import document, printed, refusal


@pytest.fixture(params=["a.mtx", "a.NPY"])
def generate(request, tmp_path):
    def generate(options):
        path = tmp_path / request.param
        facts = document(f"instance {options} --out", path)
        read = scipy.io.mmread if path.suffix == ".mtx" else np.load
        return scipy.sparse.coo_array(read(path)).toarray(), facts

    return generate


def test_the_hard_instance_hides_its_signs_under_noise(generate):
    matrix, facts = generate("hard --d 2^6 --noise 0.25 --seed 3")
    noise = matrix - np.outer(facts["signs"], facts["signs"]) / 64
    assert noise.std() == pytest.approx(0.25 / 8, rel=0.05)
    assert np.array_equal(matrix, generate("hard --d 64 --noise 0.25 --seed 3")[0])
    assert not np.array_equal(matrix, generate("hard --d 64 --noise 0.25 --seed 4")[0])


def test_a_marked_entry_doubles_the_top_eigenvalue(generate):
    marked, facts = generate("search --d 24 --block 3")
    plain, _ = generate("search --d 24 --block 3 --unmarked")
    assert np.argwhere(np.tril(marked - plain)).tolist() == [facts["marked"]]
    assert [np.linalg.norm(a, 2) for a in (marked, plain)] == pytest.approx([2, 1], abs=1e-5)


def test_the_worst_spectrum_sits_at_the_edge_of_the_gap(generate):
    matrix, _ = generate("worst --d 6 --gap 0.25 --top 2 --complex")
    assert np.abs(matrix.imag).max() > 0.1
    assert np.linalg.eigvalsh(matrix) == pytest.approx([-1, -0.75, -0.75, 0.75, 0.75, 1])


def test_cost_reads_what_instance_writes(tmp_path):
    assert "gap = 0.3" in printed("instance worst --d 5 --gap 0.3 --out", tmp_path / "a.mtx")
    found = document("cost --method gaussian", tmp_path / "a.mtx")
    assert found["problem"]["gap"] == pytest.approx(0.3, abs=1e-14)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("easy --d 8 --out a.mtx", "hard, search, worst"),
        ("hard --d 8 --out a.txt", ".mtx or .npy"),
        ("hard --d 8 --gap 0.1 --out a.mtx", "takes no --gap"),
        ("hard --d 2^40 --out a.mtx", "too large"),
        ("worst --d 8 --out a.mtx", "add --gap"),
        ("search --d 8 --block 3 --out a.mtx", "multiple"),
        ("search --d 1e4 --out a.npy", "write .mtx"),
    ],
)
def test_refusals_leave_no_file(options, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cause in refusal(f"instance {options}")
    assert not list(tmp_path.iterdir())
