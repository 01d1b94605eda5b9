"""Finds the places on the structure that points, circles, blocks and drawn symbols stand for."""

from collections.abc import Iterator, Sequence

import numpy as np

from dxfbridge.items import STROKES, Item, segments_of
from dxfbridge.layers import Layers
from dxfbridge.log import Log
from dxfbridge.skeleton import Skeleton
from solver.model.arrays import Floats, norm
from solver.model.errors import coordinates
from solver.model.findings import Severity
from solver.model.proximity import SegmentIndex, along
from solver.model.wireframe import clusters, groups


def outermost(items: Sequence[Item]) -> list[Item]:
    """The items that are not inside one of the others."""
    among = set(items)
    return [item for item in items if among.isdisjoint(item.ancestors())]


def touch(skeleton: Skeleton, point: Floats, reach: float) -> Floats | None:
    """A joint within reach of the point, else the nearest point of a member within reach."""
    frame = skeleton.frame
    joints = [node for node in frame.node_tree.query_ball_point(point, reach) if skeleton.is_joint[node]]
    if joints:
        return frame.nodes[min(joints, key=lambda node: float(norm(frame.nodes[node] - point)))]
    hit = frame.index.nearest(point)
    return along(frame.segments[hit.segment[0]], hit.t[0]) if hit.distance[0] <= reach else None


def symbol_places(skeleton: Skeleton, items: Sequence[Item], what: str, log: Log) -> list[Floats]:
    """One place for each symbol. One that reaches no member is an error, unless it is a loose part of another."""
    scale = skeleton.scale
    placed: list[tuple[Floats, float]] = []  # with the size of the symbol
    loose: list[Item] = []
    strokes = []
    for item in _opened(skeleton, outermost(items)):
        place = touch(skeleton, item.anchor, scale.near) if item.kind in ("point", "block", "circle") else None
        if place is not None:
            placed.append((place, 2 * item.size if item.kind == "circle" else scale.diagonal / 50))
            if norm(place - item.anchor) > scale.tolerance:
                log.add("note", "snapped", f"the {what} was moved onto the structure, at {coordinates(place)}.", item)
        elif item.kind in STROKES:
            strokes.append(item)
        elif item.kind in ("point", "block") or (item.kind == "other" and item.text):
            log.add("error", what, f"this {what} reaches no member. Snap it to a node or onto a member.", item)
    for symbol in _connected(strokes, scale.tolerance):
        found = _touches(skeleton, symbol)
        if len(found) > 1:
            text = (
                f"this {what} symbol touches the structure at {len(found)} places. Make it touch one, or use a POINT."
            )
            log.add("error", what, text, symbol[0])
        elif len(found):
            placed.append((found[0], float(norm(np.ptp(np.vstack([item.path() for item in symbol]), axis=0)))))
        else:
            loose.append(symbol[0])
    for item in loose:
        if not any(norm(item.path() - place).min() <= 1.5 * size for place, size in placed):
            log.add("error", what, f"this {what} reaches no member. Make it touch a node.", item)
    return [place for place, _ in placed]


def drawn_supports(
    skeleton: Skeleton, layers: Layers, log: Log, unnamed: Severity = "error"
) -> list[tuple[Floats, str]]:
    """The place and the kind of each. `unnamed` is how grave a support layer with no kind is."""
    found = []
    for name in layers.with_role("support"):
        kind, items = layers.meaning[name].support, layers.items([name])
        if kind:
            found += [(place, kind) for place in symbol_places(skeleton, items, "support", log)]
        elif any(item.kind != "text" for item in items):
            text = (
                f"the layer {name} does not say what kind of support it holds, and was not read. Name it "
                "SUPPORT_FIXED, SUPPORT_PINNED or SUPPORT_ROLLER, or give it a rule in a mapping file."
            )
            log.add(unnamed, "support", text)
    return found


def _opened(skeleton: Skeleton, items: Sequence[Item]) -> Iterator[Item]:
    """A block stands for its insertion point, unless what is in it says more."""
    for item in items:
        inner = [each for each in item.descendants() if not each.hidden or item.hidden]
        strokes = [each for each in inner if each.kind in STROKES]
        marks = [each.anchor for each in inner if each.kind in ("point", "block", "circle")]
        spots = [spot for mark in marks if (spot := touch(skeleton, mark, skeleton.scale.near)) is not None]
        spots += list(_joints_on(skeleton, strokes))
        elsewhere = any(norm(spot - item.anchor) > skeleton.scale.diagonal / 20 for spot in spots)
        if elsewhere or ((strokes or marks) and touch(skeleton, item.anchor, skeleton.scale.near) is None):
            yield from _opened(skeleton, [child for child in item.children if child in inner])
        else:
            yield item


def _connected(strokes: list[Item], tolerance: float) -> list[list[Item]]:
    if not strokes:
        return []
    paths = [item.path() for item in strokes]
    owner = np.repeat(np.arange(len(paths)), [len(path) - 1 for path in paths])
    ends = np.vstack([path[[0, -1]] for path in paths])
    hits = SegmentIndex(np.vstack([segments_of(path) for path in paths])).within(ends, tolerance)
    symbols: dict[int, list[Item]] = {}
    for label, item in zip(
        groups(len(paths), np.column_stack([hits.point // 2, owner[hits.segment]])), strokes, strict=True
    ):
        symbols.setdefault(label, []).append(item)
    return list(symbols.values())


def _joints_on(skeleton: Skeleton, strokes: Sequence[Item]) -> Floats:
    if not strokes:
        return np.zeros((0, 3))
    frame, reach = skeleton.frame, skeleton.scale.near
    segments = np.vstack([segments_of(item.path()) for item in strokes])
    centre = segments.mean(axis=(0, 1))
    nodes = np.array(frame.node_tree.query_ball_point(centre, norm(segments - centre).max() + reach), dtype=int)
    nodes = nodes[skeleton.is_joint[nodes]]
    hits = SegmentIndex(segments).within(frame.nodes[nodes], reach)
    exact = hits.distance <= skeleton.scale.tolerance
    return frame.nodes[nodes[np.unique(hits.point[exact] if exact.any() else hits.point)]]


def _touches(skeleton: Skeleton, symbol: list[Item]) -> Floats:
    """The joints on a symbol's lines; failing those, where its corners or circles touch a member."""
    joints = _joints_on(skeleton, symbol)
    if len(joints):
        return joints
    near = skeleton.scale.near
    probes = [(item.anchor, item.size + near) for item in symbol if item.kind == "circle"]
    probes += [(point, near) for item in symbol if item.kind != "circle" for point in item.path()[[0, -1]]]
    found = np.reshape([place for probe in probes if (place := touch(skeleton, *probe)) is not None], (-1, 3))
    return found[np.unique(clusters(found, near), return_index=True)[1]] if len(found) else found
