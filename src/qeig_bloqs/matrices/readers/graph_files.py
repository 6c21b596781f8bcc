"""GML, GraphML and Pajek through networkx, and DIMACS."""

import contextlib
import io
import re
import warnings
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from qeig_bloqs.errors import InputError, TooLargeError
from qeig_bloqs.matrices.graphs import adjacency, are_exact_integers, from_graph
from qeig_bloqs.matrices.labelled import LabelledMatrix
from qeig_bloqs.matrices.limits import (
    MAX_GRAPH_BYTES,
    MAX_GRAPH_ITEMS,
    MAX_UNLISTED_NODES,
    check_data_size,
)
from qeig_bloqs.matrices.options import ReadOptions
from qeig_bloqs.matrices.readers.content import damaged, library_reported

DIMACS = re.compile(rb"(?:\s*c(?:[ \t].*)?\n)*+\s*p[ \t]+([a-z]+)[ \t]+(\d+)[ \t]+(\d+)[ \t]*\n")


def _gml(text: str) -> Any:
    import networkx

    # networkx would read 1e-05 as the number 1, followed by an attribute e.
    text = re.sub(r"(?<=\s)([+-]?\d+)([eE][+-]?\d+)(?=[\s\]])", r"\1.0\2", text)
    # It also refuses parallel edges unless the file announces them, which GML does not require.
    text = re.sub(r"^\s*graph\s*\[", "graph [ multigraph 1 ", text, count=1, flags=re.M)
    graph = networkx.parse_gml(text.encode("ascii", "xmlcharrefreplace").decode(), label="id")
    labels = {node: str(label) for node, label in graph.nodes(data="label") if label is not None}
    return networkx.relabel_nodes(graph, labels) if len({*labels.values()}) == len(graph) else graph


def _graphml_key(tag: re.Match[str]) -> str:
    """A key as networkx needs it: with a name, and for edges if it is for everything."""
    key = re.sub(r"""\sfor\s*=\s*["']all["']""", "", tag[0])
    if not re.search(r"\sfor\s*=", key):
        key = key.replace("<key", '<key for="edge"', 1)
    if not re.search(r"\sattr\.name\s*=", key):
        key = re.sub(r"""\sid\s*=\s*("[^"]*"|'[^']*')""", r"\g<0> attr.name=\1", key, count=1)
    return key


def _graphml(text: str) -> Any:
    import networkx

    if "<!ENTITY" in text:
        raise InputError("it declares XML entities, which are never expanded; save it without")
    if len(re.findall(r"<graph[\s>]", text)) > 1:
        raise InputError("it holds several graphs, or nested ones; save one flat graph")
    text = re.sub(r"<default\s*/>|<default>\s*</default>", "", text)
    graph = networkx.parse_graphml(re.sub(r"<key\s[^>]*>", _graphml_key, text).lstrip())
    for *_, data in graph.edges(data=True):
        data |= graph.graph.get("edge_default", {}) | data
    return graph


def _pajek_arcs(cells: list[str], count: int) -> list[str]:
    """The lines of arcs for a *Matrix, in which networkx takes only integers."""
    if len(cells) != count**2:
        raise damaged("a Pajek file", f"its matrix has {len(cells)} entries for {count} vertices")
    return [
        f"{at // count + 1} {at % count + 1} {cell}" for at, cell in enumerate(cells) if float(cell)
    ]


def _pajek(text: str) -> Any:
    """networkx reads one section of edges, and skips what it does not understand."""
    import networkx

    lines = (line.strip() for line in text.splitlines())
    parts = re.split(r"^\*", "\n".join(x for x in lines if x and x[0] != "%"), flags=re.M)[1:]
    (size, *nodes), *rest = (p.splitlines() for p in parts if not p.lower().startswith("network"))
    sections = [section for section in rest if len(section) > 1]
    if not sections:
        return networkx.Graph()
    (title, *edges), words = sections[0], size.split()
    kind = title.split()[0].lower()
    if len(sections) > 1 or len(words) > 2 or kind not in ("edges", "arcs", "matrix"):
        raise InputError(
            "it is a Pajek file with two modes, lists of neighbours or several sections; "
            "save one section of *Edges or *Arcs"
        )
    if (count := int(words[1])) > len(nodes) + 2 * len(edges) + MAX_UNLISTED_NODES:
        raise TooLargeError(f"it counts {count} vertices and uses few; save it as Matrix Market")
    if kind == "matrix":
        kind, edges = "arcs", _pajek_arcs(" ".join(edges).split(), count)
    named = {line.split()[0]: line for line in nodes if len(line.split()) > 1}
    nodes = [named.get(str(n), f"{n} {n}") for n in range(1, count + 1)]
    graph = networkx.parse_pajek([f"*{size}", *nodes, f"*{kind}", *edges])
    if len(graph) != count:
        raise InputError(f"it declares {count} vertices and names {len(graph)}; name each once")
    weighted = sum(re.match(r"\S+\s+\S+\s+[^a-zA-Z\s]", line) is not None for line in edges)
    read = graph.number_of_edges(), len(networkx.get_edge_attributes(graph, "weight"))
    if read != (len(edges), weighted):
        raise damaged("a Pajek file", "a line of edges is incomplete, or its weight is no number")
    return graph


#: Each format's parser, how its files begin, and the character that opens one of its items.
_FORMATS: dict[str, tuple[Callable[[str], Any], bytes, bytes]] = {
    "a GML file": (_gml, rb"(?:\s*(?:#|Creator|Version).*\n)*+\s*graph\s*\[", b"["),
    "a GraphML file": (_graphml, rb"\s*(?=<)(?s:.*?)<graphml[\s>]", b"<"),
    "a Pajek file": (_pajek, rb"(?i)(?:\s*(?:%|\*network).*\n)*+\s*\*vertices\s+\d", b"\n"),
}


def graph_format(content: bytes) -> str | None:
    """The kind of graph file that the text begins as, if any."""
    start = content[:65536]
    return next((kind for kind, (_, sign, _) in _FORMATS.items() if re.match(sign, start)), None)


def read_graph(kind: str, content: bytes, options: ReadOptions) -> LabelledMatrix:
    """The matrix of a graph file, with the file's node order and directions."""
    options.allow(kind, "edges", "weight")
    parse, _, opening = _FORMATS[kind]
    if len(content) > MAX_GRAPH_BYTES or content.count(opening) > MAX_GRAPH_ITEMS:
        raise TooLargeError(
            f"{kind} may have {MAX_GRAPH_BYTES} bytes and {MAX_GRAPH_ITEMS} items; "
            "save this graph as an edge list or as Matrix Market"
        )
    with library_reported(kind), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        graph = parse(content.decode())
    for *_, data in graph.edges(data=True):
        for key, value in data.items():
            with contextlib.suppress(ValueError):  # Some writers type every attribute as text.
                data[key] = float(value) if isinstance(value, str) else value
    return from_graph(graph, options.weight, kind)


def read_dimacs(header: re.Match[bytes], options: ReadOptions) -> LabelledMatrix:
    """The graph of `e` lines, or the directed one of `a` lines, after a matched `DIMACS` line."""
    kind, problem = "a DIMACS graph", header[1].decode()
    if problem not in ("edge", "edges", "col", "sp", "max"):
        raise InputError(f"it is a DIMACS file of type {problem}, which is not read; give a graph")
    options.allow(kind, "edges", "weight")
    if (options.weight or "none").lower() != "none":
        raise InputError(f"the weights of {kind} have no name; give --weight none, or omit it")
    d, count, directed = int(header[2]), int(header[3]), problem in ("sp", "max")
    check_data_size(d, d, count)
    body = header.string[header.end() - 1 :]
    has_nodes = re.search(rb"\n\s*n\s", body)
    notes: tuple[str, ...] = ("left out the lines on single nodes",) if has_nodes else ()
    body = re.sub(rb"\n[ \t]*(?:[cn]\b.*|%b\b)" % (b"a" if directed else b"e"), b"\n", body)
    if body.isspace():
        raise InputError("the graph has no edges; give one that has some")
    with library_reported(kind):
        table = np.loadtxt(io.BytesIO(body), comments=None, ndmin=2)
    ends = table[:, :2]
    if (
        table.shape[1] not in (2, 3)
        or not are_exact_integers(ends)
        or ends.min() < 1
        or ends.max() > d
    ):
        raise damaged(kind, f"each edge needs two nodes from 1 to {d}")
    weights = table[:, 2] if table.shape[1] == 3 and options.weight is None else None
    # Some files list each edge both ways and count it once, and others do the reverse.
    if len(table) not in (count, 2 * count):
        if 2 * len(table) != count or directed:
            raise damaged(kind, f"it promises {count} edges and has {len(table)}")
        notes += (f"the file promises {count} edges and has half as many; it may be cut short",)
    nodes = tuple(map(str, range(1, d + 1))) if d <= 2 * len(table) + MAX_UNLISTED_NODES else d
    matrix = adjacency(ends.astype(np.int64) - 1, weights, nodes, directed)
    reading = f"{kind}: {matrix.reading}; {'no weights' if weights is None else 'weighted'}"
    return attrs.evolve(matrix, notes=matrix.notes + notes, reading=reading)
