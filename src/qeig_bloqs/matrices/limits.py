"""The sizes and ranges that the library accepts."""

from qeig_bloqs.errors import TooLargeError

#: The largest size-only problem is 2^320, so that d³ is still a float.
MAX_SIZE_BITS = 320

#: The least ε, δ and gap. Products of a few of their reciprocals are still floats.
MIN_TOLERANCE = 1e-30

#: The largest dimension that is made dense: 1 GB of complex entries.
MAX_DENSE_DIMENSION = 8192

#: The most rows or columns of a matrix with data. One real vector is then 256 MB.
MAX_DATA_DIMENSION = 2**25

#: The most stored entries of a matrix with data: 2 GB of real values.
MAX_DATA_ENTRIES = 2**28

#: The largest file, after decompression, and the largest CSV or other text table.
MAX_FILE_BYTES = 2**32
MAX_TABLE_BYTES = 2**28

#: The most cells in one line of text.
MAX_TABLE_COLUMNS = 2**20

#: networkx holds a GML, GraphML or Pajek file whole, at some hundred bytes an item.
MAX_GRAPH_BYTES = 2**25
MAX_GRAPH_ITEMS = 2**20

#: The most nodes without an edge that are given names, if a file only counts them.
MAX_UNLISTED_NODES = 2**16

#: Real data shrinks less than this under compression, unless it is nearly all zeros. A file that
#: expands more is read only as far as a few seconds and 1 GB go: so much text, or so many arrays.
MAX_EXPANSION = 100
EXPANDED_TEXT_BYTES = 2**25
EXPANDED_TEXT_LINES = 2**18
EXPANDED_LINE_BYTES = 2**17
EXPANDED_GRAPH_BYTES = 2**20
EXPANDED_ARRAY_BYTES = 2**28


def require_dense(dimension: int) -> None:
    if dimension > MAX_DENSE_DIMENSION:
        raise TooLargeError(
            f"dimension {dimension} is past the limit of {MAX_DENSE_DIMENSION} for a dense "
            "matrix; use a smaller matrix, or cost this one without running it"
        )


def check_data_size(rows: int, columns: int, entries: int) -> None:
    """Refuse a matrix that is too large to hold, given only its claimed size."""
    if max(rows, columns) > MAX_DATA_DIMENSION or entries > MAX_DATA_ENTRIES:
        raise TooLargeError(
            f"a {rows}×{columns} matrix with {entries} entries is past the limit of "
            f"{MAX_DATA_DIMENSION} rows and {MAX_DATA_ENTRIES} entries; "
            "cost it by size, with --d and --gap"
        )
