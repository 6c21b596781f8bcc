"""How far the algorithms' short formulas are above their counts, measured at seeded points."""

import math
import random
from typing import Any

from bounds import pick, slack
from pages import table

import qeig_bloqs as qe
from qeig_bloqs.bloqs.encodings import BlackBoxEncoding

BLOCK = "slack"
POINTS = 24

COSTS = {
    "encoding_uses": "Uses",
    "matrix_queries": "Matrix queries",
    "toffoli": "Toffolis",
    "t_count": "T gates",
    "logical_qubits": "Qubits",
}
GAUSSIAN, SPAN = {"method": "gaussian"}, {"encoding": "span"}

#: What each case states of its problem, and the options of its estimate.
CASES: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "`gaussian`": ({}, GAUSSIAN),
    "`gaussian`, `largest`": ({"which": "largest"}, GAUSSIAN),
    "`gaussian`, `qroam`": ({}, GAUSSIAN | {"memory": "qroam"}),
    "`gaussian`, `paper`": ({}, GAUSSIAN | {"schedule": "paper"}),
    "`tomography`, `span`": ({}, SPAN),
    "`tomography`, `entrywise`": ({}, {"encoding": "entrywise"}),
    "`tomography`, `span`, `largest`": ({"which": "largest"}, SPAN),
    "`tomography`, `span`, `qroam`": ({}, SPAN | {"memory": "qroam"}),
    "`tomography`, `span`, q = 3": ({"q": 3}, SPAN),
    "`tomography`, `entrywise`, `paper`": ({}, {"encoding": "entrywise", "schedule": "paper"}),
    "a black box's `state`": ({"box": True}, {"task": "state"}),
    "the same from a guess": ({"box": True, "overlap": None}, {"task": "state"}),
    "a black box's `eigenvalue`": ({"box": True}, {"task": "eigenvalue", "precision": 1e-3}),
    "the same, from a guess": (
        {"box": True, "overlap": None},
        {"task": "eigenvalue", "precision": 1e-3},
    ),
}


def _problem(rng: random.Random, stated: dict[str, Any]) -> qe.Problem:
    n, gap = round(pick(rng, 10, 200)), pick(rng, 1e-3, 0.5)
    fields = {"eps": pick(rng, 1e-6, 0.1), "delta": pick(rng, 1e-6, 0.1), **stated}
    if "overlap" in fields:
        fields["overlap"] = pick(rng, 0.05, 1)
    if not fields.pop("box", False):
        return qe.Problem(2**n, gap, **fields)
    box = BlackBoxEncoding(n, 1.0, 1000, 20)
    return qe.Problem.from_encoding(box, gap, which="smallest", **fields)


def publish() -> str:
    rows = []
    for name, (stated, options) in CASES.items():
        rng, most = random.Random(0), dict.fromkeys(COSTS, 0.0)
        for _ in range(POINTS):
            found = slack(qe.estimate(_problem(rng, stated), **options))
            most = {x: max(most[x], found[x]) for x in COSTS}
        rows.append([name, *(f"{math.ceil(10 * x) / 10:.1f}" for x in most.values())])
    return table(("Plan", *COSTS.values()), rows)
