"""Which establishments a plan closes, and how it fares in the simulation."""

from collections.abc import Mapping

import pandas as pd

from epiplan.model.answer import Answer
from epiplan.planning.agents.planner import AgentPlan
from epiplan.report.charts import Axis, bars
from epiplan.report.page import Chart, PageSection, PageTable, table_of
from epiplan.report.sections.agents.words import label, rate, stopping_words, versus_random


def comparison_section(planned: AgentPlan, labels: Mapping[str, str]) -> PageSection:
    outcomes = planned.outcomes.values()
    table = pd.DataFrame(
        {
            "Closure": [labels[name] for name in planned.outcomes],
            "Attack rate": [rate(one.attack_rate) for one in outcomes],
            "Deaths": [f"{one.deaths:,.1f}" for one in outcomes],
            "Worker-days lost": [f"{one.worker_days_lost:,.0f}" for one in outcomes],
        }
    )
    method = (
        "Random closure shuts the same share of every kind and size of establishment, for as many "
        "jobs as the plan. All policies use the same random numbers, and brackets hold 95% "
        f"intervals. Each budget in the search was tried in {planned.trials} runs."
    )
    findings = f"{versus_random(planned)} {stopping_words(planned)}"
    return PageSection("Against random closure", [findings, PageTable(table), method])


def kinds_chart(answer: Answer) -> Chart:
    frame = answer.to_frame()
    kinds = frame.groupby(frame["id"].str.rstrip("_0123456789"), sort=False)
    jobs = kinds[["value", "value_lost"]].sum().query("value > 0")
    return bars(
        "closed_by_kind",
        "What closes",
        [label(kind) for kind in jobs.index],
        jobs["value_lost"] / jobs["value"],
        Axis("Jobs closed (% of the kind)", ".0%", domain=(0, 1)),
    )


def closures_section(answer: Answer) -> PageSection:
    columns = {
        "name": ("Establishments", ""),
        "activity": ("Stay open", ".0%"),
        "value": ("Jobs", ",.0f"),
        "value_lost": ("Jobs closed", ",.0f"),
    }
    intro = (
        "Within each row, the establishments that close are drawn at random. Their staff, students "
        "and customers stay home instead."
    )
    return PageSection(
        "The plan", [intro, table_of(answer.to_frame(), columns, shaded=["Stay open"])]
    )
