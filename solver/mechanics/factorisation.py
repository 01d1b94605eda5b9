"""Sparse factorisation of symmetric matrices."""

from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from solver.mechanics.dissection import dissect, first_cut
from solver.mechanics.multifrontal import Multifrontal
from solver.model.arrays import Floats

_MANY, _WIDE = 5000, 500  # unknowns in all, and across the structure, above which dense fronts pay


class Factors(Protocol):
    def solve(self, side: Floats) -> Floats: ...

    def negatives(self) -> int:
        """How many of the matrix's eigenvalues are below zero."""


class _Lu:
    """Pivots stay on the diagonal, so that their signs are those of the eigenvalues."""

    def __init__(self, matrix: sparse.spmatrix) -> None:
        options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}
        self._factors = splu(matrix.tocsc(), relax=1, **options) if matrix.shape[0] else None

    def solve(self, side: Floats) -> Floats:
        return self._factors.solve(side) if self._factors else side

    def negatives(self) -> int:
        return int(np.sum(self._factors.U.diagonal() < 0)) if self._factors else 0


def factorise(matrix: sparse.spmatrix, is_symmetric: bool = True) -> Factors:
    """Raises RuntimeError on a zero pivot. A matrix that is not symmetric must be nearly so."""
    if matrix.shape[0] > _MANY and is_symmetric:
        graph = (abs(matrix) + abs(matrix.T)).tocsr()
        if first_cut(graph) > _WIDE:
            return Multifrontal(matrix, dissect(graph))
    return _Lu(matrix)
