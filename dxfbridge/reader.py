"""From a drawing to a Model. Every fault becomes a finding, so that `check` can show them all."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from dxfbridge import assembly
from dxfbridge.blocks import model_space_items
from dxfbridge.document import open_document
from dxfbridge.drawn_loads import Entry, Placer, read_loads
from dxfbridge.drawn_notes import add_mass, add_notes
from dxfbridge.drawn_sliders import add_sliders, drawn_sliders
from dxfbridge.hinges import place_hinges
from dxfbridge.items import Item
from dxfbridge.layers import Layers
from dxfbridge.log import Log
from dxfbridge.mapping import Mapping
from dxfbridge.mending_report import report_left_out, report_mending
from dxfbridge.notes import read_notes
from dxfbridge.plain_lines import PlainLines
from dxfbridge.scale import Scale, choose_scale
from dxfbridge.selection import Selection, select
from dxfbridge.settings_text import STORED, Settings, add_analysis
from dxfbridge.skeleton import skeleton_of
from dxfbridge.stored.opening import followed_model, settings_of, stored_in
from dxfbridge.symbols import drawn_supports
from dxfbridge.tags import TagFile
from solver.formats.reading import Reading
from solver.model.arrays import norm
from solver.model.errors import InputError
from solver.model.model import Model
from solver.model.units import LENGTHS


@dataclass(kw_only=True)
class DrawingReading(Reading):
    file: TagFile = field(repr=False)
    layers: Layers = field(repr=False)
    scale: Scale
    is_stored: bool = False

    @property
    def to_model(self) -> float:
        """The model's units of length in one of the drawing's."""
        return self.scale.metres / LENGTHS[self.model.units.length]


def read_drawing(
    data: bytes, mapping: Mapping, chosen: Sequence[str], general: dict[str, Any], folder: Path
) -> DrawingReading:
    """`chosen` are globs of member layers. `general` overrides the mapping file, which overrides the SETTINGS layer."""
    file = TagFile(data)
    document, findings = open_document(file, plain := PlainLines(file))
    log = Log(findings)
    items = model_space_items(document, plain)
    layers, stored = Layers(items, log), stored_in(items, mapping, log)
    claims = {rule.place: layers.claim(rule, "support") for rule in mapping.supports}
    claims |= {rule.place: layers.claim(rule, "load") for rule in mapping.loads}
    claims |= {rule.place: layers.claim(rule, "mass") for rule in mapping.masses}
    members, properties = layers.members(chosen, mapping)
    settings = settings_of(stored, layers, log, folder)
    settings.general |= mapping.general | general
    header = document.header.get("$INSUNITS", 0) if "$INSUNITS" in file.header else 0
    if stored:
        settings.general.setdefault("units", stored.model.units.length)
    elif settings.needs_stored:
        text = (
            "this drawing stood for more than is drawn, and the XDATA that held the rest is gone. Convert the model "
            f"again, or delete the line '{STORED}' to go on with what is drawn alone."
        )
        log.add("error", "stored", text, settings.needs_stored)
    scale = choose_scale(settings.general, header, _diagonal(members), Log([]) if stored and not general else log)
    if scale.diagonal and stored:
        model = followed_model(stored, layers, members, properties, settings, scale, log)
    elif scale.diagonal:
        model = _Interpreter(layers, mapping, settings, claims, log).model(members, properties, scale)
    else:
        model = Model()
        log.add(
            "error", "no-members", "no member was found. Draw lines on a layer such as BAR_IPE300, or give --layers."
        )
    layers.report()
    reading = DrawingReading(model, file=file, layers=layers, scale=scale, is_stored=bool(stored))
    reading.findings = log.findings(reading.to_model)
    return reading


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
        skeleton = skeleton_of(layers, members, properties, scale)
        if not len(skeleton.frame.bars):
            log.add("error", "no-members", "every member is shorter than the tolerance. Check the unit.")
            return Model()
        drawn = drawn_supports(skeleton, layers, log, "warning" if self.mapping.supports else "error")
        ruled_supports, ruled_loads, ruled_masses = (
            [select(rule, self.claims[rule.place], layers, skeleton, what, log) for rule in rules]
            for rules, what in (
                (self.mapping.supports, "support"),
                (self.mapping.loads, "load"),
                (self.mapping.masses, "mass"),
            )
        )
        marked = [place for selection in ruled_supports + ruled_loads + ruled_masses for place in selection.places]
        sliders = drawn_sliders(skeleton, layers, log)
        skeleton = skeleton.cut_at([place for place, _ in drawn] + marked + [each.place for each in sliders])
        skeleton, pins = place_hinges(skeleton, layers.items(layers.with_role("hinges")), log)
        report_mending(skeleton, properties, log)
        report_left_out(skeleton, layers, log)

        supports = [(skeleton.node_at(place), {"fixed": kind}) for place, kind in drawn]
        for selection in ruled_supports:
            with log.refusals("support", lead=f"{selection.rule.place}: "):
                if not selection.rule.keys.keys() & {"fixed", "springs"}:
                    raise InputError("the support holds nothing: give it 'fixed' or 'springs'.")
                supports += [(int(node), selection.rule.keys) for node in selection.nodes(skeleton)]
        placer = Placer(skeleton, log)
        loads = self._loads(placer, ruled_loads)

        model = assembly.empty_model(skeleton, [entry for entry, _, _ in loads], general, log)
        for group in ("materials", "sections"):
            for name, entry in self.mapping.tables.get(group, {}).items():
                with log.refusals("mapping", lead=f"{self.mapping.name}: "):
                    model.add(group, name, entry)
        assembly.complete_properties(model, properties, layers, general, log)
        assembly.add_bars(model, skeleton, properties, pins, log)
        assembly.add_supports(model, skeleton, supports, log)
        names = list(model.nodes), list(model.bars)
        spelling: dict[str, str] = {}  # CAD does not tell LOAD_g from LOAD_G
        for entry, item, lead in loads:
            case = {"case": spelling.setdefault(entry["case"].lower(), entry["case"])} if "case" in entry else {}
            with log.refusals("load", item, lead):
                assembly.add_load(model, entry | case, *names)
        self._add_notes(model, placer, ruled_masses)
        add_sliders(model, skeleton, sliders, log)
        add_analysis(model, self.settings, self.mapping.tables, log)
        return model

    def _add_notes(self, model: Model, placer: Placer, ruled_masses: list[Selection]) -> None:
        nodes, bars = list(model.nodes), list(model.bars)
        for selection in ruled_masses:
            with self.log.refusals("mass", lead=f"{selection.rule.place}: "):
                for node in selection.nodes(placer.skeleton):
                    add_mass(model, nodes[node], selection.rule.keys)
        add_notes(
            model,
            read_notes(self.layers, model.units, self.log),
            lambda note: [bars[bar] for bar in placer.bars_at(note.item)],
            lambda note: nodes[placer.node_at(note.item, note.text)],
            self.log,
        )

    def _loads(self, placer: Placer, ruled: list[Selection]) -> list[tuple[Entry, Item | None, str]]:
        """Each load, with what to blame if the model refuses it."""
        found: list[tuple[Entry, Item | None, str]] = []
        seen = set()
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
                found += [(entry, None, lead) for entry in selection.loads(placer.skeleton)]
        return found
