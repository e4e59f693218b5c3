"""A real Dask scheduler and workers on loopback, each a process of its own."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError("the condition never came true")
        time.sleep(0.05)
    return found


class DaskCluster:
    def __init__(self, folder: Path):
        self.folder, self.workers = folder, []
        self.scheduler = self._start("scheduler", "--port", "0")

    def __enter__(self):
        return self

    def __exit__(self, *_error):
        for process in (*self.workers, self.scheduler):
            process.kill()
            process.wait()

    def _start(self, *words):
        shared = ("--scheduler-file", self.folder / "scheduler.json")
        paths = os.pathsep.join([str(Path(__file__).parent), os.environ.get("PYTHONPATH", "")])
        return subprocess.Popen(
            [sys.executable, "-m", "dask", *words, *_LOOPBACK, *shared],
            cwd=self.folder,
            env={**os.environ, "PYTHONPATH": paths, "TMPDIR": str(self.folder)},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )

    @property
    def address(self):
        def written():
            try:
                return json.loads((self.folder / "scheduler.json").read_text())["address"]
            except (OSError, ValueError):
                return None

        return wait_for(written)

    def staff(self, count):
        """Start workers until `count` are running, and wait for them to join."""
        from distributed import Client

        while sum(worker.poll() is None for worker in self.workers) < count:
            self.workers.append(self._start("worker", "--nthreads", "1", "--no-nanny"))
        with Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=120)
