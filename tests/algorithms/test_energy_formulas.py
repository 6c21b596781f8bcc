"""The short formulas of the tasks `eigenvalue` and `state`, against the call graph.

QEIG_SWEEP=20 in the environment takes twenty times as many problems.
"""

import os
import random

import pytest
import sympy

import qeig_bloqs as qe
from costing.bounds import pick, slack
from qeig_bloqs.bloqs.encodings import BlackBoxEncoding

CASES = 6 * int(os.environ.get("QEIG_SWEEP", "1"))


def black_box(rng, stated):
    sizes = round(pick(rng, 1, 200)), pick(rng, 1, 1e3), round(pick(rng, 1, 1e4))
    sizes += (round(pick(rng, 1, 300)),)
    box = BlackBoxEncoding.from_walk(*sizes) if rng.random() < 0.5 else BlackBoxEncoding(*sizes)
    if stated["overlap"] and rng.random() < 0.5:
        stated["guess_toffolis"] = round(pick(rng, 1, 1e9))
    stated["q"] = min(stated["q"], 2 ** sizes[0] - 1)
    return qe.Problem.from_encoding(box, sizes[1] * pick(rng, 1e-6, 1), **stated), {}


def matrix(rng, stated):
    stated |= {"exact_norm": rng.random() < 0.7, "is_complex": rng.random() < 0.3}
    problem = qe.Problem(round(pick(rng, 2**10, 2**80)) + 1, pick(rng, 1e-3, 0.5), **stated)
    return problem, {"encoding": "entrywise", "memory": rng.choice(["qram", "qroam"])}


@pytest.mark.parametrize("case", range(CASES))
@pytest.mark.parametrize("make", [black_box, matrix])
@pytest.mark.parametrize("task", ["eigenvalue", "state"])
def test_the_formulas_bound_the_counts(task, make, case):
    rng = random.Random(f"{task} {make.__name__} {case}")
    overlap = rng.choice([None, pick(rng, 1e-3, 1), rng.uniform(0.3, 1)])
    stated = {"eps": pick(rng, 1e-6, 0.1), "delta": pick(rng, 1e-6, 0.1), "overlap": overlap}
    stated["which"] = rng.choice(["magnitude", "smallest"])
    stated["q"] = 1 if overlap or task == "state" else rng.choice([1, 2, 16])
    problem, options = make(rng, stated)
    if task == "eigenvalue" and (problem.q == 1 or problem.which != "magnitude") and case % 3:
        options["precision"] = problem.scale * pick(rng, 1e-7, 0.25)
    if task == "state" and case % 3 == 0:
        options["threshold"] = (1 if problem.which == "magnitude" else -1) * problem.scale / 2
    slack(qe.estimate(problem, task=task, **options))


@pytest.mark.parametrize("task", ["eigenvalue", "state"])
@pytest.mark.parametrize("overlap", [None, 0.01, 0.3, 0.95, 0.995])
def test_the_uses_are_within_four_times_the_count(task, overlap):
    box = BlackBoxEncoding.from_walk(60, 300.0, 10_000)
    problem = qe.Problem.from_encoding(box, 0.1, which="smallest", overlap=overlap, delta=0.05)
    assert slack(qe.estimate(problem, task=task))["encoding_uses"] < 4


def test_a_symbolic_choice_names_the_way_that_its_formula_describes():
    box = BlackBoxEncoding.from_walk(60, 300.0, 10_000)
    problem = qe.Problem.from_encoding(
        box, which="smallest", overlap=sympy.Symbol("x", positive=True)
    )
    cost = qe.estimate(problem, task="eigenvalue", precision=0.001)
    assert "if the plan samples the guess" in " ".join(repr(cost.encoding_uses).split())
