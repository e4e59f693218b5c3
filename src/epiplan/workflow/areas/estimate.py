"""R and forecasts from a scenario's cases, as a result folder."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from epiplan.errors import ProofError
from epiplan.estimation import backtest as past
from epiplan.estimation.counts import Counts
from epiplan.estimation.estimate import Estimate, estimate
from epiplan.estimation.reproduction import Method
from epiplan.estimation.serial import moments
from epiplan.estimation.windows import WEEK
from epiplan.inputs.areas.cases import Cases
from epiplan.inputs.areas.estimate import counts_on, method_of
from epiplan.inputs.areas.reported import Reported, load_reported
from epiplan.inputs.document import Document
from epiplan.inputs.sections.disease import DiseaseSettings
from epiplan.model.arrays import Floats
from epiplan.model.disease import Disease
from epiplan.model.note import Note, caution
from epiplan.progress import progress
from epiplan.report.sections.areas.estimate import estimate_page
from epiplan.report.sections.areas.estimate_words import answer_lines
from epiplan.workflow.result import Result

R, FORECAST, BACKTEST = "r.csv", "forecast.csv", "backtest.csv"
_BACKTEST_WEEKS = 30


def run_estimate(document: Document, backtest: bool = False) -> Result:
    reported = load_reported(document)
    found = of_reported(reported, backtest)
    files = {R: found.r, FORECAST: found.forecast}
    return Result(
        "estimate",
        found.summary(),
        answer_lines(found),
        files if found.backtest is None else files | {BACKTEST: found.backtest},
        reported.settings,
        reported.readings,
        found.notes,
        partial(estimate_page, found, reported.region),
    )


def of_reported(reported: Reported, backtest: bool | Sequence[date] = False) -> Estimate:
    settings, region = reported.settings, reported.region
    given = settings.disease.model_dump(include={"preset", "days", "infectiousness", "stages"})
    disease = DiseaseSettings(**given, r0=1.0).build()  # only its stages matter
    method = method_of(settings.estimate, disease, region)
    found = of_cases(reported.cases, method, region.ids if region else (), backtest)
    if settings.estimate.serial_interval is None and not any(given.values()):
        return replace(found, notes=(*found.notes, interval_assumed(disease, method)))
    return found


def interval_assumed(disease: Disease, method: Method) -> Note:
    return caution(
        "serial-interval-assumed",
        f"No disease was named, so the serial interval is that of {disease.name}, "
        f"{moments(method.serial)[0]:.1f} days on average. R depends on it: set "
        "estimate.serial_interval.",
    )


def of_cases(
    cases: Cases,
    method: Method,
    areas: tuple[str, ...],
    backtest: bool | Sequence[date],
    imported: Floats | None = None,
) -> Estimate:
    """`backtest` is the days to forecast from, or true for the same weekday in recent weeks."""
    counts = counts_on(cases, method)
    if imported is not None:
        imported = imported[:, [cases.dates.index(day) for day in counts.dates]]
    found = estimate(counts, method, areas, imported)
    if backtest is False:
        return found
    if backtest is True:
        backtest = [counts.as_of - timedelta(WEEK * k) for k in range(_BACKTEST_WEEKS, 0, -1)]
    first = cases.dates[0] + timedelta(past.LEAST_DAYS - 1 + (method.incomplete_days or 0))
    days = [day for day in backtest if first <= day < counts.as_of]
    scores = past.backtest(_as_known(cases, method, days), counts, method, len(areas) > 1)
    notes = (*found.notes, *past.cautions(scores))
    return replace(found, backtest=scores, notes=notes)


def _as_known(cases: Cases, method: Method, days: Sequence[date]) -> Iterator[Counts]:
    with progress("Past forecasts", len(days)) as advance:
        for day in days:
            yield counts_on(cases, method, day)
            advance(1)


def verify_estimate(document: Document, folder: Path) -> list[str]:
    """An estimate has no proof, but it can be made again."""
    found = of_reported(load_reported(document))
    for name, table in ((R, found.r), (FORECAST, found.forecast)):
        figures = list(table.select_dtypes("number"))
        try:
            stored = pd.read_csv(folder / name, usecols=figures, dtype=float)
        except (OSError, ValueError):
            raise ProofError(f"{folder / name} is missing or damaged. Estimate again.") from None
        rounding = 1 if name == FORECAST else 0
        if len(stored) != len(table) or not np.allclose(stored, table[figures], 1e-6, rounding):
            raise ProofError(f"{folder / name} is not what its scenario gives. Estimate again.")
    return [
        f"The figures in {R} and {FORECAST} were estimated again, and agree.",
        "An estimate carries no proof: this shows that it can be repeated, not that it is right.",
        "Not checked: the summary, the report and any backtest.",
    ]
