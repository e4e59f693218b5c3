"""`[cases]`: reported counts, as a cumulative series for each area and as the state today."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from epiplan.errors import InputError
from epiplan.inputs.areas import roles
from epiplan.inputs.areas.case_ages import cases_by_age
from epiplan.inputs.areas.case_layouts import Reports, read_reports
from epiplan.inputs.areas.case_notes import report_batches, report_cases, settle_conflicts
from epiplan.inputs.areas.case_series import Series, kind_of_counts, to_series
from epiplan.inputs.areas.per_area import PerAreaReader
from epiplan.inputs.areas.settings import CasesSettings
from epiplan.inputs.ids.joiner import Joiner
from epiplan.inputs.reading import Reading
from epiplan.inputs.tables.read import read_table
from epiplan.inputs.tables.roles import mentions
from epiplan.inputs.tables.table import Table
from epiplan.model.areas.region import Region
from epiplan.model.areas.state import State
from epiplan.model.arrays import Floats
from epiplan.model.disease import Disease


@dataclass(frozen=True, eq=False)
class Cases:
    """All that was reported, also after `as_of`. Gaps are filled, and counts may fall."""

    dates: tuple[date, ...]
    cumulative: Floats  # areas × dates
    death_series: Series | None  # as reported, if the table has them
    reporting_rate: Floats | float | None = None  # as the scenario gives it
    as_of: date | None = None
    has_backlog: bool = False  # whether the first count may hold any number of earlier days
    series: Series | None = None  # as reported, with its gaps
    batches: bool = False  # whether reports that come in batches are spread
    current: Floats | None = None  # the counts known on as_of, if they were worked out already
    seroprevalence: Floats | float | None = None

    @classmethod
    def of(cls, series: Series, as_of: date | None, kind: str, batches: bool) -> "Cases":
        """For an estimate of R, which needs no deaths and no reporting rate."""
        how = (kind == "cumulative", series, batches and kind != "rows")
        return cls(series.dates, series.by_area(), None, None, as_of, *how)

    @property
    def deaths(self) -> Floats | None:
        """Cumulative, areas × dates."""
        return None if self.death_series is None else self.death_series.by_area()

    def known_on(self, day: date) -> tuple[tuple[date, ...], Floats]:
        """The dates and cumulative counts up to `day`, with no later report used to fill a gap."""
        dates = self.dates[: bisect_right(self.dates, day)]
        if self.series is None:
            return dates, self.cumulative[:, : len(dates)]
        if day == self.as_of and self.current is not None:
            return dates, self.current
        known = self.series.until(day)
        current = known.batches(dates[-1]).current if self.batches else known.filled()
        return dates, np.asarray(self.series.weights.T @ current)


def read_cases(
    settings: CasesSettings,
    reader: PerAreaReader,
    region: Region,
    disease: Disease | None,
    by_age: bool = False,
) -> tuple[Cases, State | None, CasesSettings, Reading]:
    """The state is estimated only if there is a `disease` to estimate it for."""
    table = read_table(settings, "cases")
    joiner = Joiner(table, reader.roster.directory, coarser=True)
    reports = read_reports(table, joiner)
    joiner.check_renames(reports.join)
    kind = kind_of_counts(table, reports)
    series = to_series(table, reports, kind)
    as_of = checked_as_of(table, series)
    given = settings.reporting_rate
    rate = None if given is None else reader.numbers(given, "cases.reporting_rate", None, 1.0)
    given = settings.seroprevalence
    survey = None if given is None else reader.numbers(given, "cases.seroprevalence", None, 1.0)
    report_cases(table, reports, series, as_of, kind)
    deaths = _deaths(reports, kind, series)
    # The report that ends a gap must not reach back into the days before as_of.
    known = series.until(as_of + timedelta(settings.look_ahead))
    today = as_of if settings.look_ahead else known.dates[-1]
    cumulative, batches = series.by_area(), None
    if settings.batches and not reports.is_listed:
        batches = known.batches(today)
        report_batches(table, reports, known.dates, batches)
        in_gaps = np.where(known.written, 0, batches.spread - known.filled())
        cumulative[:, : len(known.dates)] += series.weights.T @ in_gaps

    def estimate(highest: bool) -> State | None:
        if disease is None:
            return None
        own = batches if highest or batches is None else known.batches(today, highest)
        counts = series.weights.T @ (known.filled() if own is None else own.current)
        unread = len(series.dates) - counts.shape[1]
        return State.from_cases(
            region,
            disease,
            np.pad(counts, ((0, 0), (0, unread)), "edge"),
            series.dates,
            as_of=as_of,
            reporting_rate=rate,
            seroprevalence=survey,
            look_ahead=settings.look_ahead,
            recovered_share=settings.recovered_share,
            deaths=None if deaths is None else deaths.until(as_of).by_area()[:, -1],
            asymptomatic_share=settings.asymptomatic_share,
        )

    state = estimate(highest=True)
    if series.conflicts.size:
        settle_conflicts(table, reports, series, as_of, state, estimate(highest=False))
    if by_age and state is not None:
        state = replace(state, cases_by_age=cases_by_age(table, joiner.areas, kind, as_of))
    current = None if batches is None or settings.look_ahead else series.weights.T @ batches.current
    how = (kind == "cumulative", series, batches is not None, current, survey)
    cases = Cases(series.dates, cumulative, deaths, rate, as_of, *how)
    return cases, state, table.filled(counts=kind, as_of=as_of), table.reading()


def checked_as_of(table: Table[CasesSettings], series: Series) -> date:
    as_of = table.settings.as_of or series.dates[-1] - timedelta(table.settings.look_ahead)
    if not series.dates[0] <= as_of <= series.dates[-1]:
        raise InputError(
            f"cases.as_of is {as_of}, but {table.name} runs from {series.dates[0]} to "
            f"{series.dates[-1]}. Choose a day within them."
        )
    return as_of


def _deaths(reports: Reports, kind: str, cases: Series) -> Series | None:
    if (deaths := reports.deaths) is None:
        return None
    if mentions(deaths.heading, roles.DAILY_WORDS):
        kind = "daily"
    elif mentions(deaths.heading, roles.CUMULATIVE_WORDS):
        kind = "cumulative"
    return to_series(None, deaths, kind, cases.dates)
