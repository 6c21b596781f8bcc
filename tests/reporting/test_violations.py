"""A hunt for a point at which an algorithm's formula, read from its printed LaTeX, is too low.

Each case starts at seeded corners of the range, with d and s at or just past a power of two. It
then closes in on a step of the count, just past which a smooth bound is tightest. QEIG_SWEEP=20 in
the environment hunts from twenty times as many starts.
"""

import itertools
import math
import os
import random

import attrs
import pytest
import sympy

import qeig_bloqs as qe
from costing.bounds import pick
from qeig_bloqs.choices import MEMORIES
from qeig_bloqs.numerics import printing
from qeig_bloqs.reporting.formulas import formulas, legend, short_form, styles
from tests.support.latex import value_of

STARTS = int(os.environ.get("QEIG_SWEEP", "1"))
HALVINGS = 3

ORDERINGS = ("magnitude", "largest", "smallest", "singular")
RANGES = {"gap": (1e-3, 0.5), "eps": (1e-6, 0.1), "delta": (1e-6, 0.1)}
ENCODINGS = ("span", "entrywise", "sparse", "frobenius", "banded")


def printed(row, problem, cost):
    """Each bound from the LaTeX of the row and the problem alone, and the row's inputs."""
    (shown,) = short_form.Page([row], None, styles.Latex()).table({})
    size = problem.d if problem.which != "singular" else (problem.dimension + 1) // 2
    n, n_s = ((x - 1).bit_length() for x in (size, problem.sparsity))
    values = {"d": size, "D": 2**n, "n": n, "s": problem.sparsity, "S": 2**n_s, "n_{s}": n_s}
    values |= {r"\gamma": problem.gap, r"\epsilon": problem.eps, r"\delta": problem.delta}
    values |= {"q": problem.q, "C": cost.model.entry_toffolis}
    inputs = cost._planned.values(row._short).items()
    values |= {printing.latex(x): v for x, v in inputs if x in row._short.where}
    equations = [x.split(" = ") for x in shown.names]
    equations += [x.replace(r"\le ", "= ", 1).split(" = ") for x, _ in shown.costs]
    found = _Lazy(values, dict(equations))
    return {name: found[printing.latex(x)] for name, (x, _) in legend.COSTS.items()}


class _Lazy(dict):
    def __init__(self, values, equations):
        super().__init__({name: x for name, x in values.items() if name not in equations})
        self.equations = {"Q": "0", "V": "0"} | equations  # A cost of 0 is not printed.

    def __missing__(self, name):
        return self.setdefault(name, value_of(self.equations[name], self))


def slacks(method, problem, options):
    row = formulas(method, problem, **options)[method]
    if options.get("encoding") == "banded":
        options = options | {"bands": 2}
    cost = qe.estimate(problem, method, **options)
    bounds = printed(row, problem, cost)
    for name, bound in bounds.items():
        assert getattr(cost, name) <= bound * (1 + 1e-12), (name, problem, options)
    return {name: x / getattr(cost, name) for name, x in bounds.items() if getattr(cost, name)}


def hunt(method, problem, options, rng):
    """The slacks at each point. They fall where the count steps up, so keep the falling half."""
    field = rng.choice(list(RANGES))
    easy = max(getattr(problem, field), RANGES[field][0] * 2)
    ends = [easy, easy / 2]
    found = [slacks(method, attrs.evolve(problem, **{field: x}), options) for x in ends]
    seen, cost = list(found), rng.choice(["encoding_uses", "toffoli", "logical_qubits"])
    for _ in range(HALVINGS):
        middle = math.sqrt(ends[0] * ends[1])
        seen.append(slacks(method, attrs.evolve(problem, **{field: middle}), options))
        first, second = seen[-1][cost] / found[0][cost], found[1][cost] / seen[-1][cost]
        side = 1 if first < second else 0
        ends[side], found[side] = middle, seen[-1]
    return seen


def drawn(rng, memory, encoding=None, **fields):
    n = rng.choice([10, 10, rng.randint(11, 30), rng.randint(30, 199), 199])
    n = n if memory == "qram" else min(n, rng.randint(10, 40))
    if encoding == "sparse" or rng.random() < 0.2:
        fields["sparsity"] = 2 ** rng.randint(1, n - 2) + rng.choice([0, 1])
    if rng.random() < 0.2:
        fields["max_entry"] = 2 ** -rng.uniform(0, math.log2(fields.get("sparsity", 2**n)) / 2)
    accuracy = {name: pick(rng, *ends) for name, ends in RANGES.items()}
    return qe.Problem(2**n + rng.choice([0, 1]), **accuracy, **fields)


def cases():
    """Every pair of a memory with an encoding or a method, going round the other choices."""
    plans = [("gaussian", None), *(("tomography", encoding) for encoding in ENCODINGS)]
    pairs = itertools.product(plans, MEMORIES)
    for i, ((method, encoding), memory) in enumerate(pairs):
        if (encoding, memory) != ("frobenius", "computed"):
            yield pytest.param(i, method, encoding, memory, id=f"{encoding or method}-{memory}")


@pytest.mark.parametrize(("index", "method", "encoding", "memory"), list(cases()))
def test_no_formula_is_below_its_count(index, method, encoding, memory):
    for turn in range(index, index + STARTS):
        rng = random.Random(f"{index} {turn}")
        options = {"memory": memory, "schedule": "paper" if turn % 7 == 3 else "tuned"}
        fields = {"which": ORDERINGS[turn % 4]}
        if memory == "computed":
            options["entry_toffolis"] = round(pick(rng, 1, 1e5))
        if encoding is not None:
            options["encoding"] = encoding
            fields |= {"q": rng.choice([1, 1, 2, 3, 16]), "is_complex": turn % 3 == 2}
        assert hunt(method, drawn(rng, memory, encoding, **fields), options, rng)


@pytest.mark.parametrize(
    ("method", "problem", "options"),
    [
        (
            "tomography",
            qe.Problem(2**15, 0.5, 0.09006, 3e-5, which="smallest"),
            {"encoding": "frobenius", "memory": "qroam"},
        ),
        ("gaussian", qe.Problem(2**10, 0.22, 1e-6), {"schedule": "paper"}),
        (
            "tomography",
            qe.Problem(2**30, 0.1, sparsity=257),
            {"encoding": "sparse", "memory": "bucket"},
        ),
    ],
)
def test_the_points_at_which_fitted_formulas_failed(method, problem, options):
    assert min(slacks(method, problem, options).values()) >= 1


@pytest.mark.parametrize("name", ["gaussian", "tomography", "tomography_entrywise"])
def test_the_formula_with_no_problem_holds_at_every_size_and_is_short_and_tight(name):
    method, _, encoding = name.partition("_")
    row, rng = formulas(method)[name], random.Random(name)
    short = row._short
    lines, needed = [short.written["encoding_uses"]], short.written["encoding_uses"].free_symbols
    for symbol, value in reversed(short.names.items()):
        if symbol in needed and symbol.name != "alpha":
            lines.append(value)
            needed = needed | value.free_symbols
    assert len(lines) <= 3 and sum(map(sympy.count_ops, lines)) <= 80
    inputs = {x.name: x for cost in row.short.values() for x in cost.free_symbols}
    assert inputs.keys() <= {"d", "gamma", "epsilon", "delta", "alpha"}
    options = {"encoding": encoding or "span"} if method == "tomography" else {}
    for _ in range(4 * STARTS):
        d = 2 ** round(pick(rng, 10, 200))
        problem = qe.Problem(d, **{name: pick(rng, *ends) for name, ends in RANGES.items()})
        cost = qe.estimate(problem, method, **options)
        numbers = {"d": d, "gamma": problem.gap, "epsilon": problem.eps, "delta": problem.delta}
        at = {x: (numbers | {"alpha": cost.alpha})[name] for name, x in inputs.items()}
        for name, formula in row.short.items():
            assert getattr(cost, name) <= formula.subs(at), (name, problem)
        assert row.short["encoding_uses"].subs(at) <= 4 * cost.encoding_uses, problem
