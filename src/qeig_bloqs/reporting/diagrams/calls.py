"""The call graph as a tree, with similar callees merged and the cheap branches left closed."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

import attrs
from qualtran import Bloq
from qualtran.bloqs.bookkeeping import Allocate, Cast, Free, Join, Partition, Split
from qualtran.resource_counting import get_bloq_callee_counts

from qeig_bloqs.bloqs.core.gates import Rotation
from qeig_bloqs.bloqs.core.layers import Repeat
from qeig_bloqs.bloqs.core.tally import Summed
from qeig_bloqs.numerics.symbolic import Int, is_symbolic, to_python
from qeig_bloqs.reporting.canvas import BLUE, GREY, Picture, short
from qeig_bloqs.reporting.diagrams import labels
from qeig_bloqs.reporting.diagrams.sheet import SMALL, Sheet, text_width

CLIFFORDS = "Cliffords, measurements"

_MOST_NODES, _ROW, _INDENT = 56, 19, 13


@attrs.define(eq=False)
class Node:
    """The callees of one family below one caller.

    Attributes:
        calls: each of them, with its number of calls in the whole bloq.
        per_caller: the calls per call of the caller; a mean if that stands for several bloqs.
    """

    name: str
    calls: dict[Bloq, Int]
    per_caller: Int
    children: list[Node] = attrs.field(factory=list)

    @functools.cached_property
    def toffoli(self) -> Int | None:
        """Over all calls, or None if that is symbolic."""
        costs = [labels.counts(bloq).toffoli for bloq in self.calls]
        if is_symbolic(*costs, *self.calls.values()):
            return None
        return sum(cost * n for cost, n in zip(costs, self.calls.values(), strict=True))

    def walk(self, depth: int = 0) -> Iterator[tuple[int, Node]]:
        yield depth, self
        for child in self.children:
            yield from child.walk(depth + 1)


@functools.lru_cache(maxsize=4096)
def _callees(bloq: Bloq) -> tuple[tuple[Bloq, Int], ...]:
    """Direct callees, with a repetition replaced by what it repeats."""
    if isinstance(bloq, Rotation):
        return ()
    direct = bloq.callees if isinstance(bloq, Summed) else get_bloq_callee_counts(bloq)
    found: list[tuple[Bloq, Int]] = []
    for callee, times in direct:
        times = times if is_symbolic(times) else int(to_python(times))
        if isinstance(labels.base_of(callee), Repeat):
            found += [(inner, n * times) for inner, n in _callees(callee)]
        elif times != 0 and not isinstance(
            callee, Allocate | Free | Split | Join | Cast | Partition
        ):
            found.append((callee, times))
    return tuple(found)


def _rounds(bloq: Bloq) -> Int:
    return bloq.count if isinstance(bloq, Summed) else 1


def _mean(values: list[Int], weights: list[Int]) -> Int:
    if len(set(values)) == 1:
        return values[0]
    total = sum(value * weight for value, weight in zip(values, weights, strict=True))
    return total / sum(weights) if is_symbolic(total, *weights) else Fraction(total, sum(weights))


def _children(node: Node) -> list[Node]:
    if node.name == CLIFFORDS:
        return []
    calls: dict[str, dict[Bloq, Int]] = defaultdict(lambda: defaultdict(int))
    edges: dict[str, list[Int]] = defaultdict(lambda: [0] * len(node.calls))
    for i, (caller, times) in enumerate(node.calls.items()):
        for callee, n in _callees(caller):
            name = CLIFFORDS if labels.is_free(callee) else labels.family(callee)
            calls[name][callee] += times * n * _rounds(callee)
            edges[name][i] += n * _rounds(callee)
    weights = list(node.calls.values())
    children = [Node(name, dict(calls[name]), _mean(edges[name], weights)) for name in calls]
    return sorted(children, key=lambda child: (child.name == CLIFFORDS, -(child.toffoli or 0)))


def call_tree(bloq: Bloq) -> Node:
    """Open the dearest branch first. With symbols, go level by level and open each family once."""
    root = Node(labels.label(bloq), {bloq: 1}, 1)
    waiting, seen, size = [root], set[object](), 1
    while waiting:
        node = max(waiting, key=lambda n: n.toffoli or 0) if root.toffoli else waiting[0]
        waiting.remove(node)
        same = frozenset(map(labels.base_of, node.calls))
        by_name = root.toffoli is None and not any(isinstance(b, Summed) for b in same)
        key = node.name if by_name else same
        if key in seen:
            continue
        children = _children(node)
        if node is root or size + len(children) <= _MOST_NODES:
            seen.add(key)
            node.children = children
            waiting += children
            size += len(children)
    return root


def _cost_text(node: Node) -> str:
    if any(isinstance(bloq, Summed) for bloq in node.calls):
        return ""
    costs = [labels.counts(bloq).toffoli for bloq in node.calls]
    each = _mean(costs, list(node.calls.values()))
    return "" if each == 0 else labels.formula(each) or ""


def call_graph_picture(bloq: Bloq, title: str) -> Picture:
    root, notes = call_tree(bloq), labels.Footnotes()
    sheet = Sheet(f"{title}: call graph", labels.summary(bloq))
    top = sheet.height + 12
    rows = list(root.walk())
    heights = {node: top + _ROW * (i + 0.5) for i, (_, node) in enumerate(rows)}
    stems: dict[int, tuple[float, float]] = {}
    right = 0.0
    for depth, node in rows:
        x, y = float(depth * _INDENT), heights[node]
        stems[depth] = (x + 5, y)
        if depth:
            edge = notes.times(node.per_caller)
            stem, caller = stems[depth - 1]
            sheet.line(
                (stem, caller + 7 if depth == 1 else caller), (stem, y), (x + 5, y), colour=GREY
            )
            sheet.dot(x + 5, y, 1.3)
            sheet.text(x + 10, y, edge, SMALL, colour=BLUE, bold=True)
            x += text_width(edge, SMALL, bold=True) + 15
        is_closed = not node.children and node.name != CLIFFORDS and any(map(_callees, node.calls))
        marked = {labels.label(member) for member in node.calls}
        name = marked.pop() if len(marked) == 1 and node.name != CLIFFORDS else node.name
        name, cost = f"{name} ▸" if is_closed else name, _cost_text(node)
        width = text_width(name) + 8 + (text_width(cost, SMALL) + 7 if cost else 0)
        sheet.box(x, y - 7.5, width, 15, labels.fill(next(iter(node.calls))))
        sheet.text(x + 4, y, name)
        sheet.text(x + width - 4, y, cost, SMALL, align="right", colour=GREY)
        right = max(right, x + width)
    if total := root.toffoli:
        right += 66
        sheet.text(right, top - 6, "Toffolis in all", SMALL, align="right", colour=GREY)
        sheet.text(right + 8, top - 6, "share", SMALL, colour=GREY)
        for node, y in heights.items():
            if node.toffoli:
                sheet.text(right, y, short(node.toffoli), align="right")
                sheet.box(
                    right + 8, y - 4, max(60 * node.toffoli / total, 0.4), 8, BLUE, linewidth=0
                )
        for y in list(heights.values())[::2]:
            sheet.box(-4, y - _ROW / 2, right + 76, _ROW, "#f8f9fb", linewidth=0, zorder=0)
    legend = (
        "×n on an edge: calls per call of the caller. In a node: Toffolis per call. Callees that "
        "differ only in size, control or inversion are merged, with mean counts (≈). "
        "▸ is not opened here."
    )
    sheet.footnotes([legend, *notes.lines()])
    return sheet.picture()
