"""The parts of a report and its HTML. Every text is escaped, and nothing is loaded from outside."""

from __future__ import annotations

import base64
from collections.abc import Sequence

import attrs
import jinja2
from matplotlib.figure import Figure

from qeig_bloqs.algorithms.tables import Table
from qeig_bloqs.choices import FORMAT
from qeig_bloqs.reporting.canvas import render
from qeig_bloqs.version import __version__

#: CSS pixels per inch of a figure: a little over the nominal 96, for the sake of its small print.
_PIXELS_PER_INCH = 108
#: On a narrow screen a plot, and a diagram with its small print, shrink this far and then scroll.
_LEAST_SCALE_OF_PLOT, _LEAST_SCALE_OF_DIAGRAM = 0.44, 0.6


@attrs.frozen
class Image:
    """A figure, embedded as an image so that it shares no styles or ids with the page."""

    source: str
    width: int
    least_width: int
    description: str

    @classmethod
    def of(cls, figure: Figure, description: str) -> Image:
        content = base64.b64encode(render(figure, "svg")).decode("ascii")
        width = round(figure.get_figwidth() * _PIXELS_PER_INCH)
        least = int(width * (_LEAST_SCALE_OF_PLOT if figure.axes else _LEAST_SCALE_OF_DIAGRAM))
        return cls(f"data:image/svg+xml;base64,{content}", width, least, description)


@attrs.frozen
class Bullets:
    lines: Sequence[str]


@attrs.frozen
class Verbatim:
    text: str


@attrs.frozen
class Markup:
    """HTML whose maker has escaped its text."""

    html: str


@attrs.frozen
class Fold:
    """Blocks that stay hidden until their summary is clicked."""

    summary: str
    blocks: Sequence[Block]
    is_open: bool = False


#: A string is a paragraph.
Block = str | Table | Image | Bullets | Verbatim | Markup | Fold


@attrs.frozen
class Section:
    heading: str
    blocks: Sequence[Block]

    @property
    def anchor(self) -> str:
        return self.heading.lower().replace(" ", "-")


_TEMPLATE = """\
{% macro show(blocks) %}
{% for block in blocks %}
{% if block is string %}
<p>{{ block }}</p>
{% elif kind(block) == "Table" %}
<div class="scroll">{{ block.to_html() | safe }}</div>
{% elif kind(block) == "Image" %}
<div class="scroll"><img src="{{ block.source }}" alt="{{ block.description }}"
 style="width:{{ block.width }}px;min-width:{{ block.least_width }}px"></div>
{% elif kind(block) == "Bullets" %}
<ul>{% for line in block.lines %}<li>{{ line }}</li>{% endfor %}</ul>
{% elif kind(block) == "Verbatim" %}
<pre>{{ block.text }}</pre>
{% elif kind(block) == "Markup" %}
{{ block.html | safe }}
{% else %}
<details{{ " open" if block.is_open }}><summary>{{ block.summary }}</summary>
{{ show(block.blocks) }}</details>
{% endif %}
{% endfor %}
{% endmacro %}
<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<meta name="qeig-format" content="{{ format }}">
<meta name="qeig-version" content="{{ version }}">
<link rel="icon" href="data:,">
<title>{{ title }}</title>
<style>
body { margin: 0 auto; max-width: 62rem; padding: 1.5rem 1rem 4rem; background: white;
  color: #1c2330; font: 1rem/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 1.7rem; line-height: 1.2; }
h2 { margin-top: 2.5rem; padding-top: 1rem; border-top: 1px solid #d9dde3; font-size: 1.25rem; }
p, li { max-width: 48rem; }
a { color: #0072b2; }
nav { display: flex; flex-wrap: wrap; gap: 0.2rem 1.1rem; font-size: 0.9rem; }
.problem { color: #56606e; }
.verdict { padding: 0.8rem 1rem; border-left: 4px solid #0072b2; background: #eef5fa;
  font-size: 1.15rem; }
.scroll { overflow-x: auto; margin: 1rem 0; }
img { display: block; max-width: 100%; }
table { border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums;
  overflow-wrap: normal; }
th, td { padding: 0.25rem 0.7rem; border-bottom: 1px solid #e3e6ea; text-align: right; }
td { white-space: nowrap; }
thead th { border-bottom: 2px solid #9aa2ad; vertical-align: bottom; white-space: pre-line; }
tr > :first-child { position: sticky; left: 0; padding-left: 0; background: white;
  text-align: left; }
tbody th { font-weight: normal; white-space: nowrap; }
.formula { margin: 0.5rem 0; padding: 0.2rem 0; overflow-x: auto; }
.formula math { margin-right: 1.5em; }
.formula small { display: inline-block; color: #56606e; }
pre { padding: 0.8rem; overflow-x: auto; background: #f5f6f8; font-size: 0.8rem; }
summary { margin: 0.4rem 0; cursor: pointer; font-weight: 600; }
@media print { nav { display: none; } img { min-width: 0 !important; } }
</style>
</head>
<body>
<header>
<h1>{{ title }}</h1>
{% for line in problem %}
<p class="problem">{{ line }}</p>
{% endfor %}
<p class="verdict">{{ verdict }}</p>
<nav>{% for s in sections %}<a href="#{{ s.anchor }}">{{ s.heading }}</a>{% endfor %}</nav>
</header>
<main>
{% for section in sections %}
<section id="{{ section.anchor }}">
<h2>{{ section.heading }}</h2>
{{ show(section.blocks) }}</section>
{% endfor %}
</main>
</body>
</html>
"""


def page(title: str, problem: Sequence[str], verdict: str, sections: Sequence[Section]) -> str:
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined
    )
    return environment.from_string(_TEMPLATE).render(
        title=title,
        problem=problem,
        verdict=verdict,
        sections=sections,
        format=FORMAT,
        version=__version__,
        kind=lambda block: type(block).__name__,
    )
