"""Memories side by side: any model, and one kind of machine for all."""

import attrs
import pytest
import sympy

import qeig_bloqs as qe
from qeig_bloqs import studies
from qeig_bloqs.bloqs.memory import PricedMemory, models, register_memory
from qeig_bloqs.bloqs.memory.qrom import Qrom
from qeig_bloqs.reporting.report import SECTIONS, report
from tests.cli.support import document, printed, prose

SMALL = qe.Problem(d=64, gap=0.9, eps=0.5)
SIZE = "--d 64 --gap 0.9 --eps 0.5 --method gaussian"
PARALLEL = qe.Hardware(execution="parallel")


class Tape(Qrom):
    name = "tape"
    note = assumption = meaning = "A tape is wound."


def seconds(memory, hardware="superconducting"):
    return qe.estimate(SMALL, "gaussian", memory, hardware=hardware).physical.seconds


def test_a_sweep_runs_every_memory_as_it_runs_bucket():
    frame = studies.sweep(SMALL, {"memory": ["qram", "bucket", "none"]}, method="gaussian")
    assert list(frame.seconds[:2]) == [seconds("qram", PARALLEL), seconds("bucket")]
    assert list(frame.execution_used[:2]) == ["parallel"] * 2 and "unknown" in frame.error[2]
    assert frame.seconds[0] < frame.seconds[1] < seconds("qram")
    alone = studies.sweep(SMALL, {"memory": ["qram", "qroam"]}, method="gaussian")
    assert alone.seconds[0] == seconds("qram") and set(alone.execution_used) == {"serial"}


def test_the_report_and_the_table_of_costs_name_their_machine():
    made = report(qe.Problem.from_matrix("examples/karate.mtx"), "gaussian", without=SECTIONS)
    assert "gaussian under qram" in made.verdict and "with gates in parallel" in made.verdict
    assert {cost.hardware for cost in made.estimates} == {PARALLEL}
    assert "with gates in turn" in prose(printed(f"cost {SIZE}"))


def test_bucket_overtakes_no_earlier_than_qram():
    study = studies.crossover(SMALL, "gaussian", ["qram", "bucket"], classical_rate=1e3)
    free, paid = (study.find("gaussian", memory, "seconds").d for memory in ("qram", "bucket"))
    assert free <= paid and study.hardware == PARALLEL
    assert any("with gates in parallel" in line for line in study.assumptions)


def test_priced_memories_are_told_apart_and_get_no_other_model_s_verdict():
    cheap, dear = PricedMemory(toffolis=10), PricedMemory(toffolis=10**4)
    frame = studies.sweep(SMALL, {"memory": [cheap, dear]}, method="gaussian")
    assert list(frame.memory) == ["priced 1", "priced 2"] and frame.toffoli[0] < frame.toffoli[1]
    dear = attrs.evolve(dear, label="slow")
    study = studies.crossover(SMALL, "gaussian", [cheap, dear], classical_rate=1e3)
    sizes = {
        m: [study.find("gaussian", x, m).d for x in (cheap, dear)]
        for m in ("queries", "operations")
    }
    assert len(set(sizes["queries"])) == 1 and sizes["operations"][0] < sizes["operations"][1]
    assert cheap.note in study.assumptions
    page = report(SMALL, "gaussian", [cheap, dear], without=set(SECTIONS) - {"formulas"}).html
    assert ">slow<" in page and "paper&#39;s model" not in page


@pytest.mark.parametrize("study", [studies.crossover, report])
def test_a_price_with_symbols_is_refused_where_times_are_needed(study):
    with pytest.raises(qe.InputError, match="give numbers"):
        study(SMALL, "gaussian", PricedMemory(toffolis=sympy.Symbol("c", positive=True)))


def test_a_registered_memory_works_by_name(monkeypatch):
    monkeypatch.setattr(models, "_REGISTERED", {})
    register_memory(Tape)
    (cost,) = document(f"cost {SIZE} --memory tape")["estimates"]
    toffolis = qe.estimate(SMALL, "gaussian", "qrom").toffoli
    assert (cost["memory"], cost["toffoli"], cost["notes"][0]) == ("tape", toffolis, Tape.note)
    (row,) = document(f"sweep {SIZE} --vary memory=tape")["rows"]
    assert (row["memory"], row["toffoli"]) == ("tape", toffolis)
    assert Tape.note in document(f"crossover {SIZE} --memory tape")["assumptions"]
    assert Tape.note in report(SMALL, "gaussian", "tape", without=SECTIONS).html
