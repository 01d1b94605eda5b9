"""The scenes of a result: one for each load, or each mode."""

from collections.abc import Sequence

import numpy as np

from solver.analyses.result import Exhibit, Forces, Result
from solver.model.errors import some
from solver.model.model import Model
from solver.scene import arrows
from solver.scene.deformed import draw_deformed, draw_hinges, number_hinges
from solver.scene.diagrams import draw_diagrams
from solver.scene.parts import RESULT_LAYERS, Scene, figure
from solver.scene.sheet import MOST_LABELS, Sheet, Surroundings
from solver.scene.structure import draw_loads, draw_structure, outward, self_weight

SIGNATURE = "Analysed with Rotula."
_MOST_WARNINGS = 5


def result_scenes(model: Model, result: Result, around: Surroundings | None = None) -> list[Scene]:
    """One for each exhibit, in order. With `around` the scenes go into a drawing; without, they show the model too."""
    exhibits = result.exhibits()
    return [_scene(model, exhibit, exhibits, result.warnings, around) for exhibit in exhibits]


def _scene(
    model: Model, own: Exhibit, every: list[Exhibit], warnings: Sequence[str], around: Surroundings | None
) -> Scene:
    sheet = Sheet(own.name, model, own.frame, around)
    sheet.scene.layers += RESULT_LAYERS
    if around is None:
        draw_structure(sheet, "MODEL")
    magnification = draw_deformed(sheet, "DEFORMED", own.shape, own.hinges)
    draw_hinges(sheet, own.hinges)
    if around is None:
        draw_loads(sheet, "LOADS", own.factors)
    if own.forces:
        _draw_reactions(sheet, own.forces)
        number_hinges(sheet, tuple(own.hinges))
        draw_diagrams(sheet, own.forces.field, own.stress_ratios)

    lines = [(sheet.model.title, 1.2)] * bool(sheet.model.title) + [(own.headline, 1.7), (" ".join(own.lines), 1.0)]
    if around and len(every) > 1:
        lines.append((f"On layers of their own: {some([each.name for each in every if each is not own])}.", 1.0))
    remarks = ["Loads are shown per length of bar, and before any load factor."] * (around is None)
    remarks += [f"Displacements are drawn {figure(magnification)} times their size."] * (
        own.is_to_scale and magnification > 0
    )
    if weight := self_weight(sheet, own.factors):
        remarks.append(f"Self weight times {figure(weight)} is included.")
    lines.append((" ".join([*remarks, *own.notes, SIGNATURE]), 0.85))
    lines += [(f"Warning: {text}", 0.85) for text in warnings[:_MOST_WARNINGS]]
    if len(warnings) > _MOST_WARNINGS:
        lines.append((f"{len(warnings) - _MOST_WARNINGS} more warnings are in the summary.", 0.85))
    sheet.heading([("TEXT", text, size) for text, size in lines])
    return sheet.scene


def _draw_reactions(sheet: Sheet, forces: Forces) -> None:
    frame = sheet.frame
    size = np.abs(forces.reactions) / np.repeat([1.0, frame.size], 3)
    least = 1e-7 * max(size.max(), np.abs(forces.field.cubics[:, :3, 0]).max())
    reactions, away = np.where(size > least, forces.reactions, 0.0), outward(sheet)
    nodes = np.flatnonzero(forces.supported)
    for rank, node in enumerate(nodes[np.argsort(-size[nodes].max(axis=1), kind="stable")]):
        beside = sheet.view.right * np.sign(sheet.view.flat(frame.xyz[node])[0]) * 0.15 - 0.5 * sheet.view.up
        arrows.forces(
            sheet, "REACTIONS", frame.xyz[node], reactions[node], away[node] + beside, 2.7, rank < MOST_LABELS
        )
