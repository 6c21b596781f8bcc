"""Text tables and edge lists as people save them."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import read_matrix

MATRIX = np.array([[2.5, -1, 0], [-1, 1500, 0.25], [0, 0.25, 3]])
CLEAN = "2.5,-1,0\n-1,1500,0.25\n0,0.25,3\n"
NAMES = ("Zoë", "Gene 2", "NA")
FRAME = pd.DataFrame(MATRIX, NAMES, NAMES)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "TABLE.CSV"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_matrix(path, **options)

    return read


@pytest.mark.parametrize("square", [True, False])
@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",\n", "\n,,\n", "  # x\n")),
        *(CLEAN.replace(",", mark) for mark in ("\t", ";", "|", "   ", ", ", ",\t", "\u00a0")),
        *(CLEAN.replace(",", mark).replace(".", ",") for mark in ";\t "),
        *(f"{title}\n{CLEAN}" for title in ("Results", "Results,,", "Run 3", "% 1,2,3", "sep=,")),
        "Table 1\n" + CLEAN.replace(",", " "),
        CLEAN.replace("1500", "1.5D+03").replace("-", "−"),
        f"```\n{CLEAN}```\n",
        pd.DataFrame(MATRIX).to_csv(),
        pd.DataFrame(MATRIX).to_csv(index=False),
        pd.DataFrame(MATRIX).to_csv(decimal=","),
        pd.DataFrame(MATRIX).to_csv(index_label="id"),
        pd.DataFrame(MATRIX).to_string(),
    ],
)
def test_messy_tables(read, content, square):
    assert np.array_equal(read(content, square=square).values, MATRIX)


@pytest.mark.parametrize("square", [True, False])
@pytest.mark.parametrize(
    "content",
    [
        FRAME.to_csv(),
        FRAME.to_csv().encode("cp1252"),
        FRAME.to_csv(sep="\t", index=False),
        FRAME.to_csv(header=False),
        FRAME.to_csv(sep=";", decimal=",", index_label="name"),
        FRAME.to_csv(sep=" ", index_label=False, quoting=2),
        FRAME.reset_index(drop=True).to_csv(),
        FRAME.reset_index(drop=True).to_csv(index_label="id"),
        FRAME.assign(name=NAMES).to_csv(header=False, index=False),
        "Couplings, May 2024\n\n" + FRAME.to_csv(),
    ],
)
def test_labels(read, content, square):
    table = read(content, square=square)
    assert np.array_equal(table.values, MATRIX)
    assert (table.column_labels or table.row_labels) == NAMES


def test_complex_and_boolean_cells(read):
    expected = np.array([[1, 1 + 2j], [1 - 2j, -3j]])
    stream = io.StringIO()
    np.savetxt(stream, expected)
    for text in ("1,1+2j\n1-2j,-3j", "1 1 + 2i\n1 - 2i -3i", stream.getvalue()):
        assert np.array_equal(read(text).values, expected)
    assert read("TRUE,False\nfalse,true").values.tolist() == [[1, 0], [0, 1]]


@pytest.mark.parametrize(
    ("text", "square", "expected"),
    [
        ("0,1,2\n1,0,1\n2,1,0", True, [[0, 1, 2], [1, 0, 1], [2, 1, 0]]),
        ("0,1\n5,2\n2,7", True, [[5, 2], [2, 7]]),
        ("0,5,2\n1,2,7", True, [[5, 2], [2, 7]]),
        ("1,2,3\n4,5,6", False, [[1, 2, 3], [4, 5, 6]]),
        ("x,y\n0,5\n1,7\n2,4", False, [[0, 5], [1, 7], [2, 4]]),
        ("#,x,y\n1,5,6\n2,7,8", False, [[5, 6], [7, 8]]),
        ("#a,1,5\n#b,7,8\nc,2,2", False, [[1, 5], [7, 8], [2, 2]]),
        ("day,x,y\n2024-01-31,5,6\n2024-02-01,7,8", False, [[5, 6], [7, 8]]),
    ],
)
def test_numbers_that_may_be_labels(read, text, square, expected):
    assert read(text, square=square).values.tolist() == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,5,3\n4,5\n7,8,9", "line 2 has 2 cells"),
        ("3 3\n1 5 3\n4 5 6\n7 8 9", "line 1 has 2 cells"),
        ("a,b\n1,5,3\n4,5,6", "line 1 has 2 cells"),
        ("1,5,3\n4,,6\n7,8,9", "line 2 has an empty cell"),
        (",5,3\n4,5,6\n7,8,9", "line 1 begins with an empty cell"),
        (CLEAN.removeprefix("2.5"), "line 1 begins with an empty cell"),
        ("about " + CLEAN, "line 1 begins with 'about 2.5'"),
        ("1,x,3\n4,5,6\n7,8,9", "line 1 has 'x'"),
        ("1,5\n4.O,5\n7,8", "line 2 has '4.O'"),
        ("1,5\n#DIV/0!,5\n7,8", "line 2 has '#DIV/0!'"),
        ("1,inf\n4,5", "not finite"),
        ("1,1e999\n4,5", "not finite"),
        ("1,(5)\n4,5", r"'\(5\)'"),
        ("1,1_0\n4,5", "'1_0'"),
        ("p,x,y\n5%,1,3\n7%,4,5", "'5%'"),
        ("1,234\t5\n6\t7", "decimals or thousands"),
        ("1.234;5\n6;7", "decimals or thousands"),
        ("1.234;5,5\n6;7", "one decimal mark"),
        ("0,1,2\n5,6,7\n1,1,1\n4,2,2", "header or data"),
        ("land,2019,2020\na,5,6\nb,1,1", "header or data"),
        ("0,5\n1,7\n2,4", "index or data"),
        (",x,y\na,1,2\nb,3,5\nTotal,4,7", "summary"),
        ("a,b,c\n", "no rows of numbers"),
        ("# only a comment\n", "no rows of numbers"),
    ],
)
def test_doubtful_tables_are_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, square=False)


@pytest.mark.parametrize("weighted", [False, True])
def test_edge_lists_match_networkx(read, weighted):
    graph = nx.relabel_nodes(nx.karate_club_graph(), lambda node: 7 * node)
    if not weighted:
        graph = nx.Graph(graph.edges())
    nodes = sorted(graph)
    frame = nx.to_pandas_edgelist(graph)
    both_ways = nx.to_pandas_edgelist(graph.to_directed())
    for content in (
        "# Undirected graph\n# FromNodeId\tToNodeId\n"
        + both_ways.to_csv(sep="\t", index=False, header=False),
        frame.to_csv(index=False).encode("utf-16"),
        "The karate club\n" + frame.to_csv(sep=";", index=False),
        frame.astype(float).to_csv(sep=" ", index=False, header=False),
        "\n".join(nx.generate_edgelist(graph)),
    ):
        matrix = read(content, edges=True)
        assert matrix.row_labels == tuple(map(str, nodes))
        assert np.array_equal(matrix.values.toarray(), nx.to_numpy_array(graph, nodes))


def test_named_nodes_loops_and_decimal_commas(read):
    matrix = read('from;to;weight\nNew York;"NA";1,5\n"NA";"NA";2\n', edges=True)
    assert matrix.row_labels == ("NA", "New York")
    assert matrix.values.toarray().tolist() == [[2, 1.5], [1.5, 0]]
    assert read("1 2 0,5\n2 3 1,5\n", edges=True).values[1, 2] == 1.5
    assert read(f"{2**60} {2**60 + 1}\n", edges=True).row_labels == (f"{2**60}", f"{2**60 + 1}")


def test_directions_are_kept_only_when_declared_and_usable(read):
    text = "# Directed graph\n0 1\n"
    assert read(text, edges=True, square=False).values.toarray().tolist() == [[0, 1], [0, 0]]
    undirected = read(text, edges=True)
    assert undirected.values.toarray().tolist() == [[0, 1], [1, 0]]
    assert "--which singular" in undirected.notes[-1] and "symmetrised" in undirected.reading


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# nothing\n", "no edges"),
        ("source,target\n", "no edges"),
        ("source\n1\n2\n", "no edges"),
        ("1 2 3 4\n", "--columns"),
        ("1 2\n2 3\n3\n", "line 3"),
        ("1 2 5\n2 1 6\n", "weights"),
        ("1 2 nan\n", "finite"),
        ("1 2\n2 3\n3 4x\n", "except for '4x'"),
        ("a b\nb c\n#a c\n", "line 3 may be an edge from '#a' or a comment"),
        ("% bip unweighted\n1 1\n", "bipartite"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n", "omit --edges"),
    ],
)
def test_bad_edge_lists(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, edges=True)
