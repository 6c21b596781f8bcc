"""The `qeig` command. Its modules import nothing heavy until a subcommand runs."""

import signal
from collections.abc import Sequence

from qeig_bloqs.cli import interrupts, streams

__all__ = ["main"]

#: A shell reports this plus the signal's number for a process that a signal ended.
_SIGNALLED = 128


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command line, by default the process's own, and return its exit status."""
    try:
        with interrupts.insistent(is_whole_process=arguments is None):
            from qeig_bloqs.cli.app import execute  # Ctrl-C may come while this loads.

            return execute(arguments)
    except interrupts.Terminated:
        streams.tell("qeig: terminated")
        return _SIGNALLED + signal.SIGTERM
    except KeyboardInterrupt:
        streams.tell("qeig: interrupted")
        return _SIGNALLED + signal.SIGINT
