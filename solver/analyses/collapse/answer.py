"""Checks both bounds, and turns them into a result."""

from types import MappingProxyType

import numpy as np

from solver.analyses.collapse.lower_bound import equilibrium, force_field
from solver.analyses.collapse.mechanism import Mechanism, misfit
from solver.analyses.collapse.result import Collapse
from solver.analyses.collapse.search import Bounds, promised_gap
from solver.analyses.collapse.structure import Problem
from solver.analyses.result import Forces, Hinge, frozen
from solver.mechanics.frame import Frame
from solver.mechanics.shapes import Shape, kinked_shape
from solver.mechanics.statics import FACE
from solver.model.arrays import Floats, Ints, norm
from solver.model.errors import NoAnswerError

_MOST_RESIDUAL = 1e-6


def checked_result(problem: Problem, bounds: Bounds) -> tuple[Collapse, list[str]]:
    structure, frame = problem.structure, problem.structure.frame
    reactions, imbalance = equilibrium(problem, bounds.lower)
    residual = max(imbalance, misfit(problem, bounds.mechanism))
    if not residual < _MOST_RESIDUAL:
        raise NoAnswerError(
            f"the answer for load '{problem.name}' failed its own check of equilibrium and compatibility (by "
            f"{residual:.1g}). Look for a near-mechanism, or strengths or lengths that differ by a factor of a million."
        )
    lower, upper = float(bounds.lower.factors[0]), bounds.mechanism.factor
    at_nodes = problem.at_nodes
    forces = force_field(problem, bounds.lower)
    forces.cubics[~frame.is_beam[problem.segments.bar], 1:] = 0.0
    shape, hinges, slack = moved(problem, bounds.shown)
    frozen(forces.cubics, reactions, *vars(shape).values())
    result = Collapse(
        load_factor=float(f"{upper if at_nodes else lower:.10g}"),
        lower_bound=float(f"{lower:.10g}"),
        upper_bound=float(f"{max(upper, lower) if upper > lower * (1 - 1e-9) else upper:.10g}"),
        hinges=hinges,
        slack=slack,
        factors=MappingProxyType(problem.load_set.factors),
        constant=tuple(problem.load_set.constant),
        frame=frame,
        shape=shape,
        forces=Forces(forces, reactions, structure.restraints.supported),
    )
    if abs(upper - lower) <= promised_gap(problem) * upper:
        return result, []
    cause = "with hinges at nodes only, the factor may be too high" if at_nodes else "the bounds did not meet"
    return result, [
        f"Load '{problem.name}': {cause}. The collapse factor lies between {lower:.7g} and {upper:.7g}; "
        "the forces and reactions are those at the lower bound."
    ]


def moved(problem: Problem, mechanism: Mechanism) -> tuple[Shape, tuple[Hinge, ...], tuple[str, ...]]:
    """The mechanism, scaled so that the point that moves most moves by one; its hinges; and its slack cables."""
    frame, segments = problem.structure.frame, problem.segments
    real = norm(mechanism.strain / np.array([frame.size, 1.0, 1.0, 1.0])[: mechanism.strain.shape[1]])
    real = real > 1e-6 * real.max()
    bar, at = segments.bar[mechanism.segment[real]], segments.distance(mechanism.segment, mechanism.t)[real]
    at = np.where(frame.is_beam[bar] | (mechanism.t[real] != 0.5), at, frame.length[bar] / 2)
    places, place = np.unique(bar + 1j * np.round(at / frame.length[bar], 11), return_inverse=True)
    strain = np.zeros((len(places), mechanism.strain.shape[1]))
    np.add.at(strain, place, mechanism.strain[real])
    strain[np.abs(strain) < 1e-9 * np.abs(strain).max()] = 0.0
    bar = places.real.astype(int)
    at = places.imag * frame.length[bar]

    shape = _shape(problem, mechanism.motion, bar, at, strain)
    size = float(norm(np.vstack([shape.displacement, shape.nodes[:, :3]])).max())
    turn = float(np.abs(strain[:, 1:]).max())
    size = size if size > 1e-9 * turn * frame.size else turn  # a joint that only turns
    slack = frame.is_cable[bar] & (strain[:, 0] < 0)
    rows = zip(bar, at.tolist(), frame.point(bar, at).tolist(), strain / size, slack, strict=True)
    hinges = tuple(
        hinge_of(frame, index, distance, tuple(xyz), own)
        for index, distance, xyz, own, is_slack in rows
        if not is_slack
    )
    scaled = Shape(shape.nodes / size, shape.bar, shape.at, shape.displacement / size)
    return scaled, hinges, tuple(frame.bar_names[index] for index in np.unique(bar[slack]))


def hinge_of(frame: Frame, bar: int, at: float, xyz: tuple[float, ...], strain: Floats) -> Hinge:
    extension, *turns = (strain + 0.0).tolist()
    if len(turns) == 1:
        return Hinge(frame.bar_names[bar], at, xyz, turns[0], extension)
    vector = np.array([turns[2], -turns[1], turns[0]]) @ frame.axes[bar]
    size = float(norm(vector))
    return Hinge(
        frame.bar_names[bar], at, xyz, size, extension, tuple((vector / size + 0.0).tolist()) if size else None
    )


def _shape(problem: Problem, motion: Floats, bar: Ints, at: Floats, strain: Floats) -> Shape:
    structure, frame = problem.structure, problem.structure.frame
    nodes, every = structure.at_nodes(motion), np.arange(len(frame.length))
    slips = np.zeros((len(every), 2, 6))
    slips[structure.releases] = -motion[len(structure.free) :]
    gaps = frame.to_global(every, (slips * FACE)[..., :3] * [[1.0], [-1.0]])
    return kinked_shape(frame, nodes, bar, at, strain, gaps)
