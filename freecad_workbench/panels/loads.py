"""The panels for loads, and for the analysis with its combinations."""

import re
from typing import Any

from dxfbridge.settings_text import parse_combination, parse_ranges
from freecad_workbench import scripting
from freecad_workbench.bridge.document import read_model
from freecad_workbench.bridge.tree import ensure_root
from freecad_workbench.objects.base import of_kind
from freecad_workbench.objects.model import root_of
from freecad_workbench.panels.base import Panel, with_unit
from freecad_workbench.panels.qt import QtWidgets
from freecad_workbench.scripting.selection import picked
from solver.analyses import TYPES, settings_of
from solver.model import keys
from solver.model.errors import InputError
from solver.model.freedoms import FREEDOMS, LINE_LOADS, NODE_LOADS, PLANES, moving_freedoms
from solver.model.loads import DEFAULT_CASE
from solver.model.validation import as_names

_KINDS = {
    "Force on nodes": NODE_LOADS,
    "Distributed on bars": (*LINE_LOADS, "from", "to", "axes"),
    "Force along bars": (*NODE_LOADS, "at", "axes"),
    "Self weight": ("self_weight",),
    "Temperature": ("temperature", "gradient"),
    "Settlement": FREEDOMS,
}
_USUAL = {"method": "auto", "interaction": "axial", "hinges": "anywhere"}
_NO_TYPE = "collapse, if strengths are known"


class LoadPanel(Panel):
    title, symbol = "Loads", "load"

    def build(self) -> None:
        model = read_model(self.document)
        self.count_selected("Node", "Bar")
        self.choice("kind", "Load", _KINDS).currentTextChanged.connect(self._show_kind)
        self.fields["kind"].activated.connect(lambda: setattr(self, "_is_chosen", True))
        self.choice(
            "case", "Case", [DEFAULT_CASE, *model.cases()], (model.cases() or [DEFAULT_CASE])[-1], editable=True
        )
        moving, self._is_chosen = moving_freedoms(model.plane), False
        self._idle = {
            group[index]
            for group in (NODE_LOADS, LINE_LOADS, FREEDOMS)
            for index in range(len(group))
            if index not in moving
        }
        self._units = {name: model.units.name(dimension) for name, dimension in keys.LOAD_DIMENSIONS.items()}
        self._units |= dict.fromkeys(("at", "from", "to", *FREEDOMS[:3]), model.units.length) | dict.fromkeys(
            FREEDOMS[3:], "rad"
        )
        self._units |= dict.fromkeys(("self_weight", "temperature", "gradient"), "")
        for name, unit in self._units.items():
            label = name if name in (*LINE_LOADS, *FREEDOMS) else name.replace("_", " ").capitalize()
            self.line(
                name,
                label + f" ({unit})" * bool(unit),
                "1" * (name == "self_weight"),
                "0..-12 varies along the bar" * (name in LINE_LOADS),
            )
        self.choice("axes", "Axes", ("global", "local", "projected"))
        self.note(f"{model.up} is up, so a weight is negative: {'q' + model.up.lower()} = -10.")
        self._show_kind(self.value("kind"))

    def poll(self) -> None:
        """Until a kind is chosen or a value typed, it follows the selection."""
        if not self._is_chosen and self.fields["kind"].currentIndex() < 2 and not self._typed() and self.selection():
            self.fields["kind"].setCurrentIndex(int(not picked(self.selection(), "Node")))

    def _show_kind(self, kind: str) -> None:
        self.show_rows({name: name in _KINDS[kind] and name not in self._idle for name in (*self._units, "axes")})

    def _typed(self) -> list[str]:
        return [name for name in _KINDS[self.value("kind")] if name in self._units and self.value(name)]

    def apply(self) -> None:
        entry: dict[str, Any] = {"case": self.value("case") or None}
        for name in self._typed():
            values = [with_unit(part, self._units[name]) for part in self.value(name).split("..")]
            entry[name] = values if len(values) > 1 else values[0]
        if not entry.keys() - {"case", "at", "from", "to"}:
            raise InputError("type the load's value.")
        if "at" in _KINDS[self.value("kind")] and "at" not in entry:
            raise InputError("type 'At', the force's distance from the bar's start.")
        if "axes" in _KINDS[self.value("kind")]:
            entry["axes"] = self.value("axes")
        scripting.make_load(self.document if "self_weight" in entry else self.selection(), **entry)


class AnalysisPanel(Panel):
    title, symbol = "Analysis and combinations", "analysis"

    def build(self) -> None:
        model, root = read_model(self.document), root_of(self.document)
        self._cases = model.cases()
        self.choice(
            "plane",
            "Plane",
            ("follow the nodes", *PLANES, "space"),
            root.Plane if root and not root.FindPlane else None,
        )
        self.choice("type", "Type", (_NO_TYPE, *TYPES), model.analysis.get("type"))
        for name, usual in _USUAL.items():
            choices = keys.ANALYSIS.keys[name].schema()["enum"]
            self.choice(name, name.title(), choices, model.analysis.get(name, usual))
        self.flag(
            "critical_factor", "Find the elastic critical factor too", model.analysis.get("critical_factor", True)
        )
        self.flag("second_order", "Second order", model.analysis.get("second_order", False))
        ranges = "; ".join(
            f"{case} {low:g}..{high:g}" for case, (low, high) in model.analysis.get("ranges", {}).items()
        )
        self.line("ranges", "Ranges", ranges, "Such as: Q 0..1; W -1..1")
        self.line("modes", "Modes", str(model.analysis.get("modes", "")), "Empty: the lowest alone")
        self.note(f"Load cases: {', '.join(self._cases) or 'none yet'}.")
        self.line(
            "load",
            "Solve",
            ", ".join(as_names(model.analysis.get("load", ()))),
            "Empty: every combination, else every case",
        )
        self.line(
            "constant",
            "Hold constant",
            ", ".join(as_names(model.analysis.get("constant", ()))),
            "Cases that do not grow",
        )
        terms = {
            name: " + ".join(f"{factor:.12g} * {case}" for case, factor in own.items())
            for name, own in model.combinations.items()
        }
        text = "\n".join(f"{name} = {own.replace('+ -', '- ')}" for name, own in terms.items())
        self.note("Combinations, one to a line:", "heading")
        self.add("combinations", None, QtWidgets.QPlainTextEdit(text, placeholderText="ULS = 1.35 G + 1.5 Q"))
        self.fields["type"].currentIndexChanged.connect(self._show_type)
        self._show_type()

    def _in_use(self) -> tuple[str, ...]:
        return settings_of("collapse" if self.value("type") == _NO_TYPE else self.value("type"))

    def _show_type(self) -> None:
        self.show_rows(
            {
                name: name in self._in_use()
                for name in (*_USUAL, "critical_factor", "modes", "constant", "second_order", "ranges")
            }
        )

    def apply(self) -> None:
        combinations = {}
        for line in filter(str.strip, self.fields["combinations"].toPlainText().split("\n")):
            name, _, text = (part.strip() for part in line.partition("="))
            try:
                if not text or name in combinations:
                    raise InputError("write each combination once, as 'ULS = 1.35 G + 1.5 Q'.")
                combinations[name] = parse_combination(name, text, self._cases)
            except InputError as error:
                raise InputError(f"cannot read '{line}': {error}") from None
        settings: dict[str, Any] = {
            name: None if self.value(name) == usual else self.value(name) for name, usual in _USUAL.items()
        }
        settings |= {
            name: [each.strip() for each in re.split("[,;]", self.value(name)) if each.strip()] or None
            for name in ("load", "constant")
        }
        if "modes" in self._in_use() and self.value("modes") and not self.value("modes").isdecimal():
            raise InputError("type a whole number under 'Modes'.")
        settings |= {
            "type": None if self.value("type") == _NO_TYPE else self.value("type"),
            "modes": int(self.value("modes")) if self.value("modes").isdecimal() else None,
            "critical_factor": None if self.fields["critical_factor"].isChecked() else False,
            "second_order": self.fields["second_order"].isChecked() or None,
            "ranges": parse_ranges(self.value("ranges")) or None,
        }
        settings = {name: value if name in self._in_use() else None for name, value in settings.items()}
        with scripting.step(self.document, "Set the analysis"):
            scripting.delete([each for each in of_kind(self.document, "Combination") if each.Id not in combinations])
            for name, factors in combinations.items():
                scripting.make_combination(self.document, name, factors)
            scripting.set_analysis(self.document, **settings)
            root = ensure_root(self.document)
            root.FindPlane = self.fields["plane"].currentIndex() == 0
            root.Plane = root.Plane if root.FindPlane else self.value("plane")
