"""Holding a plan's short formulas, as they are printed, to its call graph."""

import math
import random

from qeig_bloqs import Estimate


def slack(estimate: Estimate) -> dict[str, float]:
    """Each bound over its count. It asserts that the problem is in range and that all hold."""
    planned = estimate._planned
    formula = planned.formula
    assert formula is not None, "the plan states no usage"
    inputs = planned.values(formula)
    assert formula.outside(inputs) is None, (formula.outside(inputs), inputs)
    found, ratios = formula.evaluate(inputs), {}
    for cost in formula.written:
        counted = getattr(estimate, cost)
        assert counted <= found[cost] * (1 + 1e-12), (cost, counted, found[cost], inputs)
        ratios[cost] = found[cost] / counted if counted else 1.0
    return ratios


def pick(rng: random.Random, low: float, high: float) -> float:
    """An end of the range half the time, and otherwise uniform in its logarithm."""
    between = math.exp(rng.uniform(math.log(low), math.log(high)))
    return rng.choice([low, high, between, between])
