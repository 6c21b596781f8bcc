"""Columns by name, the questions that a doubtful file gets, and the options that answer them."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem, read_matrix

PAW = [[0, 1, 1, 0], [1, 0, 1, 0], [1, 1, 0, 1], [0, 0, 1, 0]]
PAIRS = [(1, 2), (2, 3), (3, 1), (3, 4)]
SAMPLES = [[1.5, 2], [2.5, 1], [0.5, 7], [3, 3], [4, 1.5]]


def edges(top, line):
    return top + "".join(line.format(n=n, u=u, v=v) + "\n" for n, (u, v) in enumerate(PAIRS))


def table(top, line):
    rows = enumerate(SAMPLES)
    return top + "".join(line.format(n=n, id=7 * n % 9, x=x, y=y) + "\n" for n, (x, y) in rows)


@pytest.mark.parametrize(
    ("text", "weight"),
    [
        (edges(",source,target\n", "{n},{u},{v}"), 1),
        (edges("id,a,b\n", "{n},{u},{v}"), 1),
        (edges("WEIGHT;To;year;From\n", "2,5;{v};199{n};{u}"), 2.5),
        (edges("Source,Target,Type,Id,Weight\n", "{u},{v},Undirected,{n},2"), 2),
        (edges("source_id,target_id,kind\n", "{u},{v},friend"), 1),
        (edges("source,target\n", "{u},{v},2"), 2),
        (edges("a,b,count\n", "{u},{v},3"), 3),
        (edges('"V1" "V2"\n', '"{n}" {u} {v}'), 1),
        (edges("# weight source target\n", "2 {u} {v}"), 2),
        (edges("", "{u} {v} {{'kind': 'a, b', 'weight': np.float64(0.5)}}"), 0.5),
        (edges("# Saved today,,\nfrom,to,weight\n", "{u},{v},2\n,,"), 2),
        (edges("# made with {'n': 4}\n", "{u} {v} {{}}"), 1),
        (edges("#3 4\n", "{u} {v}") + "#1 4\n", 1),
    ],
)
def test_the_header_of_an_edge_list_decides(written, text, weight):
    matrix = read_matrix(written(text), edges=True)
    assert np.array_equal(matrix.values.toarray(), weight * np.array(PAW))
    assert "4 nodes, 4 undirected edges; source from column" in matrix.reading


@pytest.mark.parametrize(
    ("text", "asked", "answer"),
    [
        (edges("source,target,time\n", "{u},{v},5{n}"), "--weight time", {"weight": "none"}),
        (edges("", "{u} {v} 170000000{n}"), "--weight 3", {"weight": False}),
        (edges("", "{u} {v} {{'year': 199{n}}}"), "--weight year", {"weight": "none"}),
        (edges("a,b,km\n", "{u},{v},1"), "--weight", {"weight": "KM"}),
        (edges("day,a,b\n", "3{n},{u},{v}"), "--columns", {"columns": "a,b"}),
        (edges("", "p{u} knows p{v}"), "--columns", {"columns": [1, 3]}),
        (edges("from to\n", "{n} {u} {v}"), "--index", {"index": True}),
        (edges("4 4\n", "{u} {v}"), "--header", {"header": True}),
        (edges("4 4\n", "{u} {v} 1"), "--header", {"header": True}),
        (edges("4 4 4\n", "{u} {v} 1"), "--header", {"header": True}),
        (edges("0,1\n", "{u},{v}"), "--no-header", {"header": True}),
        (edges("person,friend\n", "p{u},p{v}"), "--header", {"header": True}),
        (edges("", "{n},{u},{v}"), "--no-index", {"index": True, "header": False}),
    ],
)
def test_a_doubtful_edge_list_gets_a_question(written, text, asked, answer):
    with pytest.raises(InputError, match=asked):
        read_matrix(written(text), edges=True)
    assert read_matrix(written(text), edges=True, **answer).values.toarray().tolist() == PAW


@pytest.mark.parametrize(
    ("text", "nodes"),
    [
        ("01 1\n1 2\n2 01\n", ("1", "2", "01")),
        ("caf\u00e9 a\na b\nb cafe\u0301\n", ("a", "b", "caf\u00e9")),
        ("# tags\n#red a\n#red b\na b\n", ("#red", "a", "b")),
        ("1.0,2,\n2,3.0,\n3,1,\n", ("1", "2", "3")),
    ],
)
def test_node_names(written, text, nodes):
    matrix = read_matrix(written(text), edges=True)
    assert matrix.row_labels == nodes
    assert np.array_equal(matrix.values.toarray(), 1 - np.eye(3))


@pytest.mark.parametrize(
    "text",
    ["Source,Target,Type\n1,2,Directed\n2,3,Directed\n", "% asym\n1 2\n2 3\n", "1 2\n2 1\n2 3\n"],
)
def test_no_graph_is_symmetrised_in_silence(written, text):
    assert any("symmetrised" in note for note in read_matrix(written(text), edges=True).notes)


@pytest.mark.parametrize(
    ("text", "left_out"),
    [
        (table("rownames,x,y\n", "{id},{x},{y}"), None),
        (table('"x" "y"\n', '"{id}" {x} {y}'), None),
        (table("# id x y\n", "{id} {x} {y}"), None),
        (table("| | x | y |\n|---|--:|:-:|\n", "| s{n} | {x} | {y} |"), None),
        (table("name,x,y\n", "#{n},{x},{y}"), None),
        (table("x,y,kind,site\n", "{x},{y},p,room 5"), "columns 'kind', 'site'"),
        (table(",Unnamed: 0,x,PatientID,y\n", "{n},{n},{x},{id},{y}"), "'Unnamed: 0', 'PatientID'"),
    ],
)
def test_the_header_of_a_table_decides(written, text, left_out):
    matrix = read_matrix(written(text), square=False)
    assert (matrix.values.tolist(), matrix.column_labels) == (SAMPLES, ("x", "y"))
    assert "5×2" in matrix.reading and matrix.reading.endswith("numbers from columns 'x', 'y'")
    assert left_out in matrix.notes[0] if left_out else not matrix.notes


@pytest.mark.parametrize(
    ("text", "asked", "answer"),
    [
        (table("sample,4000,3998\n", "s{n},{x},{y}"), "--header", {"header": True}),
        (table("400.5,401.5\n", "{x},{y}"), "--header", {"header": True}),
        (table("2019,total\n", "{x},{y}"), "--header", {"header": True}),
        (table("x y\n", "{id} {x} {y}"), "--index", {"index": True}),
        (table("t,x,y\n", "{n},{x},{y}"), "--index", {"index": True}),
        (table("index,y\n", "{x},{y}"), "--no-index", {"index": False}),
        (table("x,y,mass\n", "{x},{y},{n}.5 kg"), "--columns", {"columns": "1-2"}),
        (table("from,to\n", "{x},{y}"), "--edges", {"columns": ["from", "to"]}),
        (table("# Directed graph\n", "{x} {y}"), "--edges", {"columns": [1, 2]}),
    ],
)
def test_a_doubtful_table_gets_a_question(written, text, asked, answer):
    with pytest.raises(InputError, match=asked):
        read_matrix(written(text), square=False)
    assert read_matrix(written(text), square=False, **answer).values.tolist() == SAMPLES


def test_names_that_differ_only_in_case_get_a_note(written):
    matrix = read_matrix(written("ann bob\nbob Ann\n"), edges=True)
    assert len(matrix.row_labels) == 3 and "'ann' and 'Ann'" in matrix.notes[0]


def test_a_row_is_not_lost_as_a_comment(written):
    with pytest.raises(InputError, match="line 2 .* may be a row or a comment"):
        read_matrix(written("a,1,5\n% change,7,2\nc,3,3\n"), square=False)
    assert "skipped line 2" in read_matrix(written("1,5\n# 7,2\n5,3\n")).notes[0]


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,1,,\nb,0.5,1,\nc,0.3,0.2,1\n",
        "1;0,5;0,3\n;1;0,2\n;;1\n",
        "a b c\na 1\nb .5 1\nc .3 .2 1\n",
        "1\n0.5 1\n0.3 0.2 1\n",
        "1 NA NA\n0.5 1 NA\n0.3 0.2 1\n",
    ],
)
def test_a_triangle_is_mirrored(written, text):
    matrix = read_matrix(written(text))
    assert matrix.values.tolist() == [[1, 0.5, 0.3], [0.5, 1, 0.2], [0.3, 0.2, 1]]
    assert "mirrored" in matrix.notes[-1]
    with pytest.raises(InputError):
        read_matrix(written(text), square=False)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("1,,\n5,1,7\n3,2,1\n", {}, "line 1 has an empty cell"),
        ("a,b\n1,2\n", {"columns": "a,c"}, "no column 'c'; give one of 'a', 'b'"),
        ("a,b\n1,2\n", {"columns": [0]}, "from 1 to 2"),
        ("a,b\n1,2\n", {"columns": "a,1"}, "twice"),
        ("a,b\n1,2\n", {"weight": "a"}, "--weight does not apply"),
        ("a,b\n1,2\n", {"header": 0}, "True, False or None"),
        ("a,b,c\n1,2,3\n", {"edges": True, "columns": "a"}, "a source and a target"),
        ("%%MatrixMarket matrix array real general\n1 1\n1\n", {"index": False}, "--no-index"),
    ],
)
def test_an_option_that_does_not_fit_is_refused(written, text, options, cause):
    with pytest.raises(InputError, match=cause):
        read_matrix(written(text), **options)


def test_dataframes_and_graphs_follow_the_same_names():
    frame = pd.DataFrame({"time": [5, 6, 7, 8], "Target": [2, 3, 1, 4], "Source": [1, 2, 3, 3]})
    with pytest.raises(InputError, match="--weight time"):
        Problem.from_matrix(frame, edges=True)
    graph = nx.from_pandas_edgelist(frame, "Source", "Target", "time")
    for source in (frame, graph):
        for weight in (None, "time"):
            problem = Problem.from_matrix(source, edges=True, weight=weight or "none")
            expected = nx.to_numpy_array(graph, weight=weight)
            assert problem.dense() * problem.scale == pytest.approx(expected)
    samples = pd.DataFrame(SAMPLES, columns=["x", "y"]).assign(kind="p").reset_index(names="id")
    for options in ({}, {"columns": ["x", "y"]}):
        problem = Problem.from_matrix(samples, covariance=True, **options)
        assert problem.dense() * problem.scale == pytest.approx(np.cov(np.transpose(SAMPLES)))
        assert "left out column 'kind'" in problem.notes


FRAME = pd.DataFrame(SAMPLES, list("pqrst"), ["x", "y"])


@pytest.mark.parametrize(
    "frame",
    [
        *(
            pd.concat([FRAME, FRAME.agg(statistics).round(2).set_axis(labels)])
            for statistics, labels in (
                (["sum"], ["All"]),
                (["sum"], ["Yhteensä"]),
                (["mean"], [""]),
                (["mean", "std"], ["Mean", "SD"]),
                (["std"], ["SD"]),
                (["min", "max"], ["Min", "Max"]),
            )
        ),
        pd.concat([FRAME.agg(["mean"]), FRAME]),
        pd.concat([FRAME[:2], FRAME[:2].agg(["sum"]).set_axis(["Subtotal"]), FRAME[2:]]),
        pd.concat([FRAME, FRAME.agg(["sum"])], ignore_index=True),
        pd.concat([FRAME, FRAME.agg(["median"])]).reset_index(names="plot").assign(site="a"),
    ],
)
def test_a_row_that_sums_up_others_gets_a_question(written, frame):
    for source in (frame, written(frame.to_csv())):
        with pytest.raises(InputError, match=r"(line|row) \d .*like a summary"):
            Problem.from_matrix(source, covariance=True)


@pytest.mark.parametrize("labels", [["SD", "Max", "ALL", "Min", "N"], ["average"] * 2 + [*"abc"]])
def test_a_sample_may_be_named_like_a_summary(written, labels):
    for source in (frame := FRAME.set_axis(labels), written(frame.to_csv())):
        problem = Problem.from_matrix(source, covariance=True)
        assert problem.dense() * problem.scale == pytest.approx(FRAME.cov().to_numpy())


def test_the_margins_of_a_square_table_get_a_question():
    table = pd.crosstab(pd.Series([*"aabbb"]), pd.Series([*"ababb"]), margins=True)
    with pytest.raises(InputError, match="'All', like a summary"):
        Problem.from_matrix(table)
    named = ["a", "b", "total"]
    assert Problem.from_matrix(pd.DataFrame(np.diag([3, 2, 1]), named, named)).scale == 3


@pytest.mark.parametrize("missing", ["NA", "", "nan", "NULL", "None", "#N/A"])
def test_a_missing_end_gets_a_question(written, missing):
    text = '"from","to"\n"a","b"\n"b","NA"\n"c",{}\n'
    with pytest.raises(InputError, match="line 4 has .* in column 'to'"):
        read_matrix(written(text.format(missing)), edges=True)
    assert "NA" in read_matrix(written(text.format('"NA"')), edges=True).row_labels


def test_namibia_is_a_node_among_country_codes(written):
    matrix = read_matrix(written("from,to\nZA,NA\nNA,BW\n"), edges=True)
    assert matrix.row_labels == ("BW", "NA", "ZA") and "NA as a code" in matrix.notes[-1]
    with pytest.raises(InputError, match="line 3 has NA"):
        read_matrix(written("from,to\nann,bob\nbob,NA\n"), edges=True)


@pytest.mark.parametrize("missing", [None, np.nan, ""])
def test_a_missing_value_is_named_by_its_column(written, missing):
    links = pd.DataFrame({"from": ["a", "b"], "to": ["b", missing]})
    with pytest.raises(InputError, match="row 2 has a missing value in column 'to'"):
        Problem.from_matrix(links, edges=True)
    frame = pd.DataFrame({"x": [1.5, 2, 4], "y": [2.5, missing, 1]})
    for source in (frame, written(frame.to_csv(index=False, na_rep="NA"))):
        with pytest.raises(InputError, match="in column 'y'; supply the value, remove the row"):
            Problem.from_matrix(source, covariance=True)


@pytest.mark.parametrize("title", ["Friends, first year", "Friends, 2024", "Friends, all, by id"])
def test_a_title_does_not_hide_the_header_of_pandas(written, title):
    with pytest.raises(InputError, match="--header"):
        read_matrix(written(edges(f"{title}\n0,1\n", "{u},{v}")), edges=True)
    text = f"{title}\n0,1\n1.5,2.5\n0.5,3.5\n"
    if title.count(",") == 1:
        with pytest.raises(InputError, match="line 1 could be the header, or a title"):
            read_matrix(written(text), square=False)
        text = f"# {text}"
    assert read_matrix(written(text), square=False).values.tolist() == [[1.5, 2.5], [0.5, 3.5]]
