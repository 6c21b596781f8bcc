"""Graph files, Harwell-Boeing, MATLAB, Octave and workbooks, and files that are too large."""

import gzip
import io
import tracemalloc

import h5py
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from qeig_bloqs.errors import InputError, TooLargeError
from qeig_bloqs.matrices import Problem, limits, read_matrix

A = np.array([[2, -1, 0], [-1, 3, 0.5], [0, 0.5, 1]])
WIDE = np.array([[1, 2 + 1j, 0], [0, 5, 6]])
PATH = [[0, 2, 0], [2, 0, 1], [0, 1, 0]]
ARCS = [[0, 2, 0], [0, 0, 1], [0, 0, 0]]


def dense(path, **options):
    values = read_matrix(path, **options).values
    return values.toarray() if scipy.sparse.issparse(values) else values


GML = "graph [ node [ id 0 ] node [ id 1 ] node [ id 2 ] {} ]".format(
    "edge [ source 0 target 1 weight 20e-1 ] edge [ source 1 target 2 ]"
)
GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="edge" attr.name="Weight" attr.type="double"><default>2</default></key>
<graph edgedefault="undirected"><edge source="a" target="b"/>
<edge source="b" target="c"><data key="w">1</data></edge></graph></graphml>"""
RSA = (
    "A symmetric matrix\n  4  1  1  2\nRSA  3  3  5  0\n(4I1)  (5I1)  (1P,3D8.1)\n"
    "1356\n12233\n 2.0D+00-1.0D+00 3.0D+00\n 5.0D-01 1.0D+00\n"
)


def octave(kind, sizes, body):
    return f"# Created by Octave\n# name: A\n# type: {kind}\n{sizes}\n{body}\n\n\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (GML, PATH),
        (GML.replace("[", "[ directed 1", 1), ARCS),
        (GRAPHML, PATH),
        ('% x\n*Vertices 3\n1 "a b"\n*Arcs\n*Edges\n1 2 2\n2 3\n', PATH),
        ("*Network n\n*Vertices 3\n*Arcs\n1 2 2\n2 3 1\n*Edges\n", ARCS),
        ("c a path\np edge 3 2\ne 1 2 2\nc between\ne 3 2 1\n", PATH),
        ("p sp 3 2\na 1 2 2\na 2 3 1\n", ARCS),
        ("p edge 3 1\ne 1 2\ne 2 1\n", [[0, 1, 0], [1, 0, 0], [0, 0, 0]]),
        (RSA, A),
        ("% a script\nA = [2, -1 0; -1 3 .5\n 0 .5 1];\n", A),
        (octave("matrix", "# rows: 2\n# columns: 2", " 1 2\n 3 4"), [[1, 2], [3, 4]]),
        (octave("int32 matrix", "# ndims: 2\n 2 2", " 1\n 3\n 2\n 4"), [[1, 2], [3, 4]]),
        (octave("diagonal matrix", "# rows: 2\n# columns: 2", "1\n4"), [[1, 0], [0, 4]]),
        (
            octave("sparse complex matrix", "# nnz: 1\n# rows: 2\n# columns: 2", "1 2 (3,4)"),
            [[0, 3 + 4j], [0, 0]],
        ),
    ],
)
def test_text_formats(written, text, expected):
    assert np.array_equal(dense(written(text)), expected)


def test_files_that_scipy_and_numpy_write(tmp_path):
    matrix = scipy.sparse.random_array((40, 40), density=0.2, rng=0, format="csc")
    scipy.io.hb_write(tmp_path / "a.rua", -matrix)
    assert dense(tmp_path / "a.rua") == pytest.approx(-matrix.toarray(), rel=1e-15)
    np.savetxt(tmp_path / "ascii.mat", A)
    assert np.array_equal(dense(tmp_path / "ascii.mat"), A)
    np.savez(tmp_path / "two.npz", xy=A[:, :2], A=A)
    assert np.array_equal(dense(tmp_path / "two.npz"), A)
    assert "left out 'xy'" in read_matrix(tmp_path / "two.npz").notes[0]
    assert np.array_equal(dense(tmp_path / "two.npz", variable="xy"), A[:, :2])
    with pytest.raises(InputError, match="--variable"):
        read_matrix(tmp_path / "two.npz", square=False)


def test_a_directed_graph_is_refused_with_a_word_on_pagerank(tmp_path):
    nx.write_graphml(nx.DiGraph([(0, 1), (1, 2)]), tmp_path / "a")
    with pytest.raises(InputError, match="PageRank.*read a GraphML file: 3 nodes, 2 directed"):
        Problem.from_matrix(tmp_path / "a")


def test_matlab_7_3(tmp_path):
    path, sparse = tmp_path / "a.mat", scipy.sparse.csc_array(WIDE.real)
    with h5py.File(path, "w", userblock_size=512) as file:
        file["W"] = WIDE.T.copy().view([("real", float), ("imag", float)])
        file["title"] = np.ones((3, 3), np.uint16)
        file["s/S/data"], file["s/S/ir"] = sparse.data, sparse.indices.astype(np.uint64)
        file["s/S/jc"] = sparse.indptr.astype(np.uint64)
        file["s/S"].attrs["MATLAB_sparse"] = np.uint64(2)
        for name, kind in {"W": "double", "title": "char", "s": "struct", "s/S": "double"}.items():
            file[name].attrs["MATLAB_class"] = np.bytes_(kind)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    assert np.array_equal(dense(path), WIDE)
    assert np.array_equal(dense(path, variable="s.S"), WIDE.real)


def test_a_mat_file_that_crashes_scipy_gets_one_line(written):
    stream = io.BytesIO()
    scipy.io.savemat(stream, {"A": A})
    content = bytearray(stream.getvalue())
    content[-A.nbytes - 7] = 0xFF  # In the type of the entries, which indexes a table unchecked.
    with pytest.raises(InputError, match="damaged"):
        read_matrix(written(bytes(content)))


def test_workbooks(tmp_path):
    path, names = tmp_path / "book.xlsx", ["a", "b c", "d"]
    links = pd.DataFrame({"to": [2, 3], "from": [1, 2], "weight": [2, 1]})
    with pd.ExcelWriter(path, engine="openpyxl") as book:
        pd.DataFrame(A / 3, names, names).to_excel(
            book, sheet_name="Matrix", startrow=2, startcol=1
        )
        links.to_excel(book, sheet_name="Links")
    with pytest.raises(InputError, match="'Matrix', 'Links'; choose one with --variable"):
        read_matrix(path)
    matrix = read_matrix(path, variable="matrix")
    assert matrix.values == pytest.approx(A / 3, rel=1e-15)
    assert matrix.row_labels == tuple(names) and "from line 4 on" in matrix.reading
    assert dense(path, variable="Links", edges=True).tolist() == PATH


def graphml_with(key):
    return (
        f"<graphml><key {key} attr.type='double'><default>2</default></key><graph>"
        "<edge source='a' target='b'/><edge source='b' target='c'><data key='weight'>1</data>"
        "</edge></graph></graphml>"
    )


def fortran(*values):
    return (
        "title\n3 1 1 1\nRSA 3 3 2 0\n(4I3) (2I3) (2D11.4)\n  1  2  3  3\n  2  3\n"
        + "".join(f"{value:>11}" for value in values)
        + "\n"
    )


@pytest.mark.parametrize(
    "text",
    [
        "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] edge [ source 1 target 2 ] "
        "edge [ source 2 target 1 ] edge [ source 2 target 3 ] ]",
        "*Vertices 3\n*Matrix\n0.0 2.0 0\n2e0 0 1.000\n0 1.0\n0\n",
        graphml_with("id='weight' attr.name='weight' for='all'"),
        graphml_with("id='weight' attr.name='weight'"),
        graphml_with("id='weight' for='edge'"),
        fortran("0.2000D 01", "1.0000D 00"),
        fortran("0.2000+001", "10.000-001"),
        fortran("2.0E+0", "1.0"),
    ],
)
def test_valid_files_that_the_libraries_stumble_on(written, text):
    assert dense(written(text)).tolist() == [[0, 2, 0], [2, 0, 1], [0, 1, 0]]


BAD = {
    "undefined target 7": "graph [ node [ id 1 ] edge [ source 1 target 7 ] ]",
    "3 entries for 2 vertices": "*Vertices 2\n*Matrix\n0 1\n1\n",
    r"not a workbook that can be read \(\w+Error": b"\xd0\xcf\x11\xe0" + bytes(600),
    "Parquet": b"PAR1\x15\x04",
    "R data": gzip.compress(b"X\n\0\0\0\3\0\4"),
    "HDF5": b"\x89HDF\r\n\x1a\n",
    "GEXF": '<?xml version="1.0"?>\n<gexf version="1.3">',
    "Graphviz": "digraph G {\n1 -> 2\n}\n",
    "JSON": '{"nodes": [1, 2]}',
    "adjacency list": "#-c\n# GMT Mon\n# \n1 2 3\n",
    "type cnf": "p cnf 2 1\n1 2 0\n",
    "type CSA": RSA.replace("RSA", "CSA"),
    "not a Harwell-Boeing": RSA[:-20],
    "cut short": RSA[:-2],
    "promises 3 edges and has 2": "p edge 3 3\ne 1 2\ne 2 3\n",
    "from 1 to 3": "p edge 3 1\ne 0 2\n",
    "not a GML": GML[:-9],
    "--weight value": GML.replace("weight", "value"),
    "not a GraphML": GRAPHML[:-9],
    "entities": '<!DOCTYPE g [<!ENTITY a "b">]>' + GRAPHML,
    "several sections": "*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n",
    "lists of neighbours": "*Vertices 3\n*Edgeslist\n1 2 3\n",
    "name each once": "*Vertices 2\n1 a\n2 a\n*Edges\n1 2\n",
    "no number": "*Vertices 2\n*Edges\n1 2 0,5\n",
    "not an Octave": octave("matrix", "# rows: 2\n# columns: 2", " 1 2\n 3"),
}


@pytest.mark.parametrize("cause", BAD)
def test_a_refusal_names_the_format_or_the_fault(written, cause):
    with pytest.raises(InputError, match=f"data: .*{cause}") as caught:
        read_matrix(written(BAD[cause]))
    assert "\n" not in str(caught.value)


@pytest.fixture
def peak_bytes():
    tracemalloc.start()
    yield lambda: tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()


@pytest.mark.parametrize(
    ("start", "piece", "count"),
    [
        (b"", b"1 2\n", 4),
        (b"", b"1 ", 4),
        (b"<graphml>", b"<a/>" * 9 + b"\n", 2),
        (b"", b"1", 5000),
    ],
)
def test_a_small_file_that_expands_is_refused_early(written, peak_bytes, start, piece, count):
    content = gzip.compress(start) + gzip.compress(piece * (2**20 // len(piece))) * count
    with pytest.raises(TooLargeError, match="expands"):
        read_matrix(written(content))
    assert peak_bytes() < limits.EXPANDED_ARRAY_BYTES / 2


@pytest.mark.parametrize(
    "text",
    [
        "%%MatrixMarket matrix coordinate real symmetric\n{d} {d} 2\n1 1 2\n{d} {d} 0.5\n",
        "p edge {d} 3\ne 1 2\ne 2 {d}\ne {d} 1\n",
    ],
)
def test_memory_follows_the_entries(written, peak_bytes, text):
    problem = Problem.from_matrix(written(text.format(d=2**25)))
    assert (problem.dimension, problem.scale) == pytest.approx((2**25, 2))
    assert peak_bytes() < 2**25 / 4
