"""One open scenario: what the page is told once, each answer, and the downloads."""

import os
import secrets
import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from epiplan.errors import InputError, UnreachableGoalError, plural
from epiplan.inputs.areas.load import LoadedAreas
from epiplan.inputs.document import Document, to_toml
from epiplan.model.areas.plan import Plan
from epiplan.model.note import Note
from epiplan.planning.areas.outlook import Outlook, outlook
from epiplan.planning.areas.planner import make_plan
from epiplan.report import theme
from epiplan.report.charts import ACTIVITY, Axis, numbers
from epiplan.report.folder import digest
from epiplan.report.maps import area_map, labels
from epiplan.report.sections.areas import first_screen
from epiplan.report.sections.areas.table import sector_activity, value_format
from epiplan.report.sections.epidemic import curve_chart, health_charts
from epiplan.report.sections.trust import proof_in_words
from epiplan.report.words import amount, heading, noun, percent, r_text
from epiplan.serve.controls import Value
from epiplan.serve.uploads import Sent
from epiplan.serve.what_if import Hold, WhatIf
from epiplan.workflow.areas.parts import parts
from epiplan.workflow.areas.simulate import severity_notes, start_notes
from epiplan.workflow.areas.standing import plan_standing
from epiplan.workflow.demo import INPUTS
from epiplan.workflow.engines import Options, engine_name
from epiplan.workflow.result import SCENARIO, Result, save

_NOTICED = 0.01  # the least change of an area's activity that counts as closing further
_MOST_NAMED = 5
_MOST_LAYER_FIGURES = 20_000  # in each answer


class Ask(Sent):
    """The controls that were moved, and the areas that are held, in the scenario `meeting`."""

    meeting: str
    values: dict[str, Value] = {}  # noqa: RUF012
    held: dict[str, Hold] = {}  # noqa: RUF012


class Meeting:
    def __init__(self, document: Document) -> None:
        _require_standing(document)
        self.id, self.what_if = secrets.token_hex(8), WhatIf.of(document)
        loaded = self.what_if.loaded
        self.inputs = {path: digest(path) for one in loaded.readings for path in one.files}
        sectors = loaded.scenario.sectors.names if loaded.scenario.sectors else ()
        is_small = len(sectors) * len(loaded.scenario.region) <= _MOST_LAYER_FIGURES
        self.layers = sectors if is_small else ()
        self._free_plan = lru_cache(4)(self._plan_without_holds)
        self.opening = self._opening()

    def _opening(self) -> dict[str, Any]:
        """The map's geometry is here, and in no answer."""
        loaded = self.what_if.loaded
        region, levers = loaded.scenario.region, loaded.scenario.levers
        value, blank = levers.area_value.sum(axis=1), np.zeros(len(region))
        chart = area_map(
            "map",
            "How open each area stays",
            region,
            blank,
            replace(ACTIVITY, domain=(0, float(np.clip(levers.upper.max(), 1, 2)))),
            details={
                Axis(heading(levers.unit), value_format(value)): value,
                Axis("Residents", ",.0f"): region.population,
            },
            layers=dict.fromkeys(self.layers, blank),
        )
        return {
            "meeting": self.id,
            "title": loaded.settings.title or "Closure plan",
            "generated": loaded.settings.generated,
            "controls": [asdict(one) for one in self.what_if.controls.values()],
            "ids": region.ids,
            "labels": labels(region),
            "map": asdict(replace(chart, spec={})) | {"spec": chart.spec},
            "theme": theme.CONFIG,
            "readings": [
                {"table": one.table, "files": [path.name for path in one.files]}
                | {"facts": one.facts, "notes": one.notes}
                for one in loaded.readings
            ],
        }

    def _plan_without_holds(self, values: tuple[tuple[str, Value], ...]) -> Plan:
        return make_plan(self.what_if.asked(dict(values)).scenario)

    def _asked(self, ask: Ask) -> LoadedAreas:
        free = self.what_if.asked(ask.values)
        return self.what_if.holding(free, ask.held) if ask.held else free

    def answer(self, ask: Ask) -> dict[str, Any]:
        loaded = self._asked(ask)
        plan, held = make_plan(loaded.scenario), []
        if ask.held:
            try:
                held = _holding_words(plan, self._free_plan(tuple(ask.values.items())), ask.held)
            except UnreachableGoalError:
                held = ["Without these holds no plan was found."]
        scenario, settings, ahead = loaded.scenario, loaded.settings, None
        epidemic, own = settings.simulation.build(plan.scenario), list(plan.notes)
        if scenario.state is not None:
            ahead = outlook(plan, epidemic, settings.simulation.days)
            own += [*start_notes(epidemic), *severity_notes(scenario, ahead.curves["plan"])]
        # Without a page, the parts do not price remedies, each of which is another plan.
        quiet = settings.report.model_copy(update={"page": False})
        more = list(parts(plan, settings.model_copy(update={"report": quiet})))
        own += [note for part in more for note in part.notes]
        notes = Result("plan", {}, (), {}, settings, loaded.readings, own).all_notes
        return {
            "headline": first_screen.plan_headline(plan, scenario, ahead),
            "basis": first_screen.basis(scenario),
            "figures": [asdict(one) for one in first_screen.plan_figures(plan, scenario, ahead)],
            "value_kept": plan.value_kept,
            "shown": self._shown(plan),
            "held": held,
            "cautions": [note for note in _loudest_first(notes) if note.is_prominent],
            "lines": [line for part in more for line in part.lines]
            + [line.replace("this folder", "the download") for line in proof_in_words(plan)],
            "notes": [note for note in notes if not note.is_prominent],
            "charts": _charts(plan, ahead),
        }

    def _shown(self, plan: Plan) -> list[Any]:
        """As the map's rows hold them: by area, then by layer, then by frame."""
        levers = plan.scenario.levers
        governed = np.diff(levers.shares.indptr) > 0
        layers = sector_activity(plan.scenario, plan.activity).values() if self.layers else ()
        whole = np.where(governed, levers.area_activity(plan.activity), np.nan)
        return numbers(np.column_stack([whole, *layers])[:, :, None], 3)

    def download(self, ask: Ask, scratch: Path, *, solved: bool) -> bytes:
        """A zip of the scenario with its input files, or of a result folder that holds both."""
        settings = self._asked(ask).settings
        with tempfile.TemporaryDirectory(dir=scratch) as name:
            staged, out = Path(name, "staged"), Path(name, "result")
            inputs = staged / INPUTS
            home = Path(os.path.commonpath([path.parent for path in self.inputs]))
            for path, expected in self.inputs.items():
                (copy := inputs / path.relative_to(home)).parent.mkdir(parents=True, exist_ok=True)
                if not path.is_file() or digest(shutil.copyfile(path, copy)) != expected:
                    raise InputError(f"{path.name} has changed since it was read. Open it again.")
            (inputs / SCENARIO).write_text(to_toml(settings, home), encoding="utf-8")
            if solved:
                loaded = WhatIf.of(Document.read(inputs / SCENARIO)).loaded
                save(plan_standing(loaded, Options()), out, staged=staged)
            packed = shutil.make_archive(f"{name}/packed", "zip", out if solved else inputs)
            return Path(packed).read_bytes()


def _require_standing(document: Document) -> None:
    engine, goal = engine_name(document), document.keys.get("goal")
    others = {
        f"[{engine}]": engine != "areas",
        "[schedule]": "schedule" in document.keys,
        "goal.confidence, which takes many plans": isinstance(goal, dict) and "confidence" in goal,
    }
    for what in (what for what, is_given in others.items() if is_given):
        raise InputError(
            f"The live page makes standing plans for areas, and {document.name} has {what}. "
            "Run it with: epiplan plan SCENARIO --out results"
        )


def _loudest_first(notes: tuple[Note, ...]) -> list[Note]:
    return sorted(notes, key=lambda note: note.level != "warning")


def _charts(plan: Plan, ahead: Outlook | None) -> list[dict[str, Any]]:
    if ahead is None:
        return []
    runs = {k: ahead.curves[k] for k in ("plan", *first_screen.RIVALS) if k in ahead.curves}
    charts = [curve_chart(runs, "infected", "People infected", "People infected on the day")]
    charts += health_charts(runs, first_screen.capacity(plan.scenario))[:1]
    return [{"title": one.title, "spec": one.spec} for one in charts]


def _holding_words(plan: Plan, free: Plan, held: Mapping[str, Hold]) -> list[str]:
    """What the holds cost, and who closes further because of them."""
    region, levers = plan.scenario.region, plan.scenario.levers
    now, before = (one.scenario.levers.area_activity(one.activity) for one in (plan, free))
    lost = free.value_kept - plan.value_kept
    unit = noun(levers.unit)
    cost = f"{amount(round(abs(lost) * levers.value.sum(), 1))} {levers.unit}"
    said = [
        f"Holding {'costs' if lost >= 0 else 'keeps another'} {cost}: {plan.value_kept:.1%} of "
        f"{unit} kept against {free.value_kept:.1%} without, and R = {r_text(plan.r_after)} "
        f"against {r_text(free.r_after)}."
    ]
    for area, hold in held.items():
        k = region.ids.index(area)
        if abs(now[k] - (hold == "open")) > _NOTICED:
            said.append(
                f"{region.names[k]} stands at {percent(now[k])}: its floors, ceilings or modes do "
                f"not let it be fully {hold}."
            )
    others = ~np.isin(region.ids, list(held))
    for verb, change in (("close", before - now), ("open", now - before)):
        moved = np.flatnonzero(others & (change > _NOTICED))
        most = moved[np.argsort(-change[moved])][:_MOST_NAMED]
        named = ", ".join(f"{region.names[k]} ({before[k]:.0%} to {now[k]:.0%})" for k in most)
        if moved.size:
            they = f"{plural(moved.size, 'other area')} {verb}{'s' * (moved.size == 1)}"
            said.append(f"{they} further, above all {named}.")
        elif verb == "close":
            said.append("No other area closes further by as much as a point.")
    return said
