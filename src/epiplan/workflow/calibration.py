"""A calibration as a result: its summary, its table and its terminal lines."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict
from datetime import date, timedelta
from functools import partial
from typing import Any, NamedTuple, TypeVar

from epiplan.errors import InputError, plural
from epiplan.inputs.reading import Reading
from epiplan.inputs.scenario_settings import Settings
from epiplan.inputs.sections.calibration import SeriesSettings
from epiplan.inputs.sections.fitted import CautionSettings, FittedSettings
from epiplan.model.note import Note, warning
from epiplan.model.severity import Severity
from epiplan.report.contents import Content
from epiplan.report.sections.calibration import calibration_page, figure
from epiplan.studies.calibration.delay import SPREAD
from epiplan.studies.calibration.outcome import Calibration
from epiplan.workflow.result import SCENARIO, Result

# Chang et al.'s: the share of infections that end in death, and the days from becoming infectious.
DEATH_SHARE, DEATH_DAYS = 0.0066, 18.0
Wanted = TypeVar("Wanted", bound=SeriesSettings)


class Reporting(NamedTuple):
    reporting_rate: float
    delay_days: float
    delay_spread: float


def with_severity(
    wanted: Wanted, settings: Settings, severity: Severity | None, died: Callable[[Severity], float]
) -> tuple[Wanted, list[Note]]:
    """For deaths, `[severity]` gives the share and the delay that `[calibration]` leaves out.

    `died` is the share of all infections that end in death, over the engine's own ages.
    """
    if wanted.observed != "deaths" or settings.severity is None or severity is None:
        return wanted, []
    update, said = {}, []
    if wanted.reporting_rate is None and severity.died is not None:
        if not (share := died(severity)):
            raise InputError("severity.died is 0, so there are no deaths to fit. Raise it.")
        update["reporting_rate"] = share
        said.append(f"are {100 * share:.3g}% of infections")
    if wanted.delay_days is None and (severity.died is not None or settings.severity.days_to_death):
        update["delay_days"] = severity.days_to_death
        said.append(f"come {severity.days_to_death:g} days after infection on average")
    note = Note("deaths-from-severity", f"As in [severity], deaths {' and '.join(said)}.")
    return wanted.model_copy(update=update), [note] if said else []


def observation(
    wanted: SeriesSettings, latent_days: float, case_rate: float | None = None
) -> tuple[Reporting, list[Note]]:
    """How infections become reports, with a note on a rate that is assumed."""
    of_deaths = wanted.observed == "deaths"
    delay = latent_days + DEATH_DAYS * of_deaths if wanted.delay_days is None else wanted.delay_days
    spread = SPREAD if wanted.delay_spread is None else wanted.delay_spread
    if rate := wanted.reporting_rate or (None if of_deaths else case_rate):
        return Reporting(rate, delay, spread), []
    rate = DEATH_SHARE if of_deaths else 1.0
    note = Note(
        "reporting-rate-assumed",
        f"No reporting rate was given, so the {wanted.observed} are taken to be {100 * rate:g}% "
        "of all infections. Set calibration.reporting_rate.",
    )
    return Reporting(rate, delay, spread), [note]


def calibration_result(
    found: Calibration,
    observed: str,
    settings: Settings,
    readings: Sequence[Reading],
    *,
    interval: str,
    method: str,
    notes: Sequence[Note],
    summary: Mapping[str, Any],
    files: Mapping[str, Content] | None = None,
    r0: float | None = None,
) -> Result:
    """`interval` says what a parameter's low and high are, and `method` how it was found.

    `settings` hold the fitted values, and `r0` is the one among them.
    """
    notes = [*found.notes, *_fit_notes(found), *notes]
    cautions = [CautionSettings(**note.record) for note in notes if note.is_prominent]  # type: ignore[arg-type]
    record = FittedSettings(until=found.reports.dates[-1], r0=r0, cautions=cautions or None)
    summary = {
        "observed": observed,
        "start": found.reports.origin + timedelta(1),
        "end": found.reports.dates[-1],
        "parameters": {name: asdict(one) for name, one in found.parameters.items()},
        "fit_error": found.fit_error,
        "holdout": {
            "days": found.holdout_days,
            "error": found.holdout_error,
            "naive_error": found.naive_error,
        },
        **summary,
    }
    return Result(
        "calibration",
        summary,
        _lines(found, observed, interval, summary["start"]),
        {"fit.csv": found.to_frame(), **(files or {})},
        settings.model_copy(update={"fitted": record}),
        readings,
        notes,
        partial(calibration_page, found, observed, interval, method),
    )


def _lines(found: Calibration, observed: str, interval: str, start: date) -> list[str]:
    reports, width = found.reports, max(map(len, found.parameters))
    return [
        f"Fitted to {reports.counts.sum():,.0f} {observed} from {start} to "
        f"{reports.dates[-1]} ({interval} in brackets):",
        *(
            f"  {name:{width}}  {figure(one.value)} ({figure(one.low)} to {figure(one.high)})"
            for name, one in found.parameters.items()
        ),
        f"Fitted without the last {found.holdout_days} days, it misses them by "
        f"{figure(found.holdout_error)} {observed} a day; carrying on the week before "
        f"misses by {figure(found.naive_error)}.",
        f"To plan with the fitted values, run `epiplan plan` on the {SCENARIO} written here.",
    ]


def _fit_notes(found: Calibration) -> Iterator[Note]:
    if found.holdout_error > found.naive_error:
        yield warning(
            "forecast-loses",
            "on the held-out days the model forecasts worse than carrying on the week before. "
            "Look at the fit before you plan with it.",
        )
    if found.reports.corrected:
        yield Note(
            "counts-corrected",
            f"{plural(found.reports.corrected, 'report')} gave a total that later fell. Such days "
            "were counted together with the next report's.",
        )
