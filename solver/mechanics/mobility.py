"""Motions that strain nothing: the mechanisms that a structure has before any hinge forms."""

import numpy as np
from scipy import sparse

from solver.mechanics.factorisation import factorise
from solver.model.arrays import Floats, norm


class Mobility:
    """Projects onto the motions u with matrixᵀ · u = 0. The equilibrium matrix must be scaled to entries near 1."""

    def __init__(self, matrix: sparse.csr_matrix) -> None:
        self._matrix = matrix
        square = matrix @ matrix.T
        self._factors = factorise(square + sparse.diags(1e-13 * np.maximum(square.diagonal(), 1.0)))

    def free_part(self, motion: Floats) -> Floats:
        """The part of a motion that strains nothing; zeros if there is none."""
        part = motion
        for _ in range(6):
            part = part - self._factors.solve(self._matrix @ (self._matrix.T @ part))
        real = norm(part) > 1e-7 * norm(motion) and norm(self._matrix.T @ part) < 1e-9 * norm(part)
        return part if real else np.zeros_like(motion)
