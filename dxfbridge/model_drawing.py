"""Draws a model by the layer conventions, so that it can be edited in CAD and read again."""

import io
import re
from collections import Counter
from typing import Any

import ezdxf
import numpy as np
from ezdxf.math import OCS

from dxfbridge.conventions import meaning_of
from dxfbridge.records import literal
from dxfbridge.scale import HEADER_CODES
from solver.mechanics.connecting import loose_nodes
from solver.mechanics.flattening import left_out, with_simple_loads
from solver.mechanics.frame import Frame
from solver.model.arrays import Floats
from solver.model.errors import InputError, some
from solver.model.freedoms import ENDS, FREEDOMS, held_by, moving_freedoms
from solver.model.keys import LOAD_DIMENSIONS
from solver.model.loads import DEFAULT_CASE, LineLoad, Load
from solver.model.materials import built_in_steel, steel_name
from solver.model.model import Model
from solver.model.parts import Bar
from solver.model.sections import catalogue
from solver.model.units import FORCE, MOMENT, Dimension, Units
from solver.scene.sheet import Sheet

_TARGET = "a drawing"
_COLOURS = {"support": 3, "load": 42, "hinges": 1, "settings": 8}
_SUPPORT_SYMBOLS = {
    "fixed": [(-1.2, 0), (1.2, 0), (1.2, -0.7), (-1.2, -0.7)],
    "pinned": [(0, 0), (-0.8, -1.3), (0.8, -1.3)],
    "roller": [(0, 0), (-0.8, -1.3), (0.8, -1.3), (0, 0), (-1.2, -1.8), (1.2, -1.8)],
}


def drawing_of(model: Model) -> tuple[bytes, list[str]]:
    """The DXF, and warnings of what the conventions cannot say. Names of nodes and bars are not kept."""
    if not model.bars:
        raise InputError("the model has no bars to draw. Add some.")
    if loose := loose_nodes(model):
        raise InputError(
            f"nodes {some(loose)} touch other parts, to which a drawing would join them. Mend the model first."
        )
    drawer = _Drawer(with_simple_loads(model, _TARGET))
    stream = io.StringIO()
    drawer.document.write(stream)
    unsaid = left_out(model, _TARGET, ("roll", "y_toward", "springs", "prestress", "divisions", "label"))
    return stream.getvalue().encode(), [*dict.fromkeys(drawer.warnings), *unsaid]


class _Drawer:
    def __init__(self, model: Model) -> None:
        self.model, self.frame = model, Frame(model)
        self.sheet = Sheet("", model, self.frame)
        self.ocs = OCS(self.sheet.view.normal + 0.0)
        self.warnings: list[str] = []
        self.document = ezdxf.new(
            "R2010", units={name: code for code, name in HEADER_CODES.items()}[model.units.length]
        )
        self.space = self.document.modelspace()
        for index, (name, bar) in enumerate(model.bars.items()):
            start, end = self.frame.ends[index]
            self.space.add_line(start, end, self._on(self._member_layer(bar)))
            self._releases(index, name, bar)
        self._supports()
        stacked: Counter[object] = Counter()
        for load in model.loads:
            self._load(load, stacked)
        self._settings()
        view, box = self.sheet.view, self.sheet.box
        aim = {"target": tuple(view.origin), "direction": tuple(view.normal)}
        self.document.set_modelspace_vport(1.8 * np.ptp(box, axis=0).max(), (0, 0), dxfattribs=aim)

    def _on(self, layer: str, flat: bool = False) -> dict[str, Any]:
        if layer not in self.document.layers:
            self.document.layers.add(layer, color=_COLOURS.get(meaning_of(layer).role, 7))
        return {"layer": layer} | ({"extrusion": self.ocs.uz} if flat else {})

    def _in_kn_m(self, value: float, dimension: Dimension) -> str:
        converted = value * self.model.units.size(dimension) / Units().size(dimension)
        return np.format_float_positional(converted + 0.0, precision=12, fractional=False, trim="-")

    def _member_layer(self, bar: Bar) -> str:
        model, words = self.model, [bar.kind.upper()]
        if bar.section is None:
            return words[0]
        section, material = model.section(bar.section), model.material(bar.material)
        steel = steel_name(bar.material or "")
        entry = catalogue.find(section.given["catalog"]) if section.given.keys() == {"catalog"} else None
        if entry and steel and material == built_in_steel(steel, model.units):
            return "_".join([*words, entry.name, steel])
        bends_alone = "Mp" in section.given and "Np" not in section.given and not section.outline
        for key, dimension in (("Mp", MOMENT), ("Np", FORCE))[
            bar.kind != "beam" : 1 if bends_alone and bar.kind == "beam" else 2
        ]:
            if strength := section.strength(key, material.fy):
                words.append(key.upper() + self._in_kn_m(strength, dimension))
        if not section.given.keys() <= {"Mp", "Np"}:
            self.warnings.append(
                f"Section {bar.section} is drawn by its plastic strengths alone, as {'_'.join(words)}."
            )
        return "_".join(words)

    def _releases(self, index: int, name: str, bar: Bar) -> None:
        pin = {"rz"} if self.model.plane else {"ry", "rz"}
        for side, end in enumerate(ENDS):
            free = {key for key in bar.releases.get(end, ()) if not self.model.plane or key in ("ux", "uy", "rz")}
            if free and free != pin:
                raise InputError(
                    f"{_TARGET} cannot hold the releases of bar {name}, only pins. Save a model file instead."
                )
            if free:
                length = self.frame.length[index]
                centre = self.frame.point(np.array([index]), np.array([length * (0.04, 0.96)[side]]))[0]
                radius = min(0.4 * self.sheet.height, 0.04 * length)
                self.space.add_circle(self.ocs.from_wcs(centre), radius, self._on("HINGES", flat=True))

    def _supports(self) -> None:
        model, moving = self.model, {FREEDOMS[index] for index in moving_freedoms(self.model.plane)}
        for node, support in model.supports.items():
            kinds = [
                kind
                for kind in _SUPPORT_SYMBOLS
                if set(held_by(kind, model.plane, model.up)) == moving & {*support.fixed}
            ]
            if not kinds or support.angle or support.axes:
                raise InputError(
                    f"{_TARGET} cannot hold the support at node {node}, only fixed, pinned and roller ones that "
                    "are not turned. Save a model file instead."
                )
            name = f"SUPPORT_{kinds[0].upper()}"
            if name not in self.document.blocks:
                points, block = (
                    np.multiply(_SUPPORT_SYMBOLS[kinds[0]], self.sheet.height).tolist(),
                    self.document.blocks.new(name),
                )
                block.add_lwpolyline(points[:4], close=True)
                if points[4:]:
                    block.add_line(*points[4:])
            self.space.add_blockref(name, self.ocs.from_wcs(model.nodes[node]), self._on(name, flat=True))

    def _text(self, layer: str, lines: list[str], at: Floats, corner: int = 7) -> None:
        text = r"\P".join(re.sub(r"[\\{}]", r"\\\g<0>", literal(line)) for line in lines)
        placed = {"insert": tuple(at), "char_height": 0.8 * self.sheet.height, "attachment_point": corner}
        self.space.add_mtext(
            text, self._on(layer, flat=True) | placed | {"text_direction": tuple(self.sheet.view.right)}
        )

    def _load(self, load: Load, stacked: Counter[object]) -> None:
        """Each text is anchored right where it acts; empty lines under it lift it clear of the others."""
        keys, layer = load.keys(), "LOAD" if load.case == DEFAULT_CASE else f"LOAD_{load.case}"
        if not re.fullmatch(r"\w[\w .+-]*", layer) or meaning_of(layer).case != load.case:
            raise InputError(f"the load case '{load.case}' cannot be part of a layer's name. Rename it.")
        values = []
        for key in (key for key in LOAD_DIMENSIONS if key in keys):
            text = "..".join(self._in_kn_m(each, LOAD_DIMENSIONS[key]) for each in np.ravel(keys[key]))
            values.append(f"{key if key[0] == 'q' else key.title()}={text}")
        if isinstance(load, LineLoad):
            bar = np.array([self.frame.bar_index[load.bar]])
            at = self.frame.point(bar, 0.37 * self.frame.length[bar])[0]  # braces cross at the middle
        else:
            at = np.array(self.model.nodes[keys["node"]])
        self._text(layer, ["; ".join(values), *[" "] * stacked[tuple(at)]], at)
        stacked[tuple(at)] += 1

    def _settings(self) -> None:
        model, view = self.model, self.sheet.view
        lines = [f"title = {model.title}"] * bool(model.title.strip())
        lines += [f"units = {model.units.length}", f"plane = {model.plane or 'none'}", f"up = {model.up}"]
        for key, value in model.analysis.items():
            if isinstance(value, dict):
                self.warnings.append(f"Left out, since {_TARGET} has no place for it: the setting '{key}'.")
            else:
                text = ", ".join(value) if isinstance(value, tuple) else value
                lines.append(f"{'analysis' if key == 'type' else key} = {text}")
        for name, factors in model.combinations.items():
            terms = " + ".join(f"{factor:.12g} * {case}" for case, factor in factors.items() if case in model.cases())
            lines.append(f"{name} = {terms.replace('+ -', '- ')}")
        corner = self.sheet.box[0] - [0, 5 * self.sheet.height]
        self._text("SETTINGS", lines, view.origin + view.shift(corner), corner=1)
