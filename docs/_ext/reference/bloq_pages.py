"""A page for each class of the catalog, from its docstring, its examples and its formulas."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from qualtran import Bloq

from qeig_bloqs.catalog import ENTRIES
from qeig_bloqs.catalog.entry import LARGE, Entry
from qeig_bloqs.choices import MEMORIES
from qeig_bloqs.reporting.diagrams import draw, save_figure
from qeig_bloqs.reporting.formulas import formulas, short_form, styles

from .docstrings import OTHERS
from .markdown import Writer, blocks, directive, example, table, toctree
from .names import Public, public_names

#: The heading in the index for the bloqs of each package.
_GROUPS = {
    "algorithms": "Whole algorithms",
    "bloqs.memory": "Reading data",
    "bloqs.states": "Preparing states",
    "bloqs.encodings": "Encoding matrices",
    "bloqs.transforms": "Transforming an encoding",
    "bloqs.estimation": "Estimating and searching",
    "bloqs.tomography": "Tomography",
    "bloqs.core": "Adapters and whole runs",
}

_INTRODUCTION = """\
# Bloqs

Each bloq has a page that says what it does, with an example to paste, its arguments and registers,
its cost, a figure and its sources. [Terms](../terms.md) explains the words that these pages use.

A *block-encoding* of a matrix A is a circuit that acts as A/α on its `system` when its `ancilla`
starts and ends in |0⟩. A *procedure* is a bloq that runs whole circuits and returns a classical
result. Most bloqs can be built from sizes alone, which is enough to count them. To be simulated,
they need their data too."""

_PROCEDURE = """\
It has none. Each circuit that it runs starts on fresh qubits, and ends by measuring them all."""

_REGISTERS = """\
The numbers are qubits in the catalog's small example of `{name}`, which is drawn below, and in its
large one. A register of no qubits is left out of the signature."""

_MODEL = "They are for the memory model `qram`, and its option `--memory` chooses another."


def _sizes(bloq: Bloq) -> dict[str, int]:
    return {register.name: register.total_bits() for register in bloq.signature}


def _registers(writer: Writer, public: Public) -> str:
    doc, entry = public.doc, max(public.entries, key=lambda entry: len(entry.small().signature))
    if not doc.items("Registers"):
        return _PROCEDURE
    examples = _sizes(entry.small()), _sizes(entry.sized(LARGE))
    others = sorted({name for sizes in examples for name in sizes} - doc.names("Registers"))
    rows = []
    for item in doc.items("Registers"):
        for name in item.names:
            names = others if name == OTHERS else [name]
            label = "others" if name == OTHERS else f"`{name}`"
            qubits = (f"{sum(sizes.get(x, 0) for x in names):,}" for sizes in examples)
            remark = item.remark and f" ({item.remark})"
            rows.append([label + remark, *qubits, writer.inline(item.meaning)])
    headings = ["Register", "Small", "Large", "What it holds"]
    return blocks(table(headings, rows, "registers"), _REGISTERS.format(name=entry.name))


def _cost(writer: Writer, public: Public) -> str:
    entry, found = public.entries[0], formulas([entry.name for entry in public.entries]).rows
    page, parts = short_form.Page(found, None, styles.Markdown()), []
    rows = page.table({})
    for row in rows:
        parts += [f"**`{row.name}`**"] * (len(found) > 1)
        parts += [_equations([cost for cost, _ in row.costs])] * bool(row.costs)
        parts += ["with", _equations(list(row.names))] * bool(row.names)
    own = (x for row in rows for words in row.words for x in re.split(r"; (?=\$)", words))
    symbols = "\n".join(f"- {x}." for x in dict.fromkeys([*page.meanings(), *own]))
    claim = entry.claim and f"The paper's bound ({entry.source}) is ${entry.claim}$."
    model = "" if any(x.name.endswith(MEMORIES) for x in found) else _MODEL
    command = f"`qeig formulas {' '.join(x.name for x in found)}` prints these formulas. {model}"
    notes = map(writer.inline, (note for x in found for note in x.notes))
    return blocks(*parts, page.costs(), symbols, claim, *notes, page.holds(), command)


def _equations(equations: list[str]) -> str:
    return directive("container", "equations", blocks(*(f"$${x}$$" for x in equations)))


def _figure(entry: Entry, folder: Path) -> str:
    save_figure(draw(entry.name), folder / f"{entry.name}.svg")
    # Sphinx links an image that states a width to its file, where it can be enlarged.
    options = f":alt: The small example {entry.name}", ":width: 100%", ":class: drawing"
    image = directive("image", f"../figures/{entry.name}.svg", "", *options)
    caption = f"`qeig draw {entry.name}` draws this small example."
    return blocks(image, caption)


def _page(writer: Writer, public: Public, figures: Path) -> str:
    doc = public.doc
    bases = [p for p in public_names() if p.value in public.value.__mro__[1:]]
    inherited = " and ".join(map(writer.link, bases))
    arguments = blocks(
        writer.items(doc, "Args"), inherited and f"It also has the members of {inherited}."
    )
    sections = {
        "Example": example(doc),
        "Registers": _registers(writer, public),
        "Figure": blocks(*(_figure(entry, figures) for entry in public.entries)),
        "Cost": _cost(writer, public),
        "Arguments and methods": writer.definition(public, arguments),
        "Sources": writer.references(doc),
    }
    titled = (blocks(f"## {title}", text) for title, text in sections.items() if text)
    return blocks(f"# {public.name}", writer.text(doc), *titled)


def pages(writer: Writer, figures: Path) -> Iterator[tuple[str, str]]:
    """The name and the text of each page. The figures are saved on the way."""
    by_class = {public.value: public for public in public_names() if public.entries}
    groups: dict[str, list[Public]] = {title: [] for title in _GROUPS.values()}
    for cls in dict.fromkeys(entry.bloq_class for entry in ENTRIES):
        public = by_class[cls]
        groups[_GROUPS[public.module.removeprefix("qeig_bloqs.")]].append(public)
        yield f"bloqs/{public.name}", _page(writer, public, figures)
    index = (blocks(f"## {title}", writer.summaries(group)) for title, group in groups.items())
    files = sorted(f"bloqs/{public.name}" for public in by_class.values())
    yield "bloqs", blocks(_INTRODUCTION, *index, toctree(files))
