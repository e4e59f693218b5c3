"""The page of a simulation of areas."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from epiplan.model.areas.scenario import Scenario
from epiplan.model.arrays import ratio
from epiplan.report import theme
from epiplan.report.charts import Axis
from epiplan.report.maps import area_map
from epiplan.report.page import Figure, Page
from epiplan.report.sections.areas.ages import ages_section
from epiplan.report.sections.areas.assumptions import assumptions
from epiplan.report.sections.areas.first_screen import basis, health_figures
from epiplan.report.sections.epidemic import curve_chart, epidemic_section
from epiplan.report.sections.trust import trust_section
from epiplan.report.words import amount, noun, percent
from epiplan.simulation.trajectory import Trajectory


def simulation_page(
    scenario: Scenario,
    curves: Mapping[str, Trajectory],
    value_kept: float,
    ages: pd.DataFrame | None,
    notes: Sequence[str],
) -> Page:
    """`curves` are by policy, the one that was followed first."""
    region, followed = scenario.region, next(iter(curves.values()))
    new = followed.columns.index("new_infections")
    infections = sum((day[:, new] for day in followed.by_day()), np.zeros(len(region)))
    policy = "Under this plan" if "plan" in curves else "With everything open"
    unchecked = curves["none"] if "plan" in curves else None
    figures = [
        Figure(
            amount(followed.infections),
            "new infections",
            f"{amount(unchecked.infections)} with everything open" if unchecked else "",
        ),
        Figure(
            amount(followed.peak),
            "infected at the peak",
            f"on day {followed.total('infected').argmax()}",
        ),
        Figure(percent(value_kept), f"of {noun(scenario.levers.unit)} kept"),
        *health_figures(scenario, curves)[1:-1],
    ]
    picture = area_map(
        "infections",
        f"New infections in {followed.days} days",
        region,
        100 * ratio(infections, region.population),
        Axis("Infections per 100 residents"),
        details={Axis("Infections", ",.0f"): infections},
        colours=theme.AMOUNT,
    )
    return Page(
        "A simulated epidemic",
        f"{policy}, {followed.days} days bring {amount(followed.infections)} new infections "
        f"among {amount(followed.population)} residents.",
        [
            epidemic_section(curves, scenario.disease.severity),
            ages_section(ages),
            trust_section(notes, assumptions=assumptions(scenario)),
        ],
        figures,
        picture,
        curve_chart(curves, "new_infections"),
        basis=basis(scenario),
    )
