"""The cheapest plan of the tomography method, over the encodings that apply."""

from __future__ import annotations

import functools
from typing import Any, cast

import attrs
from qualtran import Bloq

from qeig_bloqs.algorithms.alternatives import price
from qeig_bloqs.algorithms.plan import Plan
from qeig_bloqs.algorithms.tomography.bloq import TopEigenvectors
from qeig_bloqs.algorithms.tomography.eigenvalue_plan import EigenvaluePlanner, with_its_sign
from qeig_bloqs.algorithms.tomography.encodings import EncodingKind, Request, candidates, kind_of
from qeig_bloqs.algorithms.tomography.paper_usage import PaperUsage
from qeig_bloqs.algorithms.tomography.planner import VectorsPlanner
from qeig_bloqs.algorithms.tomography.searches import scaled_precision
from qeig_bloqs.algorithms.tomography.stages import stage_table
from qeig_bloqs.algorithms.tomography.state_plan import StatePlanner
from qeig_bloqs.algorithms.tomography.symmetry import kept_in_sector, needs_budget
from qeig_bloqs.algorithms.tomography.tasks import Planner
from qeig_bloqs.bloqs.core.data import required
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.states.loading import KP_TREE
from qeig_bloqs.costs.logical import count
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics.fixed_point import EntryFormat
from qeig_bloqs.numerics.symbolic import Real, is_symbolic

#: Candidates whose cost per unit of norm is this many times the best one's are not planned out.
_HOPELESS = 4

#: An eigenvalue with no gap after it is found to this share of the norm, unless asked otherwise.
_GAPLESS_PRECISION = 1e-3

_SYMBOLS_NOTE = "Symbols leave open which encoding is the cheapest. These counts are for {}."
_SPAN_NOTE = " For rows of more than about 2^13 entries, try encoding='span'."
_ONE_NOTE = "The counts hold for every q. The parameters and the budget are those of q ≥ 2."
_PREPARATION_NOTE = (
    "--preparation changes nothing here: only the Gaussian walk and a Pauli sum have the choice."
)


def _precision(problem: Problem, asked: Real | None) -> Real | None:
    """At norm 1, or None for a share of the gap."""
    if asked is not None:
        return with_its_sign(problem, scaled_precision(problem, asked))
    if problem.gap is not None:
        return None
    if not problem.has_data:  # A bound on the norm is too loose to take a share of.
        raise InputError("with no gap, an eigenvalue has no default precision; give --precision")
    return _GAPLESS_PRECISION


def _request(
    planner: Planner, stated: EntryFormat | None, bands: int | None, preparation: str
) -> Request:
    error = planner.rounding
    request = Request(planner.problem, error, planner.memory, stated, bands, planner.skew)
    if planner.paper:
        preparation = KP_TREE.name if preparation == "auto" else preparation
        return attrs.evolve(request, is_papers=True, preparation=preparation)
    # Locating an eigenvalue needs a block that is Hermitian to more than its rounding.
    tree_error = error / 32 if planner.locates else None
    return attrs.evolve(request, by_parity=True, tree_error=tree_error, preparation=preparation)


def _price(bloq: Bloq, memory: Memory) -> int:
    """The queries stand in for Toffolis that have a symbol."""
    found = price(bloq, memory)
    return int(count(bloq).matrix_queries if is_symbolic(found) else found)


def _cheapest(plans: list[Plan], memory: Memory) -> Plan:
    if len(plans) == 1 or is_symbolic(count(plans[0].bloq).matrix_queries):
        return plans[0]
    ranked = sorted(plans, key=lambda found: _price(found.bloq, memory))
    plain = next((x for x in ranked if not kind_of(x.encoding).must_save_queries), ranked[0])
    most = count(plain.bloq).matrix_queries
    return next(found for found in ranked if count(found.bloq).matrix_queries <= most)


def _worth_planning(
    name: str, request: Request
) -> tuple[list[tuple[EncodingKind, Encoding]], tuple[str, ...]]:
    """The candidates whose cost per unit of norm is near the best, from that one on, and notes."""
    choices = candidates(name, request)
    if len(choices) > 1:
        rates = [_price(found, request.memory) * found.alpha for _, found in choices]
        near = [i for i, rate in enumerate(rates) if rate <= _HOPELESS * min(rates)]
        return [choices[i] for i in sorted(near, key=rates.__getitem__)], ()
    if name != "auto" or not request.is_symbolic or not choices[0][0].reads_entries:
        return choices, ()
    if request.is_papers or request.memory.oracle is not None or request.typical is None:
        return choices, (_SYMBOLS_NOTE.format(choices[0][0].name) + _SPAN_NOTE,)
    kind = _worth_planning(name, request.typical)[0][0][0]
    return candidates(kind.name, request), (_SYMBOLS_NOTE.format(kind.name),)


def _plan_with(planner: Planner, kind: EncodingKind, encoding: Encoding) -> Plan:
    """The plan for one encoding, with that encoding's parameters and notes."""
    found = planner.plan(kind.name, encoding)
    per_use = {"queries_per_use": count(encoding).matrix_queries}
    shares = found.accuracy.items()
    return attrs.evolve(
        found,
        parameters={**found.parameters, **kind.parameters(encoding), **per_use},
        accuracy={name.replace("entry rounding", kind.error_share): x for name, x in shares},
        notes=found.notes + kind.notes(planner.problem, encoding),
        block_encoding=encoding,
    )


def _best(planner: Planner, encoding: str, request: Request, in_sector: bool) -> Plan:
    """Over the encodings that this name may stand for."""
    choices, notes = _worth_planning(encoding, request)
    if in_sector:
        best = kept_in_sector(request, lambda r: _plan_with(planner, *candidates(encoding, r)[0]))
    else:
        best = _cheapest([_plan_with(planner, *choice) for choice in choices], planner.memory)
    return best.with_notes(*notes)


def _for_every_q(several: Plan, one: Plan) -> Plan:
    both = attrs.evolve(cast(TopEigenvectors, several.bloq), if_one=one.bloq)
    return attrs.evolve(several, bloq=both).with_notes(_ONE_NOTE)


def plan(
    problem: Problem,
    schedule: str,
    memory: Memory,
    stated: EntryFormat | None = None,
    *,
    task: str = "vectors",
    encoding: str = "auto",
    bands: int | None = None,
    preparation: str = "auto",
    threshold_given: bool = False,
    precision: Real | None = None,
) -> Plan:
    """It takes the encoding that is cheapest: in queries under `qram`, otherwise in Toffolis."""
    if threshold_given and task == "eigenvalue":
        raise InputError(
            "--task eigenvalue estimates what a threshold would give; leave out --threshold"
        )
    precision = _precision(problem, precision)
    shared = problem, schedule == "paper", memory, threshold_given
    planner: Planner
    if task == "eigenvalue":
        planner = EigenvaluePlanner(*shared, precision)
    else:
        planner = StatePlanner(*shared) if task == "state" else VectorsPlanner(*shared)
    request = _request(planner, stated, bands, preparation)
    in_sector = needs_budget(problem, task, uses_gap=task != "eigenvalue" or precision is None)
    best = _best(planner, encoding, request, in_sector)
    if planner.paper:
        usage = PaperUsage(problem, memory, required(best.block_encoding), threshold_given)
        best = attrs.evolve(best, usage=functools.partial(usage.of, task))
    elif is_symbolic(problem.q) and task == "vectors":
        same: dict[str, Any] = {"encoding": encoding, "bands": bands, "preparation": preparation}
        alone = attrs.evolve(problem, q=1)
        one = plan(alone, schedule, memory, stated, threshold_given=threshold_given, **same)
        best = _for_every_q(best, one)
    else:
        best = best.with_stages(stage_table(best.bloq))
    if preparation not in ("auto", KP_TREE.name) and "preparation" not in best.parameters:
        best = best.with_notes(_PREPARATION_NOTE)
    return best.with_rotation_precision()
