"""Sparse factorisation of symmetric, positive definite matrices."""

from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu


def factorise(matrix: sparse.spmatrix) -> SuperLU:
    """Raises RuntimeError on a zero pivot."""
    options = {"SymmetricMode": True}
    return splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, relax=1, options=options)
