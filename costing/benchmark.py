"""Measure each benchmark beside its baseline, and rewrite the table in docs/benchmarks.md."""

import argparse
import bisect
import functools
import importlib.metadata
import json
import math
import os
import platform
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import baselines
import energies
import hamiltonians
import numpy as np
import pages
import scipy.io
import scipy.sparse
import tables
from pages import figure

import qeig_bloqs as qe
from qeig_bloqs import studies
from qeig_bloqs.bloqs.encodings import EntrywiseEncoding
from qeig_bloqs.bloqs.estimation import GaussianPhaseEstimation, QubitizationWalk
from qeig_bloqs.bloqs.states import AliasSampling, GaussianWindowState, KPStatePreparation
from qeig_bloqs.choices import METHODS
from qeig_bloqs.costs.logical import count
from qeig_bloqs.matrices import Problem, worst_spectrum

BLOCK = "benchmarks"
HEADER = ("Row", "Measure", "This library", "Baseline", "Result", "Target", "Met")

KARATE = Path(__file__).parents[1] / "examples" / "karate.mtx"
ANGLE_BITS = 20
WINDOW_BITS = 12
FAILURE = 1e-6
GIGABYTE = 1e9


class Line(NamedTuple):
    measure: str
    ours: str
    baseline: str = ""
    result: str = ""
    target: str = ""
    met: bool | None = None


def _fewer(measure: str, ours: float, theirs: float, times: float, unit: str = "") -> Line:
    cells = figure(ours) + unit, figure(theirs) + unit, f"{figure(theirs / ours)}× less"
    return Line(measure, *cells, f"{times:g}× less", theirs >= times * ours)


def _at_most(measure: str, ours: float, before: float, limit: float) -> Line:
    line = _fewer(measure, ours, before, 1)
    return line._replace(target=f"at most {figure(limit)}", met=ours <= limit)


def _within(measure: str, ours: float, theirs: float, times: float | None, unit: str = "") -> Line:
    line = Line(measure, figure(ours) + unit, figure(theirs) + unit, f"{figure(ours / theirs)}×")
    if times is None:
        return line
    return line._replace(target=f"at most {times:g}×", met=ours <= times * theirs)


def _under(measure: str, ours: float, limit: float, unit: str) -> Line:
    return Line(measure, figure(ours) + unit, target=f"under {limit:g}{unit}", met=ours < limit)


def probe(name: str, *arguments: object) -> dict[str, float]:
    """One function of probes.py, in a fresh process on one thread."""
    script = Path(__file__).with_name("probes.py")
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    command = [sys.executable, script, name, json.dumps(arguments)]
    done = subprocess.run(command, env=os.environ | threads, stdout=subprocess.PIPE, check=True)
    return json.loads(done.stdout)


def preparation() -> Iterator[Line]:
    theirs = baselines.qualtran_preparation(2**20, ANGLE_BITS)
    toffolis = baselines.qualtran_toffolis(theirs)
    for memory, times in (("qroam", 50), ("qrom", 2)):
        ours = KPStatePreparation(2**20, ANGLE_BITS, memory)
        measure = f"Toffolis to prepare a real vector, d = 2^20, `{memory}`"
        yield _fewer(measure, count(ours).toffoli, toffolis, times)


def alias() -> Iterator[Line]:
    theirs = baselines.qualtran_alias_sampling(2**20, ANGLE_BITS)
    toffolis = sum(map(baselines.qualtran_toffolis, (theirs, theirs.adjoint())))
    for memory, times in (("qroam", 50), ("qrom", 1.5)):
        ours = AliasSampling(2**20, ANGLE_BITS, memory, signed=False)
        both = count(ours).toffoli + count(ours.adjoint()).toffoli
        yield _fewer(f"Toffolis to draw and undo, d = 2^20, `{memory}`", both, toffolis, times)


def pauli() -> Iterator[Line]:
    peers = {"Qualtran": baselines.qualtran_pauli_use, "PennyLane": baselines.pennylane_pauli_use}
    for name, operator in hamiltonians.operators().items():
        ours = hamiltonians.planned_encoding(operator)
        words = [str(word)[1:] for word in ours.words.array]
        for peer, toffolis in peers.items():
            measure = f"Toffolis of a use for {name}, against {peer}"
            yield _within(measure, count(ours).toffoli, toffolis(words, ours.angle_bits), 1)
    step = count(QubitizationWalk(ours)).toffoli
    yield _at_most("The same with its reflection, against 0.2", step, 1640, 900)


def encoding() -> Iterator[Line]:
    matrix = np.random.default_rng(0).random((256, 256))
    ours = EntrywiseEncoding.from_matrix(matrix, ANGLE_BITS, "qroam")
    theirs = baselines.qualtran_toffolis(baselines.qualtran_encoding(matrix, ANGLE_BITS))
    yield _fewer("Toffolis to encode a dense 256×256, `qroam`", count(ours).toffoli, theirs, 10)


def _planned_window() -> GaussianWindowState:
    """The widest window that `for_deviation` fits on the register, at state error √FAILURE."""
    sized = functools.partial(GaussianWindowState.for_deviation, error=FAILURE**0.5)
    deviations = np.geomspace(2.0**-WINDOW_BITS, 1, 10_000).tolist()
    first = bisect.bisect(deviations, False, key=lambda x: sized(x).bitsize <= WINDOW_BITS)
    return sized(deviations[first])


def phase() -> Iterator[Line]:
    size, planned = 2**WINDOW_BITS, _planned_window()
    unitary = EntrywiseEncoding.from_matrix(np.eye(2), 4)
    reads = count(GaussianPhaseEstimation(unitary, window=planned)).matrix_queries
    uses = reads // count(unitary).matrix_queries

    def prepared(width: float) -> np.ndarray:
        window = GaussianWindowState(WINDOW_BITS, width, planned.angle_bits)
        return window.preparation.amplitudes

    ours = uses * baselines.least_phase_error(prepared, size / 8, size, FAILURE)[0]
    kaiser = uses * baselines.kaiser_error(size, FAILURE)[0]
    textbook = uses * baselines.textbook_error(size, FAILURE)
    yield _fewer(f"Phase error × {uses:,} uses, against textbook", ours, textbook, 100)
    yield _within("The same, against sine", ours, uses * baselines.sine_error(size, FAILURE), None)
    yield _within("The same, against the best Kaiser", ours, kaiser, 1.5)
    proved = uses * baselines.phase_error(prepared(planned.width), FAILURE)
    yield _within("The same, at the width that `for_deviation` proves", proved, kaiser, None)


def _totals(method: str, cases: Mapping[str, tuple[Problem, float]]) -> Iterator[Line]:
    for name, (problem, limit) in cases.items():
        options = {} if problem.has_data else tables.REFERENCES[method][1]
        paper, tuned = (
            qe.estimate(problem, method, schedule=schedule, **options).matrix_queries
            for schedule in ("paper", "tuned")
        )
        line = _fewer(f"Matrix queries{name}, against `paper`", tuned, paper, 1)
        yield line._replace(target=f"at most {figure(limit)}", met=tuned <= limit)


def gaussian() -> Iterator[Line]:
    dense = functools.partial(Problem, 2**20, 0.1)
    cases = {
        "": (dense(), 2e15),
        " for `largest`": (dense(which="largest"), 1.2e15),
        " for a norm of at most 1": (dense(exact_norm=False), 1.7e15),
    }
    yield from _totals("gaussian", cases)
    for memory, cost, name, limit in (
        ("qram", "toffoli", "Toffolis", 4.5e16),
        ("qram", "vector_queries", "Vector queries", 1e15),
        ("qroam", "toffoli", "Toffolis", 1.15e19),
    ):
        ours, tree = (
            getattr(qe.estimate(dense(), "gaussian", memory, preparation=preparation), cost)
            for preparation in ("auto", "kp-tree")
        )
        yield _at_most(f"{name} under `{memory}`, against a KP-tree", ours, tree, limit)


def tomography() -> Iterator[Line]:
    small = functools.partial(Problem, 2**20, 0.1, max_entry=2**-8)
    cases = {
        "": (small(), 6e13),
        " for `largest`": (small(which="largest"), 6e13),
        " for q = 3": (small(q=3), 4e14),
        " for karate": (Problem.from_matrix(KARATE), 2e8),
    }
    yield from _totals("tomography", cases)


def span() -> Iterator[Line]:
    def queries(d: int, q: int = 1) -> int:
        return qe.estimate(Problem(d, 0.1, q=q), "tomography").matrix_queries

    for q, before, limit in ((1, 1.99e16, 1.5e15), (3, 5.03e17, 1e16)):
        ours = queries(2**20, q)
        line = _fewer(f"Matrix queries for any entries, q = {q}, against 0.2", ours, before, 1)
        yield line._replace(target=f"at most {figure(limit)}", met=ours <= limit)
    exponent = math.log2(queries(2**200) / queries(2**100)) / 100
    measure = "Their exponent from d = 2^100 to 2^200"
    yield Line(measure, f"{exponent:.3f}", "1.61", target="at most 1.51", met=exponent <= 1.51)
    found = studies.crossover(tables.DENSE, "tomography", "qram").find(
        "tomography", "qram", "queries"
    )
    measure = "The d past which they are fewer than a classical method's"
    yield Line(measure, str(found), "2^85", target="at most 2^48", met=found.d <= 2**48)


def gates() -> Iterator[Line]:
    cost = qe.estimate(Problem(2**20, 0.1, max_entry=2**-8), "tomography")
    for name, total, limit in (
        ("Toffolis", cost.toffoli, 2.2e15),
        ("T gates", cost.t_count, 3.5e16),
    ):
        target = f"at most {figure(limit)}"
        yield Line(f"{name} of `tomography`", figure(total), target=target, met=total <= limit)
        yield Line("The same, for each matrix query", figure(total / cost.matrix_queries))


def energy() -> Iterator[Line]:
    femoco = energies.energy(energies.BERRY, delta=0.05, **energies.BERRYS_GUESS).toffoli
    line = _within("Toffolis for FeMoco, against Berry et al.", femoco, 7.27e10, None)
    yield line._replace(target="at most 8.00e10", met=femoco <= 8e10)
    measure = "Uses over α/p against the prolate window, at the worst overlap and δ"
    yield _within(measure, *energies.dearest_against_prolate(), 1.2)
    weak = energies.energy_uses(0.01, 0.05)
    yield _at_most("Uses over α/p at overlap 0.01, against 0.2", weak, 2.12e5, 6e4)
    for overlap, before, limit in ((0.95, 17_267, 150), (0.1, 2.48e5, 2.2e4)):
        measure = f"Uses over α/γ for the state at overlap {overlap}, against 0.2"
        yield _at_most(measure, energies.state_uses(overlap), before, limit)


def auto() -> Iterator[Line]:
    others = "entrywise", "sparse", "span", "banded"
    costs = (tables.encoding_queries(problem) for problem in tables.REGIMES.values())
    pairs = [(found["auto"], min(found[name] for name in others)) for found in costs]
    ours, best = max(pairs, key=lambda pair: pair[0] / pair[1])
    yield _within("Queries of `auto` against the best named encoding, at worst", ours, best, 1)


def estimate() -> Iterator[Line]:
    for bits in (10, 200):
        found = [
            probe("estimate", bits, m, memory) for m in METHODS for memory in ("qram", "qroam")
        ]
        seconds, imported = (
            max(f["seconds"] for f in found),
            float(np.median([f["import"] for f in found])),
        )
        measure = f"Slowest size-only estimate, d = 2^{bits}, against importing Qualtran"
        yield _within(measure, seconds, imported, 1, " s")
        yield _under("The same time", seconds, 5, " s")
        yield _under("Its peak memory", max(f["bytes"] for f in found) / GIGABYTE, 1, " GB")


def commands() -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as folder:
        lines = {
            "formulas": (3, []),
            "crossover": (4, ["--d", "2^20", "--gap", "0.1"]),
            "report": (5, [str(KARATE), "--out", f"{folder}/report.html"]),
        }
        for name, (times, words) in lines.items():
            found = [probe("command", name, *words) for _ in range(3)]
            seconds, imported = (min(f[key] for f in found) for key in ("seconds", "import"))
            measure = f"`qeig {name}`, against importing Qualtran"
            yield _within(measure, seconds, imported, times, " s")


def counting() -> Iterator[Line]:
    ours, theirs = (probe("count_preparation", 18, ANGLE_BITS, own) for own in (True, False))
    measure = "Time to count a 2^18-entry preparation with data"
    yield _fewer(measure, ours["seconds"], theirs["seconds"], 10, " s")
    yield _within("The qubits so counted, under `qrom`", ours["qubits"], theirs["qubits"], 1.1)


def _runs(matrix: np.ndarray, eps: float, backend: str) -> Iterator[tuple[str, dict[str, float]]]:
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := f"{folder}/matrix.npy", matrix)
        for method in METHODS:
            found = probe("run", path, eps, method, backend)
            if found["error"] > eps:
                raise RuntimeError(f"{method} on {backend} missed ε, so its time means nothing")
            yield f"`{method}` on `{backend}`, d = {len(matrix):,}", found


def emulator() -> Iterator[Line]:
    vectors = np.linalg.qr(np.random.default_rng(0).standard_normal((2048, 2048))).Q
    matrix = (vectors * np.append(np.linspace(-0.9, 0.9, 2047), 1)) @ vectors.T
    for name, found in _runs((matrix + matrix.T) / 2, 0.01, "emulator"):
        yield _within(f"{name}, against `eigh`", found["seconds"], found["eigh"], 10, " s")
        yield _under("Its peak memory", found["bytes"] / GIGABYTE, 2, " GB")


def cirq() -> Iterator[Line]:
    for name, found in _runs(worst_spectrum(16, 0.5, seed=0), 0.2, "cirq"):
        yield _under(name, found["seconds"], 60, " s")


def _cost_graph(d: int) -> dict[str, float]:
    ends = np.random.default_rng(0).integers(d, size=(2, 5 * d))
    half = scipy.sparse.coo_array((np.ones(5 * d), tuple(ends)), shape=(d, d))
    with tempfile.TemporaryDirectory() as folder:
        scipy.io.mmwrite(path := f"{folder}/graph.mtx", half + half.T, symmetry="symmetric")
        return probe("cost_file", path)


def size() -> Iterator[Line]:
    small, large = _cost_graph(10**5), _cost_graph(10**6)
    yield _under("Costing a file with d = 10^6 and 10^7 entries", large["seconds"], 60, " s")
    yield _under("Its peak memory", large["bytes"] / GIGABYTE, 2, " GB")
    yield _within("Its time, against a tenth of both", large["seconds"], small["seconds"], 12, " s")


ROWS: dict[str, Callable[[], Iterator[Line]]] = {
    row.__name__: row
    for row in (
        *(preparation, alias, pauli, encoding, phase, gaussian, tomography, span, gates, auto),
        *(energy, estimate, commands, counting, emulator, cirq, size),
    )
}
#: The quick rows that count and time nothing. regenerate.py redoes them, and a test checks them.
COUNTED = ("preparation", "alias", "gaussian", "tomography", "span", "gates", "auto", "energy")


def measured(name: str) -> list[str]:
    """One row's lines of the Markdown table."""
    verdicts = {None: "", True: "yes", False: "**no**"}
    cells = [(f"`{name}`", *line[:-1], verdicts[line.met]) for line in ROWS[name]()]
    return pages.table(HEADER, cells).splitlines()[2:]


def _published_lines(start: str) -> list[str]:
    text = "\n".join(body for _, block, body in pages.published() if block == BLOCK)
    return [line for line in text.splitlines() if line.startswith(start)]


def published(name: str) -> list[str]:
    """The same lines as they stand in the docs."""
    return _published_lines(f"| `{name}` |")


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / GIGABYTE
    packages = ("qualtran", "cirq-core", "numpy", "scipy")
    versions = ", ".join(f"{name} {importlib.metadata.version(name)}" for name in packages)
    return (
        f"Measured on {model[1] if model else platform.machine()} ({os.cpu_count()} cores, one "
        f"used), {memory:.0f} GB, {platform.system()}, Python {platform.python_version()}, "
        f"{versions}."
    )


def updated(lines: dict[str, list[str]]) -> str:
    """The published block with these rows replaced. Counts alone leave the hardware as stated."""
    body = [line for name in ROWS for line in lines.get(name) or published(name)]
    machine = _published_lines("Measured on") if lines.keys() <= set(COUNTED) else [hardware()]
    return "\n".join((pages.table(HEADER, []), *body, "", *machine))


def recounted() -> str:
    return updated({name: measured(name) for name in COUNTED})


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=ROWS, action="append", help="print this row alone")
    parser.add_argument("--write", action="store_true", help="with --only, update the table too")
    options = parser.parse_args(arguments)
    lines = {}
    for name in options.only or ROWS:
        lines[name] = measured(name)
        print("\n".join(lines[name]), flush=True)
    if options.write or not options.only:
        pages.rewrite({BLOCK: updated(lines)})
    return 0


if __name__ == "__main__":
    sys.exit(main())
