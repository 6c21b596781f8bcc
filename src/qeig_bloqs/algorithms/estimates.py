"""`estimate`: from a problem and its options to a plan, and to the count of that plan."""

from __future__ import annotations

import attrs
from qualtran import Bloq

from qeig_bloqs import options
from qeig_bloqs.algorithms.plan import Plan
from qeig_bloqs.algorithms.qubit_cap import with_best_preparation, within_qubits
from qeig_bloqs.algorithms.registry import applicable_methods as applicable_methods
from qeig_bloqs.algorithms.registry import method_named
from qeig_bloqs.algorithms.resources import Estimate
from qeig_bloqs.algorithms.starts import cheaper_start
from qeig_bloqs.bloqs.core.gates import DEFAULT_ROTATION_EPS
from qeig_bloqs.bloqs.memory.models import Memory, as_memory
from qeig_bloqs.choices import require_task_of
from qeig_bloqs.costs.hardware import DEFAULT_PRESET, MIXED_FALLBACK, Hardware
from qeig_bloqs.costs.logical import collector_paused, count
from qeig_bloqs.errors import InputError, TooLargeError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics.fixed_point import EntryFormat
from qeig_bloqs.numerics.symbolic import Int, Real, is_symbolic, naming


def _require_precise(oracle: Bloq, needed: Real) -> None:
    """The plan sets the precision of its own rotations, but cannot set that of a user's."""
    rotations = (leaf for leaf in oracle.call_graph()[1] if count(leaf).rotations != 0)
    for eps in (getattr(leaf, "eps", DEFAULT_ROTATION_EPS) for leaf in rotations):
        if not is_symbolic(eps, needed) and eps > needed:
            raise InputError(
                f"the oracle has a rotation of precision {eps:.1e}, but this plan's budget needs "
                f"{needed:.1e}; give its rotations eps={needed / 4:.0e}"
            )


@collector_paused()
def estimate(
    problem: Problem,
    method: str = "tomography",
    memory: Memory | str = "qram",
    schedule: str = "tuned",
    *,
    encoding: str = "auto",
    task: str = "vectors",
    threshold: float | None = None,
    precision: Real | None = None,
    bands: int | None = None,
    preparation: str = "auto",
    max_qubits: int | None = None,
    entry_toffolis: Int | None = None,
    oracle: Bloq | None = None,
    oracle_format: EntryFormat | None = None,
    hardware: Hardware | str = DEFAULT_PRESET,
    synthesis: str | None = None,
) -> Estimate:
    """Plan an algorithm and count its call graph.

    Args:
        method: `gaussian` or `tomography`.
        memory: `qram`, `qrom`, `qroam`, `bucket` or `computed`; a name from `register_memory`;
            or a `Memory`, such as a `PricedMemory`.
        schedule: `tuned`, or `paper` for the paper's own constants.
        encoding: how `tomography` block-encodes the matrix.
        task: `vectors`; or `state` or `eigenvalue` for Corollaries 4.12 and 4.9 alone.
        threshold: a value near the middle of the gap, in the user's units, which saves the
            search for |λ_q|.
        precision: for the task `eigenvalue`, the error allowed in it, in the user's units. The
            answer then has its sign. By default it is a hundredth of the gap.
        bands: the number of bands of the `banded` encoding, if it is not to be optimised.
        preparation: how the Gaussian walk or a Pauli sum loads its weights: `kp-tree`, `alias`, or
            `auto` for the one with fewer Toffolis among those that fit `max_qubits`.
        max_qubits: a cap on logical qubits, met by shrinking the blocks of `qroam`.
        entry_toffolis: under `computed`, the Toffolis of one call of the entry circuit.
        oracle: under `computed`, that circuit as a bloq, for the matrix at norm 1.
        oracle_format: what its words mean; by default a sign bit and a binary fraction.
        hardware: a `Hardware`, or the name of a preset.
        synthesis: `ancilla-free` or `mixed-fallback`. By default it is the hardware's, which is
            `ancilla-free` in every preset but `superconducting-2025`.
    """
    arguments = dict(locals())
    if not isinstance(problem, Problem):
        raise InputError("expected a Problem; for a matrix, use Problem.from_matrix(A)")
    chosen = options.checked(arguments)
    require_task_of(precision, task)
    if schedule == "paper" and (precision is not None or problem.overlap is not None):
        raise InputError("the paper has no guess and no --precision; use --schedule tuned")
    model = as_memory(memory, entry_toffolis=entry_toffolis, oracle=oracle)
    machine = hardware if isinstance(hardware, Hardware) else Hardware.preset(hardware)
    machine = machine if synthesis is None else attrs.evolve(machine, synthesis=synthesis)

    def plan_for(asked: Problem) -> Plan:
        def make(model: Memory, **changes: str) -> Plan:
            return method_named(method).plan(asked, model, chosen | changes)

        # A default precision is a share of the gap, which a level may have only in its sector.
        by_gap = precision is None and problem.gap is not None
        if task != "eigenvalue" or schedule == "paper" or by_gap:
            asked.require_gap()
        if max_qubits is None:
            return make(model)
        is_free = preparation == "auto" and schedule == "tuned"
        fit = with_best_preparation if is_free else within_qubits
        return fit(make, model, max_qubits, machine.synthesis)

    try:
        with naming() as definitions:
            problem, plan = cheaper_start(problem, plan_for, model)
            if machine.synthesis == MIXED_FALLBACK:
                plan = plan.with_mixed_rotations()
        counts = count(plan.bloq, machine.synthesis)
    except (OverflowError, ZeroDivisionError) as error:
        raise TooLargeError(
            "this plan is past the range of floats; lower d, or raise eps, delta or the gap"
        ) from error
    if model.oracle is not None:
        _require_precise(model.oracle, plan.parameters["rotation_eps"])
    return Estimate(
        problem,
        method,
        schedule,
        str(model),
        task,
        machine,
        threshold,
        counts,
        definitions,
        plan,
        model=model,
    )
