"""The short formulas of the `paper` schedule, as they are printed, against its call graphs."""

import random

import pytest

import qeig_bloqs as qe
from costing.bounds import pick, slack
from qeig_bloqs.choices import MEMORIES

ORDERINGS = ("magnitude", "largest", "smallest", "singular")


def problem(rng, **fields):
    n = rng.choice([10, 10, rng.randint(11, 24), rng.randint(24, 36)])
    accuracy = pick(rng, 1e-3, 0.5), pick(rng, 1e-6, 0.1), pick(rng, 1e-6, 0.1)
    return qe.Problem(2**n + rng.choice([0, 1]), *accuracy, **fields)


def memory(index):
    name = MEMORIES[index % len(MEMORIES)]
    return {"memory": name, "entry_toffolis": 50 if name == "computed" else None}


@pytest.mark.parametrize(
    "given", [qe.Problem(2**10, 0.22, 1e-6), qe.Problem(2**200, 1e-3, 1e-6, which="singular")]
)
def test_the_gaussian_bound_at_its_corners(given):
    assert slack(qe.estimate(given, "gaussian", schedule="paper"))["matrix_queries"] < 6


@pytest.mark.parametrize("seed", range(5))
def test_the_gaussian_bound(seed):
    rng = random.Random(seed)
    promises = rng.choice([{}, {"sparsity": 9}, {"max_entry": 0.01}])
    given = problem(rng, which=ORDERINGS[seed % 4], **promises)
    assert (
        slack(qe.estimate(given, "gaussian", schedule="paper", **memory(seed)))["matrix_queries"]
        < 10
    )


TASKS = [
    {"task": "vectors"},
    {"task": "vectors", "threshold": 0.5},
    {"task": "eigenvalue"},
    {"task": "state"},
    {"task": "state", "threshold": 0.5},
]


@pytest.mark.parametrize("seed", range(10))
def test_the_tomography_bound(seed):
    rng, options = random.Random(seed), TASKS[seed % len(TASKS)] | memory(seed // 2)
    is_one = options["task"] == "state"
    encoding = ("entrywise", "sparse", "frobenius", "banded")[seed % 4]
    given = problem(
        rng,
        q=1 if is_one else round(pick(rng, 1, 16)),
        which=rng.choice(ORDERINGS[:3] if is_one else ORDERINGS),
        is_complex=rng.random() < 0.5,
        sparsity=rng.choice([2, 257]) if encoding == "sparse" else None,
    )
    if options["memory"] == "computed" and encoding == "frobenius":
        encoding = "entrywise"
    cost = qe.estimate(given, "tomography", schedule="paper", encoding=encoding, **options)
    assert slack(cost)["encoding_uses"] < 25
