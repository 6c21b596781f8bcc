"""No constant of a part's formula, or of a plan's, changes unnoticed.

A hunt cannot show that a term of lower order is needed, since the leading ones have slack. So the
formulas are recorded. After deriving one anew, record it:
`python -m tests.catalog.test_recorded_formulas`.
"""

import functools
import itertools
import zlib
from pathlib import Path

import attrs

import qeig_bloqs as qe
from qeig_bloqs.algorithms.gaussian import headline as gaussian_headline
from qeig_bloqs.algorithms.gaussian.paper_usage import paper_usage
from qeig_bloqs.algorithms.tomography import headline as tomography_headline
from qeig_bloqs.algorithms.tomography.encodings import kind_of
from qeig_bloqs.algorithms.tomography.encodings.request import Request
from qeig_bloqs.algorithms.tomography.paper_usage import PaperUsage
from qeig_bloqs.bloqs.encodings import BlackBoxEncoding
from qeig_bloqs.bloqs.memory import Memory
from qeig_bloqs.choices import ENCODINGS, MEMORIES, METHODS, PREPARATIONS, TASKS
from qeig_bloqs.numerics import printing
from qeig_bloqs.numerics.prices import Names, symbol
from tests.catalog.recorded_plans import PLANS
from tests.catalog.test_part_formulas import PARTS, asks_the_memory, formula_of

RECORD = Path(__file__).with_name("formulas.txt")


def of_entries():
    for entry in PARTS:
        for model in MEMORIES if asks_the_memory(entry) else ["qram"]:
            formula = formula_of(entry, model)
            yield entry.name, model, {**formula.written, **formula.names}


def of_encodings():
    memory = Memory("qroam", workspace=100)
    for name, entries in itertools.product(("entrywise", "sparse", "frobenius"), range(3)):
        problem, names = qe.Problem(16, 0.1, is_complex=entries == 2), Names()
        request = Request(problem, symbol("eta"), memory, by_parity=entries == 1)
        use = kind_of(name).price(request, None, names)
        costs = attrs.asdict(use.price) | {"tested": use.ancillas}
        yield name, ("real", "by parity", "complex")[entries], costs | names


def of_paper():
    problem = qe.Problem(16, 0.1, q=2, which="largest", is_complex=True)
    usages = {("gaussian", "vectors"): paper_usage(Memory(), 3)}
    for task, given in (("vectors", False), ("eigenvalue", False), ("state", True)):
        plans = PaperUsage(problem, Memory(), BlackBoxEncoding(4, 1.0, 0), given)
        usages["tomography", task] = plans.of(task)
    for (method, task), usage in usages.items():
        terms = {"qubits": usage.qubits, "error": usage.encoding_error, "skew": usage.skew_error}
        terms["rotation error"] = usage.rotation_error
        for use in usage.uses:
            terms[f"{use.name} times"] = use.times
            terms |= {f"{use.name} {cost}": x for cost, x in attrs.asdict(use.price).items()}
        yield f"paper {method}", task, terms | usage.names


@functools.cache
def estimates():
    return {case: make() for case, make in PLANS.items()}


def of_tuned():
    """As they are printed. The checksum notices a line that turns into that of another case."""
    shorts = {(f"{x.method} {x.task}", case): x._planned.formula for case, x in estimates().items()}
    shorts["gaussian vectors", "headline"] = gaussian_headline.dense_queries()
    shorts["tomography vectors", "headline"] = tomography_headline.dense_queries()
    for (name, case), short in shorts.items():
        terms = {**short.written, **short.names, "holds": short.holds}
        terms = {key: printing.text(value, printing.ALL) for key, value in terms.items()}
        yield f"tuned {name}", case, terms | {"checksum": zlib.crc32(str(terms).encode())}


def written():
    """Each line once, under the first case that has it."""
    lines = {}
    for name, case, terms in itertools.chain(of_entries(), of_encodings(), of_paper(), of_tuned()):
        for key, value in terms.items():
            if value not in (0, None):
                lines.setdefault((name, f"{key}: {value}"), case)
    return "".join(f"{name} ({case}) {line}\n" for (name, line), case in lines.items())


def test_the_formulas_are_the_recorded_ones():
    """Only a new entry of the catalog may go without a record."""
    recorded, found = (set(x.splitlines()) for x in (RECORD.read_text("utf-8"), written()))
    new = {entry.name for entry in PARTS} - {line.partition(" (")[0] for line in recorded}
    assert recorded == {line for line in found if line.partition(" (")[0] not in new}


def test_every_plan_encoding_and_preparation_is_in_the_record():
    found = estimates().values()
    assert {x.method for x in found} == {*METHODS} and {x.task for x in found} == {*TASKS}
    used = {"auto", *(x.encoding for x in found), *(x.parameters.get("preparation") for x in found)}
    assert used >= {*ENCODINGS, *PREPARATIONS}


if __name__ == "__main__":
    RECORD.write_text(written(), encoding="utf-8")
