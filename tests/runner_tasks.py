"""Tasks for the runner's tests. Workers import them from here."""

import os
import time
from dataclasses import dataclass
from pathlib import Path

from epiplan.errors import InputError
from epiplan.studies.tasks import stream


@dataclass
class Inputs:
    """Leaves a line in `log` for each task that runs, and for each time that it is unpickled."""

    log: Path
    scale: float = 1.0
    gate: Path | None = None  # tasks from the fourth on wait until this file exists

    def __setstate__(self, state):
        self.__dict__.update(state)
        self.record("received")

    def record(self, what):
        with self.log.open("a") as file:
            file.write(f"{what} {os.getpid()}\n")

    def pids(self, what):
        lines = self.log.read_text().splitlines() if self.log.exists() else []
        return [int(line.split()[1]) for line in lines if line.startswith(what)]


def draw(inputs, task):
    if inputs.gate and task >= 3:
        inputs.record("waiting")
        while not inputs.gate.exists():
            time.sleep(0.02)
    inputs.record("ran")
    return inputs.scale * stream(7, "test", task).random()


def fragile(inputs, task):
    inputs.record("ran")
    if task["beta"] < 0:
        raise InputError("beta is negative.")
    return 1 / task["beta"]


def fatal(_inputs, _task):
    os._exit(9)
