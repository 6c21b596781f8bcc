"""A guess as people hold it: with labels, as a run wrote it, or as a bit for each qubit."""

import networkx as nx
import numpy as np
import pandas as pd
import pennylane as qml
import pytest

from qeig_bloqs import InputError, Problem
from qeig_bloqs.matrices import write_vectors
from tests.cli.support import ROOT

EDGES = [(0, 1), (0, 2), (0, 3), (1, 2), (3, 4)]
NAMES = [["oak", "elm", "=ash", "fir, red", "#yew"], [3, 1, 4, 0, 2], [5, 4, 3, 2, 1]]


def graph_on(names):
    return nx.Graph([(names[u], names[v]) for u, v in EDGES])


@pytest.mark.parametrize("names", NAMES)
def test_labels_are_matched(written, names):
    scores = nx.eigenvector_centrality_numpy(graph := graph_on(names))
    ranked = pd.Series(scores).sort_values()
    files = [
        written(ranked.to_csv(), "pandas"),
        written(ranked.rename_axis("node").rename("score").to_csv(sep=";"), "named"),
        written(ranked.to_csv(header=False), "bare"),
    ]
    for guess in (ranked, ranked.to_frame(), ranked.to_frame().T, ranked.to_dict(), *files):
        problem = Problem.from_matrix(graph, guess=guess)
        assert problem.overlap == pytest.approx(1)
        assert "matched the guess's entries by their labels" in problem.notes


def test_a_title_above_a_guess(written):
    scores = pd.Series(nx.eigenvector_centrality_numpy(graph := graph_on(NAMES[0][:2] + [*"xyz"])))
    text = "Scores of May,\n" + scores.sort_values().rename_axis("node").to_csv(header=["score"])
    assert Problem.from_matrix(graph, guess=written(text)).overlap == pytest.approx(1)


def test_labels_that_do_not_match():
    scores = pd.Series(nx.eigenvector_centrality_numpy(graph := graph_on(NAMES[0])))
    assert Problem.from_matrix(graph, guess=scores.reset_index(drop=True)).overlap > 0.999
    for guess, cause in (
        (scores.rename({"oak": "Oak"}), "lacks the guess's label 'Oak'"),
        (scores.drop("elm"), "no entry for 'elm'"),
        (scores.rename({"oak": "elm"}), "'elm' twice"),
    ):
        with pytest.raises(InputError, match=cause):
            Problem.from_matrix(graph, guess=guess)


@pytest.mark.parametrize("name", ["v.csv", "v.npy"])
@pytest.mark.parametrize("names", [None, *NAMES])
def test_whatever_a_run_writes_is_read(tmp_path, name, names):
    noise = np.random.default_rng(0).normal(size=(2, 5, 5))
    for part in (noise[0], noise[0] + 1j * noise[1]):
        matrix = pd.DataFrame(part + part.conj().T, names, names)
        for q in (1, 2):
            solved = Problem.from_matrix(matrix, q=q)
            write_vectors(tmp_path / name, solved.exact()[1], solved.labels)
            assert Problem.from_matrix(matrix, guess=tmp_path / name).overlap == pytest.approx(1)


@pytest.mark.parametrize("electrons", [1, 2])
def test_a_bit_for_each_qubit(written, tmp_path, electrons):
    state = qml.qchem.hf_state(electrons, 4)
    np.save(tmp_path / "a.npy", state)
    np.savetxt(tmp_path / "b.txt", state)
    files = tmp_path / "a.npy", tmp_path / "b.txt", written(str(state), "c"), written(repr(state))
    for guess in (state, str(state), *files):
        problem = Problem(d=16, gap=0.1, guess=guess, overlap=0.5)
        assert problem.guess.index == (0b1000, 0b1100)[electrons - 1]
    assert Problem(d=4, gap=0.1, guess=[1, 0, 0, 0], overlap=0.5).guess.index == 0


def test_hartree_fock_is_near_the_ground_state_of_hydrogen():
    path, state = ROOT / "examples" / "hydrogen.txt", qml.qchem.hf_state(2, 4)
    assert Problem.from_matrix(path, paulis=True, which="smallest", guess=state).overlap > 0.99


def test_two_columns_of_numbers_are_no_guess(written):
    with pytest.raises(InputError, match=r"shape \(3, 2\)"):
        Problem(d=3, gap=0.1, guess=written("0.5,0.1\n0.2,0.7\n0.1,0.4\n"), overlap=0.5)
