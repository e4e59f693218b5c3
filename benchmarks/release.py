"""The jobs that users wait for, against the first release, which is taken from git."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import epiplan as ep
from benchmarks.measure import Row, Timing, data_folder, faster, measure
from epiplan.inputs.areas.load import load_areas
from tests.real_scenarios import real, write

RELEASE, ROOT = "3fa2921", Path(__file__).parents[1]
_NETWORK = (
    '[network]\ngenerate = { kind = "small_world", people = 200 }\n[goal]\nmax_incidence = 0.01\n'
)
_SCHEDULE = ["schedule.weeks=26", "schedule.max_infected=0.01", "simulation.initial_share=0.002"]
_CROWD = '[network]\ngenerate = { kind = "small_world", people = 10000, links_each = 10 }\n'
# The title, the scenario's name or text, its changes, the key of the cost, and the target.
JOBS = (
    ("optimal schedule, 177 NYC ZIP areas × 26 weeks", "nyc-plain", _SCHEDULE, "cost", 5),
    ("a network of 200 people, cap 0.01", _NETWORK, [], "surplus_lost", 4),
    ("England in four tiers", "england", ["limits.tiers=[0.2,0.5,0.75,1]"], "cost", 3),
    ("optimal schedule, 3,220 counties × 26 weeks", "us-counties-plain", _SCHEDULE, "cost", 1),
    ("a network of 10,000 people with 50,000 links", _CROWD, [], "surplus_lost", 1),
)


def _plan(source: Path, scenario: Path, changes: list[str], key: str) -> Timing:
    """The whole command with its page, after a short run that compiles."""

    def run(more: list[str]) -> Timing:
        with tempfile.TemporaryDirectory() as out:
            words = [sys.executable, "-m", "epiplan", "plan", str(scenario), "--out", f"{out}/plan"]
            words += [word for change in changes + more for word in ("--set", change)]
            began = time.perf_counter()
            env = os.environ | {"PYTHONPATH": str(source)}
            job = subprocess.Popen(words, env=env, stdout=subprocess.DEVNULL)
            _, failed, used = os.wait4(job.pid, 0)
            seconds = time.perf_counter() - began
            assert not failed
            summary = json.loads(Path(out, "plan/summary.json").read_bytes())
            is_cut_short = "limit of steps" in str(summary["notes"])
            return Timing(seconds, used.ru_maxrss / 1024, (summary[key], is_cut_short))

    if "limits.tiers" not in " ".join(changes):
        run(["schedule.weeks=1"])
    return run([])


def _containment(cost: str):
    scenario = load_areas(real("us-counties", data_folder())).scenario
    scenario = replace(scenario, goal=ep.Goal(falling="everywhere"), cost=ep.Cost(cost))
    return lambda: ep.plan(replace(scenario)).gap


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        packed = subprocess.check_output(["git", "archive", RELEASE, "src"], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=packed, cwd=folder, check=True)
        for title, which, changes, key, times in JOBS:
            if which.startswith("["):
                (scenario := folder / "network.toml").write_text(which)
            else:
                scenario = write(which, data_folder(), folder)
            ours, theirs = (_plan(one / "src", scenario, changes, key) for one in (ROOT, folder))
            row = faster(f"`epiplan plan`, {title}", ours, "release 1", theirs.seconds, times)
            dearer = ours.value[0] / theirs.value[0] - 1
            shown = f"{row.ratio}, cost {dearer:+.2%}"
            for name, one in {"ours": ours, "release 1": theirs}.items():
                shown += f"; {name} stops at its limit of steps" * one.value[1]
            yield replace(row, ratio=shown, met=row.met and dearer < 0.005 and not ours.value[1])
    ours, linear = (measure(_containment, cost) for cost in ("inverse", "linear"))
    ratio, title = ours.seconds / linear.seconds, "Containment, 3,220 counties, inverse cost"
    shown = f"{ratio:.2f}× the time"
    yield Row(title, ours, "linear cost", linear.seconds, shown, "10×", ratio <= 10)
