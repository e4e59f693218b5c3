"""The runner on this machine."""

import os
import shutil
import subprocess
import sys

import pytest
from runner_tasks import Inputs, draw, fatal, fragile

from epiplan.errors import InputError
from epiplan.studies import runner as runner_module
from epiplan.studies.runner import Runner
from epiplan.studies.tasks import TaskError, stream


@pytest.fixture
def inputs(tmp_path):
    return Inputs(tmp_path / "log")


def test_small_work_starts_no_process(inputs, capsys):
    results = Runner().map(draw, inputs, range(50))
    assert results == [stream(7, "test", k).random() for k in range(50)]
    assert len(set(results)) == 50
    assert set(inputs.pids("ran")) == {os.getpid()}
    assert capsys.readouterr() == ("", "")


def test_large_work_moves_to_processes_which_get_the_inputs_once(inputs, monkeypatch):
    monkeypatch.setattr(runner_module, "cpu_count", lambda: 2)
    with Runner() as runner:
        results = runner.map(draw, inputs, range(20), seconds_each=10)
        results += runner.map(draw, inputs, range(20, 30))
    workers = set(inputs.pids("ran"))
    assert os.getpid() not in workers
    assert sorted(inputs.pids("received")) == sorted(workers)
    assert results == Runner(workers=1).map(draw, inputs, range(30))


def test_a_plain_script_needs_no_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(
        "from epiplan.studies.runner import Runner\n"
        "print(Runner(workers=2).map(lambda scale, k: scale * k, 3, [1, 2]))\n"
    )
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("[3, 6]\n", "")


def test_saved_tasks_are_reused_only_for_the_same_job(inputs, tmp_path):
    runner = Runner(checkpoints=tmp_path / "tasks")
    first = runner.map(draw, inputs, range(5))
    assert runner.map(draw, inputs, range(8))[:5] == first
    assert len(inputs.pids("ran")) == 8
    assert runner.map(draw, Inputs(inputs.log, 2.0), range(5)) == [2 * x for x in first]
    assert runner.map(lambda _, k: k, inputs, range(2)) == [0, 1]
    assert runner.map(lambda _, k: k + 1, inputs, range(2)) == [1, 2]


def test_damaged_and_copied_checkpoints_are_not_used(inputs, tmp_path):
    folder = tmp_path / "tasks"
    first = Runner(checkpoints=folder).map(draw, inputs, range(4))
    next(folder.iterdir()).write_bytes(b"\x80")
    assert Runner(checkpoints=folder).map(draw, inputs, range(4)) == first
    assert len(inputs.pids("ran")) == 5
    Runner(checkpoints=shutil.copytree(folder, tmp_path / "copy")).map(draw, inputs, range(4))
    assert len(inputs.pids("ran")) == 9


def test_a_failed_task_is_named_and_the_others_are_kept(inputs, tmp_path):
    runner, tasks = Runner(checkpoints=tmp_path / "tasks"), [{"beta": b} for b in (2, 0, 4)]
    with pytest.raises(TaskError, match=r"1 of 3 tasks failed:\n  beta=0: ZeroDivisionError"):
        runner.map(fragile, inputs, tasks)
    assert runner.map(fragile, inputs, tasks[::2]) == [0.5, 0.25]
    assert len(inputs.pids("ran")) == 3
    with pytest.raises(InputError, match="beta=-1: beta is negative"):
        runner.map(fragile, inputs, [{"beta": -1}])


def test_a_process_that_dies_is_reported(inputs):
    with pytest.raises(TaskError, match="lack of memory"):
        Runner(workers=2).map(fatal, inputs, range(2))


def test_a_command_that_repeats_a_map_does_not_claim_to_resume(inputs, tmp_path, caplog):
    for _ in range(2):
        Runner(checkpoints=tmp_path / "tasks").map(draw, inputs, range(3))
    assert len(inputs.pids("ran")) == 3
    assert "Resuming" not in caplog.text
