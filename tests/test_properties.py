"""What holds for every problem, and for matrices at the edge of what floats can say."""

import itertools
import subprocess
import sys

import attrs
import numpy as np
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

import qeig_bloqs as qe
from qeig_bloqs.bloqs.states import KPStatePreparation
from qeig_bloqs.choices import METHODS
from qeig_bloqs.matrices import WHICH, worst_spectrum
from qeig_bloqs.simulation import block, state
from tests.cli.support import KARATE, document, refusal

both_methods = pytest.mark.parametrize("method", METHODS)


def seeded(examples):
    # Shrinking a failure would take hundreds of estimates.
    phases = (Phase.explicit, Phase.generate)
    return settings(max_examples=examples, derandomize=True, deadline=None, phases=phases)


def sizes(most_bits):
    return st.builds(
        lambda k, step: 2**k + step, st.integers(2, most_bits), st.sampled_from([-1, 1])
    )


def magnitudes(least_exponent):
    return st.floats(least_exponent, -0.01).map(lambda exponent: 10**exponent)


def problems(most_bits):
    return st.builds(
        qe.Problem,
        d=st.just(2) | sizes(most_bits),
        gap=st.just(1.0) | magnitudes(-4),
        eps=magnitudes(-4),
        delta=magnitudes(-6),
        which=st.sampled_from(WHICH),
    )


memories = st.sampled_from(["qram", "qrom", "qroam"])
schedules = st.sampled_from(["tuned", "paper"])
seeds = st.integers(0, 2**32 - 1)
matrices = st.builds(
    worst_spectrum, d=st.sampled_from([2, 3, 5, 7, 9]), gap=st.floats(0.3, 0.9), seed=seeds
)


@both_methods
@seeded(4)
@given(problem=problems(200), memory=memories, schedule=schedules)
@example(problem=qe.Problem(2, 1.0, 0.99, 0.99), memory="qroam", schedule="tuned")
@example(problem=qe.Problem(3, 0.5), memory="qrom", schedule="paper")
@example(problem=qe.Problem(2**200 + 1, 0.1), memory="qram", schedule="tuned")
def test_counts_are_whole_and_add_up(method, problem, memory, schedule):
    cost = qe.estimate(problem, method, memory, schedule)
    counts = [*cost.counts.to_dict().values(), *cost.breakdown.values(), cost.logical_qubits]
    assert all(type(count) is int and count >= 0 for count in counts)
    assert sum(cost.breakdown.values()) == cost.toffoli <= cost.t_count // 4
    assert cost.matrix_queries > 0 and cost.logical_qubits > problem.d.bit_length()


@both_methods
@seeded(8)
@given(problem=problems(10), schedule=schedules)
def test_the_budget_adds_up(method, problem, schedule):
    cost = qe.estimate(problem, method, schedule=schedule)
    # The paper's Algorithm 2 takes no δ, and the estimate says so.
    delta = 0.11 if (method, schedule) == ("gaussian", "paper") else problem.delta
    for name, whole in {"eps": problem.eps, "delta": delta}.items():
        shares = cost.error_budget[name].values()
        assert min(shares) > 0 and sum(shares) <= whole * (1 + 1e-12)
    assert cost.physical.failure_probability <= cost.error_budget["delta"]["physical"]


@both_methods
@seeded(12)
@given(
    problem=problems(10),
    name=st.sampled_from(["eps", "delta", "gap"]),
    factor=st.floats(0.5, 0.999),
    schedule=schedules,
)
@example(qe.Problem(1024, 0.74, 0.93, 0.9), "eps", 0.9, "tuned")
@example(qe.Problem(3, 1.0, 0.6955, 0.1618, sparsity=1, which="singular"), "eps", 0.95, "tuned")
@example(qe.Problem(2**20, 0.95, 0.02057, 0.2028), "gap", 0.95, "tuned")
def test_asking_for_more_never_takes_fewer_queries(method, problem, name, factor, schedule):
    tighter = attrs.evolve(problem, **{name: getattr(problem, name) * factor})
    before, after = (qe.estimate(p, method, schedule=schedule) for p in (problem, tighter))
    assert after.matrix_queries >= before.matrix_queries


@seeded(8)
@given(d=st.sampled_from([3, 5, 7, 9]), seed=seeds, is_complex=st.booleans())
def test_no_amplitude_of_a_vector_lands_in_padding(d, seed, is_complex):
    real, imaginary = np.random.default_rng(seed).normal(size=(2, d))
    vector = real + 1j * imaginary if is_complex else real
    prepared = state(KPStatePreparation.from_vector(vector, 5))
    assert np.linalg.norm(prepared[:d]) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("encoding", ["entrywise", "sparse", "span", "banded", "frobenius"])
@seeded(2)
@given(seed=seeds)
def test_no_encoding_maps_into_padding(encoding, seed):
    problem = qe.Problem.from_matrix(worst_spectrum(3, 0.9, seed=seed), eps=0.9)
    circuit = qe.estimate(problem, encoding=encoding).bloq_with_data().ritz.encoding
    encoded = circuit.alpha * block(circuit)
    assert np.abs(encoded[3:, :3]).max() < 1e-9
    assert np.linalg.norm(encoded[:3, :3] - problem.dense(), 2) < 0.05


@both_methods
@seeded(6)
@given(matrix=matrices, memory=memories, eps=st.floats(0.02, 0.5), seed=seeds)
def test_the_ledger_stays_within_the_estimate(method, matrix, memory, eps, seed):
    problem = qe.Problem.from_matrix(matrix, eps=eps, delta=0.01)
    result = qe.run(problem, method, seed=seed, memory=memory)
    for name, spent in result.spent.to_dict().items():
        assert 0 < spent <= getattr(result.estimate, name)
    assert result.vectors.shape == (len(matrix), 1)
    assert np.linalg.norm(result.vectors) == pytest.approx(1)


def sine(first, second):
    return np.linalg.norm(first @ first.conj().T - second @ second.conj().T, 2)


@both_methods
@seeded(4)
@given(matrix=matrices, exponent=st.integers(-200, 200), negate=st.booleans(), seed=seeds)
def test_permuting_and_rescaling_keep_the_answer(method, matrix, exponent, negate, seed):
    order, scale = np.random.default_rng(seed).permutation(len(matrix)), 10.0**exponent
    scale = -scale if negate else scale
    plain, changed = (
        qe.run(qe.Problem.from_matrix(a, eps=0.05, delta=0.01), method, seed=seed)
        for a in (matrix, scale * matrix[np.ix_(order, order)])
    )
    assert sine(plain.vectors[order], changed.vectors) <= 0.05
    assert changed.eigenvalues / scale == pytest.approx(plain.eigenvalues, abs=0.05)


BASE = np.array([[4, 1, 0], [1, 2, 1], [0, 1, 1]])
AWKWARD = {
    "tiny": 1e-200 * BASE,
    "huge": 1e200 * BASE,
    "zero rows": np.pad(BASE, 1),
    "negative": -BASE,
    "rank 1": np.outer([1, -2, 3], [1, -2, 3]),
    "one entry": np.diag([0, 0, 5]),
    "int8": (30 * BASE).astype(np.int8),
    "bool": BASE > 0,
    "float32": BASE.astype(np.float32) / 3,
    "2×2": BASE[:2, :2],
    "rounding": BASE + 1e-13 * np.tri(3),
}


@pytest.mark.parametrize(("name", "method"), list(itertools.product(AWKWARD, METHODS)))
def test_awkward_numbers_give_the_right_answer(name, method, tmp_path):
    matrix, eps = AWKWARD[name], 0.05
    values, vectors = np.linalg.eigh(matrix.astype(float))
    top = [np.abs(values).argmax()]
    result = qe.run(qe.Problem.from_matrix(matrix, eps=eps), method, seed=0)
    assert sine(result.vectors, vectors[:, top]) <= eps
    assert result.eigenvalues / values[top] == pytest.approx([1], abs=eps)

    np.save(tmp_path / "a.npy", matrix)
    found = document(f"run --method {method} --eps {eps} --seed 0", tmp_path / "a.npy")
    assert (found["eigenvalues"], found["error"]) == (result.eigenvalues.tolist(), result.error)
    assert any("symmetri" in note for note in found["notes"]) == (name == "rounding")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,0\n0,0\n", "zero"),
        ("1,0,0\n0,1,0\n0,0,1\n", "gap"),
        ("0,1\n1,0\n", "--which largest"),
        ("1,2.5\n3.5,4\n", "--which singular"),
        ("5\n", "1×1"),
        ("", "empty"),
        ("1,2\n2\n", "line 1 has 2 cells"),
        ("1,2\n2,\n", "line 2"),
        ("1,2\n2,inf\n", "line 2"),
        ("%%MatrixMarket matrix coordinate real symmetric\n3 3 4\n1 1 2\n", "truncated"),
    ],
)
def test_a_matrix_without_an_answer_gets_one_line(text, cause, tmp_path):
    (tmp_path / "a.txt").write_text(text)
    with pytest.raises(qe.InputError, match=cause) as error:
        qe.Problem.from_matrix(tmp_path / "a.txt")
    for command in ("cost", "run"):
        assert refusal(command, tmp_path / "a.txt") == f"qeig: {error.value}"


# The hook is in place before any import, and stops a socket before it exists.
WITHOUT_SOCKETS = """
import shlex, sys
attempts = []

def forbid(event, arguments):
    if event.startswith("socket.") and event != "socket.gethostname":
        attempts.append(event)
        raise OSError(event)

sys.addaudithook(forbid)
from qeig_bloqs.cli import main

for line in sys.argv[1:]:
    assert main(shlex.split(line)) == 0, line
assert not attempts, attempts
"""


def test_no_socket_is_opened(tmp_path):
    (tmp_path / "a.mtx").write_bytes(KARATE.read_bytes())
    lines = [
        "cost a.mtx --memory qram",
        "run a.mtx --seed 0 --out v.csv",
        "instance hard --d 8 --out b.mtx",
    ]
    command = [sys.executable, "-c", WITHOUT_SOCKETS, *lines]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
