"""The report pages of a city of venues."""

from collections.abc import Sequence

from epiplan.model.venues.closures import Places
from epiplan.model.venues.disease import VenueDisease
from epiplan.planning.venues.planner import VenuePlan
from epiplan.report.page import Figure, Page, PageSection
from epiplan.report.sections.economy import ASSUMED, impact_section
from epiplan.report.sections.epidemic import bed_figures, epidemic_section
from epiplan.report.sections.overview import tolls_text
from epiplan.report.sections.trust import proof_in_words, severity_words, trust_section
from epiplan.report.sections.venues.plan import kept_by_industry, plan_section
from epiplan.report.sections.venues.trials import (
    equal_cost_section,
    infections_avoided,
    measures_section,
    same_cost_chart,
    where_chart,
    where_section,
)
from epiplan.report.sections.venues.words import label, lost_text, outcome_lines
from epiplan.report.words import amount, capital, expected, percents, r_text
from epiplan.simulation.venues.comparison import NONE, PolicyRuns

_CURVES = 5


def plan_page(
    disease: VenueDisease, plan: VenuePlan, comparison: PolicyRuns | None, notes: Sequence[str]
) -> Page:
    unit, uniform = plan.places.unit, plan.baselines["uniform"]
    kept, alike = percents(plan.value_kept, uniform.value_kept)
    against = f"{alike} if all venues close alike"
    if plan.question.budget is not None or not uniform.meets_goal:
        against = f"closing all alike reaches R = {r_text(uniform.r_after)}"
    figures = [
        Figure(kept, f"of the venues' {unit} kept", against),
        Figure(
            r_text(plan.r_after),
            "R in the fastest cluster",
            f"{r_text(plan.r_before)} with all open",
        ),
    ]
    sections: list[PageSection | None] = [plan_section(plan, disease)]
    if comparison is not None:
        figures += _tolls(comparison, "plan")
        shown = ["plan", "uniform", "riskiest_first", NONE]
        sections = [equal_cost_section(comparison), *sections, *_courses(comparison, shown)]
    assumed = [*_assumptions(disease, plan.places, comparison), _planned(plan)]
    since = f" from day {plan.places.first_day}" * bool(plan.places.first_day)
    moves = "falls" if plan.r_after < plan.r_before - 0.005 else "goes"
    change = f"R {moves} from {r_text(plan.r_before)} to {r_text(plan.r_after)}"
    return Page(
        "A plan for venues",
        f"{capital(tolls_text(plan.health)) if plan.health else change}, and the venues keep "
        f"{kept} of their {unit}{since}.",
        [*sections, trust_section(notes, proven=proof_in_words(plan), assumptions=assumed)],
        figures,
        kept_by_industry(plan),
        aside=same_cost_chart(comparison) if comparison else None,
    )


def simulation_page(disease: VenueDisease, comparison: PolicyRuns, notes: Sequence[str]) -> Page:
    first = next(iter(comparison.runs))
    row, figures = comparison.row(first), _tolls(comparison, first)
    if first != NONE:
        figures.append(
            Figure(*lost_text(comparison, first), f"{row['cost']:.1%} of the venues' total")
        )
    shown = [*list(comparison.runs)[: _CURVES - 1], NONE]
    sections = [measures_section(comparison), *_courses(comparison, shown)]
    return Page(
        "An epidemic in venues",
        outcome_lines(comparison)[0],
        [
            *sections,
            trust_section(notes, assumptions=_assumptions(disease, comparison.places, comparison)),
        ],
        figures,
        infections_avoided(comparison)
        if len(comparison.runs) > 2
        else where_chart(comparison, first, "sources"),
    )


def _tolls(comparison: PolicyRuns, policy: str) -> list[Figure]:
    def figure(toll: str) -> Figure:
        say = expected if toll == "deaths" else amount
        own, unchecked = (say(comparison.count(one, toll).mean()) for one in (policy, NONE))
        beside = f"{unchecked} with all open" * (policy != NONE)
        return Figure(own, f"{toll} in {comparison.places.days} days", beside)

    beds = bed_figures(comparison.courses[policy], comparison.severity)
    return [figure("infections"), figure("deaths"), *beds]


def _courses(comparison: PolicyRuns, shown: Sequence[str]) -> list[PageSection | None]:
    curves = {label(name): comparison.courses[name] for name in shown}
    impact = comparison.impact(shown[0]) if shown[0] != NONE else None
    return [
        epidemic_section(curves, comparison.severity),
        where_section(comparison),
        impact_section(impact) if impact else None,
    ]


def _assumptions(disease: VenueDisease, places: Places, runs: PolicyRuns | None) -> list[str]:
    severity = runs.severity if runs else None
    dying = (
        f", and {disease.death_share:.2%} end in death {disease.death_hours / 24:.3g} days after "
        f"{disease.deaths_from}"
    ) * (severity is None or severity.died is None)
    assumed = [
        "A visitor's risk grows with the infectious people present and the length of a stay, and "
        "falls with the floor area. Ventilation and what people do there are not known."
        if places.city.risk is None
        else "A visitor's risk is the venue's own, as given, times the infectious people present.",
        f"An average resident infects {disease.r0(places.city):.3g} people, {disease.home_r:.2g} "
        f"of them at home. An infection is latent for {disease.latent_hours:.0f} hours and "
        f"infectious for {disease.infectious_hours:.0f}.",
        f"{disease.reported_share:.0%} of infections are reported{dying}. Only what "
        "falls within the days simulated is counted, so a death put off counts as a life saved.",
        *(severity_words(severity) if severity else ()),
    ]
    if places.unit == "visits":
        return [*assumed, "Every visit is worth the same. Add [economy] to count money instead."]
    spent = "All that households spend on a sector comes from visits, each bringing the same."
    return [*assumed, spent, *ASSUMED]


def _planned(plan: VenuePlan) -> str:
    how = "Letting in half of the visitors leaves a quarter of the transmission."
    if not plan.places.closures.thinning:
        how = "Opening for half of the time loses half of the visits, and crowds no other hour."
    if plan.places.first_day:
        how += f" The plan and its first two baselines begin on day {plan.places.first_day}."
    return f"{how} The planner holds each venue's mix of home areas fixed within a part of the day."
