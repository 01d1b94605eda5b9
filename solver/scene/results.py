"""The scenes of a result: one for each load."""

import numpy as np

from solver.analyses.result import LoadResult, Result
from solver.model.errors import counted, some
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
    """The governing load comes first. With `around` the scenes go into a drawing; without, they show the model too."""
    names = sorted(result.results, key=lambda name: result.results[name].load_factor)
    return [_scene(model, result, name, around) for name in names]


def _scene(model: Model, result: Result, name: str, around: Surroundings | None) -> Scene:
    own = result.results[name]
    sheet = Sheet(name, model, own.frame, around)
    sheet.scene.layers += RESULT_LAYERS
    if around is None:
        draw_structure(sheet, "MODEL")
    draw_deformed(sheet, "DEFORMED", own.shape, own.hinges)
    draw_hinges(sheet, own.hinges)
    if around is None:
        draw_loads(sheet, "LOADS", own.factors)
    _draw_reactions(sheet, own)
    number_hinges(sheet, own.hinges)
    draw_diagrams(sheet, own.forces)
    sheet.heading([("TEXT", text, size) for text, size in _heading(sheet, result, name, around is None)])
    return sheet.scene


def _draw_reactions(sheet: Sheet, own: LoadResult) -> None:
    size = np.abs(own.reactions) / np.repeat([1.0, own.frame.size], 3)
    reactions, away = np.where(size > 1e-7 * size.max(), own.reactions, 0.0), outward(sheet)
    nodes = np.flatnonzero(own.supported)
    for rank, node in enumerate(nodes[np.argsort(-size[nodes].max(axis=1), kind="stable")]):
        beside = sheet.view.right * np.sign(sheet.view.flat(own.frame.xyz[node])[0]) * 0.15 - 0.5 * sheet.view.up
        arrows.forces(
            sheet, "REACTIONS", own.frame.xyz[node], reactions[node], away[node] + beside, 2.7, rank < MOST_LABELS
        )


def _heading(sheet: Sheet, result: Result, name: str, shows_loads: bool) -> list[tuple[str, float]]:
    own = result.results[name]
    lines = [(sheet.model.title, 1.2)] if sheet.model.title else []
    load = "" if name == "default" else f" for {name}"
    lines.append((f"Collapse load factor{load}: {own.load_factor:#.4g}".rstrip("."), 1.7))
    verdict = " The structure collapses before the loads reach their full value." * (own.load_factor < 1)
    bounds = (
        f"Lower bound {own.lower_bound:.7g}, upper bound {own.upper_bound:.7g}; {counted(len(own.hinges), 'hinge')}."
    )
    lines.append((bounds + verdict, 1.0))
    if others := [f"{other} {each.load_factor:.4g}" for other, each in result.results.items() if other != name]:
        lines.append((f"Other loads{'' if shows_loads else ', on their own layers'}: {some(others)}.", 1.0))
    remarks = ["Loads are shown before the factor, and per length of bar."] * shows_loads + [
        "Reactions and forces are those at collapse."
    ]
    if weight := self_weight(sheet, own.factors):
        remarks.append(f"Self weight times {figure(weight)} is included.")
    lines.append((" ".join([*remarks, *own.notes, SIGNATURE]), 0.85))
    lines += [(f"Warning: {text}", 0.85) for text in result.warnings[:_MOST_WARNINGS]]
    if len(result.warnings) > _MOST_WARNINGS:
        lines.append((f"{len(result.warnings) - _MOST_WARNINGS} more warnings are in the summary.", 0.85))
    return lines
