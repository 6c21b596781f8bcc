"""Everything about one problem, as one self-contained HTML page."""

from __future__ import annotations

import html
import os
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import Any

import attrs

from qeig_bloqs.algorithms.display import problem_line
from qeig_bloqs.algorithms.resources import Estimate
from qeig_bloqs.choices import require_choice
from qeig_bloqs.costs.classical import ClassicalMachine
from qeig_bloqs.costs.hardware import DEFAULT_PRESET, Hardware
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem, atomic_write, check_writable
from qeig_bloqs.options import require_at_any_size
from qeig_bloqs.reporting.report.page import Block, Section, page
from qeig_bloqs.reporting.report.sections import Findings
from qeig_bloqs.studies import Growth
from qeig_bloqs.studies.comparison import Comparison, Memories

__all__ = ["SECTIONS", "Report", "report"]

SUFFIXES = (".html", ".htm")

_HEADINGS = {
    "comparison": "Comparison",
    "breakdown": "Where the cost goes",
    "budget": "Error budget",
    "scaling": "Scaling",
    "tradeoff": "Qubits against Toffolis",
    "frontier": "Time against space",
    "crossover": "Crossover",
    "formulas": "Formulas",
    "diagrams": "Diagrams",
    "notes": "Notes and assumptions",
    "provenance": "How this was made",
}
_ALWAYS = ("comparison", "notes", "provenance")

#: The memory models of a report that names none. Its crossover leaves out the slower ones.
_SEARCHED, _ONLY_COSTED = ("qram", "qroam"), ("qrom", "bucket")

#: The sections that can be left out.
SECTIONS = tuple(name for name in _HEADINGS if name not in _ALWAYS)


@attrs.frozen
class Report:
    """A page, with the verdict and the estimates that it shows. A notebook displays it."""

    verdict: str
    estimates: tuple[Estimate, ...]
    html: str = attrs.field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page, whole or not at all."""
        check_writable(path, SUFFIXES)
        with atomic_write(path) as file:
            file.write(self.html.encode())

    def _repr_html_(self) -> str:
        style = "width:100%;height:40rem;border:0"
        return f'<iframe sandbox style="{style}" srcdoc="{html.escape(self.html)}"></iframe>'


def _section(findings: Findings, name: str) -> Section:
    """A study that has no answer for this problem says why, and costs the others nothing."""
    blocks: list[Block]
    try:
        blocks = list(getattr(findings, name)())
    except InputError as error:
        blocks = [f"Not available for this problem: {error}."]
    return Section(_HEADINGS[name], blocks)


def report(
    problem: Problem,
    methods: str | Sequence[str] | None = None,
    memories: Memories | None = None,
    *,
    schedule: str = "tuned",
    encoding: str = "auto",
    entry_toffolis: int | None = None,
    hardware: Hardware | str = DEFAULT_PRESET,
    classical_rate: float = ClassicalMachine().operations_per_second,
    without: Sequence[str] = (),
    name: str | None = None,
    command: str | None = None,
    executor: Executor | None = None,
    progress: Callable[[float], None] | None = None,
    **options: Any,
) -> Report:
    """Cost a problem under each method and memory model, and study it.

    Args:
        methods: by default, those that apply.
        memories: names or `Memory` objects. By default the library's, with `computed` first and
            only with `entry_toffolis`. The budget, formulas and diagrams are those of the first.
        hardware: one machine for all. Beside `bucket`, gates run in parallel under every memory.
        classical_rate: the classical machine's operations a second.
        without: the `SECTIONS` to leave out.
        name: what the title calls the matrix.
        command: the command to record.
        executor: runs the crossover, which is half of the work, beside the other sections.
        progress: called with the share of the sections that is done.
        options: any other option of `estimate` that keeps its meaning as d grows.
    """
    require_at_any_size(options)
    Growth(problem)  # Refuses symbols, and whatever is not a Problem.
    without = [without] if isinstance(without, str) else without
    for section in without:
        require_choice("section", section, SECTIONS)
    unsearched = 0
    if memories is None:
        computed = () if entry_toffolis is None else ("computed",)
        memories, unsearched = (*computed, *_SEARCHED, *_ONLY_COSTED), len(_ONLY_COSTED)
    choices = Comparison.of(
        problem,
        methods,
        memories,
        hardware=hardware,
        entry_toffolis=entry_toffolis,
        schedule=schedule,
        encoding=encoding,
        **options,
    )
    findings = Findings(
        problem=problem,
        choices=choices,
        searched=choices.memories[: len(choices.memories) - unsearched],
        machine=ClassicalMachine(classical_rate),
        command=command and _printable(command),
        executor=executor,
    )
    names, sections = [part for part in _HEADINGS if part not in without], {}
    verdict = findings.verdict()
    if "crossover" in names:
        _ = findings.search
    for part in sorted(names, key=lambda part: part == "crossover"):
        sections[part] = _section(findings, part)
        if progress is not None:
            progress(len(sections) / len(names))
    wanted = "singular vector" if problem.which == "singular" else "eigenvector"
    title = f"Quantum cost of {f'{problem.q} {wanted}s' if problem.q > 1 else f'one {wanted}'}"
    title += "" if name is None else f" of {_printable(name)}"
    lines = [problem_line(problem)]
    if problem.has_data:
        lines.insert(0, _printable(f"Read {problem.reading}"))
    return Report(
        verdict,
        findings.estimates,
        page(title, lines, verdict, [sections[part] for part in names]),
    )


def _printable(text: str) -> str:
    """A file name may hold control characters, or bytes that are no Unicode."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
