"""Fault-tolerant costs and simulations of quantum algorithms for top eigenvectors."""

__version__ = "0.1.0"
