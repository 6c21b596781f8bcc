import itertools
import re
from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text
from PIL import Image
from qualtran import QUInt
from qualtran.bloqs.arithmetic import Add
from qualtran.bloqs.basic_gates import Toffoli, XGate
from qualtran.resource_counting import QECGatesCost, get_cost_value

import qeig_bloqs as qe
from qeig_bloqs.bloqs.core.base import CircuitBloq, Variant
from qeig_bloqs.bloqs.core.foreign import GateByGate, Renamed
from qeig_bloqs.bloqs.core.layers import FlipZero, Repeat
from qeig_bloqs.bloqs.core.procedure import Procedure
from qeig_bloqs.bloqs.encodings import Sum
from qeig_bloqs.bloqs.memory.lookup import TableLookup
from qeig_bloqs.catalog import ENTRIES, examples
from qeig_bloqs.cli import main
from qeig_bloqs.costs.logical import Counts, count
from qeig_bloqs.reporting.diagrams import VIEWS, draw, grid, save_figure
from qeig_bloqs.reporting.diagrams.calls import call_tree
from qeig_bloqs.reporting.diagrams.captions import Captions
from qeig_bloqs.reporting.diagrams.labels import base_of
from qeig_bloqs.reporting.diagrams.notation import PARTS, sign
from qeig_bloqs.reporting.diagrams.opening import figure_of
from qeig_bloqs.reporting.diagrams.overview import STAGES, stages_of
from qeig_bloqs.reporting.diagrams.sketch import sketch, whole
from qeig_bloqs.reporting.diagrams.steps import Gate, toffolis

EXAMPLES = {example.name: example for example in examples()}


def texts_of(figure):
    return [text.get_text() for text in figure.findobj(Text) if text.get_text()]


def cells_of(bloq, *arguments):
    figure = figure_of(EXAMPLES[bloq].make() if isinstance(bloq, str) else bloq, *arguments)
    return grid.lay_out(figure.root, figure.items)


def labels_of(*arguments):
    captions, glyphs = Captions(), cells_of(*arguments).glyphs
    return [captions.box(glyph.gate) for glyph in glyphs if glyph.boxes]


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_draws_in_every_view_that_applies_and_loses_no_toffoli(name):
    bloq, is_symbolic = EXAMPLES[name].make(), name.endswith("_symbolic")
    toffoli, is_procedure = count(bloq).toffoli, isinstance(bloq, Procedure)
    refused = {"breakdown": is_symbolic or toffoli == 0, "circuit": is_symbolic and is_procedure}
    for view in VIEWS if is_procedure else set(VIEWS) - {"circuit"}:
        if refused.get(view):
            with pytest.raises(qe.InputError, match=r"^[^\n]+; [^\n]+$"):
                draw(bloq, view)
            continue
        picture = draw(bloq, view)
        assert picture.get_figwidth() < 13
        assert picture.get_figheight() < (8 if view == "decomposition" else 20)
    if is_procedure:
        stages = stages_of(bloq)
        assert {stage.title for stage in stages} <= {title for title, _, _ in STAGES.values()}
        assert is_symbolic or Counts.total((stage.cost, 1) for stage in stages) == count(bloq)
    else:
        assert figure_of(bloq).boxes <= 12
        for depth in () if is_symbolic else (1, 3):
            assert toffolis(figure_of(bloq, depth).items) == toffoli
    if is_symbolic:
        return
    root = call_tree(bloq)
    assert root.toffoli == toffoli
    for _, node in root.walk():
        assert not node.children or sum(child.toffoli for child in node.children) == node.toffoli
        for child in node.children:
            assert child.per_caller * sum(node.calls.values()) == sum(child.calls.values())


def flattened(items):
    """The bloqs of a level in order, with every bracket, dots and named part written out."""
    for item in items:
        if not isinstance(item, Gate):
            yield from list(flattened(item.items)) * item.times
        elif isinstance(item.what, str):
            yield from flattened(item.steps)
        else:
            yield item


def circuits_within(bloq, seen):
    """A small example and all the bloqs that its real decomposition reaches."""
    base = base_of(bloq)
    if isinstance(bloq, CircuitBloq) and seen.setdefault(type(base), bloq) is bloq:
        yield bloq
        for call in bloq.unroll().calls:
            yield from circuits_within(call.bloq, seen)


def test_figures_have_the_real_decomposition_s_calls_in_order_on_the_same_qubits():
    seen, compared = {}, set()
    smalls = [e.make() for name, e in EXAMPLES.items() if name.endswith("_small")]
    units = [bloq for bloq in smalls if not isinstance(bloq, Procedure)]
    for bloq in [inner for unit in units for inner in circuits_within(unit, seen)]:
        if isinstance(base_of(bloq), Repeat) or not bloq.signature.thru_registers_only:
            continue
        root, real = whole(bloq), bloq.unroll()
        names = {
            qubit: (name, i) for name in root.wires for i, qubit in enumerate(real.ports[name].ids)
        }
        wanted = []
        for call in real.calls:
            callee = base_of(call.bloq)
            power = callee.times if isinstance(callee, Repeat) else 1
            callee = base_of(callee.bloq) if isinstance(callee, Repeat) else callee
            qubits = {names[q] for wires in call.wires.values() for q in wires.ids if q in names}
            if (
                isinstance(callee, CircuitBloq)
                and sign(callee).name not in WORDS
                and not isinstance(callee, GateByGate | Renamed)
            ):
                wanted.append((sign(callee).name, power, qubits))
        own = {pieces[0].lane: name for name, pieces in root.wires.items()}
        gates = [g for g in flattened(sketch(bloq, root)) if isinstance(g.what, CircuitBloq)]
        gates = [gate for gate in gates if sign(gate.what).name not in WORDS]
        assert len(gates) == len(wanted), bloq
        for gate, (name, power, qubits) in zip(gates, wanted, strict=True):

            def on(pieces, own=own):
                mine = (piece for piece in pieces if piece.lane in own)
                return {(own[p.lane], i) for p in mine for i in range(p.start, p.stop)}

            # Two controls reach the real gate through an And, and so on no register of the bloq.
            assert (sign(gate.what).name, gate.power) == (name, power), bloq
            assert on(sum(gate.wires.values(), ())) <= qubits <= on(gate.pieces), bloq
            assert len(gate.controls) > 1 or qubits == on(gate.pieces), bloq
            compared.add(type(base_of(bloq)).__name__)
    assert {"QSVT", "WalkPowers", "InverseFourier", "KPStatePreparation", "Sum"} <= compared


@pytest.mark.parametrize("name", ["sum", "conditional_sample", "inner_product_reflection"])
def test_a_dot_is_hollow_where_the_real_circuit_flips_its_qubit_around_the_call(name):
    bloq = EXAMPLES[f"{name}_small"].make()
    flipped, wanted = set(), []
    for call in bloq.unroll().calls:
        if call.bloq == XGate():
            flipped ^= set(call.wires["q"].ids)
        elif isinstance(call.bloq, Variant) and call.bloq.controls:
            wanted.append("hollow" if call.wires["ctrl"].ids[0] in flipped else "dot")
    drawn = [
        kind for glyph in cells_of(bloq).glyphs if glyph.boxes for kind in glyph.marks.values()
    ]
    # After these two comes the reflection's own X, which serves no control.
    assert drawn[:2] == wanted[:2] and set(drawn) == {"dot", "hollow"}


#: The words of a table have no order until they are unrolled, which the next test covers.
WORDS = {"xor_constant", "pauli_word", "sign_repair"}


@pytest.mark.parametrize(("memory", "bits"), [("qrom", 3), ("qroam", 1)])
def test_the_marks_of_a_drawn_lookup_read_the_table(memory, bits):
    table = [word % 2**bits for word in (5, 0, 7, 2, 3, 1)]
    cells = cells_of(TableLookup.from_data(table, bits, memory), 4)
    rows = defaultdict(list)
    for i, row in enumerate(cells.rows):
        rows[row.name].append(i)
    assert all(row.size == 1 for row in cells.rows) and len(rows["value"]) == bits
    for address, word in enumerate(table):
        state = defaultdict(int, zip(rows["address"], map(int, f"{address:03b}"), strict=True))
        for glyph in cells.glyphs:
            assert not glyph.boxes
            kinds = defaultdict(list)
            for row, kind in glyph.marks.items():
                kinds[kind].append(row)
            if all(state[i] for i in kinds["dot"]) and not any(state[i] for i in kinds["hollow"]):
                for i in kinds["target"] + kinds["and"] + kinds["unand"]:
                    state[i] ^= 1
                if kinds["cross"]:
                    first, second = kinds["cross"]
                    state[first], state[second] = state[second], state[first]
        assert int("".join(str(state[i]) for i in rows["value"]), 2) == word
        assert not any(state[i] for i in rows["work"])


def test_the_projector_is_the_alternating_sequence_of_the_textbooks():
    pair = ["U_A", r"e^{i\phi\Pi_0}", r"U_A^{\dagger}"]
    assert labels_of("projector_small")[:5] == ["H", *pair, r"e^{i\phi\Pi_0}"]
    (bracket,) = cells_of("projector_small").brackets
    assert 2 * bracket.times + 2 == EXAMPLES["projector_small"].make().polynomial.degree
    assert r"$\times k$" in texts_of(draw("qsvt_symbolic"))


@pytest.mark.parametrize(
    ("size", "last", "bits"),
    [("small", "4", 3), ("large", "2^{25}", 26), ("symbolic", "2^{m - 1}", None)],
)
def test_phase_estimation_shows_its_window_its_powers_and_its_transform(size, last, bits):
    name = f"gaussian_phase_estimation_{size}"
    assert labels_of(name) == ["G", "U", "U^{2}", f"U^{{{last}}}", r"\mathrm{QFT}^\dagger"]
    cells = cells_of(name)
    for glyph in (g for g in cells.glyphs if bits and g.gate and g.gate.what == "unitary"):
        ((row, kind),) = glyph.marks.items()
        assert (kind, 2 ** (bits - 1 - cells.rows[row].pieces[0].start)) == (
            "dot",
            glyph.gate.power,
        )


def test_depth_and_names_go_further_in():
    assert "D_A" not in labels_of("projector_small")
    assert "D_A" in labels_of("projector_small", 2)
    assert "O_A" in labels_of("projector_small", 3)
    by_name = labels_of("projector_small", 1, ["entrywise_encoding"])
    assert by_name == labels_of("projector_small", 1, ["U_A"])
    assert {"D_A", r"e^{i\phi\Pi_0}"} <= set(by_name) and "U_A" not in by_name
    assert "O_A" in labels_of("projector_small", 1, ["EntryAmplitude", "U_A"])
    texts = texts_of(draw("table_lookup_qrom_large", depth=10**9))
    assert any("Left closed" in text and "write_word" in text for text in texts)


def test_long_repetitions_stay_folded():
    repeated = Repeat(FlipZero(12), 10**30)
    assert r"$\times 1.00 \cdot 10^{30}$" in texts_of(draw(repeated))
    assert "×1.00·10³⁰" in texts_of(draw(repeated, "call-graph"))
    assert r"$\times 1000$" in texts_of(draw("qsvt_large"))
    assert labels_of("kp_state_preparation_large") == [r"R_y(\theta_a)"] * 3
    assert len(texts_of(draw(TableLookup(2**200, 30, "qrom")))) < 30


@pytest.mark.parametrize("method", ["gaussian", "tomography"])
def test_an_overview_has_the_stages_of_the_plan_with_their_shares(method):
    cost = qe.estimate(qe.Problem(d=2**20, gap=0.1), method)
    planned = defaultdict(int)
    for row in cost.parameters["stages"]:
        name = {"whitening": "growth", "pencil": "refinement"}.get(row["stage"], row["stage"])
        planned[name] += row["toffoli"]
    assert [stage.cost.toffoli for stage in stages_of(cost.bloq)] == list(planned.values())
    texts = texts_of(draw(cost))
    assert f"{planned['refinement'] / cost.toffoli:.0%}" in texts
    assert {"quantum", "classical", "Refinement"} <= set(texts)
    rounds = sum(r["rounds"] for r in cost.parameters["stages"] if r["stage"] == "refinement")
    assert f"{rounds} rounds" in texts


def test_the_dearest_run_opens_its_dearest_steps_and_no_others():
    cost = qe.estimate(qe.Problem(d=2**20, gap=0.1), "gaussian")
    texts = texts_of(draw(cost, "circuit"))
    inside = [texts[i + 1] for i, text in enumerate(texts) if text == "Inside"]
    assert inside == ["$W$", r"$\mathrm{PREP}$"]
    assert "$O_f$" in texts_of(draw(cost, open="search"))


def test_a_complement_and_a_shift_are_labelled_as_such():
    cost = qe.estimate(qe.Problem(d=1024, gap=0.2, q=2, which="smallest"))
    texts = texts_of(draw(cost, open="refinement"))
    assert {r"$U_{I-\Pi}$", "$U_{I-A}$"} <= set(texts) and r"$U_\Pi$" not in texts
    assert r"$U_\Pi$" in texts_of(draw(cost, open=["growth", "amplify"]))


def test_boxes_with_one_label_and_two_meanings_get_a_line_each():
    both = Sum(*(EXAMPLES[f"{x}_encoding_small"].make() for x in ("entrywise", "frobenius")))
    figure = figure_of(both)
    key = Captions().key(figure, grid.lay_out(figure.root, figure.items), True)
    shares = {entry.name: entry.share for entry in key}
    first = count(both.first.controlled()).toffoli / count(both).toffoli
    assert shares == pytest.approx(
        {"weights": 0, "entrywise_encoding": first, "frobenius_encoding": 1 - first}
    )
    assert "Frobenius" in key[-1].meaning


def test_erasing_repairs_the_address_by_the_outcomes():
    cells = cells_of(TableLookup(2**20, 8, "qrom").adjoint())
    (repair,) = (glyph for glyph in cells.glyphs if glyph.gate.what == "sign_repair")
    names = [[cells.rows[run[0]].name for run in runs] for runs in (repair.boxes, repair.selectors)]
    assert names == [["address"], ["value"]]


def test_only_a_search_that_uses_its_finds_has_rounds():
    (plain,) = stages_of(EXAMPLES["find_all_marked_small"].make())
    cost = qe.estimate(qe.Problem(d=2**16, gap=0.1), "gaussian")
    search = stages_of(cost.bloq)[0]
    assert plain.rounds == 1 and search.rounds * 2**16 == search.cost.circuit_runs


def test_a_symbolic_overview_marks_its_loops_and_no_other_stage():
    stages = stages_of(EXAMPLES["top_eigenvectors_symbolic"].make())
    assert [s.title for s in stages if s.is_loop] == ["Bisection", "Growth", "Refinement"]


def test_a_qualtran_bloq_draws_with_qualtran_s_count():
    adder = Add(QUInt(4))
    assert call_tree(adder).toffoli == get_cost_value(adder, QECGatesCost()).and_bloq == 3
    assert sum("and" in glyph.marks.values() for glyph in cells_of(adder).glyphs) == 3
    for view in ("decomposition", "call-graph", "circuit"):
        assert "Toffolis: 3" in texts_of(draw(adder, view))
    assert any("Left closed" in text for text in texts_of(draw(Add(QUInt(64)))))
    with pytest.raises(qe.InputError, match="no decomposition"):
        draw(Toffoli())


def test_a_composite_and_a_controlled_black_box_draw():
    assert "Toffolis: 2" in texts_of(draw(Add(QUInt(3)).decompose_bloq()))
    (glyph,) = cells_of(EXAMPLES["black_box_encoding_small"].make().controlled()).glyphs
    assert glyph.marks == {0: "dot"} and glyph.boxes == [range(1, 3)]


def test_every_label_is_mathematics_for_a_bloq_or_a_part_that_exists():
    folder = qe.__path__[0]
    files = [*itertools.chain(*(Path(folder, x).rglob("*.py") for x in ("bloqs", "algorithms")))]
    source = "".join(path.read_text(encoding="utf-8") for path in files)
    names = set(re.findall(r"^class (\w+)", source, re.MULTILINE))
    parts = {x for call in re.findall(r"\.part\(.*", source) for x in re.findall(r'"(\w+)"', call)}
    parts -= {"address"}
    assert {*PARTS, *STAGES} <= {*names, *parts, "phase_on_zero"}
    stated = re.findall(r'Label\(\s*r?"(.*?)"', source)
    assert len(stated) > 50
    parser = MathTextParser("path")
    assert all(
        parser.parse(f"${tex}$").width for tex in [*stated, *(p.tex for p in PARTS.values())]
    )


@pytest.mark.parametrize("view", VIEWS[:3])
@pytest.mark.parametrize("name", ["gaussian", "tomography", "qsvt", "banded_encoding_symbolic"])
def test_no_text_overlaps_another_or_leaves_the_page(name, view):
    is_algorithm = name in ("gaussian", "tomography")
    subject = qe.estimate(qe.Problem(d=2**30, gap=0.1), name, "qroam") if is_algorithm else name
    figure = draw(subject, view)
    figure.set_dpi(300)
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = [text.get_window_extent(renderer).padded(-1) for text in figure.findobj(Text)]
    assert all(figure.bbox.count_contains(box.corners()) == 4 for box in boxes)
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


@pytest.mark.parametrize("name", ["projector", "gaussian_phase_estimation_symbolic", "shot"])
def test_the_latex_is_a_rectangle_with_the_picture_s_labels(name, tmp_path):
    save_figure(figure := draw(name), tmp_path / "a.tex")
    text = (tmp_path / "a.tex").read_text(encoding="utf-8")
    (body,) = re.findall(r"\\begin\{quantikz\}.*?\n(.*)\n\\end\{quantikz\}", text, re.DOTALL)
    assert len({line.count("&") for line in body.split("\\\\\n")}) == 1
    assert body.count("{") == body.count("}") and body.isascii()
    labels = re.findall(r"\\gate(?:\[wires=\d+\])?\{(.*?)\}(?=\\vqw|\\gategroup| &)", body)
    assert labels and {f"${label}$" for label in labels} <= set(texts_of(figure))


def test_the_command_writes_each_format_with_no_program_on_the_path(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", "")
    assert main(["draw", "qsvt"]) == 0
    assert ElementTree.parse("qsvt-decomposition.svg").getroot().tag.endswith("svg")
    (tmp_path / "a.csv").write_text("2,1\n1,0\n")
    assert main(["draw", "gaussian", "a.csv", "--view", "circuit", "--out", "g.png"]) == 0
    assert Image.open("g.png").convert("L").getextrema()[0] < 60
    first, reading, last = capsys.readouterr().out.splitlines()
    assert (first, last) == ("Wrote qsvt-decomposition.svg", "Wrote g.png")
    assert reading.startswith("Read a comma-separated table: 2×2")
    assert main(["draw", "qsvt", "--open", "U_A", "--open", "D_A", "--out", "q.tex"]) == 0
    assert "{O_A}" in (tmp_path / "q.tex").read_text(encoding="utf-8")
    assert main(["draw", "--list"]) == 0
    listed = set(capsys.readouterr().out.splitlines())
    assert {"gaussian", "tomography", *(entry.name for entry in ENTRIES)} <= listed


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "--list"),
        ("qsvtt", "try qsvt"),
        ("qsvt --view tree", "unknown --view"),
        ("qsvt --out a.pdf", ".svg or .png or .tex"),
        ("qsvt --out missing/a.svg", "folder does not exist"),
        ("qsvt --d 8 --gap 0.1", "take a problem"),
        ("qsvt --depth 0", "at least 1"),
        ("qsvt --open entrywise", "try entrywise_encoding"),
        ("qsvt --view call-graph --depth 2", "leave out --depth"),
        ("qsvt --view breakdown --out a.tex", "come as LaTeX"),
        ("projector --depth 6 --out a.tex", "small enough for TeX"),
        ("qsvt_symbolic --view breakdown", "give numbers"),
        ("top_eigenvectors --open finish", "or a stage: start, growth"),
        ("gaussian", "no matrix"),
        ("gaussian --d 8 --gap 0.1 --top 2", "one eigenvector"),
        ("gaussian --d 8 --gap 0.1 --method tomography", "leave out --method"),
        ("gaussian --d 8 --gap 0.1 --encoding banded", "belongs to"),
    ],
)
def test_the_command_refuses_in_one_line(line, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["draw", *line.split()]) == 2
    error = capsys.readouterr().err
    assert message in error and error.count("\n") == 1
    assert not list(tmp_path.iterdir())
