"""The page of a frontier."""

from collections.abc import Sequence
from dataclasses import replace

from epiplan.report.page import Page, PageSection, table_of
from epiplan.report.sections.overview import overview
from epiplan.report.sections.trust import trust_section
from epiplan.studies.frontier import Frontier

_COLUMNS = {
    "r_target": ("Target R", ".3~f"),
    "value_kept": ("Kept by the plan", ".1%"),
    "uniform_value_kept": ("Kept if all close alike", ".1%"),
    "cost": ("Cost", ".4f"),
    "cost_lower_bound": ("No plan costs less than", ".4f"),
}
_PROVEN = "Each plan is proven to meet its target, and to lie within its bound, for this model."


def frontier_page(frontier: Frontier, notes: Sequence[str]) -> Page:
    stops = frontier.answers
    start = min(stops, key=lambda one: abs((one.r_target or 0) - 0.9))
    page = overview("What each R costs", start, stops, None)
    sections = [
        PageSection("Every target", [table_of(frontier.to_frame()[list(_COLUMNS)], _COLUMNS)]),
        trust_section(notes, proven=[_PROVEN]),
    ]
    slider = page.slider and replace(page.slider, away="")
    return replace(page, picture=page.aside, aside=None, slider=slider, sections=sections)
