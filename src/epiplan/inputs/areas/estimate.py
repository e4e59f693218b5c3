"""From a scenario's cases and `[estimate]` to what the estimator takes, and to R today."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from epiplan.errors import InputError
from epiplan.estimation import serial
from epiplan.estimation.cautions import cautions
from epiplan.estimation.counts import Counts, complete, daily_counts
from epiplan.estimation.reproduction import Method, alone, mixing_of, pooled, regional
from epiplan.inputs.areas.cases import Cases
from epiplan.inputs.sections.estimate import EstimateSettings, IntervalSettings
from epiplan.model.areas.region import Region
from epiplan.model.areas.transmission import region_transmission
from epiplan.model.arrays import Floats
from epiplan.model.disease import Disease
from epiplan.model.note import Note

_SPREAD = Note(
    "batches-spread",
    "Cases that were reported in batches were spread over the days since the report before. To "
    "take the counts as they are, set batches to false.",
)


@dataclass(frozen=True, eq=False)
class Today:
    """R and growth in the last window of the cases. Intervals are of 95%."""

    r: float
    r_interval: tuple[float, float]
    growth_rate: float  # a day
    growth_interval: tuple[float, float]
    area_r: Floats
    start: date
    end: date  # before as_of, if the last days are incomplete or have no report
    notes: tuple[Note, ...]


def today(cases: Cases, region: Region, disease: Disease, settings: EstimateSettings) -> Today:
    """Only the disease's stages are used. The intervals allow for noise even without pooling."""
    method = method_of(settings, disease, region)
    counts = counts_on(cases, method)
    # The last window needs only the days that can still infect, and those that show the noise.
    counts = replace(counts, new=counts.new[:, -len(method.serial) - method.window_days - 70 :])
    whole = regional(counts.total, method)
    areas = pooled(counts, method, whole) if method.pooling else alone(counts, method)
    r, low, high = (float(x[0, -1]) for x in (whole.mean, *map(whole.quantile, (0.025, 0.975))))
    if np.isnan(r):
        raise InputError(
            f"The weeks before {counts.last} have too few cases to estimate R from. "
            "Choose another cases.as_of."
        )
    growth, slowest, fastest = (serial.growth_rate(method.serial, x) for x in (r, low, high))
    area_r = np.nan_to_num(areas.mean[:, -1], nan=r)
    window = counts.last - timedelta(method.window_days - 1), counts.last
    notes = cautions(counts, method)
    return Today(r, (low, high), growth, (slowest, fastest), area_r, *window, notes)


def method_of(settings: EstimateSettings, disease: Disease, region: Region | None) -> Method:
    """`region` gives the trips between the areas."""
    given = settings.serial_interval
    if isinstance(given, IntervalSettings):
        shares = serial.from_moments(given.mean, given.sd)
    else:
        shares = serial.from_stages(disease) if given is None else serial.from_list(given)
    method = Method(shares, settings.window_days, settings.pooling, settings.incomplete_days)
    if region is None:
        return method
    is_linked = region.trips.nnz > np.count_nonzero(region.trips.diagonal())
    mixing = mixing_of(region_transmission(region, 0.0)) if is_linked else None
    return replace(method, mixing=mixing, population=region.population)


def counts_on(cases: Cases, method: Method, day: date | None = None) -> Counts:
    """The daily cases as they stood on `day`, which is `as_of` by default."""
    day = day or cases.as_of or cases.dates[-1]
    dates, cumulative = cases.known_on(day)
    counts = daily_counts(dates, cumulative, day, cases.has_backlog)
    # The reader of a table of areas names those that it spread.
    untold = cases.series if cases.batches and cases.current is None else None
    if untold and not np.allclose(cumulative, untold.until(day).by_area()):
        counts = replace(counts, notes=(_SPREAD,))
    return complete(counts, method.incomplete_days, may_drop=method.pooling)
