"""Nested dissection: an order of elimination in which each part comes before the cut that separates it."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from solver.model.arrays import Flags, Ints

_LEAF = 192  # unknowns that are not worth cutting


def dissect(graph: sparse.csr_matrix) -> list[Ints]:
    """The groups of unknowns, in order. Those that touch very many others, as a diaphragm's do, come last."""
    is_hub = _hubs(graph)
    groups, waiting = [np.flatnonzero(is_hub)], [(np.flatnonzero(~is_hub), graph[~is_hub][:, ~is_hub])]
    while waiting:
        names, part = waiting.pop()
        if len(names) <= _LEAF:
            groups.append(names)
            continue
        cut, near = _cut(part)
        groups.append(names[cut])
        waiting += [(names[side], part[side][:, side]) for side in map(np.flatnonzero, (near, ~near & ~cut))]
    return [group for group in reversed(groups) if len(group)]


def first_cut(graph: sparse.csr_matrix) -> int:
    """How many unknowns it takes to halve the largest connected part."""
    part = graph[~_hubs(graph)][:, ~_hubs(graph)]
    labels = csgraph.connected_components(part, directed=False)[1]
    largest = labels == np.bincount(labels).argmax()
    return int(_cut(part[largest][:, largest])[0].sum())


def _hubs(graph: sparse.csr_matrix) -> Flags:
    degree = np.diff(graph.indptr)
    return degree > max(200, 20 * np.median(degree))


def _cut(graph: sparse.csr_matrix) -> tuple[Flags, Flags]:
    """The cut, and one side of it. A cut is made of the unknowns at one distance from a far corner."""
    count, labels = csgraph.connected_components(graph, directed=False)
    if count > 1:
        half = np.abs(np.cumsum(np.bincount(labels))[:-1] - len(labels) / 2).argmin()
        return labels < 0, labels <= half
    level = -np.diff(graph.indptr)
    for _ in range(2):
        level = csgraph.dijkstra(graph, indices=int(level.argmax()), unweighted=True).astype(int)
    sizes = np.bincount(level)
    before = np.cumsum(sizes) - sizes
    smaller = np.minimum(before, len(level) - before - sizes)
    chosen = ((smaller >= 0.6 * smaller.max()) * smaller / sizes).argmax()
    cut = (level == chosen) & (graph @ (level > chosen).astype(float) > 0)
    return (cut, (level <= chosen) & ~cut) if cut.any() else (level >= 0, level < 0)
