"""The first screen of any engine's answer: a sentence, key figures, and a slider for the target."""

import math
from collections.abc import Sequence
from dataclasses import replace

from epiplan.model.answer import Answer, HealthClaim
from epiplan.model.areas.plan import Plan
from epiplan.model.calendar import Calendar
from epiplan.report.charts import Axis, Line, lines, with_marker
from epiplan.report.page import Chart, Figure, Page, Slider
from epiplan.report.words import amount, capital, kept_heading, noun, percent, percents, r_text


def slider_stops(answer: Answer, frontier: Sequence[Answer] = ()) -> list[Answer]:
    """The answer among the frontier's others, by rising target."""
    if answer.r_target is None or answer.health:
        return [answer]
    others = [one for one in frontier if r_text(one.r_target or 0) != r_text(answer.r_target)]
    return sorted([answer, *others], key=lambda one: one.r_target or 0)


def overview(
    title: str,
    answer: Answer,
    stops: Sequence[Answer],
    picture: Chart | None,
    screens: Sequence[tuple[str, list[Figure]]] = (),
) -> Page:
    """A page without sections. `picture` has a frame for each of the `stops`.

    `screens` gives each stop's headline and figures, for an engine that has more to say.
    """
    screens = screens or [(headline(one), key_figures(one)) for one in stops]
    figures = [
        Figure([str(one.value) for one in row], row[0].label, [str(one.detail) for one in row])
        for row in zip(*(figures for _, figures in screens), strict=True)
    ]
    # The comparison has a line of its own, so the page does not jump as the slider moves.
    headlines = [text.replace("; closing", ";\nclosing") for text, _ in screens]
    page = Page(title, headlines, figures=figures, picture=picture)
    if len(stops) == 1:
        return page
    start, targets = stops.index(answer), [r_text(one.r_target or 0) for one in stops]
    away = f"The slider moves only the top of the page. The rest is for R = {targets[start]}."
    slider = Slider("Target R", targets, start, away)
    return replace(page, slider=slider, aside=frontier_chart(stops, start))


def period_slider(calendar: Calendar, start: int = 0) -> Slider:
    if calendar.period_days == 7:
        return Slider("Week", [str(k + 1) for k in range(calendar.weeks)], start)
    return Slider("From day", [str(day) for day in calendar.starts], start)


def headline(answer: Answer, r_today: float | None = None) -> str:
    before, after = r_text(answer.r_before), r_text(answer.r_after)
    if before == after and answer.activity.min() > 0.9995 and r_today is None and not answer.health:
        return (
            f"R stays at {before} and everything stays open; closing is not needed for this goal."
        )
    change = r_change(answer, r_today)
    if answer.health is not None:
        change = f"{capital(tolls_text(answer.health))}, with R at {after},"
    elif answer.r_target is None:
        change = f"Today's infections fall, with R at {after},"
    uniform = answer.baselines.get("uniform")
    kept, alike = percents(answer.value_kept, (uniform or answer).value_kept)
    said = f"{change} and {_keeps(answer, kept)}"
    if (pupils := answer.question.levers.schooling) is not None:  # which may be what jobs buy
        taught = [
            f", with {percent(float(pupils @ answer.question.output(one.activity)))} of schooling"
            for one in (answer, uniform or answer)
        ]
        said, alike = said + taught[0], alike + taught[1]
    if uniform is None or (answer.health is not None and answer.health.minimised):
        return f"{said}."
    if answer.question.budget is not None:
        reached = r_text(uniform.r_after)
        return f"{said}; closing everywhere alike on the same budget reaches {reached}."
    if not uniform.meets_goal:
        return f"{said}; closing everywhere alike cannot meet the goal."
    return f"{said}; closing everywhere alike keeps {'as much' if kept == alike else alike}."


def r_change(answer: Answer, r_today: float | None = None) -> str:
    """From today's R if that is known, and otherwise from that with everything open."""
    start = answer.r_before if r_today is None else r_today
    before, after = r_text(start), r_text(answer.r_after)
    if isinstance(answer, Plan) and answer.scenario.also and r_today is not None:
        return f"R is {before} today, and will be at most {after} in every variation,"
    if before == after:
        return f"R stays at {after}"
    moves = "falls" if answer.r_after < start else "goes"
    has_measures = isinstance(answer, Plan) and answer.scenario.measures
    when = " today" if r_today is not None else " under the measures alone" * bool(has_measures)
    return f"R {moves} from {before}{when} to {after}"


def tolls_text(health: HealthClaim) -> str:
    """A claim on the goal's own tolls, rounded up so that it stays true."""
    if not health.at_most:
        return f"the budget is spent on the fewest {health.minimised}"
    names = [*health.caps] or [health.minimised or "infections"]
    counts = [
        f"{min(math.ceil(health.at_most[k]), health.caps.get(k, math.inf)):,.0f} {k}" for k in names
    ]
    return f"at most {' and '.join(counts)} are still to come"


def _keeps(answer: Answer, share: str) -> str:
    levers = answer.question.levers
    if levers.unit != "jobs":
        return f"the plan keeps {share} of {noun(levers.unit)}"
    return f"{share} of jobs {'carry on' if levers.from_home.any() else 'stay open'}"


def key_figures(answer: Answer) -> list[Figure]:
    levers, uniform = answer.question.levers, answer.baselines.get("uniform")
    total, unit = float(levers.value.sum()), noun(levers.unit)
    of_total = f"{amount(answer.value_kept * total)} of {amount(total)}"
    if unit != levers.unit:
        of_total += f" ({levers.unit})"
    if levers.from_home.any():
        of_total += ", on site or from home"
    kept = percents(answer.value_kept, (uniform or answer).value_kept)[0]
    before = f"{r_text(answer.r_before)} with everything open"
    figures = [
        Figure(kept, f"of {unit} kept", of_total),
        Figure(r_text(answer.r_after), "infections per case (R)", before),
    ]
    if uniform is not None:
        figures.append(_gain(answer))
    return figures


def _gain(answer: Answer) -> Figure:
    levers, uniform = answer.question.levers, answer.baselines["uniform"]
    if answer.question.cost.curve == "inverse":
        detail = f"{amount(uniform.cost)} if all close alike" if uniform.meets_goal else ""
        return Figure(amount(answer.cost), "cost on the inverse curve", detail)
    label = f"more {noun(levers.unit)} kept"
    if answer.question.budget is not None:
        uniform = answer.baselines.get("uniform_same_r", uniform)
    if uniform.r_after > (answer.r_target or uniform.r_after) * 1.001 or not (
        uniform.meets_goal or answer.question.budget is not None
    ):
        return Figure("–", label, "no uniform closure to match")
    saved = max(answer.value_kept - uniform.value_kept, 0.0) * float(levers.value.sum())
    unit = "" if noun(levers.unit) == levers.unit else f" ({levers.unit})"
    return Figure(amount(saved), label, f"than by closing all alike{unit}")


def frontier_chart(stops: Sequence[Answer], start: int) -> Chart:
    """What each target keeps, with a marker at the slider's stop."""
    targets, kept = [one.r_target or 0.0 for one in stops], [one.value_kept for one in stops]
    series = [Line("Cheapest plan", targets, kept)]
    alike = [
        (target, uniform.value_kept)
        for target, one in zip(targets, stops, strict=True)
        if (uniform := one.baselines.get("uniform")) and uniform.r_after <= target * 1.001
    ]
    if alike:
        reached, left = zip(*alike, strict=True)
        series.append(Line("Everywhere alike", reached, left, dashed=True))
    x = Axis("Target R (new infections per case)", ".2f", zero=False)
    y = Axis(
        f"{kept_heading(stops[0].question.levers.unit)} (%)", ".1%", domain=(0, max(1.02, *kept))
    )
    return with_marker(
        lines("frontier", "What each target costs", series, x, y), targets, kept, start
    )
