"""A result folder appears whole or not at all, and nothing of the user's is lost."""

import errno
import os
import signal
from pathlib import Path

import pytest

from epiplan.report import folder


def snapshot(root):
    return {p.relative_to(root): p.is_file() and p.read_bytes() for p in root.rglob("*")}


def plan(epiplan, r, out="out"):
    return epiplan("plan", "scenario.toml", "--set", f"goal.r={r}", "--out", out)


@pytest.mark.parametrize("out", [".", "mine", "areas.csv"])
def test_a_place_with_other_files_is_refused(epiplan, project, out):
    (project / "mine").mkdir()
    (project / "mine/summary.json").write_text('{"format": 1, "thesis": true}')
    before = snapshot(project)
    assert plan(epiplan, 0.9, out).status == 2
    assert snapshot(project) == before


def test_a_rerun_keeps_the_users_files_and_edits_and_drops_its_own_stale_ones(epiplan, project):
    groups = "limits.groups={North=['002','003']}"
    epiplan("plan", "scenario.toml", "--set", groups, "--out", "out")
    assert Path("out/plan_by_area.csv").exists()
    Path("out/notes").mkdir()
    Path("out/notes/minutes.txt").write_text("ours")
    Path("out/plan.csv").write_text("annotated")
    done = plan(epiplan, 0.8)
    assert done.summary["r_target"] == 0.8
    assert Path("out/notes/minutes.txt").read_text() == "ours"
    assert Path("out/plan.edited.csv").read_text() == "annotated"
    assert "plan.edited.csv" in done.out
    assert not Path("out/plan_by_area.csv").exists()


def test_a_file_of_the_users_under_a_name_that_is_needed_is_not_replaced(epiplan, project):
    plan(epiplan, 0.9)
    Path("out/report.html").write_text("mine")
    before = snapshot(project)
    assert epiplan("plan", "scenario.toml", "--set", "report.page=true", "--out", "out").status == 2
    assert snapshot(project) == before


def test_only_a_plan_replaces_a_plan(epiplan, project):
    plan(epiplan, 0.9)
    before = snapshot(project)
    assert (
        epiplan("simulate", "scenario.toml", "--plan", "out/plan.csv", "--out", "out").status == 2
    )
    assert snapshot(project) == before
    assert epiplan("plan", "scenario.toml", "--compare", "out/plan.csv", "--out", "out").status == 0
    assert epiplan("verify", "out").status == 0


@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
@pytest.mark.parametrize("after", range(5))
def test_a_full_disk_or_an_interrupt_leaves_the_earlier_result(
    epiplan, project, monkeypatch, failure, after
):
    plan(epiplan, 0.9)
    before, written, write = snapshot(project), [], folder.write_content

    def failing(path, content):
        write(path, content)
        written.append(path)
        if len(written) > after:
            raise failure

    monkeypatch.setattr(folder, "write_content", failing)
    assert plan(epiplan, 0.8).status in (2, 130)
    assert snapshot(project) == before


@pytest.fixture
def _ctrl_c_works():
    """A shell's background jobs, as on some CI machines, start with it ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("_ctrl_c_works")
def test_an_interrupt_between_the_two_renames_waits_for_the_second(epiplan, project, monkeypatch):
    plan(epiplan, 0.9)
    rename = Path.rename

    def interrupted(path, target):
        rename(path, target)
        os.kill(os.getpid(), signal.SIGINT)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "rename", interrupted)
        assert plan(epiplan, 0.8).status == 130
    assert "at most 0.8" in epiplan("verify", "out").out
    assert not list(project.glob(".out*"))
