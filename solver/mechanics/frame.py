"""A model's geometry as arrays. Node n has the six freedoms 6n to 6n + 5."""

import numpy as np

from solver.mechanics.axes import local_axes
from solver.model.arrays import Floats, Ints, norm
from solver.model.errors import coordinates, some
from solver.model.freedoms import ENDS, FREEDOMS, moving_freedoms
from solver.model.model import Model


class Frame:
    def __init__(self, model: Model) -> None:
        bars = list(model.bars.values())
        self.node_names, self.bar_names = list(model.nodes), list(model.bars)
        self.node_index = {name: index for index, name in enumerate(model.nodes)}
        self.bar_index = {name: index for index, name in enumerate(model.bars)}
        self.xyz = np.array(list(model.nodes.values()), dtype=float).reshape(-1, 3)
        self.nodes = np.array([self.node_index[node] for bar in bars for node in bar.nodes], dtype=int).reshape(-1, 2)
        self.is_beam = np.array([bar.kind == "beam" for bar in bars], dtype=bool)
        self.is_cable = np.array([bar.kind == "cable" for bar in bars], dtype=bool)
        self.offsets = np.zeros((len(bars), 2, 3))
        self.released = np.zeros((len(bars), 2, 6), dtype=bool)  # by end and local freedom
        for index, bar in enumerate(bars):
            if bar.offsets or bar.releases or bar.springs:
                for side, end in enumerate(ENDS):
                    self.offsets[index, side] = bar.offsets.get(end, 0.0)
                    springs, releases = bar.springs.get(end, {}), bar.releases.get(end, ())
                    # A spring on a released freedom connects it again; one of no stiffness releases it.
                    self.released[index, side] = [
                        springs[name] == 0 if name in springs else name in releases for name in FREEDOMS
                    ]
        self.ends = self.xyz[self.nodes] + self.offsets  # of the flexible part
        self.length = norm(self.ends[:, 1] - self.ends[:, 0])
        self.axes = local_axes(self.ends[:, 0], self.ends[:, 1], bars, model.plane, model.up)
        self.moving = np.isin(np.arange(6), moving_freedoms(model.plane))
        self.size = float(norm(np.ptp(self.xyz, axis=0))) if len(self.xyz) else 0.0

    def point(self, bar: Ints, at: Floats) -> Floats:
        """The places at distances along bars."""
        return self.ends[bar, 0] + at[:, None] * self.axes[bar, 0]

    def to_local(self, bar: Ints, vectors: Floats) -> Floats:
        return np.einsum("bij,b...j->b...i", self.axes[bar], vectors)

    def to_global(self, bar: Ints, vectors: Floats) -> Floats:
        return np.einsum("bij,b...i->b...j", self.axes[bar], vectors)

    def name_nodes(self, nodes: Ints) -> str:
        """Some of these nodes with their places, for a message."""
        return some([f"{self.node_names[node]} {coordinates(self.xyz[node])}" for node in nodes], 4)
