"""The report of a schedule for areas: the map week by week, its course, and its baselines."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from epiplan.planning.areas.schedules.outcome import ScheduleOutcome, counted
from epiplan.planning.areas.schedules.planned import PlannedSchedule
from epiplan.report.charts import DAYS, Axis, Line, lines, with_marker
from epiplan.report.maps import area_map
from epiplan.report.page import Chart, Figure, Page, PageSection, PageTable
from epiplan.report.sections.areas.assumptions import assumptions
from epiplan.report.sections.areas.first_screen import (
    MASS_INFECTION,
    basis,
    capacity,
    health_figures,
)
from epiplan.report.sections.baselines import outcomes_table
from epiplan.report.sections.epidemic import bed_charts, curve_chart
from epiplan.report.sections.overview import period_slider
from epiplan.report.sections.trust import trust_section
from epiplan.report.words import amount, kept_heading, noun, percent, r_text
from epiplan.simulation.trajectory import Trajectory


def schedule_page(found: PlannedSchedule, names: Mapping[str, str], notes: Sequence[str]) -> Page:
    """`names` says what to call each baseline."""
    scenario, calendar = found.scenario, found.terms.calendar
    levers, rows = scenario.levers, found.schedule.activity
    policies = {"This schedule": found, **{names[k]: one for k, one in found.baselines.items()}}
    unit = noun(levers.unit)
    kept = [scenario.question.value_kept(row) for row in rows]
    frames = np.array([levers.area_activity(row) for row in rows])
    return Page(
        "Closure schedule",
        f"Over {calendar.weeks} weeks the schedule keeps {percent(found.value_kept)} of {unit}, "
        f"with at most {amount(found.trajectory.peak)} people infected at once.\n"
        f"{mass_infection(found)}".strip(),
        figures=[
            Figure([percent(share) for share in kept], f"of {unit} kept", "in this period"),
            *health_figures(scenario, {"plan": found.trajectory})[:-1][
                : 2 if found.terms.beds else None
            ],
            Figure(
                r_text(found.r_after),
                "R in the last period",
                f"{r_text(found.r_before)} today with all open",
            ),
            Figure(
                f"{found.tail_days:,.0f}",
                "more days of closure",
                f"past the horizon\n{amount(found.reopened.infections)} infections in the year "
                "after reopening",
            ),
        ],
        picture=area_map("map", "Activity in each area", scenario.region, frames),
        aside=with_marker(_activity_chart(found, policies), calendar.starts, kept, 0),
        slider=period_slider(calendar) if len(rows) > 1 else None,
        basis=basis(scenario),
        sections=[
            PageSection("The course", _curves(found, policies)),
            _reopening(found),
            _comparison(policies, unit, calendar.weeks),
            _levers(found),
            trust_section(notes, proven=_rechecked(found), assumptions=assumptions(scenario)),
        ],
    )


def tolls(curve: Trajectory) -> str:
    deaths = f" and {curve.health['deaths']:,.0f} deaths" if "deaths" in curve.health else ""
    return f"{curve.infections:,.0f} infections{deaths}"


def mass_infection(found: PlannedSchedule) -> str:
    """For the headline, if the schedule lets much of the population be infected, or only waits."""
    for curve, does, when in (
        (found.trajectory, "ends in mass infection", "under it"),
        (found.reopened, "only postpones the epidemic", "within a year of reopening"),
    ):
        if (share := curve.infections / curve.population) > MASS_INFECTION:
            count = f"{amount(curve.infections)} people ({percent(share)})"
            return f"It {does}: {count} are infected {when}."
    return ""


def reopening_words(found: PlannedSchedule) -> str:
    day = found.terms.calendar.days + found.tail_days
    return (
        f"If everything reopens on day {day:,.0f} and nothing else has changed, the next year "
        f"brings {tolls(found.reopened)}."
    )


def _reopening(found: PlannedSchedule) -> PageSection:
    runs = {"After reopening": found.reopened}
    caveat = "The model never quite loses the last infections, and has no vaccine to wait for."
    chart = curve_chart(runs, "new_infections", "The year after", "New infections per day")
    return PageSection(
        "On reopening", [f"{reopening_words(found)} {caveat}", replace(chart, name="reopened")]
    )


def _activity_chart(found: PlannedSchedule, policies: Mapping[str, ScheduleOutcome]) -> Chart:
    question, calendar = found.scenario.question, found.terms.calendar
    days = [*calendar.starts, calendar.days]
    series = [
        Line(name, days, [question.value_kept(one.schedule.on(d)) for d in days], dashed=k % 2 == 1)
        for k, (name, one) in enumerate(policies.items())
    ]
    axis = Axis(f"{kept_heading(question.levers.unit)} (%)", ".1%")
    return lines("activity", "What stays open", series, DAYS, axis, step=True)


def _curves(found: PlannedSchedule, policies: Mapping[str, ScheduleOutcome]) -> list[Chart]:
    runs = {name: one.trajectory for name, one in policies.items()}
    caps = {cap.key: cap for cap in found.terms.caps(found.scenario)}
    level = {"Cap": caps["max_infected"].most} if "max_infected" in caps else None
    charts = [curve_chart(runs, "infected", levels=level), curve_chart(runs, "new_infections")]
    if beds := caps.get("max_beds"):
        in_bed = {
            name: replace(run, columns=("beds",), totals=counted(beds, run)[None, :, None])
            for name, run in runs.items()
        }
        return [*charts, curve_chart(in_bed, "beds", levels={"Cap": beds.most})]
    return charts + bed_charts(runs, capacity(found.scenario))


def _comparison(policies: Mapping[str, ScheduleOutcome], unit: str, weeks: int) -> PageSection:
    columns = {
        "cost": (f"Cost (weeks of all {unit})", ".1f"),
        "tail": ("Of that, past the horizon", ".1f"),
    }
    rows = [
        {"policy": name, "value_kept": one.value_kept, "cost": weeks * one.cost}
        | {"tail": weeks * one.tail_cost, "infections": one.trajectory.infections}
        | {"peak": one.trajectory.peak, "deaths": one.trajectory.health.get("deaths")}
        for name, one in policies.items()
    ]
    intro = (
        "Each policy's last period goes on past the horizon, and its cost counts until infections "
        "have ebbed. Compare the infections too: a cheaper schedule often has more."
    )
    broken = [f"{name}: {one.broken}" for name, one in policies.items() if one.broken]
    return PageSection(
        "Against other policies", [intro, outcomes_table(rows, unit, **columns), *broken]
    )


def _levers(found: PlannedSchedule) -> PageSection:
    levers, rows = found.scenario.levers, found.schedule.activity
    durations = np.diff([*found.schedule.days, found.terms.calendar.days])
    levels = {
        "First period": rows[0],
        "On average": np.average(rows, axis=0, weights=durations),
        "Lowest": rows.min(axis=0),
        "Last period": rows[-1],
    }
    frame = pd.DataFrame({"Place": [levers.label(k) for k in range(len(levers))], **levels})
    return PageSection(
        "Each place", [PageTable(frame, dict.fromkeys(levels, ".0%"), shaded=list(levels))]
    )


def _rechecked(found: PlannedSchedule) -> list[str]:
    which = "Every period" if found.method == "rolling" else "The last period"
    caps = [
        f"The {cap.counted} stay at or below {amount(cap.most)} on each of the "
        f"{found.trajectory.days} days shown, by an integrator that the optimiser does not use."
        for cap in found.terms.caps(found.scenario)
    ]
    return [
        *caps,
        f"{which} meets the goal. “epiplan verify” on this folder rechecks it.",
        "It is not proven that no other schedule costs less.",
    ]
