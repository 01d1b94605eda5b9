"""Reads the texts and attributed blocks of load layers, and puts each load on its node or member."""

from collections.abc import Container, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from dxfbridge.items import Item
from dxfbridge.layers import Layers
from dxfbridge.load_text import NAMES, load_name, parse_load, parse_values
from dxfbridge.log import Log
from dxfbridge.skeleton import Skeleton
from solver.model.arrays import Ints, dot, norm
from solver.model.errors import InputError, coordinates
from solver.model.freedoms import FREEDOMS, LINE_LOADS, NODE_LOADS
from solver.model.proximity import Contacts, along

Entry = dict[str, Any]  # a load of the model file; `node` and `bar` are still indices, and `at` a share of the bar


@dataclass(frozen=True)
class DrawnLoad:
    item: Item
    text: str
    keys: dict[str, Any]


def read_loads(layers: Layers, log: Log) -> list[DrawnLoad]:
    loads = []
    names = layers.with_role("load")
    for name in names:
        items = layers.items([name])
        sources = [item for item in items if item.attributes or (item.kind == "text" and item.text.strip())]
        for item in sources:
            text = _shown(item)
            is_caption = name in layers.claimed or any(block.attributes for block in item.ancestors())
            if item.kind == "text" and is_caption and not _is_load(item):
                continue
            with log.refusals("load", item, f"cannot read the load '{text}': "):
                loads.append(DrawnLoad(item, text, {"case": layers.meaning[name].case} | _keys(item, log)))
        if not sources:
            log.add("error", "load", "this load layer holds no load text. Write one, such as Fy=-30 kN.", items[0])
        for item in items:
            if item.kind == "other" and (item.text or "LEADER" in item.entity[1:] or item.entity == "ACAD_TABLE"):
                log.add("error", "load", "a load in this entity cannot be read. Write it as TEXT or MTEXT.", item)
    for name, items in layers.visible.items():
        if name not in names and layers.meaning[name].role not in ("result", "settings"):
            for item in filter(_is_load, items):
                text = f"'{_shown(item)}' looks like a load, but is not on a LOAD layer, and was not applied."
                log.add("warning", "unapplied", text, item)
    return loads


def _shown(item: Item) -> str:
    text = item.text if item.kind == "text" else "; ".join(f"{tag}={value}" for tag, value in item.attributes if value)
    return " ".join(text.split())[:120]


def _is_load(item: Item) -> bool:
    if item.kind != "text":
        return any(load_name(tag) in NAMES and value.strip() for tag, value in item.attributes)
    try:
        return "=" in item.text and bool(parse_load(item.text))
    except InputError:
        return False


def _keys(item: Item, log: Log) -> dict[str, Any]:
    if item.kind == "text":
        return parse_load(item.text)
    filled = [(tag, value.strip()) for tag, value in item.attributes if value.strip()]
    keys = parse_values((tag, value) for tag, value in filled if load_name(tag) in NAMES)
    for tag, value in filled:
        if tag.lower() in ("case", "axes", "history"):
            keys[tag.lower()] = value
        elif load_name(tag) not in NAMES and "=" in value:
            more = parse_load(value)
            if more.keys() & keys.keys():
                raise InputError("a load is given twice in this block: add the two up.")
            keys |= more
        elif load_name(tag) not in NAMES:
            if value.lstrip("+-−.,")[:1].isdigit() and tag[:1].lower() in "fmqp" and len(tag) <= 3:
                raise InputError(f"'{tag}' is not a load: name the attribute FX, FY, MZ, QY or the like.")
            log.add("note", "attribute", f"the attribute {tag} is no load, and was ignored.", item)
    if not keys.keys() & NAMES.keys():
        raise InputError("the block has no attribute FX, FY, MZ, QY or the like with a value. Fill one in.")
    return keys


class Placer:
    def __init__(self, skeleton: Skeleton, log: Log) -> None:
        self.skeleton, self.frame, self.scale, self.log = skeleton, skeleton.frame, skeleton.scale, log
        self._joints = np.flatnonzero(skeleton.is_joint)
        self._joint_tree = KDTree(self.frame.nodes[self._joints])
        self._member_length = np.bincount(skeleton.piece_member, self.frame.lengths[self.frame.piece_bar])
        self._by_bar = np.argsort(self.frame.piece_bar, kind="stable")
        self._first_of_bar = np.searchsorted(self.frame.piece_bar[self._by_bar], np.arange(len(self.frame.bars) + 1))

    def place(self, load: DrawnLoad) -> Iterator[Entry]:
        shared = {key: value for key, value in load.keys.items() if key not in NAMES}
        when = {key: value for key, value in shared.items() if key != "axes"}
        forces, spread, limits, heat, moves = (
            {key: load.keys[key] for key in names if key in load.keys}
            for names in (NODE_LOADS, LINE_LOADS, ("from", "to"), ("temperature", "gradient"), FREEDOMS)
        )
        if "self_weight" in load.keys:
            yield when | {"self_weight": load.keys["self_weight"]}
        if forces and (any(forces.values()) or not spread):
            yield shared | forces | self._point(load, shared.get("axes", "global") == "global")
        if spread and (any(np.any(value) for value in spread.values()) or not any(forces.values())):
            pieces = self.skeleton.pieces(self._member(load.item))
            if limits and (len(pieces) > 1 or not self.frame.piece_forward[pieces[0]]):
                raise InputError(
                    "has 'from' or 'to', but its member is split or drawn twice. Draw it as separate lines."
                )
            yield from spread_over(self.skeleton, pieces, shared | spread | limits)
        if heat:
            yield from spread_over(self.skeleton, self.skeleton.pieces(self._member(load.item)), when | heat)
        if moves:
            place = self._point(load, to_nodes=True)
            if "node" not in place:
                raise InputError("is a settlement, but stands at no node. Move it to its support.")
            yield when | moves | place

    def bars_at(self, item: Item) -> Ints:
        """Those of the nearest member, as it was drawn."""
        return self.frame.piece_bar[self.skeleton.pieces(self._member(item))]

    def node_at(self, item: Item, text: str) -> int:
        place = self._point(DrawnLoad(item, text, {}), to_nodes=True)
        if "node" not in place:
            raise InputError("stands at no node. Move it to within three text heights of one, or add a POINT on NODES.")
        return int(place["node"])

    def _nearest(self, item: Item) -> Contacts:
        hit = self.frame.index.nearest(item.anchor, self.scale.tolerance)
        length = self._member_length[self.skeleton.bar_member[hit.segment[0]]]
        if hit.distance[0] > max(min(10 * item.size, self.scale.diagonal / 2), length / 4, self.scale.near):
            distance = self.scale.show(hit.distance[0])
            raise InputError(f"reaches no member: the nearest is {distance} away. Move it to where it acts.")
        return hit

    def _point(self, load: DrawnLoad, to_nodes: bool) -> Entry:
        item, hit = load.item, self._nearest(load.item)
        bar, t = int(hit.segment[0]), float(hit.t[0])
        places = along(self.frame.segments[hit.segment], hit.t)
        distance, joint = self._joint_tree.query(item.anchor, k=2)
        if to_nodes and distance[0] <= max(3 * item.size, self.scale.tolerance) * (1 + 1e-9):
            node = int(self._joints[joint[0]])
            if distance[1] - distance[0] <= self.scale.tolerance:
                raise InputError("is equally near two nodes. Move it toward one, or make the text smaller.")
            shift = float(norm(self.frame.nodes[node] - places[0]))
            if shift > max(2 * hit.distance[0], self._member_length[self.skeleton.bar_member[bar]] / 5):
                text = (
                    f"'{load.text}' goes to the node at {coordinates(self.frame.nodes[node])}, which is "
                    f"within three text heights, though {self.scale.show(shift)} along the member. "
                    "If that is wrong, make the text smaller."
                )
                self.log.add("warning", "load-moved", text, item)
            return {"node": node}
        if norm(places - places[0]).max() > 4 * np.sqrt(
            self.scale.tolerance * (hit.distance[0] + self.scale.tolerance)
        ):
            raise InputError("is equally near two members. Move it toward one.")
        if to_nodes and min(t, 1 - t) * self.frame.lengths[bar] <= self.scale.tolerance:
            return {"node": int(self.frame.bars[bar, round(t)])}
        if (
            len(set(self.skeleton.bar_member[hit.segment])) > 1
            and norm(places - places[0]).max() <= self.scale.tolerance
        ):
            raise InputError("acts where two members meet or cross. Move it along one of them.")
        return {"bar": bar, "at": t}

    def _member(self, item: Item) -> int:
        """The nearest member as it was drawn. One that the text stands beside beats one that only ends there."""
        hit = self._nearest(item)
        segments = self.frame.segments[hit.segment]
        beyond = dot(item.anchor - along(segments, hit.t), segments[:, 1] - segments[:, 0])
        beyond = np.abs(beyond) / self.frame.lengths[hit.segment]
        bars = hit.segment[beyond <= beyond.min() + self.scale.tolerance]
        pieces = np.concatenate([self._by_bar[self._first_of_bar[bar] : self._first_of_bar[bar + 1]] for bar in bars])
        members = np.unique(self.skeleton.piece_member[pieces])
        covers = [set(self.frame.piece_bar[self.skeleton.pieces(member)]) for member in members]
        for member, own in zip(members, covers, strict=True):
            if all(own >= other for other in covers):
                return int(member)
        raise InputError("is equally near two members. Move it toward the middle of one.")


def spread_over(skeleton: Skeleton, pieces: Ints, keys: Entry, only: Container[int] | None = None) -> Iterator[Entry]:
    """A load over one member's pieces, running from its drawn start to its drawn end."""
    frame = skeleton.frame
    bars = frame.piece_bar[pieces]
    shares = np.append(0.0, np.cumsum(frame.lengths[bars])) / frame.lengths[bars].sum()
    for index, (bar, forward) in enumerate(zip(bars.tolist(), frame.piece_forward[pieces], strict=True)):
        if only is not None and bar not in only:
            continue
        if not forward and keys.get("axes") == "local":
            raise InputError("is in local axes, on a member that is drawn twice in opposite directions. Delete one.")
        ends = shares[index : index + 2][:: 1 if forward else -1]
        varying = {
            key: np.interp(ends, [0, 1], keys[key]).tolist() for key in LINE_LOADS if isinstance(keys.get(key), tuple)
        }
        yield keys | varying | {"bar": bar}
