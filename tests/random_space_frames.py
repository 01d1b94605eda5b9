"""Crooked space frames as model files, with every kind of load, joint and support."""

import itertools
import math
import random

FREEDOMS = ["ux", "uy", "uz", "rx", "ry", "rz"]
FORCES = ["fx", "fy", "fz", "mx", "my", "mz"]


def random_space_frame(seed):
    rng = random.Random(seed)

    def vector(size):
        return [rng.uniform(-size, size) for _ in range(3)]

    def forces():
        return dict(zip(FORCES, vector(20) + vector(10), strict=True))

    grid = list(itertools.product(range(2), range(2), range(3)))
    name = {place: "".join(map(str, place)) for place in grid}
    nodes = {name[at]: [size * i + d for size, i, d in zip((5, 4, 3), at, vector(0.4), strict=True)] for at in grid}
    nodes["001"][:2] = nodes["000"][:2]  # one column is plumb
    nodes["arm"] = [value + 0.8 for value in nodes["112"]]
    bars, sections, loads = {}, {}, [{"self_weight": 1.2}, {"node": "arm", **forces()}]

    for at, axis in itertools.product(grid, range(3)):
        other = tuple(value + (index == axis) for index, value in enumerate(at))
        if other not in name or other[2] == 0:
            continue
        key, ends = str(len(bars) + 1), rng.sample([name[at], name[other]], 2)
        sections[key] = {key: size * rng.uniform(1, 3) for key, size in (("A", 4e-3), ("I", 8e-5), ("I_minor", 3e-5))}
        sections[key] |= {"J": 2e-5, "h": 0.3} | rng.choice([{}, {"As": 4e-4, "As_minor": 7e-4}])
        bar = bars[key] = {"nodes": ends, "section": key, "material": "m"}
        bar |= rng.choice([{}, {"roll": rng.uniform(-180, 180)}, {"y_toward": [20 + d for d in vector(9)]}])
        if rng.random() < 0.5:
            bar["offsets"] = {"start": vector(0.25), "end": vector(0.25)}
        loose, sprung = rng.sample(["start", "end"], 2)
        if axis < 2:
            bar["releases"] = {loose: rng.sample(FREEDOMS, rng.randint(0, 3))}
        bar["springs"] = {sprung: {each: rng.uniform(2e3, 4e4) for each in rng.sample(FREEDOMS, rng.randint(0, 3))}}
        length = math.dist(*bar_ends(nodes, bar))
        start, stop = rng.choice([(0, 1), (0.3, 1), (0, 0.6), (0.25, 0.7)])
        spread = {each: vector(8)[:2] for each in ("qx", "qy", "qz")} | {"from": start * length, "to": stop * length}
        loads += [
            {"bar": key, "axes": rng.choice(["global", "local", "projected"]), **spread},
            {"bar": key, "axes": rng.choice(["global", "local"]), "at": rng.choice([0.2, 0.76]) * length, **forces()},
            {"bar": key, "temperature": rng.uniform(-30, 30), "gradient": rng.uniform(-20, 20)},
        ]
    sections["brace"] = {"A": 1e-3}
    bars["brace"] = {"nodes": ["001", "112"], "section": "brace", "material": "m", "kind": "truss"}
    loads += [{"bar": "brace", "temperature": 25}, {"node": "011", **forces()}]
    loads.append({"node": "000", **dict(zip(FREEDOMS, vector(0.005) + vector(0.001), strict=True))})
    supports = {
        "000": {"fixed": FREEDOMS},
        "010": {"fixed": ["uz", "rz"], "springs": {each: rng.uniform(1e3, 1e5) for each in ("ux", "uy", "rx", "ry")}},
        "100": {"fixed": ["ux", "uz", "rx", "rz"], "springs": {"uy": 500, "ry": 4e3}, "angle": rng.uniform(0, 360)},
        "110": {"fixed": FREEDOMS},
    }
    return {
        "format": 1,
        "units": {"length": "m", "force": "kN"},
        "materials": {"m": {"E": 2e8, "nu": 0.25, "alpha": 1.2e-5, "density": 7850}},
        "sections": sections,
        "nodes": nodes,
        "bars": bars,
        "supports": supports,
        "links": [{"master": "112", "nodes": ["arm"]}],
        "loads": loads,
        "analysis": {"type": "linear"},
    }


def bar_ends(nodes, bar):
    offsets = [bar.get("offsets", {}).get(end, [0, 0, 0]) for end in ("start", "end")]
    return [[a + b for a, b in zip(nodes[n], d, strict=True)] for n, d in zip(bar["nodes"], offsets, strict=True)]
