"""A national block-group table of flows: from its CSV to a checked region, against a bare read."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import Row, measure

AREAS, FLOWS, MOST = 220_000, 15_000_000, 3.0


def write_files(folder: Path, areas: int, flows: int) -> None:
    """Generated. Ids have 12 digits and leading zeros; trips are sorted by origin, and local."""
    import pyarrow as pa
    from pyarrow import csv

    rng = np.random.default_rng(0)
    codes = np.sort(rng.choice(55 * 10**10, areas, replace=False)) + 10**10
    ids = pa.array([f"{code:012d}" for code in codes.tolist()])
    origin = np.sort(rng.integers(areas, size=flows))
    destination = (origin + rng.laplace(0, 300, flows).astype(np.int64)) % areas
    tables = {
        "areas": {"geoid": ids, "population": rng.integers(600, 3000, areas)},
        "flows": {
            "origin": ids.take(origin),
            "destination": ids.take(destination),
            "count": rng.geometric(0.1, flows),
        },
    }
    for name, columns in tables.items():
        options = csv.WriteOptions(quoting_style="none")
        csv.write_csv(pa.table(columns), folder / f"{name}.csv", options)


def ours(folder: Path):
    from epiplan.inputs.areas.load import load_areas
    from epiplan.inputs.document import Document

    keys = {"areas": {"file": "areas.csv"}, "flows": {"file": "flows.csv"}}
    document = Document(keys | {"value": {"source": "arrivals"}}, folder)
    return lambda: load_areas(document).scenario.region.value.sum()


def bare(folder: Path):
    from pyarrow import compute, csv

    return lambda: compute.sum(csv.read_csv(folder / "flows.csv")["count"]).as_py()


def rows(areas: int = AREAS, flows: int = FLOWS):
    with tempfile.TemporaryDirectory() as scratch:
        write_files(Path(scratch), areas, flows)
        mine, theirs = (measure(job, Path(scratch), repeats=3) for job in (ours, bare))
    assert mine.value == theirs.value, "the two reads count different trips"
    ratio = mine.seconds / theirs.seconds
    problem = f"read and join {flows:,} flows among {areas:,} areas (generated)"
    shown = f"{ratio:.1f}× the time"
    yield Row(
        problem, mine, "PyArrow's bare read", theirs.seconds, shown, f"{MOST:g}×", ratio <= MOST
    )
