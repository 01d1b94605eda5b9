"""Proves, with no factorisation, that the usual rigid-jointed frame is no mechanism."""

import numpy as np

from solver.mechanics.frame import Frame
from solver.mechanics.restraints import Restraints
from solver.mechanics.rotations import crossing
from solver.model.wireframe import groups


def is_surely_held(frame: Frame, restraints: Restraints) -> bool:
    """Beams with no release join nodes into bodies. True if the supports of each body hold it on their own.

    The other beams must each be unreleased at one end, so that they cannot move between their releases either.
    """
    is_free_end = frame.released.any(axis=2)
    if is_free_end.all(axis=1).any():
        return False
    body = groups(len(frame.xyz), frame.nodes[frame.is_beam & ~is_free_end.any(axis=1)])
    count = np.bincount(body)
    centre = np.column_stack([np.bincount(body, own) for own in frame.xyz.T]) / count[:, None]
    motions = np.tile(np.eye(6), (len(body), 1, 1))
    motions[:, :3, 3:] = -crossing((frame.xyz - centre[body]) / frame.size)
    held = motions * ~restraints.free.reshape(-1, 6, 1)
    squares = np.zeros((len(count), 6, 6))
    np.add.at(squares, body, held.swapaxes(1, 2) @ held)
    least, *_, greatest = np.linalg.eigvalsh(squares).T
    return bool((least > 1e-8 * greatest).all())
