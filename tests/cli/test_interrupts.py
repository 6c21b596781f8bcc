"""Ctrl-C, which a terminal sends to every process of the command, and SIGTERM, which may not be."""

import subprocess
import sys

import pytest

#: The command line is replaced by a few statements, so that the signal comes at a known point.
SCRIPT = """
import os, signal, sys, time
from qeig_bloqs.cli import app, main
from qeig_bloqs.cli.workers import worker_pool

def press():
    {send}
    time.sleep(120)

class Destructor:
    __del__ = lambda self: press()

def dispatch(arguments):
{body}
    time.sleep(120)

signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
app._dispatch = dispatch
status = main()
os.killpg(0, signal.SIGINT)
sys.exit(status)
"""
MOMENTS = {
    "swallowed": "try: press()\nexcept BaseException: pass",
    "in a destructor": "Destructor()",
    "turned into another error": "try: press()\nexcept BaseException: raise ImportError from None",
    "as a worker starts": "with worker_pool(1) as pool: pool.submit(time.sleep, 120); press()",
    "while workers are busy": """with worker_pool(2) as pool:
    futures = [pool.submit(time.sleep, seconds) for seconds in [0] + [120] * 9]
    futures[0].result()
    try: press()
    finally: [future.cancel() for future in futures]""",
}


ENDINGS = {
    "os.killpg(0, signal.SIGINT)": (130, "qeig: interrupted\n"),
    "os.kill(os.getpid(), signal.SIGTERM)": (143, "qeig: terminated\n"),
}


def ended(moment, send):
    body = "".join(f"    {line}\n" for line in MOMENTS[moment].splitlines())
    return subprocess.run(  # It returns once no process holds the pipes.
        [sys.executable, "-c", SCRIPT.format(body=body, send=send)],
        capture_output=True,
        text=True,
        timeout=100,
        start_new_session=True,
    )


@pytest.mark.parametrize("send", ENDINGS)
@pytest.mark.parametrize("moment", MOMENTS)
def test_one_line_and_no_process_left(moment, send):
    done = ended(moment, send)
    assert (done.returncode, done.stderr) == ENDINGS[send] and not done.stdout


def test_workers_end_with_a_command_that_is_killed_outright():
    assert ended("while workers are busy", "os.kill(os.getpid(), signal.SIGKILL)").returncode == -9
