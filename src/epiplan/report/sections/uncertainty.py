"""How often a plan meets its goal, what the goal may cost, and which levers stay put."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from epiplan.errors import plural
from epiplan.model.arrays import Floats
from epiplan.model.disease import Disease
from epiplan.report.charts import Axis, Line, lines
from epiplan.report.page import Block, Chart, Figure, Notes, Page, PageSection, PageTable
from epiplan.report.words import amount, noun, percent, span
from epiplan.studies.uncertainty.parameters import Uncertainty
from epiplan.studies.uncertainty.study import STABLE, Robustness

_MOST_POINTS, _MOST_ROWS = 500, 5000
_ASSUMED = (
    "The parameters are drawn independently, each from a Weibull distribution with the "
    "scenario's value as its median and the given 95% interval.",
    "Everything else is taken as known, the form of the model included.",
)
_WORDS = {
    "transmission": "transmission times",
    "reporting": "reporting rate times",
    "days": "days {}",
    "share": "share who become {}",
    "infectiousness": "infectiousness while {}",
}


def what_is_drawn(disease: Disease, uncertainty: Uncertainty) -> str:
    ranges = uncertainty.ranges(disease)
    parts = [f"{_words(name)} {low:.3g} to {high:.3g}" for name, (low, _, high) in ranges.items()]
    if uncertainty.flow_noise:
        parts.append(f"each flow with a standard error of {uncertainty.flow_noise**0.5:.0%}")
    if uncertainty.dropped_trips:
        parts.append(f"{uncertainty.dropped_trips:.0%} of flows dropped")
    if uncertainty.permute:
        parts.append(f"{', '.join(uncertainty.permute)} shuffled among the areas")
    return f"Drawn: {'; '.join(parts)}."


def _words(parameter: str) -> str:
    key, _, stages = parameter.partition(".")
    return _WORDS.get(key, key).format(stages.replace("+", " or "))


def findings(found: Robustness) -> list[str]:
    """The answer in two to four sentences."""
    totals, subject, question = found.summary(), found.subject, found.subject.question
    low, high = totals["share_meeting_goal_interval"]
    costs = totals["cost_range"]
    spread = f"{_costs(found, costs)} (the middle 95%; median {_cost(found, costs['median'])})"
    aim = "" if subject.aim == "the goal" else f" for {subject.aim}"
    others = f"Each draw's own best plan{aim}" if question else "In the draws it"
    is_fixed = question is None and _costs(found, costs) == _cost(found, costs["low"])
    others = "" if is_fixed else f" {others} costs {spread}."
    of_what = "" if _is_steep(found) else " of the total value"
    sentences = [
        f"The plan {subject.goal} in {percent(found.share_met)} of {totals['draws']:,} draws "
        f"(95% interval {percent(low)} to {percent(high)}).",
        f"The plan costs {_cost(found, totals['cost'])}{of_what}.{others}",
    ]
    if question is None:
        infected, dead = (_span(totals[f"{name}_range"]) for name in ("infections", "deaths"))
        sentences.append(f"In the middle 95%, {infected} people are infected and {dead} die.")
    else:
        sentences.append(
            f"Activity is stable, to within {100 * STABLE:g} percentage points, for "
            f"{totals['stable_levers']:,} of {len(found.activity):,} {_levers(found)}, with "
            f"{percent(totals['stable_share_of_value'])} of {noun(question.levers.unit)}."
        )
    if missed := totals.get("unreachable_draws"):
        sentences.append(
            f"In {plural(missed, 'draw')} no plan within the limits meets {subject.aim}."
        )
    return sentences


def uncertainty_page(found: Robustness, notes: Sequence[str]) -> Page:
    totals, sentences, subject = found.summary(), findings(found), found.subject
    (column, title), cost, is_planned = subject.figure, totals["cost_range"], subject.question
    figures = [
        Figure(
            percent(found.share_met), "of draws meet the goal", f"{totals['draws']:,} were drawn"
        ),
        Figure(_span(totals[f"{column}_range"]), title, "in the middle 95%"),
        Figure(
            _cost(found, cost["median"]),
            f"median cost of meeting {subject.aim}" if is_planned else "median cost of the plan",
            f"{_costs(found, cost)} in the middle 95%",
        ),
    ]
    sections = (_replanned if is_planned else _followed)(found, sentences)
    trust = PageSection(
        "What to trust", [Notes("What is assumed", _ASSUMED), Notes("Notes", notes)]
    )
    axis = Axis(title, ".3~r", zero=False)
    picture = _cumulative(
        column, f"{title}, over all draws", found.column(column), axis, subject.bound
    )
    return Page("How sure is the plan?", sentences[0], [*sections, trust], figures, picture)


def _replanned(found: Robustness, sentences: Sequence[str]) -> list[PageSection]:
    axis = Axis("Cost (share of the total value)", ".1%", zero=False)
    if _is_steep(found):
        axis = Axis("Cost on the inverse curve", zero=False)
    costs = _cumulative("cost", "Each draw's own best plan", found.column("cost"), axis)
    blocks: list[Block] = [sentences[1], *sentences[3:], costs, _ranges(found)]
    return [
        PageSection(f"What {found.subject.aim} may cost", blocks),
        PageSection(f"Which {_levers(found)} are stable", [sentences[2], _stability(found)]),
    ]


def _followed(found: Robustness, sentences: Sequence[str]) -> list[PageSection]:
    charts = [
        _cumulative(name, name.capitalize(), found.column(name), Axis("People", zero=False))
        for name in ("infections", "deaths")
    ]
    return [PageSection("What follows from the plan", [*sentences[1:], *charts])]


def _span(ends: Mapping[str, float]) -> str:
    return " to ".join(f"{x:.3g}" if x < 100 else amount(x) for x in (ends["low"], ends["high"]))


def _is_steep(found: Robustness) -> bool:
    return found.subject.question is not None and found.subject.question.costs.is_steep


def _levers(found: Robustness) -> str:
    if found.levers.sectors:
        return "area-sector pairs"
    return "areas" if found.levers.places else "levers"


def _cost(found: Robustness, cost: float) -> str:
    if math.isinf(cost):
        return "out of reach"
    return f"{cost:.3g}" if _is_steep(found) else f"{cost:.1%}"


def _costs(found: Robustness, ends: Mapping[str, float]) -> str:
    low, high = _cost(found, ends["low"]), _cost(found, ends["high"])
    return f"{low} or more" if ends["low"] < ends["high"] == math.inf else span(low, high)


def _thinned(count: int) -> list[int]:
    return list(np.unique(np.linspace(0, count - 1, _MOST_POINTS).astype(int)))


def _cumulative(
    name: str, title: str, values: Floats, axis: Axis, goal: float | None = None
) -> Chart:
    shown = np.array(_thinned(len(values)))
    line = Line("Draws", np.sort(values)[shown], (shown + 1) / len(values))
    share = Axis("Draws at or below this (%)", ".0%", domain=(0, 1))
    marked = [] if goal is None else [Line("Goal", [goal, goal], [0, 1], dashed=True)]
    return lines(name, title, [line, *marked], axis, share, step=True)


def _ranges(found: Robustness) -> Chart:
    low, median, high = found.activity_range()
    ranks = np.array(_thinned(len(median)))
    order = np.lexsort((low + high, median))[ranks]
    line = Line("Median", ranks + 1, median[order], low[order], high[order])
    return lines(
        "activity_range",
        "Activity in each draw's own best plan",
        [line],
        Axis(f"{_levers(found).capitalize()}, from the most restricted", ",.0f", zero=False),
        Axis("Activity (% of normal)", ".0%"),
        caption="The band holds the middle 95% of draws.",
    )


def _stability(found: Robustness) -> PageTable:
    levers, (low, median, high) = found.levers, found.activity_range()
    largest = np.argsort(-levers.value, kind="stable")[:_MOST_ROWS]
    columns = {"Plan": found.activity, "Low": low, "Median": median, "High": high}
    frame = (
        found.stability()
        .iloc[largest, :0]
        .assign(
            Name=[levers.label(k) for k in largest],
            **{name: column[largest] for name, column in columns.items()},
            Stable=np.where(found.stable()[largest], "yes", "no"),
        )
    )
    title = f"The {_MOST_ROWS:,} of most value" if len(levers) > _MOST_ROWS else "By value"
    return PageTable(frame, dict.fromkeys(columns, ".0%"), title, shaded=list(columns))
