"""Formats that are recognised but not read, so that the refusal can name them."""

import re

from qeig_bloqs.errors import InputError

_TABLE = "save the table as CSV or .npy"
_GRAPH = "save the graph as GraphML, GML or an edge list"
_UNPACK = "unpack it and give the matrix file inside"

#: How a file begins, what it then is, and the remedy.
_BINARY = (
    (rb"\x89HDF", "an HDF5 file that is not MATLAB's", _TABLE),
    (rb"CDF[\x01\x02\x05]", "a netCDF file", _TABLE),
    (rb"PAR1[^ -~]", "a Parquet file", _TABLE),
    (rb"ARROW1\0|FEA1\0", "a Feather or Arrow file", _TABLE),
    (rb"RD[ABX][23]\n|X\n\0\0\0[\x02\x03]", "an R data file", "use write.csv or Matrix::writeMM"),
    (rb"Octave-1-[LB]", "an Octave binary file", "save it with -v7 or -text"),
    (rb"SQLite format 3\0", "an SQLite database", _TABLE),
    (rb"\$FL[23]@", "an SPSS file", _TABLE),
    (rb"<stata_dta>|[qrs][\x01\x02]\x01\0", "a Stata file", _TABLE),
    (rb"\0{12}\xc2\xea\x81\x60", "a SAS file", _TABLE),
    (rb"%PDF-\d", "a PDF document", _TABLE),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "an image", "save its pixels as .npy"),
    (rb"(?s:.{257})ustar[\0 ]", "a tar archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", _UNPACK),
    (rb"7z\xbc\xaf|Rar!\x1a", "a 7z or RAR archive", _UNPACK),
)
_TEXT = (
    (rb"\s*(?=<)(?s:.*?)<gexf[\s>]", "a GEXF file", _GRAPH),
    (rb"(?i)\s*<(?:!doctype html|html|table)[\s>]", "an HTML page", _TABLE),
    (rb"\s*<\?xml", "an XML file that is not GraphML", _GRAPH),
    (rb'\s*(?:\{\s*"[^"\n]*"\s*:|\[\s*[\[{])', "JSON", "load it in Python, or " + _TABLE),
    (
        rb"(?:\s*//.*\n)*+\s*(?:strict )?(?:di)?graph\b[^\n{,]*\s*\{(?!['}])",
        "a Graphviz file",
        _GRAPH,
    ),
    (rb"(?i)\s*dl[\s,]+n[rc]?\s*=", "a UCINET DL file", _GRAPH),
    (rb"(?:#.*\n)*+LEDA\.GRAPH", "a LEDA file", _GRAPH),
    (rb"nodedef>", "a GDF file", _GRAPH),
    (rb"\(tlp ", "a Tulip file", _GRAPH),
    (rb">>(?:graph|sparse)6<<", "a graph6 or sparse6 file", _GRAPH),
    (rb"#.*\n# GMT .*\n# ", "a networkx adjacency list", _GRAPH),
    (rb"(?i)(?:\s*%.*\n)*+\s*@relation\s", "an ARFF file", _TABLE),
    (rb"version https://git-lfs", "a Git LFS pointer", "fetch the file with git lfs pull"),
)


def refuse_unread(content: bytes, is_text: bool) -> None:
    """Refuse content that begins as one of these formats."""
    for start, name, remedy in _TEXT if is_text else _BINARY:
        if re.match(start, content[:4096]):
            raise InputError(f"it is {name}, which is not read; {remedy}")


def refuse_integrals(content: bytes) -> None:
    """Refuse a molecule's integrals, which are neither a matrix nor yet a Pauli sum."""
    if re.match(rb"(?i)\s*[&$]FCI\b", content[:4096]):
        raise InputError(
            "it is an FCIDUMP file of orbital integrals, which is not read; load it with "
            "pyscf.tools.fcidump.read, map the integrals to qubits with openfermion.jordan_wigner, "
            "and give the printed terms with --paulis"
        )
