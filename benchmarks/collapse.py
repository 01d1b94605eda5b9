"""Times `rotula solve` beside a plain kinematic programme on SciPy's HiGHS, each as a whole process.

python benchmarks/collapse.py [BAYS STOREYS]
"""

import json
import random
import sys
import tempfile
from itertools import accumulate
from pathlib import Path
from typing import Any

from timing import measured

JOBS = (
    ("point loads, bending alone", False, "bending"),
    ("distributed loads, bending alone", True, "bending"),
    ("point loads, linear N-M", False, "linear"),
    ("distributed loads, I-section N-M", True, "outline"),
)


def building(bays: int, storeys: int, distributed: bool, surface: str) -> dict[str, Any]:
    """An irregular plane frame under gravity and wind. Point loads stand on midspan nodes."""
    rng = random.Random(1)
    lines = list(accumulate((rng.uniform(5, 8) for _ in range(bays)), initial=0.0))
    nodes = {f"{i}/{k}": [x, 3.5 * k, 0] for k in range(storeys + 1) for i, x in enumerate(lines)}
    members, loads = [], []
    for k in range(1, storeys + 1):
        above = storeys - k + 1
        loads.append({"node": f"0/{k}", "fx": rng.uniform(5, 7) * bays})
        members += [(f"{i}/{k - 1}", f"{i}/{k}", 25 + 1.4 * above) for i in range(bays + 1)]
        for i in range(bays):
            left, right, middle, q = f"{i}/{k}", f"{i + 1}/{k}", f"{i}+/{k}", rng.uniform(15, 30)
            if distributed:
                loads.append({"bar": str(len(members)), "qy": -q})
                members.append((left, right, 22 + 0.7 * above))
            else:
                nodes[middle] = [(lines[i] + lines[i + 1]) / 2, 3.5 * k, 0]
                loads.append({"node": middle, "fy": -3.5 * q})
                members += [(left, middle, 22 + 0.7 * above), (middle, right, 22 + 0.7 * above)]
    strengths = [10 * round(size * rng.uniform(0.9, 1.3)) for _, _, size in members]
    return {
        "units": {"length": "m", "force": "kN"},
        "plane": "XY",
        "sections": {str(mp): _section(mp, surface) for mp in set(strengths)},
        "nodes": nodes,
        "bars": {
            str(index): {"nodes": member[:2], "section": str(mp), "material": "S275"}
            for index, (member, mp) in enumerate(zip(members, strengths, strict=True))
        },
        "supports": {f"{i}/0": {"fixed": ["ux", "uy", "rz"]} for i in range(bays + 1)},
        "loads": loads,
        "analysis": {"critical_factor": False},
    }


def _section(mp: float, surface: str) -> dict[str, Any]:
    depth = (mp / 275e3 / 0.028) ** (1 / 3)
    outline = {"shape": "I", "h": depth, "b": depth / 2, "tw": depth / 40, "tf": depth / 22}
    return {"bending": {"Mp": mp}, "linear": {"Mp": mp, "Np": 10 * mp}, "outline": outline}[surface]


def peer(model: dict[str, Any]) -> float:
    """Least dissipation for unit work, with inextensible bars and a hinge at each bar's end."""
    import numpy as np
    from scipy import sparse
    from scipy.optimize import linprog

    index = {name: 3 * number for number, name in enumerate(model["nodes"])}
    freedoms, count = 3 * len(index), len(model["bars"])
    entries, cost = [], np.zeros(freedoms + 4 * count)
    for number, bar in enumerate(model["bars"].values()):
        a, b = (index[node] for node in bar["nodes"])
        dx, dy, _ = np.subtract(*(model["nodes"][node] for node in bar["nodes"][::-1]))
        entries += [(3 * number, *pair) for pair in ((a, -dx), (a + 1, -dy), (b, dx), (b + 1, dy))]
        chord = [(at, value / (dx * dx + dy * dy)) for at, value in ((a, -dy), (a + 1, dx), (b, dy), (b + 1, -dx))]
        for end, node in enumerate((a, b)):
            hinge = freedoms + 4 * number + 2 * end
            entries += [(3 * number + 1 + end, *pair) for pair in (*chord, (node + 2, 1), (hinge, -1), (hinge + 1, 1))]
            cost[hinge : hinge + 2] = model["sections"][bar["section"]]["Mp"]
    entries += [
        (3 * count, index[load["node"]] + ("fy" in load), load.get("fx") or load["fy"]) for load in model["loads"]
    ]
    bounds = np.array([(-np.inf, np.inf)] * freedoms + [(0, np.inf)] * 4 * count)
    for node in model["supports"]:
        bounds[index[node] : index[node] + 3] = 0
    rows, columns, values = zip(*entries, strict=True)
    work = np.append(np.zeros(3 * count), 1.0)
    return float(linprog(cost, A_eq=sparse.csr_matrix((values, (rows, columns))), b_eq=work, bounds=bounds).fun)


def main(bays: int = 40, storeys: int = 80) -> None:
    print("| frame | bars | factor | gap between bounds | Rotula | peer |\n| --- | --- | --- | --- | --- | --- |")
    for number, (name, distributed, surface) in enumerate(JOBS):
        model = building(bays, storeys, distributed, surface)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "frame.json")
            path.write_text(json.dumps(model))
            output, ours = measured("-m", "rotula", "solve", str(path), "--json")
            result, theirs = output["results"]["default"], "cannot"
            if number == 0:
                factor, theirs = measured(__file__, str(path))
                if abs(factor / result["load_factor"] - 1) > 1e-6:
                    sys.exit(f"The answers differ: {result['load_factor']} and {factor}.")
        gap = result["upper_bound"] / result["lower_bound"] - 1
        print(
            f"| {name} | {len(model['bars']):,} | {result['load_factor']:.5f} | {gap:.0e} | {ours} | {theirs} |",
            flush=True,
        )


if __name__ == "__main__":
    if len(sys.argv) == 2:
        print(peer(json.loads(Path(sys.argv[1]).read_text())))
    else:
        main(*map(int, sys.argv[1:]))
