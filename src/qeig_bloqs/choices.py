"""The named choices. This module imports nothing heavy, so the command line can list them."""

from collections.abc import Sequence

from qeig_bloqs.errors import InputError

METHODS = ("gaussian", "tomography")
SCHEDULES = ("tuned", "paper")
MEMORIES = ("qram", "qrom", "qroam", "bucket", "computed")
ENCODINGS = ("auto", "entrywise", "sparse", "span", "banded", "frobenius", "pauli")
PREPARATIONS = ("auto", "kp-tree", "alias")
TASKS = ("vectors", "state", "eigenvalue")
#: The orders in which a `Problem` can ask for its top eigenvectors.
WHICH = ("magnitude", "largest", "smallest", "singular")
BACKENDS = ("emulator", "cirq")

#: The version of every JSON document that this package writes.
FORMAT = 1


def require_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InputError(f"unknown {name} {value!r}; choose from {', '.join(choices)}")


def require_task_of(precision: object, task: str) -> None:
    if precision is not None and task != "eigenvalue":
        raise InputError("--precision is that of an eigenvalue alone; add --task eigenvalue")
