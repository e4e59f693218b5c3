"""One instant, however it is written, starts the same week."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from fault_cases import copy_of

from epiplan.inputs.document import Document
from epiplan.inputs.venues.load import load_venues

WRITTEN = "2020-03-02T05:00:00+00:00"


def city_of(folder, start, typed=False):
    table = pd.read_csv(folder / "patterns.csv", dtype=str)
    table = table.assign(date_range_start=pd.Timestamp(start) if typed else start)
    (table.to_parquet if typed else table.to_csv)(folder / "own", index=False)
    document = Document.read(folder / "scenario.toml").with_keys({"venues.patterns.file": "own"})
    return load_venues(document).city


@pytest.mark.parametrize(
    ("start", "typed"),
    [
        (WRITTEN, False),
        (WRITTEN, True),
        ("2020-03-02 05:00:00.000Z", False),
        ("2020-03-02 05:00:00 UTC", False),
        ("2020-03-02 05:00:00", True),
        ("2020-03-01T21:00:00-08:00", False),
        ("2020-03-02 06:00 +0100", False),
        ("2020-03-02T14:00:00+09:00", False),
    ],
)
def test_the_false_peak_is_found_in_any_zone(tmp_path, start, typed):
    folder = copy_of("formats/patterns-start-in-utc", tmp_path)
    city, local = city_of(folder, start, typed), city_of(folder, "2020-03-02T00:00:00-05:00")
    assert np.array_equal(city.present, local.present)
    assert city.present[19, 0] == pytest.approx(city.present[12, 0])
    assert city.start == date(2020, 3, 2)


@pytest.mark.parametrize("start", ["2020-03-02", "2020-03-02 00:00:00", "2020-03-01T14:00:00Z"])
def test_a_peak_at_another_hour_stays(tmp_path, start):
    city = city_of(copy_of("formats/patterns-start-in-utc", tmp_path), start)
    assert city.present[19, 0] > 5 * city.present[12, 0]
    assert city.start == date(2020, 3, 2)
