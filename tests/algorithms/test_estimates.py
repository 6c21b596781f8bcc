import json
import pickle
from collections import Counter

import attrs
import pytest
import sympy
from qualtran.bloqs.basic_gates import Rz
from qualtran.resource_counting import QECGatesCost, QubitCount, get_cost_value

import qeig_bloqs as qe
from qeig_bloqs.bloqs.core.procedure import stages
from qeig_bloqs.catalog.parts import SPIKED
from qeig_bloqs.numerics.symbolic import substitute
from tests.support.oracles import Diagonal

METHODS = pytest.mark.parametrize("method", ["gaussian", "tomography"])
SCHEDULES = pytest.mark.parametrize("schedule", ["tuned", "paper"])
PROBLEM = qe.Problem(d=1000, gap=0.1)


@METHODS
@SCHEDULES
def test_qualtrans_own_cost_keys_agree(method, schedule):
    cost = qe.estimate(PROBLEM, method, "qroam", schedule)
    gates = get_cost_value(cost.bloq, QECGatesCost())
    assert (
        cost.toffoli == gates.toffoli + gates.and_bloq + gates.cswap == sum(cost.breakdown.values())
    )
    assert cost.rotations == gates.rotation
    per_rotation = -(
        -3 * sympy.log(1 / sympy.Float(cost.parameters["rotation_eps"]), 2).evalf() // 1
    )
    assert cost.t_count == gates.total_t_count(ts_per_rotation=int(per_rotation))
    assert cost.logical_qubits == get_cost_value(cost.bloq, QubitCount())


@METHODS
@SCHEDULES
def test_symbols_give_the_same_as_numbers(method, schedule):
    numbers = {"d": 1000, "gap": 0.1, "eps": 0.02, "delta": 0.01, "sparsity": 30, "max_entry": 0.5}
    symbols = {name: sympy.Symbol(name, positive=True) for name in numbers}
    symbolic, concrete = (
        qe.estimate(qe.Problem(**values), method, "qroam", schedule, encoding="sparse")
        for values in (symbols, numbers)
    )
    values = {symbols[name]: sympy.sympify(number) for name, number in numbers.items()}
    for name in ("t_count", "logical_qubits", "matrix_queries", "circuit_runs"):
        found = substitute(getattr(symbolic, name), values)
        assert found.is_Integer and int(found) == pytest.approx(getattr(concrete, name), rel=1e-12)
    assert symbolic.physical is None and json.loads(json.dumps(symbolic.to_dict()))["definitions"]


@METHODS
def test_the_ledger_holds_exactly_the_circuits_of_the_bloq(method):
    shares = []
    result = qe.run(qe.Problem.from_matrix(SPIKED), method, seed=0, progress=shares.append)
    planned = Counter()
    for rounds, runs, shot in stages(result.estimate.bloq):
        planned[shot] += rounds * runs
    assert result.ledger == planned
    assert shares == sorted(shares) and shares[-1] == pytest.approx(1)


@METHODS
def test_memory_changes_gates_and_qubits_but_no_query(method):
    qram, qrom, qroam = (
        qe.estimate(PROBLEM, method, memory, encoding="entrywise")
        for memory in ("qram", "qrom", "qroam")
    )
    computed = qe.estimate(PROBLEM, method, "computed", encoding="entrywise", entry_toffolis=777)
    assert (
        len({(cost.matrix_queries, cost.vector_queries) for cost in (qram, qrom, qroam, computed)})
        == 1
    )
    assert qram.toffoli < qroam.toffoli < qrom.toffoli
    assert qrom.logical_qubits <= qroam.logical_qubits
    assert computed.breakdown["matrix lookup"] == 777 * computed.matrix_queries
    assert "matrix lookup" not in qram.breakdown


@METHODS
def test_a_qubit_cap_is_kept_at_a_price(method):
    problem = qe.Problem(d=2**16, gap=0.1)
    free, capped = (qe.estimate(problem, method, "qroam", max_qubits=cap) for cap in (None, 600))
    assert capped.logical_qubits <= 600 < free.logical_qubits
    assert free.toffoli < capped.toffoli < qe.estimate(problem, method, "qrom").toffoli
    with pytest.raises(qe.InputError, match=r"needs at least \d+ logical qubits"):
        qe.estimate(problem, method, "qroam", max_qubits=40)


@METHODS
def test_machines_share_the_runs_of_a_round(method):
    cost = qe.estimate(PROBLEM, method)
    assert cost.seconds_on(1) == pytest.approx(cost.physical.seconds)
    # 128 divides a float exactly, so a perfect share is not lost to rounding.
    assert cost.physical.seconds / 128 <= cost.seconds_on(128) < cost.physical.seconds / 25.6
    assert cost.seconds_on(10**30) > cost.physical.longest_circuit_seconds
    assert cost.physical.failure_probability <= cost.error_budget["delta"]["physical"]


@METHODS
def test_results_repeat_and_pickle(method):
    first = qe.run(qe.Problem.from_matrix(SPIKED), method)
    again = pickle.loads(
        pickle.dumps(qe.run(qe.Problem.from_matrix(SPIKED), method, seed=first.seed))
    )
    assert again.to_dict() == first.to_dict()
    assert (again.vectors == first.vectors).all()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "qr"}, "unknown method"),
        ({"schedule": "fast"}, "unknown schedule"),
        ({"encoding": "lcu"}, "unknown encoding"),
        ({"method": "gaussian", "task": "state"}, "--method tomography"),
        ({"task": "eigenvalue", "threshold": 0.9}, "leave out --threshold"),
        ({"threshold": 3.0}, "outside the spectrum"),
        ({"bands": 2}, "--encoding banded"),
        ({"encoding": "banded", "bands": 99}, "number of bands"),
        ({"max_qubits": 0}, "at least 1"),
    ],
)
def test_bad_options_name_their_cause(options, cause):
    with pytest.raises(qe.InputError, match=cause):
        qe.estimate(PROBLEM, **options)


def test_a_run_needs_a_matrix():
    with pytest.raises(qe.InputError, match="give a matrix"):
        qe.run(PROBLEM)


@pytest.mark.parametrize(
    ("extreme", "options"),
    [
        (1e-30, {"encoding": "entrywise", "task": "eigenvalue"}),
        (0.1, {"encoding": "entrywise", "schedule": "paper"}),
    ],
)
def test_counts_may_exceed_any_float(extreme, options):
    cost = qe.estimate(qe.Problem(2**320, extreme, extreme, extreme), **options)
    assert cost.counts.squared_rotations > 10**308 and "toffoli=" in repr(cost)


def test_a_plan_past_the_range_of_floats_is_refused():
    with pytest.raises(qe.TooLargeError, match="range of floats"):
        qe.estimate(qe.Problem(2**320, 1e-30, 1e-30, 1e-30), "gaussian", schedule="paper")


@METHODS
def test_an_oracles_fixed_unit_costs_at_most_a_factor_of_two(method):
    problem = qe.Problem(d=2**40, gap=0.1, max_entry=3 / 2**20)
    own = qe.estimate(problem, method, "computed", oracle=Diagonal(40, 60))
    assert own.matrix_queries <= 2 * qe.estimate(problem, method).matrix_queries


@METHODS
def test_an_oracles_rotations_draw_on_the_budget(method):
    @attrs.frozen
    class Rotating(Diagonal):
        eps: float

        def build_call_graph(self, ssa):
            return {Rz(0.3, eps=self.eps): 10}

    with pytest.raises(qe.InputError, match="rotation of precision 1.0e-11"):
        qe.estimate(PROBLEM, method, "computed", oracle=Rotating(10, 40, 1e-11))
    cost = qe.estimate(PROBLEM, method, "computed", oracle=Rotating(10, 40, 1e-30))
    assert cost.rotations > 10 * cost.matrix_queries
