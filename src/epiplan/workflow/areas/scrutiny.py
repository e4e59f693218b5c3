"""What a standing plan's result says of its orders, of who bears it, and of its stress tests."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from epiplan.errors import plural
from epiplan.inputs.areas.settings import AreaSettings
from epiplan.model.areas.plan import Plan
from epiplan.model.note import Note, caution
from epiplan.planning.areas import scrutiny
from epiplan.report.sections.areas import orders
from epiplan.report.words import amount, percent, r_text
from epiplan.workflow.frontier import uniform_overshoots
from epiplan.workflow.result import ResultPart

_UNEVEN = 0.25  # between two groups' shares lost
_FAR_APART = 0.6  # between the activities at the ends of the middle four fifths of the residents
_MOST_FOR_REMEDIES = 10_000  # levers


def overshoot_notes(plan: Plan) -> list[Note]:
    alike = plan.baselines["uniform"].r_after
    if not uniform_overshoots(plan):
        return []
    text = (
        f"Closing alike has to use one of the few levels, and takes R to {r_text(alike)}, further "
        "than the goal asks. That overstates the plan's gain."
    )
    notes = [caution("uniform-overshoots", text)]
    if (two := plan.baselines.get("two_level")) and two.meets_goal:
        notes.append(Note("two-levels", f"The best two levels keep {percent(two.value_kept)}."))
    return notes


def burden_part(plan: Plan, settings: AreaSettings) -> ResultPart:
    areas, limits, notes = plan.by_area(), plan.scenario.limits, []
    activity = areas["activity"].to_numpy()
    residents = plan.scenario.region.population * areas["governed"].to_numpy()
    table = None if limits.burden_by is None else scrutiny.who_pays(plan)
    if (shut := (activity < scrutiny.SHUT) & (residents > 0)).any():
        text = (
            f"The plan shuts {plural(shut.sum(), 'area')} with {amount(residents[shut].sum())} "
            "residents outright, food shops and clinics included. Set limits.min_activity."
        )
        notes.append(caution("shuts-outright", text))
    low, high = np.quantile(activity, [0.1, 0.9], weights=residents + 1e-9, method="inverted_cdf")
    lost = None if table is None else table[table["value"] > 0].set_index("group")["share_lost"]
    if lost is not None and len(lost) and np.ptp(lost.to_numpy()) > _UNEVEN:
        ends = (f"{name} loses {percent(lost[name])}" for name in (lost.idxmax(), lost.idxmin()))
        text = f"The plan falls unevenly: {', and '.join(ends)}. Consider limits.max_difference."
        notes.append(caution("uneven", text))
    elif lost is None and high - low > _FAR_APART and not notes:
        text = (
            f"The plan falls unevenly, from {percent(low)} to {percent(high)} of normal. To see "
            "on whom, set limits.burden_by."
        )
        notes.append(caution("uneven", text))
    is_priced = notes and settings.report.page and len(plan.activity) <= _MOST_FOR_REMEDIES
    section = orders.burden_section(plan, table, list(scrutiny.remedies(plan)) if is_priced else [])
    files = {} if table is None else {"who_pays.csv": table}
    return ResultPart([section], files=files, notes=notes)


def stress_part(plan: Plan, settings: AreaSettings) -> ResultPart:
    stress, varied, lines, notes = scrutiny.stress_tests(plan), {}, [], []
    summary: dict[str, Any] = {"stress": stress}
    if plan.scenario.also:
        entries = (_entry_words(k, one) for k, one in enumerate(settings.goal.also or (), 1))
        names = ["the scenario itself", *entries]
        varied = dict(zip(names, scrutiny.variations(plan), strict=True))
        summary["also"] = [{"name": name, **one} for name, one in varied.items()]
        binding = [name for name, one in varied.items() if one["binds"]]
        lines.append(
            f"R is the highest of the scenario's and its variations'. The goal binds in "
            f"{' and '.join(binding) or 'none of them'}."
        )
    growing = [f"{r_text(r)} if {orders.STRESSES[name]}" for name, r in stress.items() if r > 1]
    if growing and plan.r_after <= 1:
        text = f"The epidemic would grow under this plan, with R = {'; '.join(growing)}."
        notes.append(caution("fails-stress-test", text))
    section = orders.stress_section(plan, stress, varied)
    return ResultPart([section], summary, lines=lines, notes=notes)


def _entry_words(number: int, entry: Mapping[str, Any]) -> str:
    keys = ", ".join(f"{key} = {getattr(one, 'name', one)}" for key, one in entry.items())
    return f"variation {number} ({keys})"
