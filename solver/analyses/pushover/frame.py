"""The elastic frame between its hinges: its response to loads and to plastic deformations of its elements."""

import numpy as np

from solver.analyses.elastic.equilibrium import BuckledError, State
from solver.analyses.elastic.structure import Applied, Elastic
from solver.analyses.load_sets import LoadSet
from solver.mechanics import statics
from solver.mechanics.factorisation import factorise
from solver.mechanics.system import Geometric
from solver.model.arrays import Floats, Ints

_ELEMENTS = 16  # to a beam, in second order: each is straight to its axial force, which a kink at its end leaves exact


class LoadedFrame:
    """`factors` are those on the growing and on the constant loads."""

    def __init__(self, elastic: Elastic, load_set: LoadSet, second_order: bool) -> None:
        self.elastic, self.system = elastic, elastic.whole
        if second_order:
            self.system = elastic.meshed(np.where(elastic.frame.is_beam, _ELEMENTS, 1))
        pairs = ((load_set.growing, load_set.constant, False), (load_set.constant, load_set.growing, True))
        self.loads = [Applied(elastic, self.system, load_set.name, own, [other], pre) for own, other, pre in pairs]
        self.segments, self.on_mesh = self.loads[0].segments, self.loads[0].on_mesh
        self.geometric: Geometric | None = None
        self._factors, self._influences = self.system.taut, dict[int, Floats]()

    def applied(self, factors: Floats) -> Applied:
        return self.loads[0].combined(self.loads[1], *factors)

    def follow(self, state: State) -> None:
        """Takes the state's axial forces as those that act on the displaced shape."""
        system = self.system
        self.geometric = system.geometric(self.on_mesh, *state.axial_and_arms(), is_straight=True)
        self._factors = factorise(system.matrix(state.slack) + system.reduced(self.geometric.matrix))
        self._influences = {}
        if self._factors.negatives():
            raise BuckledError("")

    def _respond(self, forces: Floats, deformations: Floats, start: Floats) -> tuple[Floats, Floats]:
        system, motion = self.system, start.copy()
        basic = system.basic_forces(motion) - np.einsum("eij,ej->ei", system.stiffness, deformations)
        for _ in range(3):
            others = system.springs @ motion + (self.geometric.matrix @ motion if self.geometric else 0.0)
            step = system.free @ self._factors.solve(
                system.free.T @ (forces - system.straining.T @ basic.ravel() - others)
            )
            motion, basic = motion + step, basic + system.basic_forces(step)
        return motion, basic

    def state(self, applied: Applied, plastic: Floats) -> State:
        motion, basic = self._respond(applied.forces, applied.deformations + plastic, applied.start)
        scale = float(np.abs(basic / np.array([1.0, *[self.system.arm.max()] * 5])).max())
        return State(applied, motion, basic, np.zeros(len(basic), dtype=bool), self.geometric, scale)

    def influences(self, elements: Ints) -> Floats:
        """The basic forces of all elements from each unit deformation of these: (these, 6, all, 6)."""
        count, nothing = len(self.system.bar), np.zeros(self.system.size)
        for element in set(elements.tolist()) - self._influences.keys():
            units = np.zeros((6, count, 6))
            units[:, element] = np.eye(6)
            self._influences[element] = np.array([self._respond(nothing, unit, nothing)[1] for unit in units])
        return np.array([self._influences[element] for element in elements.tolist()]).reshape(-1, 6, count, 6)

    def field(self, basic: Floats) -> Floats:
        return statics.basic_field(self.system.mesh, self.on_mesh, basic)
