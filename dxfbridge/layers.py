"""Sorts a drawing's items by what they mean: by layer names, unless --layers or the mapping file say otherwise."""

from collections import Counter
from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import Any

from dxfbridge.conventions import Role, meaning_of, plain
from dxfbridge.items import STROKES, Item
from dxfbridge.log import Log
from dxfbridge.mapping import Mapping, Rule
from solver.model.errors import counted, some, suggest

_DECORATION = ("DIMENSION", "ARC_DIMENSION", "HATCH", "LEADER", "SOLID", "WIPEOUT", "XLINE", "RAY", "VIEWPORT")


class Layers:
    def __init__(self, items: Sequence[Item], log: Log) -> None:
        self.log = log
        self.all: dict[str, list[Item]] = {}
        for item in items:
            self.all.setdefault(item.layer, []).append(item)
        self.meaning = {name: meaning_of(name) for name in self.all}
        self.visible = {name: [item for item in found if not item.hidden] for name, found in self.all.items()}
        self.claimed: set[str] = set()  # by a rule of the mapping file for supports or loads
        self.member_layers: list[str] = []

    def with_role(self, role: Role) -> list[str]:
        """The layers that their names give this role, less those that were told to be something else."""
        taken = self.claimed | set(self.member_layers)
        named = (name for name, meaning in self.meaning.items() if meaning.role == role and self.visible[name])
        return [name for name in named if name not in taken or (role == "load" and self._has_text(name))]

    def _has_text(self, name: str) -> bool:
        return any(item.kind == "text" or item.attributes for item in self.visible[name])

    def items(self, names: Sequence[str]) -> list[Item]:
        """What is visible on these layers; all of a hidden one, which is here only because it was asked for."""
        return [item for name in names for item in self.visible[name] or self.all[name]]

    def matching(self, globs: Sequence[str], place: str, roles: tuple[Role, ...]) -> list[str]:
        """A glob takes hidden layers, and layers whose names give them another role, only if it matches no other."""
        found = []
        for glob in globs:
            wanted = plain(glob.strip())
            hits = [name for name in self.all if plain(name) == wanted]
            hits = hits or [name for name in self.all if fnmatchcase(plain(name), wanted)]
            usual = [name for name in hits if self.visible[name] and self.meaning[name].role in (*roles, "none")]
            found += usual or hits
            if not hits:
                self.log.add(
                    "error", "layers", f"{place}: nothing is drawn on a layer '{glob}'. {suggest(glob, self.all)}"
                )
        return list(dict.fromkeys(found))

    def claim(self, rule: Rule, role: Role) -> list[str]:
        found = self.matching(rule.layers, rule.place, (role, "member"))
        self.claimed.update(found)
        return found

    def members(self, chosen: Sequence[str], mapping: Mapping) -> tuple[list[Item], dict[str, dict[str, Any]]]:
        """The strokes that are members, and the keys that each of their layers gives a bar."""
        ruled = [self.matching(rule.layers, rule.place, ("member",)) for rule in mapping.members]
        named = [name for name, meaning in self.meaning.items() if meaning.role == "member" and self._strokes(name)]
        if chosen:
            names = self.matching(chosen, "--layers", ("member",))
        elif mapping.members and all(rule.layers for rule in mapping.members):
            names = list(dict.fromkeys(name for found in ruled for name in found))
        else:
            names = list(dict.fromkeys([*(named or self._unnamed()), *(name for found in ruled for name in found)]))
        if left_out := [name for name in named if name not in names]:
            self.log.add("warning", "left-out", f"Layers {some(left_out)} are named as members, but were not chosen.")
        members = [item for item in self.items(names) if item.kind in STROKES and not self._in_symbol(item, names)]
        self.member_layers = list(dict.fromkeys(item.layer for item in members))
        self._warn_of_unread(self.items(names))
        properties = {name: dict(self.meaning[name].bar) for name in self.member_layers}
        for rule, found in zip(mapping.members, ruled, strict=True):
            for name in properties.keys() & found if rule.layers else properties:
                properties[name] |= rule.keys
        return members, properties

    def _strokes(self, name: str) -> bool:
        return any(item.kind in STROKES for item in self.visible[name])

    def _unnamed(self) -> list[str]:
        names = [name for name, meaning in self.meaning.items() if meaning.role == "none" and self._strokes(name)]
        names = [name for name in names if name not in self.claimed and name.upper() != "DEFPOINTS"]
        if names:
            self.log.add(
                "warning",
                "no-member-layer",
                f"No layer is named as a member layer, so every visible line on {some(names)} is a member. "
                "Choose among them with --layers.",
            )
        return names

    def _in_symbol(self, item: Item, members: Sequence[str]) -> bool:
        """The lines of a support or load block are no members, unless their own layer is named as one."""
        if item.parent is None or self.meaning[item.layer].role == "member":
            return False
        return any(
            block.layer not in members
            and (block.layer in self.claimed or self.meaning[block.layer].role not in ("member", "none"))
            for block in item.ancestors()
        )

    def _warn_of_unread(self, items: Sequence[Item]) -> None:
        unread = [item for item in items if item.kind == "other" and item.entity not in _DECORATION]
        counts = Counter((item.layer, item.entity, item.text) for item in unread)
        for key, item in {(item.layer, item.entity, item.text): item for item in reversed(unread)}.items():
            others = f" (nor {counts[key] - 1} more like it)" if counts[key] > 1 else ""
            text = f"this {item.text or 'kind of'} entity is not read as a member{others}. Draw its axis as a line."
            self.log.add("error" if item.text == "damaged" else "warning", "unread", text, item)

    def report(self) -> None:
        """Says which layers were not read."""
        hidden = [
            name for name in self.all if not self.visible[name] and name not in (*self.member_layers, *self.claimed)
        ]
        for name in hidden:
            role = self.meaning[name].role
            if role not in ("none", "result"):
                text = f"Layer {name} is off or frozen, and was not read."
                self.log.add("note" if role == "member" else "warning", "hidden", text)
        used = (*self.member_layers, *self.claimed)
        ignored = [name for name, meaning in self.meaning.items() if meaning.role == "none" and name not in used]
        if ignored:
            self.log.add("note", "ignored", f"Ignored {counted(len(ignored), 'layer')}: {some(ignored, 12)}.")
        for name in ignored:
            for item in self.visible[name]:
                if item.kind == "other" and item.text:
                    self.log.add("warning", "unread", f"it is {item.text}, and anything in it was not read.", item)
