"""What supports and rigid links forbid, with every spring taken as rigid."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from solver.mechanics.axes import turned, up_vector
from solver.mechanics.frame import Frame
from solver.model.arrays import Flags, Floats, norm
from solver.model.freedoms import FREEDOMS, PLANES
from solver.model.model import Model
from solver.model.parts import Support


@dataclass(frozen=True)
class Restraints:
    free: Flags  # by freedom: neither held in global axes nor out of the plane
    skew: sparse.csr_matrix  # skew · u = 0, for supports with their own axes
    links: sparse.csr_matrix  # links · u = 0
    supported: Flags  # by node


def restraints(model: Model, frame: Frame) -> Restraints:
    free = np.tile(frame.moving, (len(frame.xyz), 1))
    supported = np.zeros(len(frame.xyz), dtype=bool)
    skew = []
    for name, support in model.supports.items():
        node = frame.node_index[name]
        held = [index for index, key in enumerate(FREEDOMS) if key in support.fixed or support.springs.get(key)]
        supported[node] = True
        if support.angle or support.axes:
            skew += [{node: row} for row in np.kron(np.eye(2), support_axes(support, model))[held]]
        else:
            free[node, held] = False
    links = []
    for link in model.links:
        master = frame.node_index[link.master]
        for node in map(frame.node_index.__getitem__, link.nodes):
            follows = np.eye(6)
            follows[:3, 3:] = np.cross(np.eye(3), frame.xyz[node] - frame.xyz[master]).T
            links += [{node: np.eye(6)[row], master: -follows[row]} for row in map(FREEDOMS.index, link.dofs)]
    return Restraints(free.ravel(), _matrix(skew, free.size), _matrix(links, free.size), supported)


def support_axes(support: Support, model: Model) -> Floats:
    """The rows x, y and z of a support's own axes."""
    if support.axes:
        z = np.cross(*support.axes)
        axes = np.array([support.axes[0], np.cross(z, support.axes[0]), z])
        return axes / norm(axes)[:, None]
    about = np.array(PLANES[model.plane].normal) if model.plane else up_vector(model.up)
    fixed = np.outer(about, about)
    return fixed + turned(np.eye(3) - fixed, np.cross(about, np.eye(3)), np.full(3, support.angle))


def _matrix(rows: list[dict[int, Floats]], size: int) -> sparse.csr_matrix:
    blocks = [(index, node, values) for index, row in enumerate(rows) for node, values in row.items()]
    row = np.repeat(np.array([block[0] for block in blocks], dtype=int), 6)
    column = (6 * np.array([block[1] for block in blocks], dtype=int)[:, None] + np.arange(6)).ravel()
    return sparse.csr_matrix((np.ravel([block[2] for block in blocks]), (row, column)), shape=(len(rows), size))
