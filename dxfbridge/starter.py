"""Writes a mapping file to start from. As it stands, it reads the drawing just as it was read without it."""

import json
from collections import Counter

from dxfbridge.mapping import FORMAT
from dxfbridge.reader import DrawingReading

_EXAMPLES = """
# [[supports]]
# layers = "Fix"        # points, circles, blocks or symbols; or: where = { y = 0 }
# fixed = "pinned"      # "fixed", "roller", or a list such as ["ux", "uy"]

# [[loads]]
# where = { y = 3 }     # in the drawing's coordinates; a range is [from, to]
# qy = -10              # kN/m on the members selected; fx, fy, mz and so on go to the nodes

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
    return "\n".join(lines) + "\n" + _EXAMPLES


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
