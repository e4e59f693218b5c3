"""The whole `epiplan plan` on New York City, report included, against importing its libraries."""

import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Row, Timing, data_folder, measure
from tests.real_scenarios import write

SCENARIOS = {
    "nyc-plain": "`epiplan plan`, NYC, trips by ZIP area",
    "nyc": "`epiplan plan`, NYC, from 52 raw files with cases",
}


def _command(*words: str):
    def run() -> float:
        subprocess.run([sys.executable, *words], check=True, capture_output=True)
        return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024

    run()  # the target is for a second run, with warm caches
    return run


def _best(*words: str) -> Timing:
    timing = measure(_command, *words, repeats=5)
    return Timing(timing.seconds, timing.value, None)


def rows() -> Iterator[Row]:
    for name, problem in SCENARIOS.items():
        with tempfile.TemporaryDirectory() as folder:
            scenario = write(name, data_folder(), Path(folder))
            ours = _best("-m", "epiplan", "plan", str(scenario), "--out", f"{folder}/out")
        theirs = _best("-c", "import pandas, scipy.sparse, altair").seconds
        ratio, peer = ours.seconds / theirs, "importing pandas, scipy.sparse, altair"
        yield Row(problem, ours, peer, theirs, f"{ratio:.1f}× the time", "3×", ratio <= 3)
