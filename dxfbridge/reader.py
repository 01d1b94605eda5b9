"""From a drawing to a Model. Every fault becomes a finding, so that `check` can show them all."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dxfbridge import assembly
from dxfbridge.blocks import model_space_items
from dxfbridge.document import open_document
from dxfbridge.drawn_loads import Entry, Placer, read_loads
from dxfbridge.hinges import place_hinges
from dxfbridge.items import Item
from dxfbridge.layers import Layers
from dxfbridge.log import Log
from dxfbridge.mapping import Mapping
from dxfbridge.mending_report import report_mending
from dxfbridge.scale import Scale, choose_scale
from dxfbridge.selection import Selection, select
from dxfbridge.settings_text import Settings, parse_combination, read_settings
from dxfbridge.skeleton import Skeleton
from dxfbridge.symbols import symbol_places
from dxfbridge.tags import TagFile
from solver.formats.reading import Reading
from solver.model.arrays import Floats, norm
from solver.model.errors import InputError
from solver.model.model import Model
from solver.model.validation import as_names


@dataclass(kw_only=True)
class DrawingReading(Reading):
    file: TagFile = field(repr=False)
    layers: Layers = field(repr=False)
    scale: Scale


def read_drawing(data: bytes, mapping: Mapping, chosen: Sequence[str], general: dict[str, Any]) -> DrawingReading:
    """`chosen` are globs of member layers. `general` overrides the mapping file, which overrides the SETTINGS layer."""
    file = TagFile(data)
    document, findings = open_document(file)
    log = Log(findings)
    layers = Layers(model_space_items(document), log)
    claims = {rule.place: layers.claim(rule, "support") for rule in mapping.supports}
    claims |= {rule.place: layers.claim(rule, "load") for rule in mapping.loads}
    members, properties = layers.members(chosen, mapping)
    settings = read_settings(layers.items(layers.with_role("settings")), log)
    settings.general |= mapping.general | general
    header = document.header.get("$INSUNITS", 0) if "$INSUNITS" in file.header else 0
    scale = choose_scale(settings.general, header, _diagonal(members), log)
    if scale.diagonal:
        model = _Interpreter(layers, mapping, settings, claims, log).model(members, properties, scale)
    else:
        model = Model()
        log.add(
            "error", "no-members", "no member was found. Draw lines on a layer such as BAR_IPE300, or give --layers."
        )
    layers.report()
    return DrawingReading(model, log.findings(scale.metres), file=file, layers=layers, scale=scale)


def _diagonal(members: Sequence[Item]) -> float:
    """Of the members that have a length: a stray dot far away says nothing about the structure's size."""
    paths = (member.path().tolist() if member.trace else member.points for member in members)
    points = [point for path in paths if path[0] != path[1] for point in path]
    return float(norm(np.ptp(points, axis=0))) if points else 0.0


@dataclass
class _Interpreter:
    layers: Layers
    mapping: Mapping
    settings: Settings
    claims: dict[str, list[str]]  # the layers of each rule
    log: Log

    def model(self, members: list[Item], properties: dict[str, dict[str, Any]], scale: Scale) -> Model:
        layers, log, general = self.layers, self.log, self.settings.general
        skeleton = self._skeleton(members, properties, scale)
        if not len(skeleton.frame.bars):
            log.add("error", "no-members", "every member is shorter than the tolerance. Check the unit.")
            return Model()
        drawn = self._drawn_supports(skeleton)
        ruled_supports, ruled_loads = (
            [select(rule, self.claims[rule.place], layers, skeleton, what, log) for rule in rules]
            for rules, what in ((self.mapping.supports, "support"), (self.mapping.loads, "load"))
        )
        marked = [place for selection in ruled_supports + ruled_loads for place in selection.places]
        skeleton = skeleton.cut_at([place for place, _ in drawn] + marked)
        skeleton, pins = place_hinges(skeleton, layers.items(layers.with_role("hinges")), log)
        report_mending(skeleton, properties, log)

        supports = [(skeleton.node_at(place), {"fixed": kind}) for place, kind in drawn]
        for selection in ruled_supports:
            with log.refusals("support", lead=f"{selection.rule.place}: "):
                if not selection.rule.keys.keys() & {"fixed", "springs"}:
                    raise InputError("the support holds nothing: give it 'fixed' or 'springs'.")
                supports += [(int(node), selection.rule.keys) for node in selection.nodes(skeleton)]
        loads = self._loads(skeleton, ruled_loads)

        model = assembly.empty_model(skeleton, [entry for entry, _, _ in loads], general, log)
        for group in ("materials", "sections"):
            for name, entry in self.mapping.tables.get(group, {}).items():
                with log.refusals("mapping", lead=f"{self.mapping.name}: "):
                    model.add(group, name, entry)
        assembly.complete_properties(model, properties, layers, general, log)
        assembly.add_bars(model, skeleton, properties, pins, log)
        assembly.add_supports(model, skeleton, supports, log)
        spelling: dict[str, str] = {}  # CAD does not tell LOAD_g from LOAD_G
        for entry, item, lead in loads:
            case = {"case": spelling.setdefault(entry["case"].lower(), entry["case"])} if "case" in entry else {}
            with log.refusals("load", item, lead):
                assembly.add_load(model, entry | case)
        self._add_analysis(model)
        return model

    def _skeleton(self, members: list[Item], properties: dict[str, dict[str, Any]], scale: Scale) -> Skeleton:
        layers = self.layers
        others = [*layers.with_role("support"), *layers.with_role("hinges"), *sorted(layers.claimed)]
        symbols = [item for item in layers.items(others) if item.kind != "text" and item.layer not in properties]
        marks = [point for item in symbols for point in (*item.points[:1], *item.points[-1:])]
        nodes = [item for item in layers.items(layers.with_role("nodes")) if item.kind in ("point", "circle")]
        joinable = np.array([properties[member.layer].get("join_crossings", False) for member in members])
        cuts = np.reshape([item.points[0] for item in nodes], (-1, 3))
        return Skeleton(members, scale, joinable, np.reshape(marks, (-1, 3)), cuts)

    def _drawn_supports(self, skeleton: Skeleton) -> list[tuple[Floats, str]]:
        found = []
        for name in self.layers.with_role("support"):
            kind, items = self.layers.meaning[name].support, self.layers.items([name])
            if kind:
                found += [(place, kind) for place in symbol_places(skeleton, items, "support", self.log)]
            elif any(item.kind != "text" for item in items):
                text = (
                    f"the layer {name} does not say what kind of support it holds, and was not read. Name it "
                    "SUPPORT_FIXED, SUPPORT_PINNED or SUPPORT_ROLLER, or give it a rule in a mapping file."
                )
                self.log.add("warning" if self.mapping.supports else "error", "support", text)
        return found

    def _loads(self, skeleton: Skeleton, ruled: list[Selection]) -> list[tuple[Entry, Item | None, str]]:
        """Each load, with what to blame if the model refuses it."""
        found: list[tuple[Entry, Item | None, str]] = []
        placer, seen = Placer(skeleton, self.log), set()
        for load in read_loads(self.layers, self.log):
            with self.log.refusals("load", load.item, f"the load '{load.text}' "):
                found += [(entry, load.item, f"'{load.text}': ") for entry in placer.place(load)]
            key = (load.item.points[0], repr(load.keys))
            if key in seen:
                text = f"the load '{load.text}' stands twice in the same place, and both are applied."
                self.log.add("warning", "load-twice", text, load.item)
            seen.add(key)
        for selection in ruled:
            lead = f"{selection.rule.place}: "
            with self.log.refusals("load", lead=lead):
                found += [(entry, None, lead) for entry in selection.loads(skeleton)]
        return found

    def _add_analysis(self, model: Model) -> None:
        cases = model.cases()
        for name, (text, item) in self.settings.combinations.items():
            with self.log.refusals("settings", item, f"cannot read '{name} = {text}': "):
                model.add_combination(name, parse_combination(name, text, cases))
        model.combinations |= self.mapping.tables.get("combinations", {})
        model.analysis = self.settings.analysis | self.mapping.tables.get("analysis", {})
        spelling = {name.lower(): name for name in (*cases, *model.combinations)}
        for key in model.analysis.keys() & {"load", "constant"}:
            model.analysis[key] = tuple(spelling.get(name.lower(), name) for name in as_names(model.analysis[key]))
