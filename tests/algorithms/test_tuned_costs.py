"""What the tuned plans cost: against their targets, the first release, and a count by hand."""

import itertools
import math

import attrs
import networkx as nx
import pytest

import qeig_bloqs as qe

DENSE = qe.Problem(d=2**20, gap=0.1)
SMALL = attrs.evolve(DENSE, max_entry=2**-8)
KARATE = qe.Problem.from_matrix(nx.to_numpy_array(nx.karate_club_graph(), weight=None))
ENTRYWISE = {"encoding": "entrywise"}


@pytest.mark.parametrize(
    ("problem", "options", "most"),
    [
        (DENSE, {"method": "gaussian"}, 2e15),
        (SMALL, ENTRYWISE, 6e13),
        (attrs.evolve(SMALL, which="largest"), ENTRYWISE, 6e13),
        (attrs.evolve(SMALL, q=3), ENTRYWISE, 4e14),
        (KARATE, {}, 2e8),
        (attrs.evolve(DENSE, d=1000, delta=1e-4, sparsity=30), {"method": "gaussian"}, math.inf),
        (qe.Problem(100, 0.2, q=2, sparsity=5, is_complex=True), {"encoding": "sparse"}, math.inf),
        (qe.Problem(100, 0.2, which="smallest"), {"task": "state"}, math.inf),
        (qe.Problem(100, 0.2), {"task": "eigenvalue"}, math.inf),
    ],
)
def test_the_parameters_give_the_count_by_hand(problem, options, most):
    cost = qe.estimate(problem, **options)
    plan, uses, queries = cost.parameters, 0, 0
    for row in plan["stages"]:
        product = row["rounds"] * row["runs"] * row["calls"] * row["degree"]
        assert row["matrix_queries"] == product * plan["queries_per_use"]
        uses += product * (row["stage"] != "large entries")
        queries += row["matrix_queries"]
    assert (cost.encoding_uses, cost.matrix_queries) == (uses, queries)
    assert cost.circuit_runs == sum(row["rounds"] * row["runs"] for row in plan["stages"])
    assert queries <= most


def test_gaussian_toffolis_and_steps_at_the_reference_point():
    cost = qe.estimate(DENSE, "gaussian")
    assert cost.toffoli <= 1.5e18
    error = cost.error_budget["delta"]["window"] / math.sqrt(2**20 * cost.parameters["iterations"])
    for row in cost.parameters["stages"][-10:]:
        steps = cost.alpha * math.sqrt(math.log(2 / error)) / row["deviation"]
        assert row["calls"] == math.ceil(1 + steps)


#: Problems at which the gain is least, with the queries and Toffolis of version 0.1.0 under qroam.
RELEASED = [
    (qe.Problem(4, 2.0, which="largest"), {"method": "gaussian"}, 885216, 44028364),
    (qe.Problem(17, 1.0, delta=0.5, max_entry=1 / 16), {"method": "gaussian"}, 1375232, 196928442),
    (qe.Problem(2**20, 0.1), {"method": "gaussian"}, 27380792438030336, 1028966509253411995648),
    (qe.Problem(2, 0.9, max_entry=0.5, which="largest"), {}, 5173436, 81980346),
    (qe.Problem(9, 0.9, 0.99, q=8, is_complex=True), {}, 7269176176, 641753417186),
    (
        qe.Problem(1000, 0.5, 1e-5, q=500, sparsity=20),
        {},
        1457667668854164224,
        1814252865112027761787,
    ),
    (
        qe.Problem(100, 0.1),
        {"method": "gaussian", "schedule": "paper"},
        408052266733497600,
        101357938753931600400,
    ),
    (
        qe.Problem(100, 0.1, q=2),
        {"schedule": "paper"},
        1013860789686444818720,
        800452667938174694673657,
    ),
]


@pytest.mark.parametrize(("problem", "options", "queries", "toffolis"), RELEASED)
def test_nothing_costs_more_than_in_the_first_release(problem, options, queries, toffolis):
    cost = qe.estimate(problem, memory="qroam", **options)
    if options.get("schedule") == "paper":
        assert (cost.matrix_queries, cost.toffoli) == (queries, toffolis)
    else:
        assert cost.matrix_queries < queries and cost.toffoli < toffolis


@pytest.mark.parametrize(
    ("problem", "options", "name", "start"),
    [
        (DENSE, {"method": "gaussian"}, "delta", 0.1),
        (qe.Problem(34, 0.3, 0.9), {"method": "gaussian"}, "delta", 0.0125),  # The first restart.
        (qe.Problem(2, 1.0, 0.9), {"method": "gaussian"}, "gap", 0.245),  # Epochs of 5, not 4.
        (qe.Problem(2, 1.0, max_entry=0.5), ENTRYWISE, "eps", 0.069),  # One more round.
        (qe.Problem(8, 1.0, 0.9, q=2, max_entry=1 / 8), ENTRYWISE, "delta", 0.54),  # A column.
        (qe.Problem(1024, 0.5, 0.3, q=2, is_complex=True), ENTRYWISE, "delta", 0.072),  # Its Gram.
        (
            qe.Problem(5, 0.5, 0.3, which="largest", is_complex=True),
            {"threshold": 0.5, **ENTRYWISE},
            "delta",
            0.53,  # A fifth column.
        ),
        (qe.Problem(2, 1.0, 0.9, max_entry=0.5), {"task": "state"}, "gap", 1.0),
        (qe.Problem(2, 1.0, max_entry=0.5), {"task": "eigenvalue"}, "gap", 0.67),
    ],
)
def test_no_cliff_at_the_steepest_steps(problem, options, name, start):
    problems = (attrs.evolve(problem, **{name: start * 0.97**k}) for k in range(4))
    counts = [qe.estimate(p, **options).matrix_queries for p in problems]
    assert all(1 <= after / before <= 1.4 for before, after in itertools.pairwise(counts))


def searched(cost):
    rows = cost.parameters["stages"]
    return sum(row["matrix_queries"] for row in rows if row["stage"] == "large entries")


@pytest.mark.parametrize(
    ("d", "sparsity"),
    [(100, 100), (2**15 + 1, None), (2**17, None), (2**20, 2**19), (2**30, 16), (2**40, None)],
)
def test_the_split_is_below_the_papers_only_while_searching_is_cheaper_than_reading(d, sparsity):
    problem = qe.Problem(d, 0.1, sparsity=sparsity)
    cost = qe.estimate(problem, "gaussian")
    dearer = searched(cost) >= d * problem.sparsity
    assert any("Searching a row" in note for note in cost.notes) == dearer
    assert (cost.parameters["split"] < 0.999 * d**-0.25) <= (not dearer)
    assert dearer == (d == 100 or sparsity == 16)


def test_the_split_balances_the_search_and_the_estimates_or_is_dropped():
    cost = qe.estimate(qe.Problem(2**60, 0.1), "gaussian")
    assert searched(cost) / cost.matrix_queries == pytest.approx(0.5, abs=0.02)
    near = qe.Problem(2**60, 0.1, max_entry=1.9 * cost.parameters["split"])
    assert searched(qe.estimate(near, "gaussian")) == 0


@pytest.mark.parametrize(("which", "searches"), [("magnitude", False), ("largest", True)])
def test_the_state_task_searches_only_where_the_promises_give_no_threshold(which, searches):
    cost = qe.estimate(attrs.evolve(SMALL, which=which), task="state")
    assert (cost.circuit_runs > 1) == searches
