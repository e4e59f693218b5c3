"""What the command prints, and the counts that it refuses."""

import itertools
import os
import sys

import numpy as np
import pytest
from fault_cases import copy_of

import epiplan as ep
from epiplan.cli import app
from epiplan.cli.terminal import show
from epiplan.workflow.result import Result


@pytest.mark.parametrize(
    ("warnings", "notes", "shown"),
    [(0, 6, 6), (0, 7, 7), (0, 8, 6), (2, 5, 5), (9, 1, 1), (9, 21, 0)],
)
def test_every_warning_is_shown_and_no_single_note_is_counted(
    capsys, tmp_path, warnings, notes, shown
):
    loud = [f"WARNING: number {k}." for k in range(warnings)]
    quiet = [f"Number {k}." for k in range(notes)]
    show(Result("plan", {}, [], {}, notes=[*quiet, *loud]), tmp_path, [])
    lines = capsys.readouterr().out.splitlines()
    counted = [f"{notes - shown} more notes are in summary.json."] * (shown < notes)
    expected = [*loud, *(f"Note: {note}" for note in quiet[:shown]), *counted]
    assert lines[1 : len(expected) + 2] == [*expected, ""]


def test_check_names_a_file_on_another_drive(epiplan, project, monkeypatch):
    def across_drives(*_):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    monkeypatch.setattr(os.path, "relpath", across_drives)
    run = epiplan("check", "scenario.toml")
    assert (run.status, (project / "flows.csv").as_posix() in run.out) == (0, True)


def test_a_pattern_reaches_the_command_whole_on_windows(monkeypatch):
    """Click expands wildcards there, unless it is handed the arguments."""
    given = []
    monkeypatch.setattr(app, "app", lambda arguments, **_: given.append(arguments))
    monkeypatch.setattr(sys, "argv", ["epiplan", "plan", "--cases", "*.csv"])
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        app.main()
    assert given == [["plan", "--cases", "*.csv"]]


def test_counts_beyond_reason_are_refused_at_once(epiplan, tmp_path):
    file = copy_of("results/frontier-points-unbounded", tmp_path) / "scenario.toml"
    run = epiplan("study", "frontier", file, "--points", 10**9, "--out", tmp_path / "out")
    assert (run.status, "1000" in run.err.replace(str(10**9), "")) == (2, True)
    run = epiplan("study", "uncertainty", file, "--workers", 10**6, "--out", tmp_path / "out")
    assert (run.status, "1024" in run.err) == (2, True)
    with pytest.raises(ep.InputError, match="1,024"):
        ep.Runner(workers=10**6)
    scenario = ep.load(file)
    for targets in (1001, 10**400, np.int64(10**9), 0.9, itertools.count(1), [0.9] * 1001):
        with pytest.raises(ep.InputError, match="1,000"):
            ep.frontier(scenario, targets)
    assert len(ep.frontier(scenario, np.int64(3)).answers) >= 3
