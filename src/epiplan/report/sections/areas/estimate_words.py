"""An estimate of R and its forecast in sentences, for the terminal and the page."""

import math
from datetime import timedelta

from epiplan.estimation.backtest import totals
from epiplan.estimation.estimate import Estimate
from epiplan.estimation.forecast import interval
from epiplan.estimation.reproduction import TRAVEL_WEIGHT
from epiplan.estimation.serial import moments
from epiplan.report.words import amount, day_text, r_text


def headline(found: Estimate) -> str:
    figures = found.summary()
    when = f"In the {found.method.window_days} days to {day_text(found.counts.last)}"
    when = when.replace("In the 1 days to", "On")
    if found.has_few_cases:
        return f"{when}, there were too few cases to say what R is."
    r, low, high = (r_text(figures[key]) for key in ("r", "r_low", "r_high"))
    trend = "cases may be rising or falling"
    if figures["r_low"] > 1 or figures["r_high"] < 1:
        days = math.log(2) / abs(figures["growth_rate"])
        change, slow = ("double", "rising") if figures["r"] > 1 else ("halve", "falling")
        trend = f"at that rate, cases {change} in about {days:.0f} days"
        trend = (
            trend if 1.5 <= days < 100 else f"cases are {slow} {'fast' if days < 2 else 'slowly'}"
        )
    return f"{when}, R was {r} ({low} to {high}): {trend}."


def answer_lines(found: Estimate) -> list[str]:
    figures, (middle, low, high) = found.summary(), interval(found.quantiles[0])
    lines = [headline(found)]
    if figures["areas"] > 1 and not found.has_few_cases:
        lines.append(
            f"Of {figures['areas']:,} areas, R is clearly above 1 in "
            f"{figures['areas_above_one']:,} and clearly below 1 in {figures['areas_below_one']:,}."
        )
    lines.append(
        f"Cases last week: {figures['cases_last_week']:,.0f}. Forecast, with 90% interval:"
    )
    for k in range(len(middle)):
        end = found.counts.as_of + timedelta(7 * k + 7)
        lines.append(
            f"  Week to {end}: {amount(middle[k])} ({amount(low[k])} to {amount(high[k])})"
        )
    if found.backtest is not None:
        lines.append(
            "Past forecasts: error over the naive rule's, and how often the 90% interval held:"
        )
        for level, rows in totals(found.backtest).groupby("level"):
            weeks = [
                f"week {row.week} {row.relative_error:.2f}, {row.coverage_90:.0%}"
                for row in rows.itertuples()
            ]
            lines.append(f"  {'Region' if level == 'all' else 'Areas'}: {'; '.join(weeks)}")
    return lines


def assumptions(found: Estimate) -> list[str]:
    method, (mean, sd) = found.method, moments(found.method.serial)
    sentences = [
        f"The serial interval has a mean of {mean:.1f} days and a standard deviation of {sd:.1f}. "
        "A longer one would move R further from 1. The intervals take it as known.",
        f"R is constant over each window of {method.window_days} days, and is dated by its last "
        f"day. No count after {day_text(found.counts.last)} was used.",
    ]
    if not method.pooling:
        sentences.append(
            "Each area stands alone, and its counts are Poisson, as in Cori et al. (2013). Real "
            "reports are noisier, so the intervals of R are too narrow."
        )
    elif len(found.ids) > 2:
        trips = f"{TRAVEL_WEIGHT:.0%} of infection follows the trips between areas."
        sentences.append(
            "An area's R is drawn towards that of the others, the more so the fewer cases it has. "
            + ("No trips between areas are known." if method.mixing is None else trips)
        )
    return [*sentences, "The forecast carries on the recent growth, which fades week by week."]
