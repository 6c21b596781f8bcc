"""A program written against any release keeps working."""

import json

import pytest
import yaml

import qeig_bloqs
from tests.cli.support import ROOT
from tests.support import interface


def test_no_released_name_argument_option_or_key_has_gone():
    now, releases = interface.current(), sorted(ROOT.glob("tests/released/*.txt"))
    assert releases
    for path in releases:
        released = interface.read(path.read_text(encoding="utf-8"))
        assert {subject.split()[0] for subject in released} == {
            "call",
            "members",
            "options",
            "keys",
        }
        assert list(interface.broken_promises(released, now)) == [], path.stem


@pytest.mark.parametrize(
    ("now", "fault"),
    [
        ("options run: --seed", "call .f is gone"),
        ("call .f: a b=\noptions run: --seed", "call .f lost c"),
        ("call .f: b= a *c=\noptions run: --seed", "by position"),
        ("call .f: a *b= *c=\noptions run: --seed", "by position"),
        ("call .f: a b *c=\noptions run: --seed", "now needs b"),
        ("call .f: a b= *c= *d\noptions run: --seed", "now needs d"),
        ("call .f: a= b= c= *d=\noptions run: --out", "options run lost --seed"),
    ],
)
def test_each_kind_of_loss_is_noticed(now, fault):
    released = interface.read("call .f: a b= *c=\noptions run: --seed")
    (found,) = interface.broken_promises(released, interface.read(now))
    assert fault in found


def test_no_problem_needs_more_queries_than_in_version_0_2():
    """The file has that version's counts for tomography, on problems drawn at random."""
    lines = (ROOT / "tests/released/queries.jsonl").read_text(encoding="utf-8").splitlines()
    assert len(lines) > 20
    for case in map(json.loads, lines):
        problem = qeig_bloqs.Problem(**case["problem"])
        cost = qeig_bloqs.estimate(problem, "tomography", **case["options"])
        assert cost.matrix_queries <= case["matrix_queries"], case


def test_the_citation_names_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == qeig_bloqs.__version__
