"""Standard output that is full, closed or narrow."""

import contextlib
import io
import re
import subprocess
import sys

import pytest

from qeig_bloqs.cli import main, output
from tests.cli.support import KARATE


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("--version > /dev/full", "No space left"),
        ("cost --help > /dev/full", "No space left"),
        ("--version >&-", "closed"),
        ("--version >&- 2> /dev/full", None),
        ("nonsense 2>&-", None),
    ],
)
def test_output_that_cannot_be_written_gives_one_line_at_most(line, said):
    command = ["sh", "-c", f'exec "$0" -m qeig_bloqs {line}', sys.executable]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    assert [said in told for told in done.stderr.splitlines()] == ([True] if said else [])


@pytest.mark.parametrize("width", range(14, 40))
def test_a_number_stays_on_one_line_with_its_bound_and_unit(width, monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", str(width))
    numbers = "6.73 ± 0.02", "11.8 hours", "2^47 + 1", "d = 1,024", "1e-06 s", "2.5·10⁶"
    output.print_text(" and then ".join(numbers))
    printed = capsys.readouterr().out
    assert all(number in printed for number in numbers)
    assert max(map(len, printed.splitlines())) <= width


@pytest.mark.parametrize(
    "line",
    [
        f"cost {KARATE} --details",
        f"run {KARATE} --top 2 --eps 0.3 --seed 0",
        "cost --d 2^20 --gap 0.123456789 --eps 12345678",
    ],
)
def test_a_narrow_terminal_has_no_line_to_break(line, monkeypatch):
    def shown(width):
        monkeypatch.setenv("COLUMNS", str(width))
        with contextlib.redirect_stdout(Terminal()) as screen, contextlib.redirect_stderr(screen):
            main(line.split())
        return screen.getvalue().rpartition("\x1b[2K")[2]  # What follows any bar of progress.

    narrow, wide = shown(44), shown(200)
    assert max(map(len, narrow.splitlines())) <= 44
    number = re.compile(r"\d[\d.,e^-]*\d")
    assert set(number.findall(narrow)) == set(number.findall(wide)) != set()
