import base64
import gc
import multiprocessing
import re
import shlex
from concurrent.futures import ProcessPoolExecutor
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
import sympy

import qeig_bloqs as qe
from qeig_bloqs.cli import main
from qeig_bloqs.numerals import number
from qeig_bloqs.reporting.report import SECTIONS, report

SMALL = qe.Problem(d=64, gap=0.3, eps=0.1)


class Page(HTMLParser):
    """What a browser would make of the HTML: its tags, its text and the rows of its tables."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.text, self.rows, self._in_cell = [], "", [], False
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "tr":
            self.rows.append([])
        if tag in ("td", "th"):
            self.rows[-1].append("")
        self._in_cell = tag in ("td", "th")

    def handle_endtag(self, tag):
        self._in_cell = False

    def handle_data(self, data):
        self.text += data
        if self._in_cell:
            self.rows[-1][-1] += data

    def values(self, name):
        return [attributes[name] for _, attributes in self.tags if name in attributes]

    def row(self, heading):
        return next(row[1:] for row in self.rows if row[0] == heading)


@pytest.fixture(scope="module")
def whole():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return report(SMALL, "gaussian", "qram", executor=pool)


def test_every_section_is_there_and_nothing_is_loaded_from_outside(whole):
    page = Page(whole.html)
    assert len(page.values("id")) == len(SECTIONS) + 3
    assert page.values("href") == ["data:,", *(f"#{anchor}" for anchor in page.values("id"))]
    assert "Not available" not in page.text
    assert not re.search(r"<script|@import|url\(|https?:", whole.html)
    assert len(page.values("src")) == len(page.values("alt")) == 8
    for source in page.values("src"):
        kind, content = source.split(",")
        assert kind == "data:image/svg+xml;base64"
        for element in ElementTree.fromstring(base64.b64decode(content)).iter():
            assert all(v.startswith("#") for k, v in element.attrib.items() if k.endswith("href"))


def test_the_figures_are_those_of_the_estimate(whole):
    page, cost = Page(whole.html), qe.estimate(SMALL, "gaussian", "qram")
    assert float(page.row("Toffolis")[0]) == pytest.approx(cost.toffoli, rel=5e-3)
    assert page.row("logical qubits") == [str(cost.logical_qubits)]
    assert page.row("code distance") == [str(cost.physical.code_distance)]
    assert ["matrix queries", f"{64 * 65 // 2:,}"] in page.rows
    assert all(float(row[2][:-1]) <= 100 for row in page.rows if row[0] == "total")
    assert page.row("qeig-bloqs") == [qe.__version__]
    assert ("meta", {"name": "qeig-version", "content": qe.__version__}) in page.tags
    assert 1 <= float(*page.row("eigenvalue error")) / cost.parameters["eigenvalue_error"] < 1.1
    assert re.fullmatch(r"2\^\d+", page.row("gaussian")[1])
    formulas = [ElementTree.fromstring(x) for x in re.findall("<math.*?</math>", whole.html)]
    texts = ["".join(formula.itertext()) for formula in formulas]
    assert texts[0].startswith("U≤") and not any("\\" in text for text in texts)
    assert any("d7/4" in text for text in texts)
    assert all(note in page.text for note in cost.notes)
    assert whole.verdict.startswith("A classical machine wins") and whole.verdict in page.text


def test_a_norm_bound_gets_the_formula_of_its_own_plan():
    problem = qe.Problem(d=64, gap=0.3, eps=0.1, exact_norm=False)
    without = [section for section in SECTIONS if section != "formulas"]
    page = Page(report(problem, memories="qram", without=without).html)
    assert f"counted {number(qe.estimate(problem).toffoli)}" in page.text
    assert f"counted {number(qe.estimate(problem, 'gaussian').toffoli)}" in page.text


def test_a_notebook_gets_the_page_in_a_frame(whole):
    assert Page(whole._repr_html_()).values("srcdoc") == [whole.html]


def test_the_verdict_follows_the_times():
    def verdict(**options):
        return report(SMALL, "gaussian", "qram", without=SECTIONS, **options).verdict

    won = verdict(classical_rate=1e-9)
    assert won.startswith("The quantum machine wins") and "not counted" in won
    assert "runs no option" in verdict(hardware=qe.Hardware(error_rate=0.05))


def test_a_complex_sparse_problem_with_two_vectors():
    problem = qe.Problem(d=64, gap=0.3, eps=0.1, q=2, sparsity=4, is_complex=True)
    before, shares = gc.get_threshold(), []
    made = report(problem, without=["crossover", "tradeoff"], progress=shares.append)
    page = Page(made.html)
    assert page.row("tomography, tuned") == ["qram", "qroam", "qrom", "bucket"]
    assert "Only tomography applies: the matrix is complex" in page.text
    assert "Not available" not in page.text and "crossover" not in page.values("id")
    assert shares == [i / 9 for i in range(1, 10)] and gc.get_threshold() == before


def test_markup_in_a_file_name_stays_text(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    name = "<b id=x>{{ 6*7 }} &amp; $a$.csv"
    (tmp_path / name).write_text("2,1\n1,0\n")
    arguments = ["report", name, "--method", "gaussian", "--out", "r.html"]
    arguments += [f"--without={section}" for section in SECTIONS]
    assert main(arguments) == 0
    page = Page((tmp_path / "r.html").read_text(encoding="utf-8"))
    assert f"one eigenvector of {name}" in page.text
    assert shlex.join(["qeig", *arguments]) in page.text
    assert "b" not in dict(page.tags)
    assert capsys.readouterr().out.endswith("Wrote r.html\n")


def test_a_name_that_is_no_unicode_can_be_saved(tmp_path):
    made = report(SMALL, "gaussian", "qram", without=SECTIONS, name="a\udcff\n.csv")
    made.save(tmp_path / "r.html")
    assert rb"a\udcff\n.csv" in (tmp_path / "r.html").read_bytes()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--out r.pdf", ".html"),
        ("--out missing/r.html", "folder does not exist"),
        ("--without verdict", "unknown section"),
        ("--top 2 --method gaussian", "one eigenvector"),
        ("--memory qram --entry-toffolis 5", "--memory computed"),
        ("--classical-rate 0", "positive"),
    ],
)
def test_the_command_refuses_in_one_line(line, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["report", "--d", "64", "--gap", "0.3", *line.split()]) == 2
    error = capsys.readouterr().err
    assert message in error and error.count("\n") == 1
    assert not list(tmp_path.iterdir())


def test_symbols_and_empty_lists_are_refused():
    with pytest.raises(qe.InputError, match="give numbers"):
        report(qe.Problem(d=sympy.Symbol("d"), gap=0.1))
    with pytest.raises(qe.InputError, match="empty"):
        report(SMALL, memories=[])
