import io
import math
from xml.etree import ElementTree

import pytest
import sympy
from matplotlib import _pylab_helpers
from PIL import Image

import qeig_bloqs as qe
from qeig_bloqs.reporting import plots
from qeig_bloqs.reporting.canvas import render, short, size_text

PROBLEM = qe.Problem(d=2**12, gap=0.1)


@pytest.fixture(scope="module")
def growing():
    return plots.scaling_estimates(PROBLEM, [2**8, 2**300], methods=["gaussian"])


def lines_of(figure):
    return {line.get_label(): line.get_xydata() for line in figure.axes[0].lines}


def test_scaling_shows_the_counts_the_baseline_and_bounds_without_a_constant(growing):
    lines = lines_of(plots.scaling_plot(growing))
    small = qe.estimate(qe.Problem(d=256, gap=0.1), "gaussian").matrix_queries
    assert lines["Gaussian"][0] == pytest.approx([8, math.log10(small)])
    classical = lines["best classical: read each entry once"]
    assert classical[:, 1] == pytest.approx([math.log10(256 * 257 / 2), 599 * math.log10(2)])
    bounds = {label: points for label, points in lines.items() if "lower bound" in label}
    assert all("no constant" in label for label in bounds)
    slopes = sorted((p[1, 1] - p[0, 1]) / (292 * math.log10(2)) for p in bounds.values())
    assert slopes == pytest.approx([1, 1.5, 2], abs=0.01)


def test_relative_scaling_crosses_one(growing):
    lines = lines_of(plots.scaling_plot(growing, relative=True))
    assert list(lines["best classical: read each entry once"][:, 1]) == [0, 0]
    assert lines["Gaussian"][0, 1] > 0 > lines["Gaussian"][1, 1]


def test_a_sparse_problem_keeps_its_sparsity_and_drops_sizes_below_it():
    problem = qe.Problem(d=1000, gap=0.3, sparsity=20)
    costs = plots.scaling_estimates(problem, [8, 64, 4096], methods=["gaussian"])
    assert [(cost.problem.d, cost.problem.sparsity) for cost in costs] == [(64, 20), (4096, 20)]
    assert sum("lower bound" in label for label in lines_of(plots.scaling_plot(costs))) == 1


def test_more_qubits_buy_fewer_toffolis():
    costs = plots.tradeoff_estimates(PROBLEM, caps=1, methods=["gaussian"])
    qubits, toffolis = lines_of(plots.tradeoff_plot(costs))["Gaussian"].T
    narrow = qe.estimate(PROBLEM, "gaussian", "qrom")
    assert (10 ** qubits[0], 10 ** toffolis[0]) == pytest.approx(
        (narrow.logical_qubits, narrow.toffoli)
    )
    assert qubits[0] < qubits[1] < qubits[2]
    assert toffolis[0] > toffolis[1] > toffolis[2]


def test_breakdown_bars_are_shares_even_past_the_range_of_a_float():
    figure = plots.breakdown_plot({"lookup": 3 * 10**400, "adder": 10**400}, "$ stays $")
    assert [bar.get_width() for bar in figure.axes[0].patches] == [25, 75]
    assert figure.get_suptitle() == "$ stays $: 4.00·10⁴⁰⁰ Toffolis"


def test_files_are_valid_and_repeatable_and_pyplot_knows_no_figure(growing, tmp_path):
    before = _pylab_helpers.Gcf.get_num_fig_managers()
    for name in ("a.svg", "b.svg", "a.PNG", "b.PNG"):
        plots.save_figure(plots.scaling_plot(growing), tmp_path / name)
    svg, png = (tmp_path / "a.svg").read_bytes(), (tmp_path / "a.PNG").read_bytes()
    assert (svg, png) == ((tmp_path / "b.svg").read_bytes(), (tmp_path / "b.PNG").read_bytes())
    assert ElementTree.fromstring(svg).tag.endswith("svg")
    assert Image.open(io.BytesIO(png)).size == (1036, 691)
    assert _pylab_helpers.Gcf.get_num_fig_managers() == before
    assert (
        plots.scaling_plot(growing)._repr_svg_().encode()
        == svg
        == render(plots.scaling_plot(growing), "svg")
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plots.scaling_plot([]), "nothing to plot"),
        (lambda: plots.tradeoff_plot(qe.Problem(d=sympy.Symbol("d"), gap=0.1)), "symbolic"),
        (lambda: plots.breakdown_plot({"lookup": sympy.Symbol("d")}), "symbolic"),
        (lambda: plots.breakdown_plot({}), "no Toffolis"),
        (lambda: plots.save_figure(plots.breakdown_plot({"a": 1}), "a.pdf"), r"\.svg or \.png"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(qe.InputError, match=message):
        call()


def test_numbers_as_text():
    values = (0, 999_999, 10**6, 999_600_000, 0.25, 1e-5)
    texts = ["0", "999,999", "1.00·10⁶", "1.00·10⁹", "0.25", "1.00·10⁻⁵"]
    assert list(map(short, values)) == texts
    assert [size_text(n) for n in (1024, 2**30, 2**30 + 1)] == ["1,024", "2³⁰", "1.07·10⁹"]
