"""A displaced shape, and the hinges that allow it."""

from collections.abc import Sequence

import numpy as np

from solver.analyses.result import Hinge
from solver.mechanics.frame import Frame
from solver.mechanics.shapes import Shape
from solver.model.arrays import Floats, changes, norm
from solver.scene.parts import Circle
from solver.scene.sheet import MOST_LABELS, Sheet


def fitting_scale(sheet: Sheet, shape: Shape) -> float:
    """The magnification at which a shape is plain to see, and no bar turns or stretches out of recognition."""
    frame = sheet.frame
    largest = float(norm(shape.displacement).max())
    if not largest:
        return 0.0
    steps = np.diff(shape.at)
    within = ~changes(shape.bar)[1:] & (steps > 0.02 * frame.length[shape.bar[1:]])
    slope = float((norm(np.diff(shape.displacement, axis=0))[within] / steps[within]).max(initial=0.0))
    scale = min(0.09 * frame.size / largest, max(0.3 / max(slope, 1e-300), 0.1 * sheet.module / largest))
    return float(f"{scale:.2g}")


def moving_bars(frame: Frame, shape: Shape) -> dict[int, tuple[Floats, Floats]]:
    """For each bar that moves: points from node to node, and their displacements. The second point starts the bar."""
    starts = np.flatnonzero(changes(shape.bar))
    size = norm(shape.displacement)
    points, moves = (np.split(each, starts[1:]) for each in (frame.point(shape.bar, shape.at), shape.displacement))
    found = {}
    for bar in np.flatnonzero(np.maximum.reduceat(size, starts) > 1e-6 * size.max()).tolist():
        places, shifts = frame.xyz[frame.nodes[bar]], shape.nodes[frame.nodes[bar], :3]
        found[bar] = np.vstack([places[0], points[bar], places[1]]), np.vstack([shifts[0], moves[bar], shifts[1]])
    return found


def hinge_displacements(frame: Frame, shape: Shape, hinges: Sequence[Hinge]) -> Floats:
    bar = np.array([frame.bar_index[hinge.bar] for hinge in hinges], dtype=int)
    at = np.array([hinge.at for hinge in hinges])
    after = np.maximum(np.searchsorted(shape.bar + 1j * shape.at, bar + 1j * at), np.searchsorted(shape.bar, bar) + 1)
    after = np.minimum(after, np.searchsorted(shape.bar, bar, side="right") - 1)
    share = ((at - shape.at[after - 1]) / np.maximum(shape.at[after] - shape.at[after - 1], 1e-300))[:, None]
    return (1 - share) * shape.displacement[after - 1] + share * shape.displacement[after]


def hinge_radius(sheet: Sheet) -> float:
    return min(0.6 * sheet.height, sheet.module / 10)


def draw_deformed(sheet: Sheet, layer: str, shape: Shape, hinges: Sequence[Hinge] = ()) -> float:
    """The bars that move, with a dot at each hinge. Returns the magnification."""
    scale = fitting_scale(sheet, shape)
    for points, moves in moving_bars(sheet.frame, shape).values():
        path = points + scale * moves
        sheet.line(layer, path[np.append(True, norm(np.diff(path, axis=0)) > 1e-9 * sheet.height)])
    for hinge, move in zip(hinges, hinge_displacements(sheet.frame, shape, hinges), strict=True):
        sheet.circle(Circle(layer, hinge.xyz + scale * move, 0.45 * hinge_radius(sheet), solid=True))
    return scale


def draw_hinges(sheet: Sheet, hinges: Sequence[Hinge]) -> None:
    for number, hinge in enumerate(hinges, 1):
        data = {"hinge": number} | {key: value for key, value in vars(hinge).items() if key not in ("xyz", "axis")}
        sheet.circle(Circle("HINGES", np.array(hinge.xyz), hinge_radius(sheet), data=data))
        if hinge.axis:
            sheet.line("HINGES", hinge.xyz + np.outer([-2.5, 2.5], hinge.axis) * hinge_radius(sheet))


def number_hinges(sheet: Sheet, hinges: tuple[Hinge, ...]) -> None:
    """Each number stands toward the middle of its bar, which tells apart the hinges round one joint."""
    frame = sheet.frame
    for number, hinge in enumerate(hinges if len(hinges) <= MOST_LABELS else (), 1):
        bar = frame.bar_index[hinge.bar]
        inward = frame.axes[bar, 0] * np.round(1 - 2 * hinge.at / frame.length[bar])
        side = np.cross(sheet.view.normal, frame.axes[bar, 0])
        sheet.label("TEXT", f"H{number}", np.array(hinge.xyz), side + 1.3 * inward, clear=0.8)
