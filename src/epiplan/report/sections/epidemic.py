"""The epidemic's curves under each policy."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, timedelta

import pandas as pd

from epiplan.errors import plural
from epiplan.model.note import Note, caution
from epiplan.model.severity import Severity
from epiplan.report.charts import CALENDAR, DAYS, Axis, Line, lines, on_calendar
from epiplan.report.page import Chart, Figure, PageSection, PageTable
from epiplan.report.sections.baselines import policy_label
from epiplan.report.words import amount
from epiplan.simulation.trajectory import Trajectory

_CURVES = {
    "infected": ("People infected", "People infected on the day"),
    "new_infections": ("New infections", "New infections per day"),
    "beds": ("Hospital beds", "Beds in use"),
    "workers_absent": ("Work lost", "Workers at home on the day"),
    "dead": ("Deaths", "Deaths so far"),
}
_HEALTH = {"admissions": "Admissions", "peak_beds": "Beds at the peak", "deaths": "Deaths"}
_FEW = 1000  # people, among whom a tenth of a person is worth showing
_DWARFS = 30  # a peak this many times another flattens it on a plain scale


def epidemic_section(
    runs: Mapping[str, Trajectory], severity: Severity | None, intro: str | None = None
) -> PageSection | None:
    """`runs` are by policy, the plan first."""
    if not runs:
        return None
    table = pd.DataFrame(
        {
            "Policy": [policy_label(name) for name in runs],
            "New infections": [run.infections for run in runs.values()],
            "Per 100 people": [100 * run.infections / run.population for run in runs.values()],
            "Most infected at once": [run.peak for run in runs.values()],
        }
    )
    counted = next(iter(runs.values())).health
    for key in counted:
        table[_HEALTH[key]] = [run.health[key] for run in runs.values()]
    so_far = _so_far(runs, "new_infections", "infections", "New infections since day 0")
    charts = [curve_chart(runs, "infected"), so_far]
    whole = ",.0f" if next(iter(runs.values())).population > _FEW else ",.1f"
    formats = dict.fromkeys(table.columns[1:], whole) | {"Per 100 people": ".1f"}
    charts += health_charts(runs, severity.capacity if severity else None)
    return PageSection("The epidemic", [intro, *charts, PageTable(table, formats)])


def health_charts(runs: Mapping[str, Trajectory], capacity: float | None) -> list[Chart]:
    charts = bed_charts(runs, capacity)
    if "deaths" in next(iter(runs.values())).health:
        charts.append(_so_far(runs, "deaths", "deaths", "Deaths since day 0"))
    return charts


def bed_charts(runs: Mapping[str, Trajectory], capacity: float | None) -> list[Chart]:
    if "peak_beds" not in next(iter(runs.values())).health:
        return []
    return [curve_chart(runs, "beds", levels={"Capacity": capacity} if capacity else None)]


def bed_figures(run: Trajectory, severity: Severity | None) -> list[Figure]:
    """The peak against the capacity, if beds are counted."""
    if severity is None or (peak := run.health.get("peak_beds")) is None:
        return []
    detail = [f"{amount(run.health['admissions'])} admissions", *against_capacity(run, severity)]
    return [Figure(amount(peak), "beds at the peak", "\n".join(detail))]


def against_capacity(run: Trajectory, severity: Severity) -> list[str]:
    if not (most := severity.capacity):
        return []
    return [
        f"{'OVER' if run.health['peak_beds'] > most else 'within'} the capacity of {amount(most)}"
    ]


def bed_lines(run: Trajectory, severity: Severity | None) -> list[str]:
    return [f"{one.as_line()}." for one in bed_figures(run, severity)]


def capacity_notes(run: Trajectory, severity: Severity | None) -> list[Note]:
    if not (severity and severity.capacity) or run.health["peak_beds"] <= severity.capacity:
        return []
    over = (run.total("beds") > severity.capacity).sum(axis=1).mean()
    text = (
        f"Beds in use peak at {amount(run.health['peak_beds'])}, and exceed the capacity of "
        f"{severity.capacity:,.0f} on {plural(over, 'day')}. The deaths shown assume that "
        "everyone who needs a bed gets one."
    )
    return [caution("over-capacity", text)]


def _so_far(runs: Mapping[str, Trajectory], column: str, name: str, unit: str) -> Chart:
    sums = {
        policy: replace(run, columns=(name,), totals=run.total(column).cumsum(axis=1)[:, :, None])
        for policy, run in runs.items()
    }
    return curve_chart(sums, name, f"{name.capitalize()} so far", unit)


def curve_chart(
    runs: Mapping[str, Trajectory],
    column: str,
    title: str = "",
    unit: str = "",
    levels: Mapping[str, float] | None = None,
) -> Chart:
    """One column of each run, with the middle 95% as a band where there are several runs."""
    title, unit = (title, unit) if title else _CURVES[column]
    first = int(column == "new_infections")  # day 0 has none
    series, peaks = [], []
    # The uniform closure keeps its look from the frontier, and shows where it overlaps the plan.
    names = sorted(runs, key=lambda name: (name != next(iter(runs)), name != "uniform"))
    for k, name in enumerate(names):
        run = runs[name]
        curve = run.curve(column)[first:]
        low, high = (curve["low"], curve["high"]) if len(run.totals) > 1 else (None, None)
        days, x = time_axis(run.start, curve["day"])
        series.append(Line(policy_label(name), days, curve["mean"], low, high, k % 2 == 1))
        peaks.append(float(curve["high"].max()))
    axis = Axis(unit, ",.0f" if max(peaks) >= 10 else ",.2~f")
    if min(peaks) >= 10 and max(peaks) > _DWARFS * min(peaks):
        axis = Axis(
            f"{unit} (log scale)", ",.0f", log=True, domain=(min(peaks) / 100, 2 * max(peaks))
        )
    most = max(len(run.totals) for run in runs.values())
    caption = f"Lines are the mean of {most} runs; bands hold the middle 95%." if most > 1 else ""
    return lines(column, title, series, x, axis, levels=levels, caption=caption)


def time_axis(start: date | None, days: Iterable[int]) -> tuple[list[int], Axis]:
    """Calendar dates, where the date of day 0 is known."""
    if start is None:
        return list(days), DAYS
    return on_calendar(start + timedelta(int(day)) for day in days), CALENDAR
