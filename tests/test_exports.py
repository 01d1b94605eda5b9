"""A model written for another program behaves as it did, or the difference is named."""

import pytest
from helpers import CASES, ROOT, collapse

import rotula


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
        (ROOT / "tests" / "data" / "every_key.json", ["m.slt"], "cannot hold"),
        (CASES / "collapse" / "tension-only-bracing.json", ["w.txt", "--to", "wincollapse"], "holds beams"),
        (CASES / "collapse" / "constant-gravity-growing-wind.json", ["w.txt", "--to", "wincollapse"], "one load"),
        (CASES / "collapse" / "portal.json", ["w.txt"], "--to"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(source, arguments, message, cli, tmp_path):
    run = cli("convert", source, "-o", *arguments)
    assert (run.status, message in run.err, list(tmp_path.iterdir())) == (2, True, [])
