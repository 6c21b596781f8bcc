"""Reading classical data: tables, matrix entries and their positions."""

from qeig_bloqs.bloqs.memory.entries import EntryOracle, OracleRead, PositionOracle
from qeig_bloqs.bloqs.memory.lookup import TableLookup
from qeig_bloqs.bloqs.memory.models import Memory, register_memory
from qeig_bloqs.bloqs.memory.priced import PricedMemory
from qeig_bloqs.bloqs.memory.table import Table

__all__ = [
    "EntryOracle",
    "Memory",
    "OracleRead",
    "PositionOracle",
    "PricedMemory",
    "Table",
    "TableLookup",
    "register_memory",
]
