"""The probability bounds behind the tuned schedules, against sampling and exact distributions."""

import attrs
import numpy as np
import pytest
from scipy import stats

from qeig_bloqs.numerics import gaussian_window, notch, random_block
from qeig_bloqs.numerics.polynomials import Threshold
from qeig_bloqs.numerics.power_schedule import RESTART_NORM, PowerSchedule
from qeig_bloqs.numerics.subspace_schedule import SubspaceSchedule
from tests.support.windows import outcome_distribution


def epochs_of(schedule, start):
    rising = [start.deviation_at(epoch) for epoch in range(start.rising)]
    return rising + [schedule.ceiling] * start.level


@pytest.mark.parametrize(("d", "delta"), [(2, 0.3), (64, 0.002), (2**20, 0.075), (2**60, 0.002)])
def test_the_power_schedule_on_the_worst_spectrum_at_any_size(d, delta):
    """With all other eigenvalues at 1 − γ and Gaussian errors, two numbers describe the vector."""
    rng, gap, trials = np.random.default_rng(0), 0.2, 4000
    schedule = PowerSchedule.derive(d, gap, 0.01, delta, 1e-4)

    def across_with(across, deviation):
        rest = deviation * np.sqrt(rng.chisquare(d - 2, trials)) if d > 2 else 0
        return np.hypot(across + deviation * rng.normal(size=trials), rest)

    def iterate(along, across, deviations, bias):
        for deviation in np.repeat(deviations, schedule.epoch):
            along, across = np.array([along, across]) / np.hypot(along, across)
            along = along + deviation * rng.normal(size=trials) - bias * np.sign(along)
            across = across_with((1 - gap) * across + bias, deviation)
        return np.array([along, across]) / np.hypot(along, across)

    along = across = np.zeros(trials)
    for start in (schedule.first, *[schedule.restart] * schedule.restarts):
        spread = RESTART_NORM / np.sqrt(d + 1.0)
        along, across = along + spread * rng.normal(size=trials), across_with(across, spread)
        along, across = iterate(along, across, epochs_of(schedule, start), start.bias)
    assert (schedule.restarts > 0) == (delta < 0.01)
    assert np.mean(across > abs(along)) <= delta
    refinement = list(map(schedule.refinement_deviation, range(schedule.halvings)))
    along, across = iterate(np.ones(trials), np.ones(trials), refinement, schedule.bias)
    assert 0.01 / 20 < max(across / abs(along)) <= 0.01


@pytest.mark.parametrize("rate", [1e-3, 0.1, 0.24, 0.999])
@pytest.mark.parametrize("d", [2, 1000, 2**80])
def test_the_bounds_of_lemmas_1_and_2_certify_every_epoch(d, rate):
    """The inequalities of docs/theory/gaussian.md, with their sums added up and not bounded."""
    schedule = PowerSchedule.derive(d, rate, 0.003, 1e-3, 1e-3)
    length, t, decay = schedule.epoch, schedule.noise.tail, (1 - rate) ** np.arange(schedule.epoch)

    def epoch(tangent, deviation, bias):
        sine = tangent / np.hypot(1, tangent)
        bound = 1 + 0.3 * sine
        s, whole = deviation * bound * np.linalg.norm(decay), deviation * bound * np.sqrt(length)
        pull = bias * bound * length
        assert np.sqrt(1 + d * whole**2) + whole * t + pull <= bound
        across = np.sqrt((sine * (1 - rate) ** length) ** 2 + d * s**2) + s * t + pull
        assert across <= sine / 2
        return across / (sine / tangent - whole * t - pull)

    failure = 1
    for start, weight, times in (
        (schedule.first, 1, 1),
        (schedule.restart, 3 / 13, schedule.restarts),
    ):
        deviations = np.array(epochs_of(schedule, start))
        assert epoch(2, deviations.max(), start.bias) <= 1
        norms = (1 + 0.3 * 0.8**0.5) / 0.8**0.5 / 2.0 ** np.arange(len(deviations) - 1)
        drift = np.sqrt(length) * np.linalg.norm(norms * deviations[:-1])
        missed = 2.0 ** -len(deviations) + length * start.bias * norms.sum()
        failure *= (np.sqrt(float(d)) / weight * (np.sqrt(2 / np.pi) * missed + drift)) ** times
    assert failure <= 1e-3
    tangent = 1
    for index in range(schedule.halvings):
        planned = 0.003 * 2 ** (schedule.halvings - index)
        assert tangent <= planned
        tangent = epoch(planned, schedule.refinement_deviation(index), schedule.bias)
    assert tangent <= 0.003
    assert schedule.iterations / length * (length + 2) * np.exp(-(t**2) / 2) <= 1.000001e-3


@pytest.mark.parametrize("gap", [0.003, 0.1, 0.9])
@pytest.mark.parametrize("d", [2, 2**40])
@pytest.mark.parametrize(("floor", "greatest"), [(0, 1), (1, 2), (1, 3)])
def test_every_top_eigenvalue_meets_the_lemmas_in_pieces_of_its_own(floor, greatest, d, gap):
    least = floor + gap
    schedule = PowerSchedule.derive(d, gap / greatest, 0.003, 0.075, 1e-3, fastest=gap / least)
    start, t = schedule.first, schedule.noise.tail
    assert 3 * schedule.iterations * np.exp(-(t**2) / 2) <= 1.000001e-3
    for top in np.geomspace(least, greatest, 25):
        rate = gap / top
        shortest = int(np.ceil(np.log(8) / (2 * rate + rate**2)))

        def halves(tangent, deviation, bias, length, rate=rate, top=top):
            sine, scaled = tangent / np.hypot(1, tangent), deviation * least / top
            bound = 1 + 0.3 * sine
            s = scaled * bound * np.linalg.norm((1 - rate) ** np.arange(length))
            whole, pull = scaled * bound * np.sqrt(length), bias * bound * length
            across = np.sqrt((sine * (1 - rate) ** length) ** 2 + d * s**2) + s * t + pull
            stays = np.sqrt(1 + d * whole**2) + whole * t + pull <= bound
            return stays and across <= tangent / 2 * (sine / tangent - whole * t - pull)

        for length in (shortest, 2 * shortest - 1):
            assert halves(2, schedule.ceiling, start.bias, length)
            for index in range(schedule.halvings):
                tangent = 0.003 * 2 ** (schedule.halvings - index)
                deviation = schedule.refinement_deviation(index)
                assert halves(tangent, deviation, schedule.bias, min(length, schedule.epoch))
        epochs = epochs_of(schedule, start)
        pieces = len(epochs) - 1
        deviations = np.repeat(epochs, schedule.epoch)[: pieces * shortest] * least / top
        norms = np.repeat(1.42 / 2.0 ** np.arange(pieces), shortest)
        missed = 2.0 ** -len(epochs) + start.bias * norms.sum()
        drift = np.linalg.norm(norms * deviations)
        assert np.sqrt(d) * (np.sqrt(2 / np.pi) * missed + drift) <= 0.075


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("rank", [1, 2, 5])
def test_a_random_block_has_the_planned_overlap(rank, is_complex):
    rng, d = np.random.default_rng(rank), 2**40
    schedule = SubspaceSchedule.derive(d, rank, 0.1, 0.3, is_complex)
    gaussians = rng.normal(size=(shape := (5000, rank, schedule.columns)))
    if is_complex:
        gaussians = (gaussians + 1j * rng.normal(size=shape)) / np.sqrt(2)
    smallest = np.linalg.svd(gaussians, compute_uv=False)[:, -1] / np.sqrt(d)
    assert np.mean(smallest < schedule.overlap) <= 0.1
    assert np.median(smallest) < 2.5 * schedule.overlap


@pytest.mark.parametrize("d", [2, 3, 2**30])
def test_one_of_the_candidates_is_good(d):
    poor = stats.beta(1 / 2, (d - 1) / 2).cdf(1 / d)
    assert poor ** SubspaceSchedule.for_one(d, 0.1, 0.03, False).candidates <= 0.008


@pytest.mark.parametrize(("rank", "steps"), [(1, 2), (3, 1)])
def test_growth_and_refinement_with_the_worst_filters_and_gaussian_noise(rank, steps):
    """At a large d, noise is orthogonal to all else, so Gram matrices describe the vectors."""
    rng, d, eps = np.random.default_rng(rank), 2**30, 0.003
    schedule = attrs.evolve(SubspaceSchedule.derive(d, rank, eps, 0.1, False), steps=steps)

    def noisy(inside, outside, round, norms, scale=1.0):
        variance = scale**2 * (1 + norms**2) / (2 * round.samples)
        inside = inside + np.sqrt(variance) * rng.normal(size=inside.shape)
        outside = outside + np.diag(d * variance)
        values, vectors = np.linalg.eigh(inside.T @ inside + outside)
        inside = inside @ (vectors / np.sqrt(values))[:, ::-1]
        return inside, np.eye(len(outside)) - inside.T @ inside

    for _ in range(20):
        inside = rng.normal(size=(rank, schedule.columns)) / np.sqrt(d)
        outside = np.eye(schedule.columns)
        for round in schedule.growth_rounds():
            kept = (1 - 2 * round.leak) * inside
            norms = np.hypot(np.linalg.norm(kept, axis=0), round.leak)
            inside, outside = noisy(kept, round.leak**2 * outside, round, norms)
            assert 1 / np.linalg.svd(inside)[1][-1] ** 2 - 1 <= round.bound**2
        inside, outside = np.sqrt(0.75) * np.eye(rank), np.eye(rank) / 4
        for round in schedule.refinement_rounds():
            floor, uses = 1 - 2 * round.leak, 2 * round.amplifications + 1
            lengths = np.sqrt(floor**2 * np.diag(outside) + round.leak**2)
            norms = np.sin(uses * np.arcsin(lengths))
            pulls = round.step * norms / lengths
            outside = np.outer(1 - floor * pulls, 1 - floor * pulls) * outside
            inside, outside = noisy(
                inside * (1 - round.leak * pulls), outside, round, norms, round.step
            )
            assert np.linalg.norm(outside, 2) <= round.bound**2
        assert round.bound <= eps < 3 * np.linalg.norm(outside, 2) ** 0.5


@pytest.mark.parametrize("width", [0.9, 0.17, 0.15, 0.1, 0.03, 1e-3, 1e-9])
def test_the_notch(width):
    line = notch.Notch(width, 1e-6)
    zero, degree = line.zero, line.degree
    assert abs(line(zero)) < 1e-12 and zero <= line.shape.offset * width
    assert degree <= max(1.43 / width + 2, 8)
    beyond = np.minimum(zero + width + np.linspace(0, 200 / degree, 4001), 1)
    assert 0.799 <= line(beyond).min() <= line(beyond).max() <= 1 - 1e-3 + 1e-12
    flank = np.linspace(line.inverse(-0.1), line.inverse(0.4), 101)
    slopes = np.diff(line(flank)) / np.diff(flank) / degree
    assert line(flank[[0, -1]]) == pytest.approx([-0.1, 0.4])
    assert 0.6 <= slopes.min() <= slopes.max() <= min(0.74, 1.25 * slopes.min())
    if degree < 100:  # It is that polynomial, of that degree.
        x, h = np.linspace(-1, 1, 301), np.tanh(np.arccosh(19) / degree)
        kernel = np.polynomial.Chebyshev.basis(degree)(np.sqrt((1 - x**2) / (1 - h**2)))
        np.testing.assert_allclose(line(x), 0.999 * (9 - kernel) / 10, atol=1e-10)


@pytest.mark.parametrize("vectors", [1, 3, 500])
@pytest.mark.parametrize("width", [0.5, 0.1, 1e-3])
def test_the_notch_of_several_vectors_keeps_its_floor_and_its_slope(width, vectors):
    line = notch.Notch(width, 1e-6, shape := notch.Shape(vectors))
    x = np.linspace(-1, 1, 40001) * min(1, 100 / line.degree)
    assert line(x[x >= line.zero + width]).min() >= shape.floor + shape.margin
    assert np.all(abs(line(x)) <= np.minimum(notch.SLOPE * line.degree * abs(x - line.zero), 1))
    assert line.zero <= shape.offset * width


@pytest.mark.parametrize("parts", [1, 2])
@pytest.mark.parametrize(("rank", "columns"), [(1, 4), (3, 12), (6, 8)])
def test_the_bounds_on_a_random_block_hold_and_are_close(rank, columns, parts):
    entries = np.random.default_rng(0).normal(size=(parts, 8000, rank, columns)) / np.sqrt(parts)
    block = np.tensordot([1, 1j][:parts], entries, 1)
    least = random_block.least_singular_value(rank, columns - rank + 1, 0.05, parts)
    assert 0.001 < np.mean(np.linalg.svd(block, compute_uv=False)[:, -1] < least) < 0.055
    longest = random_block.greatest_length(rank, 0.05, parts)
    assert np.mean(np.linalg.norm(block, axis=1) > longest) == pytest.approx(0.05, abs=0.005)


@pytest.mark.parametrize("keeps_above", [True, False])
@pytest.mark.parametrize(("lower", "error"), [(0, 0.16), (0.02, 0.08), (0.5, 0.05), (0.85, 1e-3)])
def test_a_threshold_leaks_half_its_error(lower, error, keeps_above):
    line = Threshold(0.1, error, keeps_above, lower)
    removed = np.linspace(0, lower, 2001) if keeps_above else np.linspace(lower + 0.1, 1, 2001)
    assert abs(line(removed)).max() + line.phase_tolerance <= error / 2


@pytest.mark.parametrize("error", [0.1, 1e-3, 1e-6])
@pytest.mark.parametrize("deviation", [0.5, 0.03, 0.004])
def test_window_size_keeps_the_outcomes_within_its_error_of_a_gaussian(deviation, error):
    width = gaussian_window.width_for(deviation, error / 2)
    points = gaussian_window.points_for(width, error / 2)
    bits = (points - 1).bit_length()
    errors = (2 * np.pi * np.arange(2**bits) / 2**bits - 1.0 + np.pi) % (2 * np.pi) - np.pi
    ideal = stats.norm.pdf(errors, scale=np.sqrt(np.pi) / width) * 2 * np.pi / 2**bits
    exact = outcome_distribution(gaussian_window.amplitudes(bits, width, points), 1.0)
    assert np.sqrt(np.pi) / width <= deviation * (1 + 1e-12)
    assert abs(exact - ideal).sum() / 2 <= error


@pytest.mark.parametrize(("bits", "width"), [(8, 60.0), (10, 20.0)], ids=["narrow", "wide"])
def test_sampled_outcomes_follow_the_exact_distribution(bits, width):
    drawn = gaussian_window.sample_outcomes(
        np.full(100_000, -0.4), bits, width, np.random.default_rng(0)
    )
    frequencies = np.bincount(np.rint(drawn * 2**bits).astype(int), minlength=2**bits) / 100_000
    exact = outcome_distribution(gaussian_window.amplitudes(bits, width), -0.4)
    assert abs(np.cumsum(frequencies - exact)).max() < 0.005
