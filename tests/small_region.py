"""A small region as files, for tests that change one thing about them."""

import tomllib

import numpy as np

from epiplan.inputs.areas.load import load_areas
from epiplan.inputs.document import Document, to_toml

IDS = ("01001", "01003", "01005", "02010")
POPULATION = (12_000, 34_500, 8_250, 21_700)
JOBS = (3_000, 25_000, 1_200, 9_100)
TRIPS = np.array(
    [[4000, 1500, 20, 0], [300, 12000, 0, 700], [10, 900, 2000, 0], [0, 2500, 30, 6000]]
)
AREAS = """id,name,population,jobs
01001,Añasco County,12000,3000
01003,Bélair County,34500,25000
01005,St. Clair County,8250,1200
02010,Dover County,21700,9100
"""
FLOWS = "origin,destination,count\n" + "".join(
    f"{IDS[i]},{IDS[j]},{TRIPS[i, j]}\n" for i, j in zip(*np.nonzero(TRIPS), strict=True)
)
DATES = [f"2020-04-{day:02d}" for day in range(5, 19)]
DAILY = (np.arange(4)[:, None] * 3 + np.arange(14) * 7) % 11 + 1
CUMULATIVE = DAILY.cumsum(axis=1)


def long_cases(counts=CUMULATIVE, header="id,date,count", ids=IDS):
    rows = [f"{a},{d},{counts[i, k]}" for i, a in enumerate(ids) for k, d in enumerate(DATES)]
    return "\n".join([header, *rows, ""])


def load(folder, keys=None, **files):
    """Write `files` as NAME.csv, and load them. A file named after a section is its `file`.

    The filled-in scenario must load to the same numbers, which `verify` depends on.
    """
    sections = {}
    for name, text in ({"areas": AREAS, "flows": FLOWS} | files).items():
        if text is not None:
            (folder / f"{name}.csv").write_bytes(text.encode() if isinstance(text, str) else text)
            if name in ("areas", "flows", "cases", "value", "state", "shapes", "sectors"):
                sections[name] = {"file": f"{name}.csv"}
    loaded = load_areas(Document(sections, folder).with_keys(keys or {}))
    assert_reloads(loaded, folder)
    return loaded


def assert_reloads(loaded, folder):
    again = load_areas(Document(tomllib.loads(to_toml(loaded.settings, folder)), folder))
    assert to_toml(again.settings, folder) == to_toml(loaded.settings, folder)
    assert again.scenario.levers.ids == loaded.scenario.levers.ids
    for one, other in zip(numbers(loaded), numbers(again), strict=True):
        assert np.array_equal(one, other)


def numbers(loaded):
    scenario = loaded.scenario
    region, levers = scenario.region, scenario.levers
    trips = (region.trips.data, region.trips.indices, region.away_share, region.transmission)
    return (
        *trips,
        region.population,
        scenario.susceptible,
        levers.value,
        levers.lower,
        levers.upper,
    )


def notes(loaded):
    return "\n".join(note for reading in loaded.readings for note in reading.notes)


def shares(trips):
    return trips / trips.sum(axis=1, keepdims=True)
