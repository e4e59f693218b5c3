"""The report of a plan for areas."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from epiplan.model.answer import Answer
from epiplan.model.areas.plan import Plan
from epiplan.planning.areas.outlook import Outlook
from epiplan.report.page import Page, PageSection
from epiplan.report.sections.areas.assumptions import assumptions
from epiplan.report.sections.areas.first_screen import basis, plan_figures, plan_headline
from epiplan.report.sections.areas.reasons import reasons_section
from epiplan.report.sections.areas.sectors import sectors_section
from epiplan.report.sections.areas.table import areas_section, plan_map
from epiplan.report.sections.areas.today import today_section
from epiplan.report.sections.baselines import baselines_section
from epiplan.report.sections.epidemic import epidemic_section
from epiplan.report.sections.overview import overview, slider_stops
from epiplan.report.sections.trust import proof_in_words, trust_section

_SIMULATED = (
    "Each policy starts on day 0 and stays in force throughout. These curves are simulated; the "
    "proof covers only what is listed under “What to trust”."
)
_DRAWN = ("plan", "uniform", "in_force", "none", "yours")


def plan_page(
    plan: Plan,
    notes: Sequence[str],
    *,
    generated: bool = False,
    frontier: Sequence[Answer] = (),
    outlooks: Mapping[Answer, Outlook] | None = None,
    more: Sequence[PageSection | None] = (),
) -> Page:
    """`frontier` gives the slider's other stops, and `outlooks` the simulations of them all."""
    stops, scenario, outlooks = slider_stops(plan, frontier), plan.scenario, outlooks or {}
    screens = [
        (
            plan_headline(one, scenario, outlooks.get(one)),
            plan_figures(one, scenario, outlooks.get(one)),
        )
        for one in stops
    ]
    page = overview("Closure plan", plan, stops, plan_map(plan, stops), screens)
    curves = outlooks[plan].curves if outlooks else {}
    sections = [
        today_section(plan, outlooks),
        baselines_section(plan, curves),
        epidemic_section(
            {k: curves[k] for k in _DRAWN if k in curves}, scenario.disease.severity, _SIMULATED
        ),
        *more,
        sectors_section(plan, illustrative=generated, notes=notes),
        reasons_section(plan),
        areas_section(plan),
        trust_section(notes, proven=proof_in_words(plan), assumptions=assumptions(plan.scenario)),
    ]
    return replace(page, sections=sections, basis=basis(scenario))
