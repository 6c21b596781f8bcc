import baselines
import benchmark
import hard_instance
import numpy as np
import pytest
from scipy import signal

from qeig_bloqs import matrices


def test_qualtran_pays_four_lookups_of_the_vector():
    assert baselines.qualtran_toffolis(baselines.qualtran_preparation(2**20, 20)) == 4_194_336


def test_the_textbook_error_matches_the_fejer_kernel():
    errors = 2 * np.pi / 256 * (np.arange(-128, 128) - np.linspace(0.001, 0.5, 500)[:, None])
    chances = (np.sin(128 * errors) / (256 * np.sin(errors / 2))) ** 2
    bound = baselines.textbook_error(256, 0.1)
    tails = [(chances * (abs(errors) > slack * bound)).sum(axis=1).max() for slack in (0.99, 1.01)]
    assert tails[0] > 0.1 >= tails[1]


def test_the_best_kaiser_window_is_near_the_prolate_one():
    error, beta = baselines.kaiser_error(64, 1e-6)
    prolate, _ = baselines.least_phase_error(lambda w: signal.windows.dpss(64, w), 1, 5, 1e-6)
    assert error == pytest.approx(prolate, rel=0.05) and 6 < beta < 11
    assert error < baselines.sine_error(64, 1e-6) / 5


def test_only_prints_its_row(capsys):
    assert benchmark.main(["--only", "gaussian"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines == benchmark.published("gaussian") != []
    assert all(line.startswith("| `gaussian` |") and line.endswith("| yes |") for line in lines)


def test_the_hard_instance_hides_its_signs_from_one_row_but_not_from_the_solvers():
    matrix, signs = matrices.hard_instance(128, hard_instance.NOISE, seed=0)
    assert hard_instance.recovered(matrix[0], signs) < 0.75
    runs = hard_instance.measure((64, 128), instances=1)
    assert np.isfinite(runs.queries).all()
    sampler = runs[runs.solver == "classical"]
    assert (sampler.queries / (sampler.d * (sampler.d + 1) / 2)).between(0.15, 0.8).all()
    assert hard_instance.summary(runs).count("\n") == 5
    curves = hard_instance.plot(runs).axes[0].lines
    assert list(curves[-1].get_ydata()) == list(sampler.queries)
