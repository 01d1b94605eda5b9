"""Pushover, shakedown and combined mechanisms: closed forms, OpenSees, and each other."""

import math

import openseespy.opensees as ops
import pytest
from helpers import CASES, Drawing, collapse, elastic, solved
from pytest import approx
from random_frames import random_frame
from random_space_frames import random_space_frame

import rotula
from solver.formats.model_file import from_dict

SECTION = {"Mp": 90, "A": 0.01, "I": 1e-4}
SPAN = {"A": (0, 0), "B": (6, 0)}
CLAMPED = dict.fromkeys("AB", "fixed")
PORTAL = {"A": (0, 0), "B": (0, 4), "C": (6, 4), "D": (6, 0)}


def stiff(seed, section=None, **analysis):
    data = random_frame(seed, section, bays=1 + seed % 2, storeys=1 + seed // 2 % 2)
    for own in data["sections"].values():
        own |= {} if "shape" in own else {"A": 0.01, "I": 1e-4}
    data["materials"]["m"]["E"] = 2e8
    data["analysis"] = data.get("analysis", {}) | analysis
    return data


def factor(data, **analysis):
    return solved(from_dict(data | {"analysis": data["analysis"] | analysis}))["load_factor"]


@pytest.mark.parametrize("seed", range(12))
def test_the_methods_agree_on_frames_that_yield_in_bending(seed):
    data = stiff(seed, "bending")
    braces = [name for name, bar in data["bars"].items() if "kind" in bar]
    data["bars"] = {name: bar for name, bar in data["bars"].items() if name not in braces}
    data["loads"] = [load for load in data["loads"] if load.get("bar") not in braces]
    found = [factor(data, type="collapse", method=method) for method in ("kinematic", "static", "mechanisms")]
    assert [*found, factor(data, type="pushover")] == approx([found[0]] * 4, rel=1e-5)


@pytest.mark.parametrize("seed", range(12, 24))
def test_a_pushover_ends_at_collapse_with_axial_force_braces_and_constant_loads(seed):
    data = stiff(seed)
    assert factor(data, type="pushover") == approx(factor(data, type="collapse"), rel=2e-4)


@pytest.mark.parametrize("seed", range(8))
def test_shakedown_lies_between_the_first_hinge_and_collapse(seed):
    data = stiff(seed)
    data["bars"] = {name: bar | {"kind": "truss"} if "kind" in bar else bar for name, bar in data["bars"].items()}
    data |= {"loads": [load | {"case": "Q"} for load in data["loads"]], "combinations": {}, "analysis": {}}
    first = solved(from_dict(data | {"analysis": {"type": "pushover"}}))["events"][0]["load_factor"]
    last = factor(data, type="collapse")
    repeated, steady = (
        solved(from_dict(data | {"analysis": {"type": "shakedown", "ranges": {"Q": own}}})) for own in ([0, 1], [1, 1])
    )
    assert first == approx(repeated["elastic_limit"], rel=1e-4)
    assert first * (1 - 1e-4) <= repeated["load_factor"] <= min(last, 2 * first) * (1 + 1e-4)
    assert steady["load_factor"] == approx(last, rel=2e-4)


def test_in_space_a_pushover_and_a_steady_shakedown_end_at_collapse():
    data = random_space_frame(3)
    for section in data["sections"].values():
        section |= {"Mp": 100, "Mp_minor": 40, "Tp": 30, "Np": 1000}
    data["loads"] = [load for load in data["loads"] if "q" in "".join(load) or "fx" in load]
    expected = factor(data, type="collapse", critical_factor=False)
    assert factor(data, type="pushover") == approx(expected, rel=1e-3)
    assert factor(data, type="shakedown", ranges={"default": [1, 1]}) == approx(expected, rel=2e-3)


def test_rotations_and_the_path_of_a_clamped_beam():
    result = solved(elastic(SPAN, "AB", CLAMPED, [{"bar": "AB", "qy": -10}], section=SECTION, type="pushover"))
    turn = 90 * 6 / (6 * 2e4)
    assert [[each[key] for key in ("load_factor", "at", "rotation")] for each in result["events"]] == [
        approx(row, abs=1e-7) for row in ([3, 0, -turn], [3, 6, -turn], [4, 3, 0])
    ]
    assert result["path"][-1] == approx({"displacement": 90 * 36 / (12 * 2e4), "load_factor": 4})


def test_a_hinge_from_the_constant_load_unloads_and_keeps_its_rotation():
    loads = [{"bar": "AB", "qy": -36, "case": "G"}, {"node": "B", "mz": 10, "case": "M"}]
    supports = {"A": "fixed", "B": "roller"}
    model = elastic(SPAN, "AB", supports, loads, section=SECTION | {"Mp": 150}, type="pushover", constant=["G"])
    model.add_combination("c", {"G": 1, "M": -1})
    first = solved(model)["events"][0]
    assert (first["load_factor"], first["at"], first["unloaded"]) == (0, 0, True)
    assert first["rotation"] == approx(-(162 - 150) * 6 / (3 * 2e4))


def test_a_second_order_pushover_agrees_with_opensees():
    loads = [{"node": node, "fy": -900, "case": "G"} for node in "BC"] + [{"node": "B", "fx": 10, "case": "H"}]
    settings = {"type": "pushover", "constant": ["G"], "second_order": True}
    ours = solved(elastic(PORTAL, "AB BC DC", dict.fromkeys("AD", "fixed"), loads, section=SECTION, **settings))
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("PDelta", 1)
    ops.uniaxialMaterial("ElasticPP", 1, 1e9, 90 / 1e9)
    for tag, xy in enumerate(PORTAL.values(), 1):
        ops.node(tag, *map(float, xy))
    ops.element("elasticBeamColumn", 1, 2, 3, 0.01, 2e8, 1e-4, 1)
    for first, x, joints in ((100, 0.0, (1, 2)), (200, 6.0, (4, 3))):
        for step in range(21):
            ops.node(first + step, x, step / 5)
        for step in range(20):
            ops.element("elasticBeamColumn", first + step, first + step, first + step + 1, 0.01, 2e8, 1e-4, 1)
        for joint, end in zip(joints, (first, first + 20), strict=True):
            ops.element("zeroLength", end + 50, joint, end, "-mat", 1, "-dir", 3)
            ops.equalDOF(joint, end, 1, 2)
        ops.fix(joints[0], 1, 1, 1)
    ops.constraints("Transformation")
    ops.system("FullGeneral")
    ops.numberer("Plain")
    ops.test("NormDispIncr", 1e-10, 100)
    ops.algorithm("Newton")
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(2, 0.0, -900.0, 0.0)
    ops.load(3, 0.0, -900.0, 0.0)
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    ops.analyze(1)
    ops.loadConst("-time", 0.0)
    ops.pattern("Plain", 2, 1)
    ops.load(2, 10.0, 0.0, 0.0)
    ops.integrator("DisplacementControl", 2, 1, 1e-4)
    path = [(ops.getTime(), ops.nodeDisp(2, 1)) for _ in range(600) if ops.analyze(1) == 0]
    assert ours["load_factor"] == approx(max(path)[0], rel=1e-3) and ours["load_factor"] < 0.9 * 9
    assert ours["displacements"]["B"]["ux"] == approx(max(path)[1], rel=1e-2)


def test_a_tie_that_stiffens_as_it_sags_stops_at_the_limit_of_the_theory():
    loads = [{"node": "B", "fx": 500, "case": "G"}, {"bar": "AB", "at": 3, "fy": -10, "case": "Q"}]
    settings = {"type": "pushover", "second_order": True, "constant": ["G"]}
    result = rotula.solve(elastic(SPAN, "AB", {"A": "pinned", "B": "roller"}, loads, section=SECTION, **settings))
    moves = result.results["Q"].to_dict()["path"][-1]
    assert "is no peak" in result.warnings[0] and 0.27 < moves["displacement"] <= 0.3
    assert moves["load_factor"] * 10 * 6 / 4 == approx(90 + 500 * moves["displacement"], rel=1e-6)


def test_a_path_that_cannot_be_followed_is_not_called_a_peak():
    nodes = {"A": (0, 0), "B": (3, 0.01), "C": (6, 0)}
    loads, supports = [{"node": "B", "fy": 10}], dict.fromkeys("AC", "pinned")
    model = elastic(nodes, "AB BC", supports, loads, section=SECTION, type="pushover", second_order=True)
    assert "The peak may be higher" in rotula.solve(model).warnings[0]


def test_a_straight_column_peaks_where_it_buckles():
    column, section = {"A": (0, 0), "B": (0, 5)}, SECTION | {"Np": 1e5}
    model = elastic(
        column, "AB", {"A": "fixed"}, [{"node": "B", "fy": -100}], section=section, type="pushover", second_order=True
    )
    assert solved(model)["load_factor"] == approx(math.pi**2 * 2e4 / 100 / 100, rel=2e-3)


@pytest.mark.parametrize("kind", ["pushover", "shakedown"])
def test_a_load_that_yields_nothing_never_collapses(kind):
    with pytest.raises(rotula.NoAnswerError, match="never collapses"):
        rotula.solve(elastic(SPAN, "AB", {"A": "fixed"}, [{"node": "B", "fx": 10}], section=SECTION, type=kind))


def test_what_governs_shakedown_and_the_residual_moment(cli):
    drawing = Drawing().line("BEAM_IPE300_S275", (0, 0), (6000, 0)).point("SUPPORT_FIXED", (0, 0), (6000, 0))
    drawing.text("LOAD_Q", "qy=-10", (3000, 100)).text("SETTINGS", "ranges = Q -1..1", (0, -900))
    found = cli("solve", drawing.save(), "-a", "shakedown", "-o", "r.dxf", "-o", "r.html", "--json").json["results"][
        "default"
    ]
    assert (found["governs"], found["load_factor"]) == (
        "alternating plasticity",
        approx(628.4e-6 * 275e3 / 30, rel=1e-3),
    )
    found = solved(rotula.read(CASES / "plastic" / "shakedown-two-spans.json"))
    assert found["governs"] == "incremental collapse" and len(found["hinges"]) == 2
    assert found["bars"]["1"]["end"]["Mz"] == approx(-100 + 32 / 19 * 3 * 50 * 6 / 16)


def test_mechanisms_are_listed_with_their_work_equations(cli):
    model = rotula.read(CASES / "collapse" / "portal.json")
    model.set_analysis(method="mechanisms")
    beam, sway, best = solved(model)["mechanisms"]
    assert (beam["kind"], beam["equation"]) == ("beam", "λ × 90θ = 30 × θ + 30 × 2θ + 30 × θ = 120θ, so λ = 1.3333")
    assert (sway["kind"], sway["factor"]) == ("sway", approx(2))
    assert (best["name"], best["factor"], len(best["hinges"])) == ("M1 + M2", approx(1.2), 4)


def test_past_its_limit_the_hand_method_names_auto():
    data = random_frame(1, "bending", bays=6, storeys=6)
    data["bars"] = {name: bar for name, bar in data["bars"].items() if "kind" not in bar}
    data["loads"] = [load for load in data["loads"] if load.get("bar", "1") in data["bars"]]
    with pytest.raises(rotula.InputError, match=r"past the limit of 150.*'auto'"):
        collapse(from_dict(data | {"analysis": {"method": "mechanisms"}}))
