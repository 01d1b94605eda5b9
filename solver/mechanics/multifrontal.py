"""L · signs · Lᵀ by dense fronts. For bulky space frames it needs far less time and memory than a sparse LU."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from solver.model.arrays import Floats, Ints


class _Front(NamedTuple):
    own: slice
    later: Ints
    triangle: Floats
    below: Floats
    signs: Floats


class Multifrontal:
    """`groups` of unknowns are eliminated in turn."""

    def __init__(self, matrix: sparse.spmatrix, groups: list[Ints]) -> None:
        self._order = np.concatenate(groups)
        lower = sparse.tril(matrix.tocsr()[self._order][:, self._order], format="csc")
        ends = np.cumsum([len(group) for group in groups])
        updates: dict[int, list[tuple[Ints, Floats]]] = defaultdict(list)
        self._fronts: list[_Front] = []
        for number, end in enumerate(ends):
            own = slice(end - len(groups[number]), end)
            later, corner, side, rest = _assembled(lower[:, own].tocoo(), own, updates.pop(number, []))
            triangle, signs = _cholesky(corner)
            if len(later):
                side, rest = _eliminate(triangle, signs, side, rest)
                updates[int(np.searchsorted(ends, later[0], side="right"))].append((later, rest))
            self._fronts.append(_Front(own, later, triangle, side, signs))

    def solve(self, side: Floats) -> Floats:
        if side.ndim > 1:
            return np.column_stack([self.solve(column) for column in side.T])
        values = side[self._order].astype(float)
        for own, later, triangle, below, signs in self._fronts:
            values[own] = signs * blas.dtrsv(triangle, values[own], lower=1)
            if len(later):
                values[later] -= blas.dgemv(1.0, below, values[own])
        for own, later, triangle, below, signs in reversed(self._fronts):
            if len(later):
                values[own] -= signs * blas.dgemv(1.0, below, values[later], trans=1)
            values[own] = blas.dtrsv(triangle, values[own], lower=1, trans=1)
        found = np.empty_like(values)
        found[self._order] = values
        return found

    def negatives(self) -> int:
        return sum(int(np.sum(front.signs < 0)) for front in self._fronts)


def _assembled(
    columns: sparse.coo_matrix, own: slice, updates: list[tuple[Ints, Floats]]
) -> tuple[Ints, Floats, Floats, Floats]:
    """The later unknowns that a front touches, and its three blocks. Lower triangles alone count."""
    touched = np.unique(np.concatenate([columns.row, *(names for names, _ in updates)]))
    later, size = touched[touched >= own.stop], own.stop - own.start
    names = np.append(np.arange(own.start, own.stop), later)
    left, rest = np.zeros((len(names), size), order="F"), np.zeros((len(later),) * 2, order="F")
    left[np.searchsorted(names, columns.row), columns.col] = columns.data
    while updates:
        theirs, update = updates.pop()
        places = np.searchsorted(names, theirs)
        past = places - size
        for index, place in enumerate(places.tolist()):
            column, rows = (left[:, place], places) if place < size else (rest[:, place - size], past)
            column[rows[index:]] += update[index:, index]
    return later, np.array(left[:size], order="F"), np.array(left[size:], order="F"), rest


def _eliminate(triangle: Floats, signs: Floats, side: Floats, rest: Floats) -> tuple[Floats, Floats]:
    side = blas.dtrsm(1.0, triangle, side, side=1, lower=1, trans_a=1, overwrite_b=1)
    for sign in np.unique(signs):
        part = side if (signs == sign).all() else side[:, signs == sign]
        rest = blas.dsyrk(-sign, part, beta=1.0, c=rest, lower=1, overwrite_c=1)
    return side, rest


def _cholesky(block: Floats) -> tuple[Floats, Floats]:
    """A block that is not positive definite is halved, down to its negative pivots."""
    triangle, failed = lapack.dpotrf(block, lower=1)
    if not failed:
        return triangle, np.ones(len(block))
    if len(block) == 1:
        if not block[0, 0] < 0:
            raise RuntimeError("the matrix is singular")
        return np.sqrt(-block), -np.ones(1)
    half = len(block) // 2
    triangle[:half, :half], signs = _cholesky(block[:half, :half])
    side, rest = _eliminate(triangle[:half, :half], signs, block[half:, :half], block[half:, half:])
    triangle[half:, :half] = side * signs
    triangle[half:, half:], later_signs = _cholesky(rest)
    return triangle, np.append(signs, later_signs)
