"""Corollary 4.11: tomography of the projector onto the top eigenvectors."""
