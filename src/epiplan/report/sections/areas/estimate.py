"""The page of an estimate: R and cases on maps and over time, and the forecast."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np
import pandas as pd

from epiplan.estimation.backtest import totals
from epiplan.estimation.estimate import Estimate
from epiplan.estimation.forecast import WEEKS, interval
from epiplan.estimation.windows import WEEK, rolling
from epiplan.model.areas.region import Region
from epiplan.model.arrays import Floats, ratio
from epiplan.report import theme
from epiplan.report.charts import CALENDAR, Axis, Line, lines, on_calendar
from epiplan.report.maps import MapLayer, area_map, labels
from epiplan.report.page import Chart, Figure, Page, PageSection, PageTable, table_of
from epiplan.report.sections.areas.estimate_words import assumptions, headline
from epiplan.report.sections.trust import trust_section
from epiplan.report.words import amount, day_text, r_text

_RECENT_DAYS = 84
_LEFT_OUT = (
    "The delay from infection to report. R describes infections of a week or two before its date.",
    "Changes in testing. A rise in tests looks like a rise in transmission.",
    "New measures, variants and holidays. The forecast cannot see a turn before the cases do.",
    "Infections brought in from outside the region.",
)


def estimate_page(found: Estimate, region: Region | None, notes: Sequence[str]) -> Page:
    places = None
    if len(found.ids) > 2:
        places = region or MapLayer(found.ids[1:], found.ids[1:])
    curve = r_curve(found, "r", "R over time", {"R": 0}, _RECENT_DAYS)
    sections = [
        PageSection("The next four weeks", [forecast_chart(found), _forecast_table(found)]),
        None if places is None else _areas(found, places),
        _history(found),
        None if found.backtest is None else _backtest(found.backtest),
        trust_section(
            notes,
            proven=["Nothing: these are estimates, and carry no proof."],
            assumptions=assumptions(found),
            left_out=_LEFT_OUT,
        ),
    ]
    pictures = (curve, None) if places is None else (_r_map(found, places), curve)
    return Page("R and a forecast of cases", headline(found), sections, _figures(found), *pictures)


def _figures(found: Estimate) -> list[Figure]:
    summary, (middle, low, high) = found.summary(), interval(found.quantiles[0, 0])
    before = found.counts.new[:, -2 * WEEK : -WEEK]
    figures = [
        Figure(
            amount(round(summary["cases_last_week"])),
            "cases in the last week",
            f"{amount(round(before.sum()))} the week before" * (before.shape[1] == WEEK),
        ),
        Figure(
            amount(float(middle)),
            "forecast for the next",
            f"90%: {amount(float(low))} to {amount(float(high))}",
        ),
    ]
    if not found.has_few_cases:
        ends = f"95%: {r_text(summary['r_low'])} to {r_text(summary['r_high'])}"
        figures.insert(0, Figure(r_text(summary["r"]), "people infected by each case (R)", ends))
    if summary["areas"] > 1:
        label = f"of {summary['areas']:,} areas have R clearly above 1"
        below = f"{summary['areas_below_one']:,} clearly below"
        figures.append(Figure(f"{summary['areas_above_one']:,}", label, below))
    return figures


def r_curve(
    found: Estimate, name: str, title: str, rows: dict[str, int], days: int | None
) -> Chart:
    shown = slice(-(days or 0), None)
    bands, x = found.bands[:, list(rows.values()), shown], on_calendar(found.dates[shown])
    series = [Line(label, x, *bands[:, k]) for k, label in enumerate(rows)]
    # The first days of an outbreak can have an R in the tens, which would flatten the rest.
    highs = np.nan_to_num(bands[2])
    top = max(min(highs.max(), 2 * np.quantile(highs, 0.8)), highs[:, -1].max(), 1.2)
    y = Axis("R", ".2f", domain=(0, np.ceil(top * 5.25) / 5))
    caption = "With 95% intervals. Each date ends a window."
    return lines(name, title, series, CALENDAR, y, levels={"": 1.0}, caption=caption)


def _r_map(found: Estimate, places: Region | MapLayer) -> Chart:
    r, low, high = found.bands[:, 1:, -1]
    halves = max(int(np.ceil(2 * _top(r, places))), 4)  # a colour for each, so that 1 stays white
    return area_map(
        "r-map",
        f"R by area, {day_text(found.counts.last)}",
        places,
        r,
        Axis("R", ".2f", domain=(0, halves / 2)),
        details={
            Axis("Low", ".2f"): low,
            Axis("High", ".2f"): high,
            Axis("Cases last week", ",.0f"): _last_week(found),
        },
        colours=theme.DIVERGING + theme.AMOUNT[-1:] * (halves - 4),
        caption="Orange is above 1, and blue is below.",
    )


def _top(values: Floats, places: Region | MapLayer) -> float:
    """The end of a scale. A few extremes would wash out a map, but a bar must fit."""
    has_map = places.shapes is not None or places.coordinates is not None
    return float(np.quantile(np.nan_to_num(values), 0.98 if has_map else 1))


def _last_week(found: Estimate) -> Floats:
    return np.asarray(found.counts.new[:, -WEEK:].sum(axis=1))


def forecast_chart(found: Estimate) -> Chart:
    counts = found.counts
    past = slice(-1, max(-_RECENT_DAYS - 1, WEEK - 2 - len(counts.dates)), -WEEK)
    weekly, x = rolling(counts.new.sum(axis=0))[past], on_calendar(counts.dates[past])
    ahead = [x[0], *on_calendar([counts.as_of + timedelta(WEEK * week) for week in WEEKS])]
    series = [Line("Reported", x, weekly), Line("Reported", x, weekly, dots=True)]
    for share in (0.9, 0.5):
        ends = (np.r_[weekly[0], one] for one in interval(found.quantiles[0], share))
        middle, low, high = ends
        series.append(Line("Forecast", ahead, middle, low, high, dashed=True))
    caption = (
        "Each date ends a week. The bands should hold 50% and 90% of outcomes. The forecast lets "
        "the recent trend fade, so it does not show what follows if today's R holds."
    )
    y = Axis("Cases a week", ",.0f")
    return lines("forecast", "Weekly cases", series, CALENDAR, y, caption=caption)


def _forecast_table(found: Estimate) -> PageTable:
    ends = [str(found.counts.as_of + timedelta(WEEK * week)) for week in WEEKS]
    figures = dict(zip(("Median", "5%", "95%"), interval(found.quantiles[0]), strict=True))
    frame = pd.DataFrame({"Week to": ends, **figures})
    return PageTable(frame, dict.fromkeys(figures, ",.0f"), "The region's forecast", narrow=True)


def _history(found: Estimate) -> PageSection | None:
    if len(found.dates) <= _RECENT_DAYS + 2 * WEEK:
        return None
    mean, x = rolling(found.counts.new.sum(axis=0)) / WEEK, on_calendar(found.counts.dates)
    series, y = [Line("Cases", x[WEEK - 1 :], mean[WEEK - 1 :])], Axis("Cases a day", ",.0f")
    caption = "The mean of each day and the six before it."
    cases = lines("cases", "Cases since the first", series, CALENDAR, y, caption=caption)
    curve = r_curve(found, "r-history", "R since the first cases", {"R": 0}, None)
    return PageSection("The whole epidemic", [curve, cases])


def _areas(found: Estimate, places: Region | MapLayer) -> PageSection:
    cases, figures = _last_week(found), {}
    level, axis = cases, Axis("Cases last week", ",.0f")
    if isinstance(places, Region):
        level = ratio(1e5 * cases, places.population)
        axis = Axis("Cases a week per 100,000", ",.0f", domain=(0, max(_top(level, places), 1)))
        figures = {"Per 100,000": level}
    counts = {Axis("Cases", ",.0f"): cases}
    rates = area_map(
        "rates", "Cases in the last week", places, level, axis, details=counts, colours=theme.AMOUNT
    )
    names = labels(places) if len(set(places.names)) < len(cases) else places.names
    most = {names[k]: k + 1 for k in np.argsort(-cases)[:3].tolist()}
    curves = r_curve(found, "r-areas", "R where the cases are most", most, _RECENT_DAYS)
    r = dict(zip(("R", "R, low", "R, high"), found.bands[:, 1:, -1], strict=True))
    ahead = zip(("Next week", "5%", "95%"), interval(found.quantiles[1:, 0]), strict=True)
    figures = {"Last week": cases, **figures, **dict(ahead)}
    frame = pd.DataFrame({"Area": places.names, "Id": places.ids, **r, **figures})
    frame = frame.drop(columns=["Id"] * (tuple(places.names) == tuple(places.ids)))
    formats = dict.fromkeys(r, ".2f") | dict.fromkeys(figures, ",.0f")
    table = PageTable(frame.iloc[np.argsort(-level, kind="stable")], formats, "Every area")
    return PageSection("The areas", [rates, curves, table])


def _backtest(scores: pd.DataFrame) -> PageSection:
    columns = {
        "level": ("For", ""),
        "week": ("Weeks ahead", ",.0f"),
        "forecasts": ("Days tested", ",.0f"),
        "relative_error": ("Error over the naive rule's", ".2f"),
        "coverage_50": ("50% interval held", ".0%"),
        "coverage_90": ("90% interval held", ".0%"),
    }
    means = totals(scores)[list(columns)].replace({"all": "The region", "areas": "Each area"})
    first = scores[(scores.week == 1) & (scores.level == scores.level.iloc[-1])]
    x, alone = on_calendar(first.as_of), len(first) == 1
    series = [
        Line("Forecast", x, first.error, dots=alone),
        Line("Naive", x, first.naive_error, dashed=True, dots=alone),
    ]
    text = (
        "Each forecast was made from the cases dated up to its day, as the file now has them. The "
        "naive rule says that next week will be as last week. Below 1, the forecast beat it."
    )
    y = Axis("Mean error of log weekly cases", ".2f")
    chart = lines("backtest", "The error one week ahead", series, CALENDAR, y)
    return PageSection("How past forecasts did", [text, chart, table_of(means, columns)])
