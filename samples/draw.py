"""Draws the sample DXF files in this folder: python samples/draw.py"""

from pathlib import Path

import ezdxf
from ezdxf.layouts import Modelspace

HERE = Path(__file__).parent


def portal(space: Modelspace) -> None:
    """A pitched portal of 18 m, in mm, under gravity and wind."""
    for x in (0, 18000):
        space.add_line((x, 0), (x, 6000), {"layer": "COLUMN_IPE400_S275"})
        space.add_line((x, 6000), (9000, 7800), {"layer": "BEAM_IPE330_S275"})
        space.add_lwpolyline(
            [(x, 0), (x - 300, -500), (x + 300, -500)], close=True, dxfattribs={"layer": "SUPPORT_PINNED"}
        )
    for place in ((1800, 7500), (11800, 7900)):
        _text(space, "LOAD_G", "qy=-6 kN/m projected", place, 280)
    _text(space, "LOAD_W", "qx=2.5 kN/m", (300, 3600), 280)
    _text(space, "SETTINGS", "ULS = 1.35 G + 1.5 W", (6500, -500), 280)


def roof_truss(space: Modelspace) -> None:
    """A wireframe in m on its author's own layers; roof-truss.toml says what they mean."""
    space.add_line((0, 0), (12, 0), {"layer": "chords"})
    space.add_lwpolyline([(0, 0), (6, 2.4), (12, 0)], dxfattribs={"layer": "chords"})
    web = [(2, 0.8), (2, 0), (4, 1.6), (4, 0), (6, 2.4), (8, 0), (8, 1.6), (10, 0), (10, 0.8)]
    space.add_lwpolyline(web, dxfattribs={"layer": "web"})
    for point in ((2, 0.8), (4, 1.6), (6, 2.4), (8, 1.6), (10, 0.8)):
        space.add_point(point, {"layer": "purlins"})


def canopy(space: Modelspace) -> None:
    """A space frame in m, for a linear analysis under snow and wind."""
    corners = [(0, 0), (6, 0), (6, 4), (0, 4)]
    for x, y in corners:
        space.add_line((x, y, 0), (x, y, 3.5), {"layer": "COLUMN_HEB160_S275"})
        space.add_point((x, y, 0), {"layer": "SUPPORT_FIXED"})
    for start, end in zip(corners, corners[1:] + corners[:1], strict=True):
        space.add_line((*start, 3.5), (*end, 3.5), {"layer": "BEAM_IPE240_S275"})
    space.add_line((6, 4, 3.5), (7.5, 4, 3.5), {"layer": "BEAM_IPE240_S275"})
    for text, place in (("qz=-18", (2.5, 0, 3.6)), ("qz=-9", (2.5, 4, 3.6)), ("Fy=-6 Fz=-15", (7.5, 4, 3.6))):
        _text(space, "LOAD", text, place, 0.15)
    _text(space, "LOAD", "Fx=25", (0, 0, 3.6), 0.15)
    _text(space, "SETTINGS", "analysis = linear", (2, -1), 0.15)


def _text(space: Modelspace, layer: str, text: str, place: tuple[float, ...], height: float) -> None:
    space.add_text(text, height=height, dxfattribs={"layer": layer, "insert": place})


if __name__ == "__main__":
    ezdxf.options.write_fixed_meta_data_for_testing = True
    for name, draw, units, centre, height in (
        ("portal", portal, 4, (9000, 3500), 16000),
        ("roof-truss", roof_truss, 6, (6, 1), 10),
        ("canopy", canopy, 6, (4, 2), 8),
    ):
        document = ezdxf.new("R2010", units=units)
        draw(document.modelspace())
        for layer in sorted({entity.dxf.layer for entity in document.modelspace()}):
            document.layers.add(layer, color=42 if layer.startswith("LOAD") else 7)
        document.set_modelspace_vport(height, centre)
        document.saveas(HERE / f"{name}.dxf")
