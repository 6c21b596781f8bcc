"""Rewrite the tables, the output of the examples and the figures in README.md and docs/."""

import argparse
import sys
from pathlib import Path

import benchmark
import hard_instance
import pages
import slack
import tables
import transcripts

from qeig_bloqs.errors import InputError
from qeig_bloqs.reporting.plots import save_figure, scaling_plot

COUNTED = tables.COUNTED | {benchmark.BLOCK: benchmark.recounted}
SLOW = tables.SLOW | {hard_instance.BLOCK: hard_instance.publish, slack.BLOCK: slack.publish}
MAKERS = COUNTED | SLOW
FIGURE = "scaling"
EXAMPLES = "examples"


def require_known_blocks(root: Path = pages.ROOT) -> None:
    for path, name, _ in pages.published(root):
        if name not in MAKERS:
            raise InputError(f"{path.name} has a block {name!r}; choose from {', '.join(MAKERS)}")


def stale(name: str, root: Path = pages.ROOT) -> list[Path]:
    """The pages whose copy of a block differs from what the library gives now."""
    current = MAKERS[name]()
    return [
        page for page, block, text in pages.published(root) if block == name and text != current
    ]


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--slow", action="store_true", help=f"also redo {', '.join(SLOW)}")
    parser.add_argument(
        "--only", choices=[*MAKERS, FIGURE, EXAMPLES], action="append", help="redo just this"
    )
    options = parser.parse_args(arguments)
    try:
        require_known_blocks()
        for name in options.only or [*(MAKERS if options.slow else COUNTED), FIGURE, EXAMPLES]:
            print(name, file=sys.stderr)
            if name == FIGURE:
                save_figure(scaling_plot(tables.DENSE), pages.FIGURES / f"{FIGURE}.svg")
            elif name == EXAMPLES:
                for page in transcripts.PAGES:
                    transcripts.rewrite(page)
            else:
                pages.rewrite({name: MAKERS[name]()})
    except InputError as error:
        parser.exit(2, f"{error}\n")
    return 0


if __name__ == "__main__":
    sys.exit(main())
