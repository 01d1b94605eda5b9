"""Turns one DXF entity into items. `matrix` takes the block that holds it to world coordinates."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from ezdxf.lldxf.encoding import decode_dxf_unicode, decode_mif_to_unicode
from ezdxf.math import OCS, Matrix44, Vec3, bulge_to_arc
from ezdxf.tools.text import plain_mtext

from dxfbridge.items import Item, Kind, Xyz
from solver.model.arrays import Floats

_FRAME_VERTEX = 16  # a spline-fitted polyline's control points, which are not on it
Curve = Callable[[int], Iterable[Vec3]]


def readable(text: str) -> str:
    return decode_mif_to_unicode(decode_dxf_unicode(text)) if "\\" in text else text


def items_of(entity: Any, matrix: Matrix44) -> list[Item]:
    convert = _CONVERTERS.get(entity.dxftype())
    return list(convert(entity, matrix)) if convert else [Item("other", _rough_place(entity, matrix))]


def text_of(entity: Any) -> str:
    if entity.dxftype() in ("ATTRIB", "ATTDEF") and entity.has_embedded_mtext_entity:
        entity = entity.virtual_mtext_entity()
    return str(plain_mtext(readable(entity.text))) if entity.dxftype() == "MTEXT" else readable(entity.plain_text())


def _world(matrix: Matrix44, *points: Vec3) -> list[Xyz]:
    return [matrix.transform(point).xyz for point in points]


def _rough_place(entity: Any, matrix: Matrix44) -> list[Xyz]:
    names = ("defpoint", "defpoint2", "defpoint3", "text_midpoint", "insert", "vtx0", "vtx1", "vtx2", "vtx3")
    return _world(matrix, *(entity.dxf.get(name) for name in names if entity.dxf.hasattr(name)))


def _traced(kind: Kind, curve: Curve, matrix: Matrix44) -> Item:
    def trace(steps: int) -> Floats:
        return np.array(_world(matrix, *curve(steps)))

    return Item(kind, _world(matrix, *curve(12)), trace=trace)


def _angles(start: float, sweep: float, steps: int) -> Floats:
    return start + np.linspace(0, sweep, max(2, math.ceil(abs(sweep) / math.tau * steps)) + 1)


def _arc_in(ocs: OCS, centre: Vec3, radius: float, start: float, sweep: float) -> Curve:
    return lambda steps: (ocs.to_wcs(centre + Vec3.from_angle(angle, radius)) for angle in _angles(start, sweep, steps))


def _line(entity: Any, matrix: Matrix44) -> Iterator[Item]:
    yield Item("line", _world(matrix, entity.dxf.start, entity.dxf.end))


def _point(entity: Any, matrix: Matrix44) -> Iterator[Item]:
    yield Item("point", _world(matrix, entity.dxf.location))


def _circle(entity: Any, matrix: Matrix44) -> Iterator[Item]:
    item = _traced("circle", _arc_in(entity.ocs(), entity.dxf.center, entity.dxf.radius, 0.0, math.tau), matrix)
    centre = _world(matrix, entity.ocs().to_wcs(entity.dxf.center))
    item.size, item.points = max(math.dist(centre[0], point) for point in item.points), centre
    yield item


def _arc(entity: Any, matrix: Matrix44) -> Iterator[Item]:
    turn = entity.dxf.end_angle - entity.dxf.start_angle
    start, sweep = math.radians(entity.dxf.start_angle), math.radians(turn % 360 or (360 if turn else 0))
    yield _traced("curve", _arc_in(entity.ocs(), entity.dxf.center, entity.dxf.radius, start, sweep), matrix)


def _ellipse(entity: Any, matrix: Matrix44) -> Iterator[Item]:
    tool = entity.construction_tool()
    yield _traced("curve", lambda steps: tool.vertices(_angles(tool.start_param, tool.param_span, steps)), matrix)


def _spline(entity: Any, matrix: Matrix44) -> Iterator[Item]:
    tool = entity.construction_tool()
    knots = np.unique(tool.knots()[tool.degree : tool.count + 1])

    def curve(steps: int) -> Iterable[Vec3]:
        each = max(1, steps // 4 // min(len(knots) - 1, 8))
        return tool.points(np.interp(np.arange(each * (len(knots) - 1) + 1) / each, np.arange(len(knots)), knots))

    yield _traced("curve", curve, matrix)


def _sides(vertices: list[tuple[Vec3, float]], closed: bool, ocs: OCS, matrix: Matrix44) -> Iterator[Item]:
    for (start, bulge), (end, _) in pairwise(vertices + vertices[:1] * closed):
        if abs(bulge) > 1e-9 and start != end:
            centre, _, _, radius = bulge_to_arc(start, end, bulge)
            curve = _arc_in(ocs, Vec3(*centre, start.z), radius, (start.vec2 - centre).angle, 4 * math.atan(bulge))
            yield _traced("curve", curve, matrix)
        elif start != end:
            yield Item("line", _world(matrix, ocs.to_wcs(start), ocs.to_wcs(end)))


def _light_polyline(entity: Any, matrix: Matrix44) -> Iterator[Item]:
    vertices = [(Vec3(x, y, entity.dxf.elevation), bulge) for x, y, bulge in entity.get_points("xyb")]
    return _sides(vertices, entity.closed, entity.ocs(), matrix)


def _polyline(entity: Any, matrix: Matrix44) -> Iterator[Item]:
    on_it = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & _FRAME_VERTEX]
    if entity.is_3d_polyline:
        return _sides([(vertex.location, 0.0) for vertex in on_it], entity.is_closed, OCS(), matrix)
    if not entity.is_2d_polyline:
        return iter([Item("other", _world(matrix, *(vertex.location for vertex in on_it[:1])))])
    level = Vec3(entity.dxf.elevation).z or (on_it[0].location.z if on_it else 0.0)
    vertices = [(vertex.location.replace(z=level), vertex.bulge) for vertex in on_it]
    return _sides(vertices, entity.is_closed, entity.ocs(), matrix)


def _lettering(text: str, anchor: Vec3, right: Vec3, up: Vec3, share: tuple[float, float], matrix: Matrix44) -> Item:
    """`right` and `up` are one text height long; `share` is where the anchor lies in the text's box."""
    lines = text.split("\n")
    width, height = right * 0.85 * max(map(len, lines)), up * (1.67 * len(lines) - 0.67)
    corner = anchor - width * share[0] - height * share[1]
    box = _world(matrix, corner, corner + width, corner + width + height, corner + height)
    return Item("text", _world(matrix, anchor), matrix.transform_direction(up).magnitude, text, box=box)


def _text(entity: Any, matrix: Matrix44) -> Iterator[Item]:
    dxf, ocs = entity.dxf, entity.ocs()
    justified = (dxf.halign or dxf.valign) and dxf.halign not in (3, 5) and dxf.hasattr("align_point")
    right, up = (ocs.to_wcs(Vec3.from_deg_angle(dxf.rotation + turn, dxf.height)) for turn in (0, 90))
    share = ({1: 0.5, 2: 1.0, 4: 0.5}.get(dxf.halign, 0.0), {2: 0.5, 3: 1.0}.get(dxf.valign, 0.0))
    text = f"{dxf.tag}={text_of(entity)}" if entity.dxftype() == "ATTDEF" else text_of(entity)
    yield _lettering(text, ocs.to_wcs(dxf.align_point if justified else dxf.insert), right, up, share, matrix)


def _paragraphs(entity: Any, matrix: Matrix44) -> Iterator[Item]:
    axes, (row, column) = entity.ucs(), divmod(entity.dxf.attachment_point - 1, 3)
    right, up = axes.ux * entity.dxf.char_height, axes.uy * entity.dxf.char_height
    yield _lettering(text_of(entity), entity.dxf.insert, right, up, (column / 2, 1 - row / 2), matrix)


def _leader(entity: Any, matrix: Matrix44) -> Iterator[Item]:
    """A multileader's text is anchored at the tip of each of its arrows."""
    context = entity.context
    if context.mtext is None:
        yield Item("other", _world(matrix, context.base_point))
        return
    text = str(plain_mtext(readable(context.mtext.default_content)))
    tips = [line.vertices[0] for leader in context.leaders for line in leader.lines if line.vertices]
    right, up = Vec3(context.char_height, 0), Vec3(0, context.char_height)
    for tip in tips or [context.mtext.insert]:
        item = _lettering(text, context.mtext.insert, right, up, (0.0, 1.0), matrix)
        item.points = _world(matrix, tip)
        yield item


_CONVERTERS: dict[str, Callable[[Any, Matrix44], Iterator[Item]]] = {
    "LINE": _line,
    "POINT": _point,
    "CIRCLE": _circle,
    "ARC": _arc,
    "ELLIPSE": _ellipse,
    "SPLINE": _spline,
    "LWPOLYLINE": _light_polyline,
    "POLYLINE": _polyline,
    "TEXT": _text,
    "ATTDEF": _text,
    "ATTRIB": _text,
    "MTEXT": _paragraphs,
    "MULTILEADER": _leader,
    "MLEADER": _leader,
}
