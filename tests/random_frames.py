"""Random plane frames as model files, and an independent calculation of their collapse factor."""

import math
import random

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

SECTIONS = {
    "bending": lambda mp: {"Mp": mp},
    "linear": lambda mp: {"Mp": mp, "Np": 6 * mp},
    "rectangle": lambda mp: {"shape": "rectangle", "b": mp / 6250, "h": 0.5},  # Np = 8 Mp at fy = 100 MPa
}


def random_frame(seed, section=None, bays=None, storeys=None):
    """Crooked, with every kind of load, and some pins, braces and constant loads."""
    rng = random.Random(seed)
    bays, storeys = bays or rng.randint(1, 3), storeys or rng.randint(1, 3)
    section = section or rng.choice(list(SECTIONS))
    nodes, bars, sections, supports, loads = {}, {}, {}, {}, []

    def add_bar(start, end, **keys):
        name = str(len(bars) + 1)
        sections[name] = {"Np": rng.uniform(10, 60)} if "kind" in keys else SECTIONS[section](rng.uniform(40, 120))
        bars[name] = {"nodes": [start, end], "section": name, "material": "m", **keys}
        length, case = math.dist(nodes[start], nodes[end]), rng.choice(["G", "Q", "Q"])
        size = 0.15 if case == "G" else 1.0
        value = lambda most: size * rng.uniform(-most, most / 3)  # noqa: E731
        load = {"bar": name, "case": case, "axes": rng.choice(["global", "local"])}
        for kind in rng.sample(range(6), 2) if "kind" not in keys else ():
            if kind == 0:
                loads.append(load | {"qy": value(12)})
            if kind == 1:
                part = {"from": rng.uniform(0, 0.4) * length, "to": rng.uniform(0.5, 1) * length}
                loads.append(load | part | {"qy": [value(20), value(20)], "qx": [value(6), value(6)]})
            if kind == 2:
                loads.append(
                    load | {"at": rng.uniform(0.1, 0.9) * length, "fx": value(20), "fy": value(40), "mz": value(20)}
                )

    for level in range(storeys + 1):
        for line in range(bays + 1):
            node = f"{line}.{level}"
            nodes[node] = [5 * line + rng.uniform(-0.8, 0.8), 3.5 * level + rng.uniform(-0.6, 0.6), 0]
            if level == 0:
                supports[node] = {"fixed": ["ux", "uy", "rz"][: 3 if line == 0 else rng.randint(2, 3)]}
                continue
            add_bar(f"{line}.{level - 1}", node)
            if line == 0:
                loads.append({"node": node, "case": "Q", "fx": rng.uniform(5, 30), "mz": rng.uniform(-9, 9)})
                continue
            release = {rng.choice(["start", "end"]): [rng.choice(["rz", "rz", "uy", "ux"])]}
            add_bar(f"{line - 1}.{level}", node, **({"releases": release} if rng.random() < 0.25 else {}))
            if rng.random() < 0.25:
                add_bar(f"{line - 1}.{level - 1}", node, kind=rng.choice(["truss", "cable"]))
    constant = {"constant": ["G"]} if any(load["case"] == "G" for load in loads) else {}
    return {
        "units": {"length": "m", "force": "kN"},
        "plane": "XY",
        "materials": {"m": {"fy": 1e5}},
        **{"sections": sections, "nodes": nodes, "bars": bars, "supports": supports, "loads": loads},
        "analysis": {"type": "collapse", "load": "Q", **constant},
    }


def textbook_factor(data, stations=120):
    """A static programme that shares nothing with the solver.

    The unknowns are the force and moment that each bar's first node applies to it, in global axes. Yield is checked
    at many stations, against tangents, so the factor is a little high.
    """
    names, count = list(data["nodes"]), 3 * len(data["bars"]) + 2  # then the load factor, then a constant 1
    balance, equations, conditions = np.zeros((len(names), 3, count)), [], []
    column = lambda load: -1 if load["case"] == "G" else -2  # noqa: E731
    for load in (load for load in data["loads"] if "node" in load):
        balance[names.index(load["node"]), :, column(load)] += [load.get(key, 0) for key in ("fx", "fy", "mz")]
    for index, (name, bar) in enumerate(data["bars"].items()):
        start, end = (np.array(data["nodes"][node][:2]) for node in bar["nodes"])
        length = math.dist(start, end)
        axes = np.array([end - start, (end - start)[::-1] * [-1, 1]]) / length
        loads = [load for load in data["loads"] if load.get("bar") == name]
        breaks = [load["at"] + side for load in loads if "at" in load for side in (-1e-9, 1e-9)]
        x = np.sort(np.append(np.linspace(0, length, stations if loads else 2), breaks))
        left = np.zeros((len(x), 3, count))  # all that acts on the bar before x: along, across, moment about x
        left[:, :2, 3 * index : 3 * index + 2], left[:, 2, 3 * index + 2] = axes, 1
        left[:, 2] -= x[:, None] * left[:, 1]
        for load in loads:
            for at, force, moment in _concentrated(load, length, x):
                force = force if load["axes"] == "local" else force @ axes.T
                left[:, :, column(load)] += np.column_stack([force, moment - (x - at) * force[:, 1]])
        balance[names.index(bar["nodes"][0]), :, 3 * index : 3 * index + 3] -= np.eye(3)
        balance[names.index(bar["nodes"][1])] += np.vstack([axes.T @ left[-1, :2], left[-1, 2]])
        releases = {"start": ["rz"], "end": ["rz"]} if "kind" in bar else bar.get("releases", {})
        equations += [left[-(end == "end"), ["ux", "uy", "rz"].index(free[0])] for end, free in releases.items()]
        for on_n, on_m, limit in _tangents(data["sections"][bar["section"]], bar.get("kind")):
            rows = -on_n * left[:, 0] + on_m * left[:, 2]
            rows[:, -1] -= limit
            conditions.append(sparse.csr_matrix(rows))
    for node, rows in zip(names, balance, strict=True):
        held = data["supports"].get(node, {}).get("fixed", [])
        equations += [row for row, key in zip(rows, ("ux", "uy", "rz"), strict=True) if key not in held]
    conditions = sparse.vstack(conditions)
    bounds = [(None, None)] * (count - 1) + [(1, 1)]
    found = linprog(
        -np.eye(count)[-2], conditions, np.zeros(conditions.shape[0]), equations, np.zeros(len(equations)), bounds
    )
    return found.x[-2]


def _concentrated(load, length, x):
    """Forces that stand for the part of a load before each x: a distributed one by Simpson's rule."""
    if "at" in load:
        past = 1.0 * (x > load["at"])
        yield load["at"], np.outer(past, [load["fx"], load["fy"]]), past * load["mz"]
        return
    start, end = load.get("from", 0), load.get("to", length)
    covered = np.clip(x, start, end) - start
    for share, weight in ((0, 1 / 6), (0.5, 4 / 6), (1, 1 / 6)):
        at = start + share * covered
        q = [np.interp(at, [start, end], np.broadcast_to(load.get(key, 0), 2)) for key in ("qx", "qy")]
        yield at, np.column_stack(q) * (weight * covered)[:, None], 0


def _tangents(section, kind):
    if kind:
        return [(1, 0, section["Np"]), (-1, 0, section["Np"] * (kind == "truss"))]
    if "shape" in section:  # m + n² = 1
        squash = 1e5 * section["b"] * section["h"]
        plastic = squash * section["h"] / 4
        return [(2 * n / squash, m / plastic, 1 + n * n) for n in np.linspace(-1, 1, 41) for m in (1, -1)]
    squash = section.get("Np", math.inf)
    return list({(n / squash, m / section["Mp"], 1) for n in (1, -1) for m in (1, -1)})
