"""A question as a change of the loaded model, and as the same change of its scenario's keys."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from epiplan.errors import InputError
from epiplan.inputs.areas.load import LoadedAreas, load_areas
from epiplan.inputs.areas.settings import AreaSettings
from epiplan.inputs.document import Document
from epiplan.inputs.sections.orders import built_modes
from epiplan.model.areas.measures import Reduce
from epiplan.model.areas.scenario import Scenario
from epiplan.model.areas.schools import Schools
from epiplan.model.areas.vaccines import Vaccines
from epiplan.model.arrays import Floats
from epiplan.serve.controls import MODES, OWN, Control, Value, controls

Hold = Literal["open", "shut"]
_GOALS = ("r", "halving_days", "budget", "minimise", "max_infections", "max_deaths")


@dataclass(frozen=True, eq=False)
class WhatIf:
    """A loaded scenario, and the controls on it."""

    loaded: LoadedAreas
    document: Document
    controls: Mapping[str, Control]

    @classmethod
    def of(cls, document: Document) -> "WhatIf":
        loaded = load_areas(document)
        return cls(loaded, document, controls(loaded, _r_today(loaded.scenario)))

    def asked(self, given: Mapping[str, Value]) -> LoadedAreas:
        """With the controls that were moved. Its settings load to its scenario."""
        for key in given.keys() - self.controls.keys():
            raise InputError(f"There is no control '{key}'. Load the page again.")
        every = {
            k: one.checked(given[k]) if k in given else one.value
            for k, one in self.controls.items()
        }
        values: dict[str, Any] = {
            key: every[key]
            for key, one in self.controls.items()
            if all(every[menu] in chosen for menu, chosen in one.when.items())
        }
        moved = {key: one for key, one in values.items() if one != self.controls[key].value}
        changes = {**dict(self._goal(values)), **dict(self._others(values, moved))}
        changes |= dict(self._strength(moved["r_today"])) if "r_today" in moved else {}
        return self.changed(self.loaded, changes)

    def _goal(self, values: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
        goal = {key: values.get(f"goal.{key}") for key in _GOALS}
        if values["goal"] == "cap" and goal == dict.fromkeys(_GOALS):
            raise InputError("Type the most infections or deaths that the plan may allow.")
        goal["falling"] = self.loaded.settings.goal.falling if values["goal"] == "falling" else None
        return ((f"goal.{key}", value) for key, value in goal.items())

    def _strength(self, r_today: float) -> Iterator[tuple[str, Any]]:
        scenario = self.loaded.scenario
        yield "disease.r0", scenario.r0 * r_today / float(self.controls["r_today"].value or 1.0)
        yield "fitted", None
        if scenario.in_force is not None:
            yield "in_force.delay_days", None
        if self.loaded.settings.disease.from_cases == "by_area":
            yield "areas.transmission", _by_id(scenario, scenario.region.transmission)

    def _others(self, values: Mapping[str, Any], moved: Mapping[str, Any]) -> Iterator[Any]:
        scenario, settings = self.loaded.scenario, self.loaded.settings
        if "masks" in moved:
            out = [one.name for one in scenario.transmission.settings if one.name != "home"]
            masks = {"kind": "reduce", "name": "Masks", "by": moved["masks"], "settings": out}
            own = [one.model_dump(exclude_none=True) for one in settings.measures or ()]
            yield "measures", [*own, masks]
        if "schools" in moved:
            kind = moved["schools"]
            yield "schools", None if kind == "follow" else {kind: values[f"schools.{kind}"]}
        if (floor := moved.get("limits.min_activity")) is not None:
            floors = _each(scenario, scenario.limits.min_activity)
            floors = np.where(floors == floors.min(), floor, np.maximum(floors, floor))
            yield "limits.min_activity", _by_id(scenario, floors)
        if "modes" in moved:
            three = {"open": {"transmission": 1.0, "value": 1.0}} | {
                name: {key: values.get(f"modes.{name}.{key}") for key in ("transmission", "value")}
                for name in MODES
            }
            yield "modes", three if moved["modes"] == "three" else None
            yield "limits.tiers", None
            yield from [("sectors.modes", None)] * bool(settings.sectors)
        if not values["vaccines.doses"]:
            yield "vaccines", None
            return
        yield from ((key, values[key]) for key in ("vaccines.doses", "vaccines.efficacy"))
        if (order := values["vaccines.order"]) != OWN:
            yield "vaccines.order", None if order == "planned" else order

    def holding(self, free: LoadedAreas, held: Mapping[str, Hold]) -> LoadedAreas:
        """Each area is held as open, or as shut, as the limits of its levers allow."""
        scenario, levers = free.scenario, free.scenario.levers
        floors = _each(scenario, scenario.limits.min_activity)
        ceilings = _each(scenario, scenario.limits.max_activity)
        reach = (levers.shares + levers.area_value).tocsr()
        for area, hold in held.items():
            k = scenario.region.ids.index(area) if area in scenario.region.ids else None
            if k is None or not (own := reach[[k]].indices).size:
                raise InputError(f"The plan does not govern '{area}', so it cannot be held.")
            if hold == "open":
                floors[k] = max(floors[k], min(1.0, levers.upper[own].min()))
            else:
                ceilings[k] = levers.lower[own].max()
        both = {"limits.min_activity": floors, "limits.max_activity": ceilings}
        return self.changed(free, {key: _by_id(scenario, one) for key, one in both.items()})

    def written(self, settings: AreaSettings) -> Document:
        return replace(self.document, keys=settings.model_dump(exclude_none=True, by_alias=True))

    def changed(self, loaded: LoadedAreas, changes: Mapping[str, Any]) -> LoadedAreas:
        """The model's parts are built from the parsed keys, so the two cannot drift apart."""
        document = self.written(loaded.settings).with_keys(changes)
        old, readings = loaded.scenario, loaded.readings
        if old.also and "disease.r0" in changes:  # only the reader knows what each entry inherits
            return load_areas(document)
        settings = document.parse(AreaSettings)
        shared: dict[str, Any] = {}
        if "measures" in changes:
            masks = {key: one for key, one in changes["measures"][-1].items() if key != "kind"}
            shared["measures"] = [*old.measures, Reduce(**masks)]
        if "schools" in changes:
            shared["schools"] = settings.schools and Schools(**dict(settings.schools))
        parts: dict[str, Any] = shared | {
            "goal": settings.goal.build(),
            "vaccines": _vaccines(old, settings, changes),
            "limits": _limits(old, settings, changes),
        }
        if "disease.r0" in changes:
            parts |= {"disease": old.disease.with_r0(changes["disease.r0"]), "fitted_to": None}
            readings = tuple(one for one in readings if one.table != "disease")
        new = replace(old, **parts, also=[replace(one, **shared) for one in old.also])
        new.__dict__["transmission"] = old.transmission  # no control changes who meets whom
        return replace(loaded, scenario=new, settings=settings, readings=readings)


def _r_today(scenario: Scenario) -> float:
    """Without orders in force, life is taken to be normal. Either R is in proportion to r0."""
    if scenario.r_today is not None:
        return scenario.r_today
    plain = replace(scenario, measures=(), vaccines=None, schools=None, also=())
    return float(plain.question.operator.perron(np.ones(len(plain.levers)))[0])


def _limits(old: Scenario, settings: AreaSettings, changes: Mapping[str, Any]) -> Any:
    parts: dict[str, Any] = {}
    for key in ("min_activity", "max_activity"):
        if isinstance(given := changes.get(f"limits.{key}"), dict):
            parts[key] = np.array([given.get(area, given["*"]) for area in old.region.ids])
        elif given is not None:
            parts[key] = given
    if "modes" in changes:
        modes = settings.modes and built_modes(settings.modes)
        parts |= {"modes": modes, "tiers": None, "sector_modes": None}
    return replace(old.limits, **parts)


def _vaccines(old: Scenario, settings: AreaSettings, changes: Mapping[str, Any]) -> Vaccines | None:
    if settings.vaccines is None:
        return None
    keys = [key for key in ("doses", "efficacy", "order") if f"vaccines.{key}" in changes]
    parts = {key: getattr(settings.vaccines, key) for key in keys}
    return replace(old.vaccines, **parts) if old.vaccines else Vaccines(**parts)


def _each(scenario: Scenario, given: Any) -> Floats:
    return np.full(len(scenario.region), given, dtype=np.float64)


def _by_id(scenario: Scenario, figures: Floats) -> float | dict[str, float]:
    """As a scenario would say it: the commonest figure, and the areas that differ."""
    levels, counts = np.unique(figures, return_counts=True)
    usual = float(levels[counts.argmax()])
    pairs = zip(scenario.region.ids, figures.tolist(), strict=True)
    others = {area: one for area, one in pairs if one != usual}
    return {"*": usual, **others} if others else usual
