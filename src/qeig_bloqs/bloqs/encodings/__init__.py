"""Block-encodings of matrices and of inner products."""

from qeig_bloqs.bloqs.encodings.algebra import Product, ReflectionProjector, Sum
from qeig_bloqs.bloqs.encodings.amplitude import EntryAmplitude
from qeig_bloqs.bloqs.encodings.banded import BandedEncoding
from qeig_bloqs.bloqs.encodings.inner_product import InnerProductEncoding, InnerProductReflection
from qeig_bloqs.bloqs.encodings.matrix import EntrywiseEncoding, FrobeniusEncoding, SparseEncoding

__all__ = [
    "BandedEncoding",
    "EntryAmplitude",
    "EntrywiseEncoding",
    "FrobeniusEncoding",
    "InnerProductEncoding",
    "InnerProductReflection",
    "Product",
    "ReflectionProjector",
    "SparseEncoding",
    "Sum",
]
