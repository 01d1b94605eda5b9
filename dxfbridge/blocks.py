"""Walks model space, opening blocks at any depth."""

from collections.abc import Iterable
from typing import Any

from ezdxf.document import Drawing
from ezdxf.math import Matrix44

from dxfbridge.entities import items_of, readable, text_of
from dxfbridge.items import Item
from dxfbridge.plain_lines import MARK, Line, PlainLines
from dxfbridge.records import APPLICATION
from solver.model.errors import InputError

MOST_DEPTH = 32
MOST_ENTITIES = 2_000_000
_FARTHEST = 1e15


def model_space_items(document: Drawing, plain: PlainLines) -> list[Item]:
    """Every item, blocks before their contents. Those that CAD does not show are marked `hidden`."""
    count = _expanded_count(document.modelspace(), (), {}) + len(plain.taken)
    if count > MOST_ENTITIES:
        raise InputError(
            f"its blocks expand to {count:,} entities, past the limit of {MOST_ENTITIES:,}. "
            "Save the structure in a drawing of its own."
        )
    walk = _Walk(document, plain)
    walk.visit(document.modelspace(), Matrix44(), None, False)
    return walk.items


def _expanded_count(entities: Iterable[Any], chain: tuple[str, ...], known: dict[str, int]) -> int:
    total = 0
    for entity in entities:
        block = entity.block() if entity.dxftype() == "INSERT" and entity.dxf.name else None
        if block is None:
            total += 1
            continue
        if block.name in chain:
            raise InputError(f"the block {block.name} contains itself. Redefine it, or audit the drawing.")
        _require_depth(len(chain), block.name)
        if block.name not in known:
            known[block.name] = _expanded_count(block, (*chain, block.name), known)
        total += max(entity.dxf.row_count, 1) * max(entity.dxf.column_count, 1) * (1 + known[block.name])
    return total


def _require_depth(depth: int, name: str) -> None:
    if depth >= MOST_DEPTH:
        raise InputError(f"the block {name} is nested past the limit of {MOST_DEPTH} levels. Explode some of them.")


class _Walk:
    def __init__(self, document: Drawing, plain: PlainLines) -> None:
        self.items, self._runs = list[Item](), plain.runs
        self._names = {layer.dxf.name.lower(): readable(layer.dxf.name) for layer in document.layers}
        self._off = {readable(layer.dxf.name) for layer in document.layers if layer.is_off()}
        self._frozen = {readable(layer.dxf.name) for layer in document.layers if layer.is_frozen()}

    def visit(self, entities: Iterable[Any], matrix: Matrix44, parent: Item | None, frozen: bool) -> None:
        for entity in entities:
            kind = entity.dxftype()
            if (kind == "ATTDEF" and parent) or (entity.dxf.hasattr("invisible") and entity.dxf.invisible):
                continue
            layer = self._layer(entity, parent)
            is_frozen = frozen or layer in self._frozen
            try:
                found = (
                    _blocks(entity, matrix) if kind == "INSERT" else [(item, None) for item in items_of(entity, matrix)]
                )
                points = (point for item, _ in found for point in (*item.points, *item.box))
                if not all(abs(value) < _FARTHEST for point in points for value in point):
                    raise ValueError("its coordinates are not finite")
            except Exception:  # ezdxf fails in many ways on a malformed entity
                found = [(Item("other", (), text="damaged"), None)]
            xdata = tuple(tag.value for tag in entity.get_xdata(APPLICATION)) if entity.has_xdata(APPLICATION) else ()
            for item, placed in found:
                item.xdata = xdata
                item.layer, item.hidden, item.parent = layer, is_frozen or layer in self._off, parent
                item.entity, item.handle = kind, parent.handle if parent else entity.dxf.handle or ""
                self.items.append(item)
                if parent:
                    parent.children.append(item)
                if placed is not None:
                    _require_depth(sum(1 for _ in item.ancestors()), item.text)
                    self.visit(entity.block(), placed, item, is_frozen)
            if kind == "LINE" and entity.has_xdata(MARK):
                self._add_plain(self._runs.get(entity.get_xdata(MARK)[0].value, []))

    def _add_plain(self, lines: list[Line]) -> None:
        for name, handle, points in lines:
            layer = self._named(name)
            is_hidden = layer in self._frozen or layer in self._off
            self.items.append(Item("line", points, layer=layer, hidden=is_hidden, entity="LINE", handle=handle))

    def _layer(self, entity: Any, parent: Item | None) -> str:
        if entity.dxf.is_supported("layer"):
            name = entity.dxf.layer
        else:  # a kind of entity that ezdxf keeps as raw tags
            name = entity.graphic_properties().get("layer", "0") if hasattr(entity, "graphic_properties") else "0"
        return parent.layer if parent and name == "0" else self._named(name)

    def _named(self, name: str) -> str:
        return self._names.get(name.lower()) or self._names.setdefault(name.lower(), readable(name))


def _blocks(entity: Any, matrix: Matrix44) -> list[tuple[Item, Matrix44 | None]]:
    """A block reference, or each one of an array, with the matrix that places its contents."""
    block = entity.block()
    found: list[tuple[Item, Matrix44 | None]] = []
    for one in entity.multi_insert() if entity.mcount > 1 else [entity]:
        anchor = [matrix.transform(one.ocs().to_wcs(one.dxf.insert)).xyz]
        if block is None or (block.block.is_xref and not len(block)):
            found.append((Item("other", anchor, text="missing or external"), None))
            continue
        given = {attribute.dxf.tag for attribute in one.attribs}
        constant = [attribute for attribute in block.attdefs() if attribute.is_const and attribute.dxf.tag not in given]
        attributes = [(readable(each.dxf.tag), text_of(each)) for each in [*one.attribs, *constant]]
        size = max((item.size for each in one.attribs for item in items_of(each, matrix)), default=0.0)
        found.append(
            (Item("block", anchor, size, readable(block.name), attributes=attributes), one.matrix44() @ matrix)
        )
    return found
