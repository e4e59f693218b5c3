"""`epiplan.estimate`."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from epiplan.errors import InputError
from epiplan.estimation.estimate import Estimate
from epiplan.inputs.areas.case_arrays import as_series, laid_out, to_date
from epiplan.inputs.areas.cases import Cases
from epiplan.inputs.areas.estimate import method_of
from epiplan.inputs.areas.reported import load_reported
from epiplan.inputs.document import Document
from epiplan.inputs.sections.disease import DEFAULT_PRESET
from epiplan.inputs.sections.estimate import EstimateSettings
from epiplan.model.areas.region import Region
from epiplan.model.areas.scenario import Scenario
from epiplan.model.arrays import Floats, positions
from epiplan.model.disease import Disease
from epiplan.workflow.areas.estimate import interval_assumed, of_cases, of_reported
from epiplan.workflow.loaded import LoadedScenario
from epiplan.workflow.result import notes_of


def estimate(
    cases: Any,
    dates: Any = None,
    *,
    as_of: date | str | None = None,
    serial_interval: Any = None,
    window_days: int | None = None,
    pooling: bool | None = None,
    incomplete_days: int | None = None,
    backtest: bool | Sequence[date | str] = False,
    region: Region | None = None,
    disease: Disease | None = None,
    cumulative: bool = False,
    batches: bool = True,
    imported: Any = None,
) -> Estimate:
    """Estimate R over time from reported cases, and forecast them for four weeks.

    Args:
        cases: A scenario's path, or a scenario of areas from `epiplan.load`. Or else new cases: one
            series, an array of areas × dates, or a pandas table with a column for each area and
            dates in its index. NaN is a day without a report.
        dates: The last day that each count covers. By default those of a pandas index, else every
            day from 1 January 2000.
        as_of: The last day whose count may be used.
        serial_interval: `{"mean": 5.5, "sd": 3.2}` in days, or probabilities from day 0.
        window_days: The days over which R is taken to be constant; by default 7.
        pooling: False leaves each area alone, as in Cori et al. (2013).
        incomplete_days: The last days to leave out; by default those that look incomplete.
        backtest: Whether to score the forecasts of the last 30 weeks; or the days to score.
        region: The areas of the counts, whose trips then guide the pooling.
        disease: Its stages give the serial interval, if that is left out.
        cumulative: Whether the counts are running totals.
        batches: Whether cases that were saved up for one report are spread over their days.
        imported: How many of the new cases were infected elsewhere, laid out as `cases` is.

    Examples:
        >>> import epiplan as ep
        >>> cases = [100 * 1.05**day for day in range(40)]
        >>> found = ep.estimate(cases, serial_interval=[0, 0, 0, 0, 1])
        >>> round(found.summary()["r"], 2), len(found.forecast)
        (1.22, 92)
    """
    if isinstance(cases, LoadedScenario):
        raise InputError(
            f"A scenario with [{cases.kind}] has no [cases] to estimate R from. Give the counts "
            "themselves, or a scenario of areas with [cases]."
        )
    shares = serial_interval
    keys = {
        "serial_interval": np.asarray(shares).tolist() if hasattr(shares, "shape") else shares,
        "window_days": window_days,
        "pooling": pooling,
        "incomplete_days": incomplete_days,
    }
    keys = {key: value for key, value in keys.items() if value is not None}
    day = None if as_of is None else to_date(as_of)
    days = backtest if isinstance(backtest, bool) else [to_date(one) for one in backtest]
    if isinstance(cases, str | Path | Scenario):
        own = (dates, region, disease, imported)
        if cumulative or not batches or any(one is not None for one in own):
            raise InputError(
                "A scenario brings its own dates, region and disease. Leave those out, with "
                "`cumulative`, `batches` and `imported`, or give the counts themselves."
            )
        if not isinstance(cases, Scenario):
            return _of_file(Path(cases), keys, day, days)
        if "estimate" not in cases.defaults:
            raise InputError("The scenario has no cases. Load one with [cases], or give counts.")
        known, given = cases.defaults["estimate"]
        region, disease, ids = cases.region, cases.disease, cases.region.ids
        keys = given.model_dump(exclude_none=True) | keys
    else:
        counts, dates_in_order, ids = _by_area(cases, dates, region, "cases")
        kind = "cumulative" if cumulative else "daily"
        known = Cases.of(as_series(counts, dates_in_order, cumulative), None, kind, batches)
        if imported is not None:
            imported = _imported(imported, dates, region, (counts, dates_in_order, ids), cumulative)
    if day is not None:
        if not known.dates[0] <= day <= known.dates[-1]:
            raise InputError(
                f"as_of is {day}, but the cases run from {known.dates[0]} to {known.dates[-1]}. "
                "Choose a day within them."
            )
        known = replace(known, as_of=day, current=None)
    settings = Document(keys, Path.cwd(), "estimate").parse(EstimateSettings)
    stages = disease or Disease.preset(DEFAULT_PRESET)
    found = of_cases(known, method := method_of(settings, stages, region), ids, days, imported)
    if disease is None and settings.serial_interval is None:
        return replace(found, notes=(*found.notes, interval_assumed(stages, method)))
    return found


def _of_file(
    path: Path, keys: dict[str, Any], as_of: date | None, backtest: bool | Sequence[date]
) -> Estimate:
    changes = {f"estimate.{key}": value for key, value in keys.items()}
    changes |= {} if as_of is None else {"cases.as_of": as_of}
    reported = load_reported(Document.read(path).with_keys(changes))
    found = of_reported(reported, backtest)
    return replace(found, notes=(*found.notes, *notes_of(reported.readings)))


def _by_area(
    given: Any, dates: Any, region: Region | None, what: str
) -> tuple[Floats, list[date], tuple[str, ...]]:
    counts, days, ids = laid_out(given, dates, what)
    if region is None:
        return counts, days, ids or tuple(map(str, range(len(counts) * (len(counts) > 1))))
    if len(counts) != len(region):
        raise InputError(f"{what} has {len(counts)} areas. Give the region's {len(region)}.")
    order = np.argsort(positions(ids, region.ids, what)) if ids else slice(None)
    return counts[order], days, region.ids


def _imported(
    given: Any,
    dates: Any,
    region: Region | None,
    cases: tuple[Floats, list[date], tuple[str, ...]],
    cumulative: bool,
) -> Floats:
    counts, days, ids = cases
    is_bare = dates is None and not hasattr(given, "iloc")
    found, *places = _by_area(given, days if is_bare else dates, region, "imported")
    is_daily = not cumulative and (days[-1] - days[0]).days == len(days) - 1
    if not is_daily or places != [days, ids] or ((found < 0) | (found > counts.clip(0))).any():
        raise InputError(
            "`imported` needs new cases for every day, and is a part of them. Give it the same "
            "areas and dates as `cases`, with counts from 0 to theirs."
        )
    return np.nan_to_num(found)
