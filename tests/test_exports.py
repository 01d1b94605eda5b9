"""A model written as a drawing or a WinCollapse file collapses as it did, or the difference is named."""

import pytest
from helpers import CASES, ROOT, collapse

import rotula

MODELS = [
    path
    for path in sorted((CASES / "collapse").glob("*.json"))
    if not {"expect", "refuse"} & {*path.name.replace("-", ".").split(".")}
]


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_through_a_drawing(path, cli):
    run = cli("convert", path, "-o", "m.dxf")
    before, after = collapse(rotula.read(path)).load_factor, collapse(rotula.read("m.dxf")).load_factor
    if path.stem in ("axial-rectangle", "axial-i-section"):
        assert after < before and "plastic strengths alone" in run.out
    else:
        assert after == pytest.approx(before, rel=1e-7)


@pytest.mark.parametrize("name", ["combination", "released-end", "part-span-load", "pitched-portal", "triangular-load"])
def test_through_a_wincollapse_file(name, cli):
    path = CASES / "collapse" / f"{name}.json"
    assert cli("convert", path, "-o", "w.txt", "--to", "wincollapse").status == 0
    assert collapse(rotula.read("w.txt")).load_factor == pytest.approx(
        collapse(rotula.read(path)).load_factor, rel=1e-7
    )


@pytest.mark.parametrize(
    ("source", "arguments", "message"),
    [
        (ROOT / "tests" / "data" / "every_key.json", ["m.dxf"], "cannot hold"),
        (CASES / "collapse" / "tension-only-bracing.json", ["w.txt", "--to", "wincollapse"], "holds beams"),
        (CASES / "collapse" / "constant-gravity-growing-wind.json", ["w.txt", "--to", "wincollapse"], "one load"),
        (CASES / "collapse" / "portal.json", ["w.txt"], "--to"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(source, arguments, message, cli, tmp_path):
    run = cli("convert", source, "-o", *arguments)
    assert (run.status, message in run.err, list(tmp_path.iterdir())) == (2, True, [])
