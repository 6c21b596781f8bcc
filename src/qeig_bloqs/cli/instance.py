"""`qeig instance`: the hard matrices, written to a file."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from qeig_bloqs.choices import FORMAT, require_choice
from qeig_bloqs.cli.files import check_output
from qeig_bloqs.cli.options import Json, numeric, option
from qeig_bloqs.cli.output import print_json, print_text, stamped
from qeig_bloqs.errors import InputError, TooLargeError
from qeig_bloqs.options import Kind

if TYPE_CHECKING:
    from qeig_bloqs.matrices.labelled import Matrix

#: The options that each kind of matrix takes, beyond its size and seed.
_KINDS = {
    "hard": ("--noise",),
    "search": ("--block", "--unmarked"),
    "worst": ("--gap", "--top", "--complex"),
}
_SUFFIXES = (".mtx", ".npy")


def _generate(
    kind: str, d: int, seed: int, given: dict[str, Any]
) -> "tuple[Matrix, dict[str, Any]]":
    """The matrix, and its parameters together with whatever it hides."""
    from qeig_bloqs.matrices import instances

    if kind == "hard":
        noise = given.get("--noise", instances.PAPER_NOISE)
        dense, signs = instances.hard_instance(d, noise, seed=seed)
        return dense, {"noise": noise, "signs": signs.tolist()}
    if kind == "search":
        block, marked = given.get("--block", 1), "--unmarked" not in given
        sparse, position = instances.search_instance(d, block, marked=marked, seed=seed)
        return sparse, {"block": block, "marked": position}
    if "--gap" not in given:
        raise InputError("the worst spectrum depends on its gap; add --gap, as in --gap 0.1")
    facts = {"gap": given["--gap"], "q": given.get("--top", 1), "is_complex": "--complex" in given}
    return instances.worst_spectrum(d, **facts, seed=seed), facts


def _write(out: str, matrix: "Matrix", comment: str) -> None:
    import numpy as np
    import scipy.io
    import scipy.sparse

    from qeig_bloqs.matrices import MAX_DENSE_DIMENSION, atomic_write

    as_array = out.lower().endswith(".npy")
    if as_array and matrix.shape[0] > MAX_DENSE_DIMENSION:
        raise TooLargeError(f".npy is dense, and stops at d = {MAX_DENSE_DIMENSION}; write .mtx")
    with atomic_write(out) as file:
        if as_array:
            dense = matrix if isinstance(matrix, np.ndarray) else matrix.toarray()
            np.save(file, dense, allow_pickle=False)
        else:
            symmetry = "hermitian" if matrix.dtype.kind == "c" else "symmetric"
            scipy.io.mmwrite(file, matrix, comment=comment, symmetry=symmetry)


def command(
    kind: Annotated[str, typer.Argument(metavar="KIND", help=f"One of: {', '.join(_KINDS)}.")],
    d: Annotated[int, numeric("--d", Kind.SIZE, "The size.")],
    out: Annotated[str, option("--out", "FILE", "Where to write it, as .mtx or .npy.")],
    seed: Annotated[int, numeric("--seed", Kind.WHOLE, "The same seed gives the same matrix.")] = 0,
    noise: Annotated[
        float | None, numeric("--noise", Kind.REAL, "hard: the noise level, by default 1/2000.")
    ] = None,
    block: Annotated[
        int | None, numeric("--block", Kind.WHOLE, "search: the side of a block, by default 1.")
    ] = None,
    unmarked: Annotated[bool, option("--unmarked", None, "search: mark no entry.")] = False,
    gap: Annotated[float | None, numeric("--gap", Kind.REAL, "worst: the gap.")] = None,
    top: Annotated[
        int | None,
        numeric("--top", Kind.WHOLE, "worst: the eigenvalues above the gap, by default 1."),
    ] = None,
    is_complex: Annotated[bool, option("--complex", None, "worst: complex entries.")] = False,
    as_json: Json = False,
) -> None:
    """Write a matrix that is hard for eigenvector algorithms.

    hard: hidden signs under Gaussian noise (Section 5.1).

    search: a sparse matrix with one marked entry (Proposition 4.10).

    worst: random eigenvectors, with all other eigenvalues at the edge of the gap.
    """
    require_choice("instance", kind, tuple(_KINDS))
    values = {"--noise": noise, "--block": block, "--gap": gap, "--top": top}
    flags = {"--unmarked": unmarked or None, "--complex": is_complex or None}
    given = {name: value for name, value in (values | flags).items() if value is not None}
    for name in given:
        if name not in _KINDS[kind]:
            raise InputError(f"{kind} takes no {name}; its options are {', '.join(_KINDS[kind])}")

    check_output(out, {}, _SUFFIXES)
    matrix, facts = _generate(kind, d, seed, given)
    stated = {"d": d, "seed": seed} | facts
    summary = ", ".join(f"{name} = {value}" for name, value in stated.items() if name != "signs")
    _write(out, matrix, f" qeig instance {kind}, format {FORMAT}: {summary}")
    if as_json:
        print_json(stamped({"kind": kind, "out": out, **stated}))
    else:
        print_text(f"Wrote {out}: {summary}")
