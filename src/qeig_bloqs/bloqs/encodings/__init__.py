"""Block-encodings of matrices and of inner products."""

from qeig_bloqs.bloqs.encodings.algebra import Product, ReflectionProjector, Sum
from qeig_bloqs.bloqs.encodings.amplitude import EntryAmplitude
from qeig_bloqs.bloqs.encodings.banded import BandedEncoding
from qeig_bloqs.bloqs.encodings.black_box import BlackBoxEncoding
from qeig_bloqs.bloqs.encodings.inner_product import InnerProductEncoding, InnerProductReflection
from qeig_bloqs.bloqs.encodings.matrix import EntrywiseEncoding, FrobeniusEncoding, SparseEncoding
from qeig_bloqs.bloqs.encodings.pauli import PauliEncoding
from qeig_bloqs.bloqs.encodings.span import SpanEncoding

__all__ = [
    "BandedEncoding",
    "BlackBoxEncoding",
    "EntryAmplitude",
    "EntrywiseEncoding",
    "FrobeniusEncoding",
    "InnerProductEncoding",
    "InnerProductReflection",
    "PauliEncoding",
    "Product",
    "ReflectionProjector",
    "SpanEncoding",
    "SparseEncoding",
    "Sum",
]
