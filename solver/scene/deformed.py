"""A displaced shape, and the hinges that allow it."""

import numpy as np

from solver.analyses.result import Hinge, Shape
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
    return min(0.09 * frame.size / largest, max(0.3 / max(slope, 1e-300), 0.1 * sheet.module / largest))


def draw_deformed(sheet: Sheet, layer: str, shape: Shape, scale: float) -> Floats:
    """Draws the bars that move, and returns the displaced place of each of the shape's points."""
    frame = sheet.frame
    points = frame.point(shape.bar, shape.at) + scale * shape.displacement
    nodes = frame.xyz + scale * shape.nodes[:, :3]
    starts = np.flatnonzero(changes(shape.bar))
    moves = np.maximum.reduceat(norm(shape.displacement), starts) * scale > 1e-6 * sheet.height
    by_bar = np.split(points, starts[1:])
    for bar in np.flatnonzero(moves):
        path = np.vstack([nodes[frame.nodes[bar, 0]], by_bar[bar], nodes[frame.nodes[bar, 1]]])
        sheet.line(layer, path[np.append(True, norm(np.diff(path, axis=0)) > 1e-9 * sheet.height)])
    return points


def draw_hinges(sheet: Sheet, hinges: tuple[Hinge, ...], shape: Shape, displaced: Floats) -> None:
    frame, radius = sheet.frame, min(0.6 * sheet.height, sheet.module / 10)
    keys = shape.bar + 1j * shape.at
    for number, hinge in enumerate(hinges, 1):
        data: dict[str, str | float] = {
            "hinge": number,
            "bar": hinge.bar,
            "at": hinge.at,
            "rotation": hinge.rotation,
            "extension": hinge.extension,
        }
        sheet.circle(Circle("HINGES", np.array(hinge.xyz), radius, data=data))
        bar = frame.bar_index[hinge.bar]
        point = int(np.searchsorted(keys, bar + 1j * hinge.at))
        kink = displaced[point] if frame.is_beam[bar] else displaced[point - (hinge.at > 0) : point + 1].mean(axis=0)
        sheet.circle(Circle("DEFORMED", kink, 0.45 * radius, solid=True))


def number_hinges(sheet: Sheet, hinges: tuple[Hinge, ...]) -> None:
    """Each number stands toward the middle of its bar, which tells apart the hinges round one joint."""
    frame = sheet.frame
    for number, hinge in enumerate(hinges if len(hinges) <= MOST_LABELS else (), 1):
        bar = frame.bar_index[hinge.bar]
        inward = frame.axes[bar, 0] * np.round(1 - 2 * hinge.at / frame.length[bar])
        side = np.cross(sheet.view.normal, frame.axes[bar, 0])
        sheet.label("TEXT", f"H{number}", np.array(hinge.xyz), side + 1.3 * inward, clear=0.8)
