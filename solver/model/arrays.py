"""Array types, and the index arithmetic that replaces loops over bars."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]


def expand(counts: Ints) -> tuple[Ints, Ints]:
    """For items repeated `counts` times: the item of each repeat, and the repeat's rank from 0."""
    item = np.repeat(np.arange(len(counts)), counts)
    return item, np.arange(len(item)) - (np.cumsum(counts) - counts)[item]


def changes(*keys: NDArray[Any]) -> Flags:
    """True at the first row, and wherever any of the keys differs from the row before."""
    changed = np.zeros(len(keys[0]), dtype=bool)
    changed[:1] = True
    for key in keys:
        changed[1:] |= key[1:] != key[:-1]
    return changed


def least_in_group(group: Ints, value: Floats) -> Ints:
    """The row with the least value in each group, in the groups' order. The first row wins a tie."""
    order = np.lexsort((value, group))
    return order[changes(group[order])]


def dot(a: Floats, b: Floats) -> Floats:
    return np.einsum("...i,...i->...", a, b)


def norm(a: Floats) -> Floats:
    return np.sqrt(dot(a, a))
