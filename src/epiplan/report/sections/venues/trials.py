"""Policies in the hourly engine: who avoids what, at what cost, and where infections happen."""

from dataclasses import replace

import numpy as np
import pandas as pd

from epiplan.report.charts import DAYS, Axis, Line, bars, lines
from epiplan.report.page import Chart, PageSection, PageTable
from epiplan.report.sections.venues.words import (
    label,
    lost_text,
    pairs,
    per_life,
    verdict,
    with_interval,
)
from epiplan.report.words import capital
from epiplan.simulation.venues.comparison import NONE, PolicyRuns

_SHOWN, _LINES = 10, 6
_INFECTIONS = Axis("Infections (people)", ",.0f")
_SHARED = (
    "All policies run on the same random numbers, and are compared run by run. Ranges are 95% "
    "confidence intervals of the mean: they show chance, not doubt about the model. A death that "
    "is only put off beyond the last day counts as a life saved."
)


def equal_cost_section(comparison: PolicyRuns) -> PageSection:
    matched = pairs(comparison)
    frame = pd.DataFrame(
        {
            "Baseline": label(baseline),
            "Its cost": comparison.row(baseline)["cost"],
            "Plan's cost": comparison.row(plan)["cost"],
            "Its infections": comparison.count(baseline, "infections").mean(),
            "Plan's infections": comparison.count(plan, "infections").mean(),
            "Fewer under the plan": with_interval(comparison.avoided(plan, "infections", baseline)),
            "Outcome": capital(verdict(comparison, baseline, plan)),
        }
        for baseline, plan in matched
    )
    formats = dict.fromkeys(frame.columns[1:3], ".2%") | dict.fromkeys(frame.columns[3:5], ",.0f")
    wins, losses = (frame["Outcome"].tolist().count(word) for word in ("Plan wins", "Plan loses"))
    intro = (
        f"The plan was simulated against {len(matched)} baselines. It clearly infects fewer people "
        f"than {wins} of them, and more than {losses or 'none'}. The first two cost what this plan "
        "costs. Each of the others is set against the plan that its own cost would buy over the "
        "same days. A plan is made in a simpler model, so it can lose."
    )
    table = PageTable(frame, formats, f"Costs are shares of the venues' {comparison.places.unit}")
    chart = _matched_chart(comparison) if len(matched) > 2 else None
    blocks = [intro, chart, table, _SHARED, _table(comparison)]
    return PageSection("Against other policies of equal cost", blocks)


def same_cost_chart(comparison: PolicyRuns) -> Chart:
    names = ["plan", "riskiest_first", "uniform"]
    return _infections("same-cost", "Infections at this cost", comparison, names)


def _matched_chart(comparison: PolicyRuns) -> Chart:
    names = [name for pair in pairs(comparison)[2:] for name in pair][: 2 * _SHOWN]
    title = "Each measure, and the plan that its cost would buy"
    return replace(_infections("matched", title, comparison, names), wide=True)


def _infections(name: str, title: str, comparison: PolicyRuns, policies: list[str]) -> Chart:
    counts = [comparison.count(policy, "infections").mean() for policy in policies]
    labels, plans = [*map(label, policies)], [label(plan) for _, plan in pairs(comparison)]
    return bars(name, title, labels, counts, _INFECTIONS, highlight=plans)


def measures_section(comparison: PolicyRuns) -> PageSection | None:
    if len(comparison.runs) == 1:
        return None
    daily = [(name, lost) for name, lost in comparison.lost_daily.items() if name != NONE]
    series = [Line(label(k), np.arange(len(lost)) + 1, lost.cumsum()) for k, lost in daily[:_LINES]]
    cut = f"The first {_LINES} of {len(daily)} policies." * (len(daily) > _LINES)
    y = Axis("Visits lost so far", ",.0f")
    chart = (
        lines("visits-lost", "Visits lost over time", series, DAYS, y, caption=cut)
        if daily
        else None
    )
    return PageSection("What each measure does", [_SHARED, _table(comparison), chart])


def _table(comparison: PolicyRuns) -> PageTable:
    lost = capital(lost_text(comparison, NONE)[1].removeprefix("of "))
    frame = pd.DataFrame(
        {
            "Policy": label(name),
            "Reported cases avoided": with_interval(comparison.avoided(name, "cases")),
            "Deaths avoided": with_interval(comparison.avoided(name, "deaths")),
            lost: lost_text(comparison, name)[0],
            "For each life saved": per_life(comparison, name) or "none clearly saved",
        }
        for name in comparison.runs
        if name != NONE
    )
    return PageTable(frame, title="Against no measures")


def infections_avoided(comparison: PolicyRuns) -> Chart:
    names = [name for name in comparison.runs if name != NONE][: _SHOWN + 5]
    mean, low, high = np.array([comparison.avoided(name, "infections") for name in names]).T
    labels, axis = [label(name) for name in names], Axis("Infections avoided (people)", ",.0f")
    return bars("avoided", "Infections avoided", labels, mean, axis, low=low, high=high)


def where_section(comparison: PolicyRuns) -> PageSection:
    first = next(iter(comparison.runs))
    shown = {NONE: "where-open"} | ({first: "where-policy"} if first != NONE else {})
    charts = [where_chart(comparison, policy, name) for policy, name in shown.items()]
    return PageSection("Where people are infected", charts)


def where_chart(comparison: PolicyRuns, policy: str, name: str) -> Chart:
    city, counts = comparison.places.city, comparison.runs[policy].by_industry.mean(axis=0)
    places, most = [*map(city.title, city.industries), "At home"], np.argsort(-counts)[:_SHOWN]
    title = f"Infections by place: {label(policy)}"
    return bars(name, title, [places[k] for k in most], counts[most], _INFECTIONS)
