"""The `qeig` command. Its modules import nothing heavy until a subcommand runs."""

from qeig_bloqs.cli.app import main

__all__ = ["main"]
