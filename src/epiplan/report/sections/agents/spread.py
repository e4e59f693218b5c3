"""Where agents are infected, who they are, and how many a first case infects."""

from collections.abc import Mapping

from epiplan.report.charts import Axis, bars
from epiplan.report.page import Chart, PageSection, PageTable
from epiplan.report.sections.agents.words import label
from epiplan.simulation.agents.outcome import AgentRuns
from epiplan.simulation.agents.reproduction import Reproduction
from epiplan.simulation.sample_mean import SampleMean

_WHISKERS = "Whiskers are 95% intervals for the mean."


def spread_section(outcome: AgentRuns, r0: Reproduction) -> PageSection:
    people = {
        label(row.person): SampleMean(
            *(100 * n / row.people for n in (row.infections, row.low, row.high))
        )
        for row in outcome.infections_frame().itertuples()
        if row.people
    }
    by_person = _bars(
        "infections_by_person",
        "Who is infected",
        people,
        Axis("Infections per 100 people of the kind", ".2f"),
    )
    by_index_case = _bars(
        "r0_by_person",
        "How many a first case infects",
        {label(kind): one for kind, one in r0.by_kind.items()},
        Axis("People infected by one first case", ".2f"),
        f"This is R0, with any measures in force. The average is {r0.average:.2f}.",
    )
    ages = outcome.ages_frame().rename(columns=str.capitalize)
    formats = {"People": ",.0f", "Infected": ",.0f", "Deaths": ",.1f"}
    table = PageTable(ages, formats, title="By age, as the mean over runs")
    return PageSection("Who is infected", [by_person, by_index_case, table])


def places_chart(outcome: AgentRuns) -> Chart | None:
    if not outcome.trajectory.infections:
        return None
    shares = sorted(outcome.shares_by_place.items(), key=lambda pair: -pair[1].mean)
    return _bars(
        "infections_by_place",
        "Where people are infected",
        {label(place): share for place, share in shares},
        Axis("Share of infections", ".0%"),
    )


def _bars(
    name: str, title: str, estimates: Mapping[str, SampleMean], axis: Axis, caption: str = ""
) -> Chart:
    mean, low, high = zip(*((e.mean, e.low, e.high) for e in estimates.values()), strict=True)
    caption = f"{caption} {_WHISKERS}".strip()
    return bars(name, title, list(estimates), mean, axis, low=low, high=high, caption=caption)
