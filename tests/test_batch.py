"""Many files at once."""

import csv
import os
import shutil
from pathlib import Path

import pytest
from helpers import ROOT, Drawing, collapse

import rotula
from rotula.batch import pool


def summary(folder="out"):
    with open(Path(folder, "summary.csv"), encoding="utf-8-sig", newline="") as file:
        return {row["file"]: row for row in csv.DictReader(file)}


def statuses():
    return {name: row["status"] for name, row in summary().items()}


@pytest.fixture
def tree(cli):
    Path("in", "sub é").mkdir(parents=True)
    Drawing().portal().save("in/=a.dxf")
    for name in ("roof-truss.dxf", "roof-truss.toml"):
        shutil.copy(ROOT / "samples" / name, "in/sub é")
    shutil.copy(ROOT / "samples" / "two-bay.json", "in/=a.json")
    Path("in/cut.dxf").write_bytes(Path("in/=a.dxf").read_bytes()[:3000])
    Path("in/notes.txt").write_text("To do: the roof")


def test_a_tree_is_mirrored_past_a_bad_file(tree, cli):
    run = cli("batch", "in", "--out", "out", "--solve", "--to", "dxf")
    assert run.status == 1 and "cut.dxf" in run.err and "5 of 5" in run.err
    done = dict.fromkeys(("'=a.dxf", "'=a.json", "sub é/roof-truss.dxf"), "done")
    assert statuses() == done | {"cut.dxf": "failed", "notes.txt": "not a model"}
    assert (
        float(summary()["'=a.dxf"]["load_factor"]) == pytest.approx(1.2)
        and "cut short" in summary()["cut.dxf"]["error"]
    )
    assert sorted(os.listdir("out/sub é")) == ["roof-truss-result.dxf", "roof-truss-result.json", "roof-truss.dxf"]
    assert collapse(rotula.read("out/=a.dxf.dxf")).load_factor == pytest.approx(1.2)


def test_resuming_skips_only_what_is_up_to_date(tree, cli):
    arguments = ("batch", "in/**/*.dxf", "in/=a.json", "--out", "out", "--resume")
    cli(*arguments)
    Path("out/=a.json.json").unlink()
    with open("in/sub é/roof-truss.toml", "a") as file:
        file.write("\n")
    cli(*arguments)
    assert list(statuses().values()) == ["up to date", "failed", "done", "done"]
    cli(*arguments, "--material", "S355")
    assert "up to date" not in statuses().values()


def test_an_interrupted_run_leaves_a_summary_and_resumes(tree, cli, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("rotula.batch._show_progress", interrupt)
        assert cli("batch", "in", "--out", "out", "-j", "1").status == 130
    assert list(statuses().values()) == ["done"] + ["not run"] * 4
    cli("batch", "in", "--out", "out", "--resume")
    assert list(statuses().values())[:2] == ["up to date", "done"]


def test_one_mapping_serves_all_drawings_and_no_input_is_replaced(tree, cli):
    before = Path("in/=a.json").read_bytes()
    os.rename("in/sub é/roof-truss.toml", "all.toml")
    assert cli("batch", "in/sub é", "in/=a.json", "--out", "in", "--map", "all.toml").status == 1
    assert "replace an input" in summary("in")["'=a.json"]["error"] and Path("in/=a.json").read_bytes() == before
    assert len(rotula.read("in/sub é/roof-truss.json").supports) == 2


def halve(number):
    return os._exit(9) if number == 3 else number / 2


def test_a_crashed_worker_loses_its_own_task_alone(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)  # for the workers to find `halve`
    assert dict(pool.run_all(halve, range(1, 7), 2)) == {1: 0.5, 2: 1, 3: None, 4: 2, 5: 2.5, 6: 3}
