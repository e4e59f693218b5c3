"""The page of a calibration: the fit against the data, and the forecast beside a naive one."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from epiplan.report.charts import Axis, Line, lines
from epiplan.report.page import Chart, Figure, Page, PageSection, PageTable
from epiplan.report.sections.epidemic import time_axis
from epiplan.report.sections.trust import trust_section
from epiplan.studies.calibration.outcome import Calibration

_LEFT_OUT = (
    "Changes in testing. A rise in tests looks like a rise in transmission; deaths are steadier.",
    "Infections brought in from outside the region.",
)


def figure(number: float) -> str:
    """Three digits, or a whole number."""
    return f"{number:,.0f}" if abs(number) >= 99.5 else f"{number:.3g}"


def calibration_page(
    found: Calibration, observed: str, interval: str, method: str, notes: Sequence[str]
) -> Page:
    name, first = next(iter(found.parameters.items()))
    skill = "better" if found.holdout_error < found.naive_error else "no better"
    table = pd.DataFrame(
        [
            [key, *map(figure, (one.value, one.low, one.high))]
            for key, one in found.parameters.items()
        ],
        columns=["Parameter", "Value", "Low", "High"],
    )
    sections = [
        PageSection("The fitted values", [f"Low and high: {interval}.", PageTable(table)]),
        trust_section(
            notes,
            proven=["Nothing: a fit is an estimate, and carries no proof."],
            assumptions=[method],
            left_out=_LEFT_OUT,
        ),
    ]
    return Page(
        f"The model fitted to reported {observed}",
        f"The best fit has {name} = {figure(first.value)}. On {found.holdout_days} days that it "
        f"had not seen, the model forecast {skill} than a naive rule.",
        sections,
        [
            Figure(figure(first.value), name, f"{figure(first.low)} to {figure(first.high)}"),
            Figure(
                figure(found.holdout_error),
                f"{observed} a day: the forecast's error",
                f"{figure(found.naive_error)} for the naive rule",
            ),
        ],
        _fit(found, observed),
        _forecast(found, observed),
    )


def _counts(observed: str) -> Axis:
    return Axis(f"New {observed} a day", ",.1~f")


def _fit(found: Calibration, observed: str) -> Chart:
    reports, fit = found.reports, found.fit
    (days, x), spans = time_axis(reports.origin, reports.days[1:]), reports.spans
    series = [
        Line("Fitted", days, fit.mean / spans, fit.low / spans, fit.high / spans),
        Line("Reported", days, reports.counts / spans, dots=True),
    ]
    caption = "The band holds 95% of the counts that the fitted model gives."
    return lines("fit", "The fit", series, x, _counts(observed), caption=caption)


def _forecast(found: Calibration, observed: str) -> Chart:
    reports, cut = found.reports, len(found.training.counts)
    days, x = time_axis(reports.origin, reports.days[1:])
    spans, expected = reports.spans, found.forecast.mean / reports.spans
    naive = np.full(len(days) - cut, found.training.last_week)
    first = max(cut - 2 * len(naive), 0)
    series = [
        Line("Model", days[first:cut], expected[first:cut]),
        Line("Model", days[cut - 1 :], expected[cut - 1 :], dashed=True),
        Line("Reported", days[first:], (reports.counts / spans)[first:], dots=True),
        Line("Naive", days[cut:], naive, dashed=True, dots=len(naive) == 1),
    ]
    caption = (
        f"The model was fitted up to {found.training.dates[-1]}, and the dashed lines forecast "
        "the rest. The naive rule carries on the last week's mean. Errors are root mean squares."
    )
    return lines("forecast", "The forecast", series, x, _counts(observed), caption=caption)
