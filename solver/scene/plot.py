"""A curve, with axes, in a panel."""

import math

import numpy as np

from solver.analyses.result import Curve
from solver.model.arrays import Floats
from solver.scene.panels import Panel, write_title
from solver.scene.parts import Circle, figure, text_width
from solver.scene.sheet import MOST_LABELS, Sheet


def draw_curve(sheet: Sheet, panel: Panel, curve: Curve) -> None:
    height, view = sheet.height, sheet.view
    write_title(sheet, panel, "CURVE", curve.up)
    size = np.maximum(np.ptp(sheet.box, axis=0), [36 * height, 4 * height]) + [0, 0.2 * sheet.module]
    origin = panel.corner + view.shift(np.array([4 * height, -2 * height - size[1]]))
    ticks = [
        _ticks(min(own.min(), 0.0), max(own.max(), 0.0), count)
        for own, count in zip(curve.points.T, (5, size[1] / height / 4), strict=True)
    ]
    low, span = np.array([own[0] for own in ticks]), np.array([np.ptp(own) for own in ticks])

    def place(points: Floats) -> Floats:
        return origin + view.shift((points - low) / span * size)

    for axis, values in enumerate(ticks):
        for value in values:
            ends = np.array([low, low + span])
            ends[:, axis] = value
            sheet.line("CURVE", place(ends), faint=True, ink=False)
            width = text_width(text := figure(value), 0.85 * height)
            beside = [-width - 0.5 * height, -0.4 * height] if axis else [-width / 2, -1.5 * height]
            sheet.write("CURVE", text, place(ends[0]) + view.shift(np.array(beside)), 0.85 * height)
    sheet.write("CURVE", curve.right, origin + view.shift(np.array([0, -3.2 * height])), 0.85 * height)
    sheet.line("CURVE", place(curve.points))
    for text, *point in curve.marks[:MOST_LABELS]:
        sheet.circle(Circle("CURVE", place(np.array(point)), 0.25 * height, solid=True))
        sheet.label("CURVE", text, place(np.array(point)), view.right - view.up, optional=True)


def _ticks(low: float, high: float, count: float) -> Floats:
    rough = ((high - low) or 1.0) / max(count, 1.5)
    step = next(each for each in np.array([1, 2, 5, 10]) * 10.0 ** math.floor(math.log10(rough)) if each >= rough)
    return step * np.arange(math.floor(low / step + 1e-6), max(math.ceil(high / step - 1e-6), 1) + 1)
