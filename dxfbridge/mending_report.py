"""Says what mending did to the drawn lines, and what it left open."""

import math

import numpy as np

from dxfbridge.layers import Layers
from dxfbridge.log import Log
from dxfbridge.skeleton import Skeleton
from solver.model.errors import coordinates, counted, some
from solver.model.gaps import gaps


def report_mending(skeleton: Skeleton, properties: dict[str, dict[str, object]], log: Log) -> None:
    _report_vanished(skeleton, log)
    _report_repeats(skeleton, properties, log)
    _report_joins(skeleton, log)
    _report_gaps(skeleton, log)


def report_left_out(skeleton: Skeleton, layers: Layers, log: Log) -> None:
    """Lines from node to node on a layer with no meaning are likely to be members, such as braces."""
    frame, names = skeleton.frame, []
    for name in (name for name in layers.with_role("none") if name.upper() != "DEFPOINTS"):
        ends = np.reshape([item.points for item in layers.visible[name] if item.kind == "line"], (-1, 2, 3))
        distance, node = frame.node_tree.query(ends) if len(ends) else (np.ones((0, 2)), np.zeros((0, 2), dtype=int))
        is_new = ~np.isin(np.sort(node) @ [1, 1j], np.sort(frame.bars) @ [1, 1j]) & (node[:, 0] != node[:, 1])
        names += [name] * bool(2 * ((distance <= skeleton.scale.tolerance).all(axis=1) & is_new).sum() > len(ends))
    if names:
        text = f"Lines on layers {some(names)} run between nodes of the structure, but were not read as members."
        log.add("warning", "left-out", f"{text} If they are, name them with --layers or in a mapping file.")


def _report_vanished(skeleton: Skeleton, log: Log) -> None:
    for index in np.setdiff1d(np.arange(len(skeleton.members)), skeleton.piece_member):
        member = skeleton.members[index]
        length = math.dist(member.points[0], member.points[-1])
        cause = f"it is {skeleton.scale.show(length)} long, within the tolerance" if length else "it has zero length"
        log.add("warning", "zero-length", f"{cause}, and was left out.", member)


def _report_repeats(skeleton: Skeleton, properties: dict[str, dict[str, object]], log: Log) -> None:
    frame = skeleton.frame
    repeats = np.flatnonzero(frame.piece_line != frame.owner[frame.piece_bar])
    pairs = {(skeleton.piece_member[piece], skeleton.bar_member[frame.piece_bar[piece]]): piece for piece in repeats}
    for (index, first), piece in pairs.items():
        member, kept = skeleton.members[index], skeleton.members[first]
        same = set(frame.piece_bar[skeleton.pieces(index)]) == set(frame.piece_bar[skeleton.pieces(first)])
        code, verb = ("duplicate", "is a duplicate of") if same else ("overlap", "overlaps")
        text = f"it {verb} {kept.entity} {kept.handle}, and is counted once."
        if properties[member.layer] != properties[kept.layer]:
            code, text = "conflict", f"{text} Their sections differ: that of layer {kept.layer} is used."
        log.add("warning", code, text, member, frame.segments[frame.piece_bar[piece]].mean(axis=0))


def _report_joins(skeleton: Skeleton, log: Log) -> None:
    frame, scale = skeleton.frame, skeleton.scale
    for node in np.flatnonzero(frame.shifts > 1e-5 / scale.metres):
        text = f"Ends were moved by up to {scale.show(frame.shifts[node])} to join at {coordinates(frame.nodes[node])}."
        log.add("note", "merged", text, at=frame.nodes[node])
    if split := int((np.bincount(frame.piece_line) > 1).sum()):
        log.add("note", "split", f"Split {counted(split, 'line')} where other members, nodes or supports meet them.")
    for (first, second), place in zip(*frame.index.crossings(scale.tolerance), strict=True):
        member, other = (skeleton.members[skeleton.bar_member[bar]] for bar in (first, second))
        text = (
            f"it crosses {other.entity} {other.handle} at {coordinates(place)}, and is not joined to it. "
            "To join them, put a POINT there on a layer NODES."
        )
        log.add("warning", "crossing", text, member, place)
    for cut in skeleton.cuts[frame.node_tree.query(skeleton.cuts)[0] > 2 * scale.tolerance]:
        text = f"The node drawn at {coordinates(cut)} lies on no member, and joins nothing. Snap it to one."
        log.add("warning", "stray-node", text, at=cut)


def _report_gaps(skeleton: Skeleton, log: Log) -> None:
    frame, scale = skeleton.frame, skeleton.scale
    bar_at = np.zeros(len(frame.nodes), dtype=int)
    bar_at[frame.bars] = np.arange(len(frame.bars))[:, None]
    reported: set[int] = set()
    for gap in sorted(gaps(frame, scale.diagonal / 500), key=lambda gap: not gap.is_free_end):
        member, other = (skeleton.members[skeleton.bar_member[bar]] for bar in (bar_at[gap.node], gap.bar))
        place = frame.nodes[gap.node]
        if reported.isdisjoint(frame.node_tree.query_ball_point(place, 2 * gap.width)):
            reported.add(gap.node)
            enough = math.ceil(gap.width * scale.metres * 1000 * 1.1)
            text = (
                f"its {'end' if gap.is_free_end else 'joint'} at {coordinates(place)} misses {other.entity} "
                f"{other.handle} by {scale.show(gap.width)}. Close the gap, or give --tolerance {enough}mm to join them"
            )
            stops = gap.is_free_end and not scale.tolerance_given
            text += "; a smaller --tolerance keeps it open." if stops else "."
            log.add("error" if stops else "warning", "gap", text, member, place)
