"""The probability bounds behind the tuned schedules, against sampling and exact distributions."""

import numpy as np
import pytest
from scipy import stats

from qeig_bloqs.numerics import gaussian_window
from qeig_bloqs.numerics.power_schedule import (
    SEARCH_FAILURE,
    SEARCH_OVERLAP,
    SEARCH_TANGENT,
    PowerStage,
    starts_for,
)
from qeig_bloqs.numerics.sampling import START_OVERLAP, start_columns


@pytest.mark.parametrize("d", [2, 64, 2**20, 2**60])
def test_power_stages_on_the_worst_spectrum_at_any_size(d):
    """With all other eigenvalues at 1 − γ and Gaussian errors, two numbers describe the vector."""
    rng, gap, trials = np.random.default_rng(0), 0.1, 4000

    def iterate(stage, along, across):
        for _ in range(stage.iterations):
            norm = np.hypot(along, across)
            along, across = along / norm, across / norm
            along = along + stage.deviation * rng.normal(size=trials) - stage.bias * np.sign(along)
            rest = stage.deviation * np.sqrt(rng.chisquare(d - 2, trials)) if d > 2 else 0
            across = np.hypot(
                (1 - gap) * across + stage.bias + stage.deviation * rng.normal(size=trials), rest
            )
        return abs(across / along)

    found = iterate(
        PowerStage.search(d, gap), rng.normal(size=trials), np.sqrt(rng.chisquare(d - 1, trials))
    )
    assert np.mean(found > SEARCH_TANGENT) <= SEARCH_FAILURE
    start = np.full(trials, SEARCH_OVERLAP)
    refined = iterate(PowerStage.refinement(d, gap, 0.01, 0.01), start, np.sqrt(1 - start**2))
    assert np.mean(refined > 0.01) <= 0.01
    assert np.cos(3 * np.arctan(SEARCH_TANGENT)) >= SEARCH_OVERLAP


@pytest.mark.parametrize("delta", [0.5, 1 / 16, 0.06, 1e-3, 1e-12])
def test_a_majority_of_starts_succeeds(delta):
    starts = starts_for(delta)
    assert starts % 2 == 1
    assert stats.binom.sf(starts // 2, starts, SEARCH_FAILURE) <= delta * (1 + 1e-12)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("rank", [1, 2, 5])
def test_start_columns_reach_the_overlap(rank, is_complex):
    rng, shape = np.random.default_rng(rank), (5000, rank, start_columns(rank, 0.05))
    gaussians = rng.normal(size=shape)
    if is_complex:
        gaussians = (gaussians + 1j * rng.normal(size=shape)) / np.sqrt(2)
    smallest = np.linalg.svd(gaussians, compute_uv=False)[:, -1]
    assert np.mean(smallest < START_OVERLAP * np.sqrt(rank)) <= 0.05


@pytest.mark.parametrize("error", [0.1, 1e-3, 1e-6])
@pytest.mark.parametrize("deviation", [0.5, 0.03, 0.004])
def test_window_size_keeps_the_outcomes_within_its_error_of_a_gaussian(deviation, error):
    width = gaussian_window.width_for(deviation, error / 2)
    bits = gaussian_window.bits_for(width, error / 2)
    errors = (2 * np.pi * np.arange(2**bits) / 2**bits - 1.0 + np.pi) % (2 * np.pi) - np.pi
    ideal = stats.norm.pdf(errors, scale=np.sqrt(np.pi) / width) * 2 * np.pi / 2**bits
    exact = gaussian_window.outcome_distribution(gaussian_window.amplitudes(bits, width), 1.0)
    assert np.sqrt(np.pi) / width <= deviation * (1 + 1e-12)
    assert abs(exact - ideal).sum() / 2 <= error


@pytest.mark.parametrize(("bits", "width"), [(8, 60.0), (10, 20.0)], ids=["narrow", "wide"])
def test_sampled_outcomes_follow_the_exact_distribution(bits, width):
    drawn = gaussian_window.sample_outcomes(
        np.full(100_000, -0.4), bits, width, np.random.default_rng(0)
    )
    frequencies = np.bincount(np.rint(drawn * 2**bits).astype(int), minlength=2**bits) / 100_000
    exact = gaussian_window.outcome_distribution(gaussian_window.amplitudes(bits, width), -0.4)
    assert abs(np.cumsum(frequencies - exact)).max() < 0.005
