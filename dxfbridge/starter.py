"""Writes a mapping file to start from. As it stands, it reads the drawing just as it was read without it."""

import json
from collections import Counter

import numpy as np

from dxfbridge.items import STROKES
from dxfbridge.mapping import FORMAT
from dxfbridge.reader import DrawingReading

_SUPPORT = """
# [[supports]]
# {}
# fixed = "pinned"      # "fixed", "roller", or a list such as ["ux", "uy"]"""
_LOAD = """
# [[loads]]
# where = {{ {0} = {1:.8g} }}    # in the drawing's coordinates; a range is [from, to]. Or: layers = "..."
# q{0} = -10              # kN/m on the members selected; fx, fy, mz and so on go to the nodes

# [sections.frame]
# Mp = 120              # kN·m
"""


def starter_mapping(reading: DrawingReading) -> str:
    layers = reading.layers
    doubt = any(finding.code == "units" and finding.severity == "error" for finding in reading.findings)
    lines = [
        "# What the layers of a drawing mean. Values are in kN and m. Remove a # to use a line.",
        f"format = {FORMAT}",
        f'# units = "{reading.scale.unit}"  # a guess: check it' if doubt else f'units = "{reading.scale.unit}"',
        "",
        "# The drawing's layers:",
    ]
    for name, items in layers.all.items():
        counts = ", ".join(f"{count} {kind}" for kind, count in Counter(item.entity for item in items).items())
        lines.append(f"#   {_quoted(name)}: {_quoted(counts)[1:-1]}{'' if layers.visible[name] else ' (hidden)'}")
    for name in layers.member_layers:
        bar = layers.meaning[name].bar
        lines += ["", "[[members]]", f"layers = {_quoted(name)}"]
        examples = {"section": "IPE300", "material": "S275", "kind": "beam"}
        lines += [f"# {key} = {_quoted(bar.get(key, example))}" for key, example in examples.items()]
    others = [name for name, own in layers.meaning.items() if own.role == "none" and name not in layers.member_layers]
    for name in (name for name in others if any(item.kind in STROKES for item in layers.visible[name])):
        lines += ["", "# [[members]]  # not read as members now", f"# layers = {_quoted(name)}", '# section = "IPE300"']
    points = np.array(list(reading.model.nodes.values()) or [(0.0, 0.0, 0.0)]) / reading.to_model
    up = reading.model.up.lower()
    ranges = dict(zip("xyz", zip(points.min(axis=0), points.max(axis=0), strict=True), strict=True))
    lines += [
        "",
        "# The members lie in " + ", ".join(f"{axis} = [{a:.8g}, {b:.8g}]" for axis, (a, b) in ranges.items()),
    ]
    unnamed = [f"layers = {_quoted(name)}" for name in layers.with_role("support") if not layers.meaning[name].support]
    lines += map(
        _SUPPORT.format,
        unnamed or [f'where = {{ {up} = {ranges[up][0]:.8g} }}    # or: layers = "...", with points or symbols'],
    )
    return "\n".join([*lines, _LOAD.format(up, ranges[up][1])])


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
