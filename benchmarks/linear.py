"""Times a linear analysis of a space frame beside OpenSees, each as a whole process.

python benchmarks/linear.py [BAYS STOREYS]
"""

import itertools
import json
import sys
import tempfile
from pathlib import Path
from typing import Any

from timing import measured

SECTION = {"A": 0.015, "J": 2e-5, "I_minor": 8e-5, "I": 2.4e-4}
YOUNG, SHEAR = 210e6, 81e6


def building(bays: int, storeys: int) -> dict[str, Any]:
    """A square tower under gravity on its beams and wind on one face."""
    grid = list(itertools.product(range(bays + 1), range(bays + 1), range(storeys + 1)))
    tag = {place: str(number) for number, place in enumerate(grid, 1)}
    bars: dict[str, Any] = {}
    loads: list[dict[str, Any]] = [{"node": tag[i, j, k], "fx": 20} for i, j, k in grid if k and not i]
    for i, j, k in grid:
        for other in ((i, j, k - 1), (i - 1, j, k), (i, j - 1, k)):
            if k and other in tag:
                bars[str(len(bars) + 1)] = {"nodes": [tag[other], tag[i, j, k]], "section": "s", "material": "m"}
                loads += [{"bar": str(len(bars)), "qz": -20}] * (other[2] == k)
    return {
        "units": {"length": "m", "force": "kN"},
        "materials": {"m": {"E": YOUNG, "G": SHEAR}},
        "sections": {"s": SECTION},
        "nodes": {tag[i, j, k]: [7.0 * i, 6.0 * j, 3.5 * k] for i, j, k in grid},
        "bars": bars,
        "supports": {tag[place]: {"fixed": "fixed"} for place in grid if not place[2]},
        "loads": loads,
        "analysis": {"type": "linear"},
    }


def peer(model: dict[str, Any]) -> float:
    """The sway of the last node."""
    import openseespy.opensees as ops

    ops.model("basic", "-ndm", 3, "-ndf", 6)
    for name, xyz in model["nodes"].items():
        ops.node(int(name), *xyz)
    for name in model["supports"]:
        ops.fix(int(name), *[1] * 6)
    for axis, local_z in enumerate(((0, -1, 0), (1, 0, 0), (0, 1, 0))):
        ops.geomTransf("Linear", axis + 1, *local_z)
    area, *inertias = SECTION.values()
    for name, bar in model["bars"].items():
        start, end = (model["nodes"][node] for node in bar["nodes"])
        axis = next(index for index in range(3) if start[index] != end[index])
        ops.element("elasticBeamColumn", int(name), *map(int, bar["nodes"]), area, YOUNG, SHEAR, *inertias, axis + 1)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    for load in model["loads"]:
        if "node" in load:
            ops.load(int(load["node"]), load["fx"], *[0.0] * 5)
        else:
            ops.eleLoad("-ele", int(load["bar"]), "-type", "-beamUniform", load["qz"], 0.0)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("Mumps")
    ops.algorithm("Linear")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    ops.analyze(1)
    return float(ops.nodeDisp(len(model["nodes"]), 1))


def main(bays: int = 20, storeys: int = 35) -> None:
    model = building(bays, storeys)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "frame.json")
        path.write_text(json.dumps(model))
        expected, theirs = measured(__file__, str(path))
        output, ours = measured("-m", "rotula", "solve", str(path), "--json")
    sway = output["results"]["default"]["displacements"][str(len(model["nodes"]))]["ux"]
    if abs(sway / expected - 1) > 1e-6:
        sys.exit(f"The answers differ: {sway} and {expected}.")
    print(f"| bars | Rotula | OpenSees |\n| --- | --- | --- |\n| {len(model['bars']):,} | {ours} | {theirs} |")


if __name__ == "__main__":
    if len(sys.argv) == 2:
        print(peer(json.loads(Path(sys.argv[1]).read_text())))
    else:
        main(*map(int, sys.argv[1:]))
