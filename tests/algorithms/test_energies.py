"""One eigenvalue and the state from a guess: the window, the tests, the trials and the targets."""

import attrs
import numpy as np
import pytest
import scipy.integrate
import scipy.special
import scipy.stats

import qeig_bloqs as qe
from qeig_bloqs.algorithms import execute
from qeig_bloqs.bloqs.core.data import with_fields
from qeig_bloqs.bloqs.encodings import BlackBoxEncoding
from qeig_bloqs.bloqs.estimation.guided import BasisState, EigenvalueSampling
from qeig_bloqs.bloqs.estimation.phase import phases_from
from qeig_bloqs.bloqs.estimation.top_search import TopSearch
from qeig_bloqs.numerics import kaiser
from qeig_bloqs.numerics.peak import Peak
from qeig_bloqs.numerics.sample_schedule import sample_schedule
from qeig_bloqs.simulation import blocks, state
from qeig_bloqs.simulation.emulator import Emulator


def two_levels(first, second, overlap):
    """A box whose basis state 0 has this overlap with the first level."""
    rest = np.sqrt(1 - overlap**2)
    turn = np.array([[overlap, -rest], [rest, overlap]])
    box = BlackBoxEncoding(1, 1.0, 3, is_self_inverse=True)
    return box.holding(turn @ np.diag([first, second]) @ turn.T)


def beyond(reach, beta):
    """P(X > reach), from the window itself and not from its transform."""
    x, weights = np.polynomial.legendre.leggauss(200)
    window = scipy.special.i0(beta * np.sqrt(1 - x**2))
    kernel = reach / np.pi * np.sinc(reach * (x[:, None] - x) / np.pi)
    return (1 - (weights * window) @ kernel @ (weights * window) / (weights @ window**2)) / 2


@pytest.mark.parametrize("beta", [0.5, 2.625, 9.0])
def test_the_tails_bound_is_above_the_tail_and_near_it(beta):
    points = np.linspace(0, 40, 81)
    true, bound = np.array([beyond(y, beta) for y in points]), kaiser.tail(points, beta)
    assert (true <= bound + 1e-13).all()
    assert (bound <= 1.06 * true)[points < beta + 0.5].all()


def test_the_drawn_errors_and_slides_have_their_densities():
    rng, runs = np.random.default_rng(0), 3000
    errors = np.array([kaiser.draw_error(1.5, rng) for _ in range(runs)])
    slides = np.array([kaiser.draw_slide(2, 6.0, rng) for _ in range(runs)])
    grid = (np.arange(2000) + 0.5) / 1000
    weights = scipy.special.i0(6 * np.sqrt(1 - (grid - 1) ** 2)) ** 2
    misses = [np.mean(errors > y) - beyond(y, 1.5) for y in (0, 1, 2, 4, 9)]
    misses += [np.mean(slides < s) - weights @ (grid % 1 < s) / weights.sum() for s in (0.2, 0.7)]
    assert np.abs(misses).max() < 1.95 / np.sqrt(runs)  # Kolmogorov's bound at the level 0.001.


def test_a_slid_window_of_six_points_errs_as_the_continuous_one():
    slides, errors = (np.arange(200) + 0.5) / 200, np.linspace(-0.7, 0.7, 201)
    densities, chances = [], []
    for slide in slides:
        table = kaiser.amplitudes(3, 6, 2.0, slide)
        densities.append(np.abs(np.exp(1j * np.outer(errors, np.arange(8))) @ table) ** 2)
        heights = scipy.special.i0(2 * np.sqrt(1 - ((np.arange(6) + slide) / 3 - 1) ** 2))
        chances.append(heights @ heights)
    inside = scipy.integrate.simpson(np.average(densities, 0, chances), x=errors) / (2 * np.pi)
    images = np.add.outer(2 * np.pi * np.arange(-3000, 3001), errors)
    whole = np.linspace(-6e4, 6e4, 2_000_001)
    wrapped = scipy.integrate.simpson(kaiser.density(3 * images, 2.0).sum(axis=0), x=3 * errors)
    assert inside == pytest.approx(wrapped / np.trapezoid(kaiser.density(whole, 2.0), whole), 1e-4)


def test_the_emulators_samples_follow_the_circuits_distribution():
    box = BlackBoxEncoding(1, 1.0, 3).holding([[0.5, 0.4j], [-0.4j, -0.3]])
    body = EigenvalueSampling(box, BasisState(1, 1), 0.9, 0.25, 0.1, 1).sample.body
    emulator, runs, size = Emulator(0), 1500, 2**body.window.bitsize
    cuts, exact = np.linspace(-0.9, 0.9, 10), 0
    for part in (np.arange(8) + 0.5) / 8:
        offset = 2 * np.pi * part / size
        chances = blocks.first_register_distribution(with_fields(body, offset=offset, slide=part))
        values = np.cos(phases_from(np.arange(size) / size, offset))
        exact += chances @ (values[:, None] < cuts) / 8
    drawn = np.cos(phases_from([emulator._outcome(body) for _ in range(runs)]))
    assert np.abs(exact - np.mean(drawn[:, None] < cuts, axis=0)).max() < 1.95 / np.sqrt(runs)


@pytest.mark.parametrize(("width", "chance"), [(0.96, 0.5), (0.3, 1e-2), (1e-3, 1e-9)])
def test_the_peak_tells_nothing_from_something(width, chance):
    peak = Peak(width, chance)
    assert (np.abs(peak(np.linspace(width, 1, 5000))) + peak.phase_tolerance).max() ** 2 <= chance
    assert (peak(np.linspace(0, peak.blind, 50)) - peak.phase_tolerance).min() ** 2 >= 1 - chance


@pytest.mark.parametrize("middle", [0.2, 0.5, 0.85])
@pytest.mark.parametrize("guess", [BasisState(1, 0), None])
def test_an_echos_gates_give_its_closed_form(guess, middle):
    search = TopSearch(two_levels(0.6, -0.1, 0.7), 1, 0.1, 0.1, guess=guess, overlap=0.7)
    echo = search.above(0.3, middle, 0.05).body
    np.testing.assert_allclose(state(echo), Emulator().forms.state(echo), atol=1e-6)


@pytest.mark.parametrize(
    ("top", "rival", "side", "overlap"),
    [
        (0.0, -0.0101, 1, 0.95),  # Just too far in to be an answer.
        (0.0, -0.5, 1, 0.95),  # Of no help at all.
        (0.0, -1e-9, 1, 0.6),  # Every sample can overshoot.
        (-0.999, -1.0, 1, 0.6),  # The phases wrap around.
        (0.02, -0.0099, 0, 0.8),
    ],
)
def test_sampling_fails_no_more_often_than_delta(top, rival, side, overlap):
    box = two_levels(top, rival, overlap)
    sampling, runs = EigenvalueSampling(box, BasisState(1, 0), overlap, 0.01, 0.2, side), 150
    values = np.array([execute(sampling, seed=seed).value for seed in range(runs)])
    misses = np.sum(np.abs((values if side else np.abs(values)) - top) > 0.01)
    # The bound is nearly reached, so the trials are held to it at the level 0.001.
    assert scipy.stats.binomtest(misses, runs, 0.2, "greater").pvalue > 0.001


@pytest.mark.parametrize(("overlap", "delta"), [(0.99, 0.1), (0.95, 0.05), (0.3, 1e-4)])
def test_no_excited_level_takes_the_exact_chance_of_failure_past_delta(overlap, delta):
    box = BlackBoxEncoding(1, 1.0, 3)
    sampling = EigenvalueSampling(box, BasisState(1, 0), overlap, 1e-4, delta, 1)
    beta, weights = sampling.schedule.beta, np.array([overlap**2, 1 - overlap**2])

    def all_below(value, rival):
        tails = [beyond((value - level) * sampling.steps, beta) for level in (0, rival)]
        return (1 - weights @ tails) ** sampling.runs

    high, low = sampling.bias + 1e-4, sampling.bias - 1e-4
    failures = [1 - all_below(high, x) + all_below(low, x) for x in np.linspace(-8e-4, 0, 17)]
    assert 0.7 * delta < max(failures) <= delta


@pytest.mark.parametrize("delta", [3e-16, 1e-15, 1e-30])
def test_floats_hide_no_failure_of_an_exact_guess(delta):
    runs, beta, *reaches = sample_schedule(1.0, delta, 1e-6, True)
    outward, inward = kaiser.tail(np.array(reaches), beta)
    assert inward**runs + runs * outward <= delta


def test_the_search_fails_less_often_than_delta():
    box, guess = two_levels(0.5, 0.449, 0.05), BasisState(1, 0)
    search = TopSearch(box, 1, 0.05, 0.3, guess=guess, overlap=0.05)
    assert np.mean([abs(execute(search, seed=s).value - 0.5) > 0.05 for s in range(40)]) <= 0.3


@pytest.mark.parametrize("overlap", [0.4, 0.9])
def test_the_state_fails_less_often_than_delta(overlap):
    box = two_levels(-0.3, -0.1, overlap)
    problem = qe.Problem.from_encoding(box, which="smallest", guess=0, delta=0.3)

    def misses(seed):
        try:
            return qe.run(problem, seed=seed, task="state").error > problem.eps
        except qe.AbortError:
            return True

    assert np.mean([misses(seed) for seed in range(15)]) <= 0.3


@pytest.mark.parametrize("task", ["eigenvalue", "state"])
def test_both_tasks_in_cirq(task):
    problem = qe.Problem.from_encoding(two_levels(-0.6, 0.5, 0.95), which="smallest", guess=0)
    precision = {"precision": 0.1} if task == "eigenvalue" else {}
    result = qe.run(problem, backend="cirq", seed=0, task=task, **precision)
    assert result.error <= precision.get("precision", problem.eps)


def test_a_search_in_cirq():
    search = TopSearch(two_levels(0.6, -0.4, 0.9), 1, 0.15, 0.05, guess=None, overlap=0.7)
    assert execute(search, "cirq", 0).value == pytest.approx(0.6, abs=0.15)


def uses(overlap, delta=0.05, gap=None, **options):
    """In units of α over the precision, or else over the gap."""
    box = BlackBoxEncoding(60, 1.0, 100, is_self_inverse=True)
    problem = qe.Problem.from_encoding(box, gap, which="smallest", overlap=overlap, delta=delta)
    return qe.estimate(problem, **options).encoding_uses * options.get("precision", gap)


#: The steps of the prolate window, under the same union bound with equal reaches and all of δ.
PROLATE = [(0.99, 0.1, 2.26), (0.99, 1e-6, 35.3), (0.95, 0.05, 5.49), (0.5, 1e-3, 170.7)]


@pytest.mark.parametrize(("overlap", "delta", "steps"), [*PROLATE, (0.1, 0.1, 1441.2)])
def test_an_energy_costs_about_what_the_best_window_does(overlap, delta, steps):
    assert 0.7 < uses(overlap, delta, task="eigenvalue", precision=1e-5) / steps < 1.1


def test_a_weak_guess_and_a_state_meet_their_targets():
    assert uses(0.01, task="eigenvalue", precision=1e-5) < 6e4
    assert uses(0.95, gap=1e-4, task="state") < 150
    assert uses(0.1, gap=1e-4, task="state") < 2.2e4


@pytest.mark.parametrize("which", ["smallest", "magnitude"])
@pytest.mark.parametrize("overlap", [None, 0.02, 0.9])
def test_a_precision_makes_the_gap_irrelevant(which, overlap):
    problems = (qe.Problem(2**30, gap, which=which, overlap=overlap) for gap in (None, 1e-7, 0.5))
    assert (
        len({qe.estimate(x, task="eigenvalue", precision=0.01).counts.toffoli for x in problems})
        == 1
    )


@pytest.mark.parametrize("guess", [None, [1, 0.5, 0.1, 0]])
def test_a_near_tie_in_magnitude_keeps_its_sign(guess):
    problem = qe.Problem.from_matrix(np.diag([-2.0, 1.99, 1.0, 0.0]), guess=guess, delta=0.01)
    for seed in range(3):
        result = qe.run(problem, seed=seed, task="eigenvalue", precision=0.05)
        assert abs(result.eigenvalues[0] + 2) <= result.eigenvalue_error < 0.01 / 4
    assert "finer than was asked for" in "".join(result.estimate.notes)


def test_only_a_rival_of_the_other_sign_makes_the_precision_finer():
    def cost(problem):
        return qe.estimate(problem, task="eigenvalue", precision=0.05)

    near, far = (cost(qe.Problem.from_matrix(np.diag([-2.0, x, 1.0, 0.0]))) for x in (-1.999, -1))
    assert near.encoding_uses == far.encoding_uses and "sign" not in "".join(near.notes)
    unknown = qe.Problem.from_encoding(BlackBoxEncoding(60, 1.0, 100))
    assert "either sign" in "".join(cost(unknown).notes)


def test_a_coarse_encoding_is_paid_for_and_a_gap_admits_a_coarser_one():
    def cost(epsilon, gap=None):
        box = BlackBoxEncoding(60, 1.0, 100, epsilon=epsilon)
        problem = qe.Problem.from_encoding(box, gap, which="smallest", overlap=0.2)
        return qe.estimate(problem, task="eigenvalue", precision=1e-3)

    exact, fine, coarse = (cost(epsilon).encoding_uses for epsilon in (0, 1e-7, 2e-5))
    assert exact < fine < coarse == cost(2e-5, gap=0.5).encoding_uses
    assert exact < cost(6e-5, gap=0.5).encoding_uses < coarse
    assert "not used: with it, the encoding's error is 6e-05" in "".join(cost(6e-5).notes)


@pytest.mark.parametrize(
    "options", [{"method": "gaussian"}, {}, {"task": "state"}, {"task": "eigenvalue"}]
)
def test_a_weak_guess_costs_no_more_than_none(options):
    plain = qe.Problem(2**10, 0.1, eps=0.1)
    none, weak, good = (
        qe.estimate(attrs.evolve(plain, overlap=overlap), **options)
        for overlap in (None, 1e-6, 0.9)
    )
    assert good.matrix_queries < none.matrix_queries
    assert weak.counts == none.counts
    assert ["guess is not used" in "".join(x.notes) for x in (weak, good)] == [True, False]


@pytest.mark.parametrize("task", ["vectors", "state"])
def test_a_run_leaves_a_weak_guess_out(task):
    problem = qe.Problem.from_matrix(np.diag([1.0, 0.5, 0.2, 0]), eps=0.1, guess=[1e-6, 1j, 1, 1])
    result = qe.run(problem, seed=0, task=task)
    assert result.error <= 0.1
    assert result.estimate.problem.guess is None
    assert not result.estimate.problem.is_complex
