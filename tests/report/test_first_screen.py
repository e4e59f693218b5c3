"""A first screen must not let a figure be read as better than it is."""

import pytest

import epiplan as ep
from epiplan.report.sections.areas.first_screen import health_figures, plan_figures
from epiplan.report.sections.areas.orders import orders_section
from epiplan.report.sections.network.page import lockdown_page
from epiplan.report.words import amount

REGION = ep.Region.from_arrays([60_000, 140_000], [[9, 1], [3, 7]], [80_000, 110_000])
DISEASE = ep.Disease.preset("covid-2020", r0=2.38)


@pytest.mark.parametrize(("activity", "is_mass"), [(1.0, True), (0.3, False)])
def test_an_epidemic_that_burns_out_is_not_just_a_short_one(activity, is_mass):
    plan = ep.plan(REGION, disease=DISEASE)
    now = ep.simulate(plan, [activity] * 2, days=365)
    figures = health_figures(plan.scenario, {"plan": ep.simulate(plan), "in_force": now})
    said = f"{now.infections / 200_000:.0%} of people catch it"
    assert (said in figures[-1].detail, "catch it" in figures[-1].detail) == (is_mass, is_mass)


def test_close_shares_have_the_same_digits():
    plan = ep.plan(
        ep.Region.from_arrays([1000, 1000], [[9, 1], [1, 9]], [70, 100]), disease=DISEASE
    )
    alike = plan.baselines["uniform"].value_kept
    assert 0.0005 < plan.value_kept - alike < 0.02
    assert f"{alike:.1%} closing alike" in plan_figures(plan, plan.scenario, None)[0].detail


def test_a_list_of_orders_says_how_strict_its_mode_is():
    modes = {"open": ep.Mode(1, 1), "essential": ep.Mode(0.15, 0.3)}
    plan = ep.plan(REGION, disease=DISEASE, limits=ep.Limits(modes=modes))
    assert orders_section(plan).blocks[1].title == "Essential: 15% of normal activity (2 orders)"


def test_a_networks_plan_stands_beside_the_infections_of_the_uniform_lockdown():
    found = ep.plan_network(ep.generate_network("star", 6), weeks=2)
    infected = next(f for f in lockdown_page(found, None, []).figures if f.label == "infected")
    assert f"Everyone alike: {amount(found.baselines['uniform'].infections)}\n" in infected.detail
