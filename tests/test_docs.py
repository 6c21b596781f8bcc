"""The examples in the README and the manual run, and their links lead somewhere."""

import re
import shlex
import shutil
import sys
import types
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

from tests.cli.support import ROOT, qeig

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def run_line(line):
    """One `qeig` command, perhaps with a comment, and with `> FILE` or a pipe at its end."""
    words = shlex.split(line, comments=True)[1:]
    end = next((i for i, word in enumerate(words) if word in (">", "|")), len(words))
    call = qeig("", *words[:end])
    assert call.status == 0, f"{line}\n{call.err}"
    if words[end : end + 1] == [">"]:
        with open(words[end + 1], "w", encoding="utf-8") as file:
            file.write(call.out)


def run_page(page, namespace):
    for fence in (token for token in tokens(page) if token.type == "fence"):
        language = fence.info.partition(" ")[0]
        if language == "python":
            # The blank lines make a traceback give the line of the page.
            source = "\n" * (fence.map[0] + 1) + fence.content
            exec(compile(source, str(page), "exec"), namespace)
        elif language in ("sh", "bash"):
            for line in fence.content.replace("\\\n", " ").splitlines():
                if re.match(r"\s*(\S*/)?qeig\b(?!\S)", line):
                    run_line(line)


def anchors(page):
    """The names that GitHub gives to a page's headings."""
    parts = tokens(page)
    titles = (parts[i + 1].content for i, part in enumerate(parts) if part.type == "heading_open")
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def broken_links(page):
    broken = []
    for part in (child for token in tokens(page) for child in token.children or ()):
        link = part.attrs.get("href") or part.attrs.get("src")
        if link is None or (address := urlsplit(link)).scheme:
            continue
        target = page.parent / unquote(address.path) if address.path else page
        names_heading = address.fragment and target.suffix == ".md"
        if not target.exists() or (
            names_heading and unquote(address.fragment) not in anchors(target)
        ):
            broken.append(link)
    return broken


@each_page
def test_examples_run(page, tmp_path, monkeypatch):
    for folder in ("examples", "costing"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    # A class that an example defines looks itself up in its module.
    module = types.ModuleType("example")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    run_page(page, vars(module))


@each_page
def test_relative_links_resolve(page):
    assert broken_links(page) == []


@pytest.mark.parametrize(
    "text",
    [
        "```python\nx = 1\n```\n```python\nassert x == 2\n```",
        "- In a list:\n  ```sh\n  qeig --version\n  qeig cost \\\n    --d 4  # no gap\n  ```",
    ],
)
def test_a_wrong_example_is_noticed(text, tmp_path):
    (tmp_path / "page.md").write_text(text)
    with pytest.raises(AssertionError):
        run_page(tmp_path / "page.md", {})


def test_a_wrong_link_is_noticed(tmp_path):
    (tmp_path / "a.md").write_text("# The `top`\n[a](a.md#the-top) [b](#end) ![c](c.svg) `[d](d)`")
    assert broken_links(tmp_path / "a.md") == ["#end", "c.svg"]
