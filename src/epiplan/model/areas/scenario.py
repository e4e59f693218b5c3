"""Everything that a plan depends on, in one piece."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import numpy as np

from epiplan.errors import InputError
from epiplan.model.areas.ages import Ages
from epiplan.model.areas.in_force import InForce
from epiplan.model.areas.levers import build_levers, with_schools
from epiplan.model.areas.limits import Limits
from epiplan.model.areas.measures import AreaMeasure, Scaling
from epiplan.model.areas.orders import as_orders
from epiplan.model.areas.region import Region
from epiplan.model.areas.schools import Schools
from epiplan.model.areas.sectors import Sectors
from epiplan.model.areas.state import State, susceptible_share
from epiplan.model.areas.transmission import (
    age_transmission,
    mean_away_share,
    place_levels,
    r_per_r0,
    region_transmission,
)
from epiplan.model.areas.vaccines import Stock, Vaccines
from epiplan.model.arrays import Floats, per_area, ratio, require_number
from epiplan.model.cost import Cost
from epiplan.model.disease import Disease
from epiplan.model.goal import Goal
from epiplan.model.levers import Levers
from epiplan.model.mixing import SCHOOL, Transmission
from epiplan.model.note import Note
from epiplan.model.operator import Operator
from epiplan.model.question import DEFAULT_GAP, Question

DEFAULT_R = 0.9
NEEDS_IN_FORCE = (
    "The cases show how the disease spreads under today's measures, and a plan is made in shares "
    "of normal life. Add [in_force] with the activity that holds, such as activity = 0.55, or "
    "activity = 1 if life is normal."
)
_SHARED_BY_MODE = Note(
    "cases-without-ages",
    "The cases have no ages, so each area's are shared among the bands as a growing epidemic "
    "would share them in this model.",
)
_PRO_RATA = Note(
    "doses-pro-rata",
    "Doses are shared out only with a standing plan. Here they go pro rata, on day 0. Set "
    "vaccines.order for another rule.",
)


@dataclass(frozen=True, eq=False)
class Scenario:
    """A whole question for the metapopulation model: a region, a disease and a goal.

    `epiplan.load` reads one from a file. With `ages`, a group is an area and an age band, and
    figures by group run through the bands of one area, then of the next. Without, it is an area.

    Args:
        region: The areas and their trips.
        disease: The stages and the strength of the disease.
        goal: What the plan must achieve. By default, R ≤ 0.9.
        cost: How the cost grows with the depth of a closure.
        limits: The constraints that the plan must keep.
        state: Who is infected and who is immune today.
        sectors: Jobs by sector, so that each sector gets its own level.
        gap: The duality gap: how far above the cheapest the plan may cost, as a share of all value.
        in_force: The activity that holds today.
        fitted_to: The last day of the reports to which the disease was fitted, if it was.
        ages: The age structure and the contact matrices.
        schools: Schools as levers of their own, or held at a level.
        also: Other scenarios in which the same plan must meet a goal on R too.
        measures: Other interventions than closing, such as `Reduce` and `Isolate`.
        vaccines: Doses to share out together with the closures.
        doses: The doses by group, once the planner has shared them out.
        day: The days for which the epidemic has been run on since the cases.
        defaults: By function, the arguments that the scenario's file gave. `epiplan.load` sets
            them.

    Examples:
        >>> import epiplan as ep
        >>> region = ep.Region.from_arrays([6000, 4000], [[9, 1], [3, 7]], [8000, 1000])
        >>> scenario = ep.Scenario(region, ep.Disease.preset("seir", r0=2), ep.Goal(r=0.8))
        >>> round(ep.plan(scenario).r_after, 2)
        0.8
    """

    region: Region
    disease: Disease
    goal: Goal = field(default_factory=lambda: Goal(r=DEFAULT_R))
    cost: Cost = field(default_factory=Cost)
    limits: Limits = field(default_factory=Limits)
    state: State | None = None
    sectors: Sectors | None = None
    gap: float = DEFAULT_GAP
    in_force: InForce | None = None
    fitted_to: date | None = None
    ages: Ages | None = None
    schools: Schools | None = None
    also: Sequence["Scenario"] = ()
    measures: Sequence[AreaMeasure] = ()
    vaccines: Vaccines | None = None
    doses: Floats | None = None
    day: int = 0
    defaults: Mapping[str, Any] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        require_number(self.gap, "gap", high=1.0, above=True)
        for name in ("state", "sectors", "in_force", "ages"):
            if (part := getattr(self, name)) is not None and part.ids != self.region.ids:
                raise InputError(f"The {name} belongs to other areas. Build it from this region.")
        if self.state is not None and self.state.stages != self.disease.stage_names:
            raise InputError("The state has other stages. Build it from this disease.")
        kinds = (1, len(self.sectors.names) if self.sectors else 1)
        if self.in_force is not None and self.in_force.activity.shape[2] not in kinds:
            raise InputError("in_force has other sectors. Give one level an area, or one a sector.")
        if self.disease.case_growth is not None and self.in_force is None:
            raise InputError(NEEDS_IN_FORCE)
        if self.cost.cap is not None and (self.limits.modes or self.limits.sector_modes):
            raise InputError("Modes have values of their own. Remove cost.cap.")
        if self.also and (self.goal.falling or self.goal.is_on_health or self.goal.confidence):
            raise InputError("goal.also needs goal.r, halving_days or budget, without the others.")
        self._check_ages()

    def _check_ages(self) -> None:
        settings = self.ages.contacts if self.ages else {}
        if self.ages and self.disease.home_share:
            raise InputError(
                "With [ages], the contacts at home replace disease.home_share. Remove it, and "
                "scale them with ages.weights.home if need be."
            )
        if self.ages and not settings.keys() - {"home"}:
            raise InputError(
                "ages.contacts has only homes, which never close. Add another setting."
            )
        if (self.schools or (self.in_force and self.in_force.schools)) and SCHOOL not in settings:
            raise InputError("A level or a value for schools needs [ages] with contacts at school.")
        if self.sectors and self.sectors.customers is not None and "community" not in settings:
            raise InputError("sectors.customers needs [ages] with contacts in the community.")

    @cached_property
    def levers(self) -> Levers:
        """With the measures that hold on the plan's first day."""
        return self.levers_at(0)

    def levers_at(self, day: int) -> Levers:
        return (
            self.scaling(day).on(self.plain_levers, self.transmission)
            if self.measures
            else self.plain_levers
        )

    def measure_days(self) -> list[tuple[float, float]]:
        """From when and until when each measure holds, counted from this scenario's day 0."""
        zero = self.as_of and self.as_of - timedelta(self.day)
        return [(a - self.day, b - self.day) for a, b in (one.days(zero) for one in self.measures)]

    def scaling(self, day: int) -> Scaling:
        """Of the measures that hold from that day to the next."""
        spans = zip(self.measures, self.measure_days(), strict=True)
        return Scaling.of([one for one, (a, b) in spans if a <= day < b], *self._measured)

    @cached_property
    def _measured(self) -> tuple[Transmission, Disease, tuple[str, ...]]:
        """What measures act on. A fault in one is found here, whenever that measure begins."""
        parts = self.transmission, self.disease, self.sectors.names if self.sectors else ()
        Scaling.of(self.measures, *parts)
        return parts

    @cached_property
    def plain_levers(self) -> Levers:
        for key, given in (
            ("cost.change", self.cost.change),
            ("limits.max_step", self.limits.max_step is not None),
        ):
            if given and self.in_force is None:
                raise InputError(f"{key} is measured from today's orders. Add [in_force].")
        today = self.in_force.on(self.as_of) if self.in_force else None
        parts = self.region, self.limits, self.sectors
        levers = build_levers(*parts, today)
        if self.schools is None or self.ages is None:
            return as_orders(levers, self.region, self.limits)
        at_school = None
        if self.in_force is not None:
            own, shares = self.in_force.schools, self.sectors.contact_shares if self.sectors else 1
            at_school = (
                own.on(self.as_of)[:, 0]
                if own
                else (shares * self.in_force.on(self.as_of)).sum(axis=1)
            )
        levers = with_schools(levers, self.schools, self.ages.pupils, *parts, at_school)
        return as_orders(levers, self.region, self.limits)

    @cached_property
    def transmission(self) -> Transmission:
        if self.ages is not None:
            return age_transmission(self.region, self.ages)
        return region_transmission(self.region, self.disease.home_share)

    @cached_property
    def today(self) -> State | None:
        """The state, by group."""
        return self.state.by_age(self.ages) if self.state else None

    @cached_property
    def unprotected(self) -> Floats:
        """The share of each group that was not immune from the start."""
        return np.outer(1 - self.region.immune, 1 - self.ages.immune if self.ages else 1.0).ravel()

    @cached_property
    def stock(self) -> Stock | None:
        if self.vaccines is None:
            return None
        governed = np.diff(self.plain_levers.shares.indptr) > 0
        return Stock.of(self.vaccines, self.transmission, self.ages, governed.astype(np.float64))

    def coverage(self, day: int = 0) -> Floats:
        """The share of each group that has a dose on a day."""
        if self.stock is None or self.doses is not None:
            return ratio(0.0 if self.doses is None else self.doses, self.transmission.people)
        pace = self.stock.vaccines.per_day
        return self.stock.in_order(self.stock.vaccines.order, pace and pace * (self.day + day))

    def with_doses(self, doses: Floats) -> "Scenario":
        """It keeps all that has been worked out and does not depend on them."""
        other = replace(self, doses=doses)
        kept = ("transmission", "levers", "plain_levers", "today", "r0", "stock", "severity_rates")
        other.__dict__.update({name: getattr(self, name) for name in kept})
        return other

    @cached_property
    def r0(self) -> float:
        """From whichever measure of strength the disease was given with."""
        disease, model, (key, value) = self.disease, self.transmission, self.disease.strength
        if key == "r0":
            return value
        if key == "beta":
            return value * disease.infectious_days * mean_away_share(self.region)
        if key == "r_now" and self.ages is not None:
            at_risk = self.ages.people * self._undosed.reshape(self.ages.people.shape)
            left = ratio(self.region.transmission @ at_risk, self.ages.people.sum(axis=0))
            per_r0 = self.ages.pooled(left)[0] / self.ages.pooled()[0]
        elif key == "r_now":
            per_r0 = float(np.average(self._undosed * model.exposure, weights=model.people))
        elif key == "growth_rate" or self.in_force is None:
            per_r0 = r_per_r0(model, self._undosed, None, None)
        else:
            per_r0 = self._r_per_r0(self.levels_behind_cases)
        if per_r0 == 0:
            raise InputError(
                "Nobody who is susceptible meets anybody, so the disease cannot spread today. "
                "Give r0, or check in_force and disease.home_share."
            )
        return (value if key == "r_now" else disease.r_for_growth(value)) / per_r0

    @cached_property
    def r_today(self) -> float | None:
        """The people whom today's infected infect on average, under the activity in force."""
        return self.r0 * self._r_per_r0(self.levels_on(self.as_of)) if self.in_force else None

    def _r_per_r0(self, levels: Floats) -> float:
        infected = self.today.infected.sum(axis=1) if self.today else None
        return r_per_r0(self.transmission, self._undosed, levels, infected)

    def levels_on(self, day: date | None) -> Floats:
        """The level in force in each place, under the measures that held on that date."""
        in_force = self.in_force or InForce.from_arrays(self.region, 1.0)
        schools = in_force.schools.on(day)[:, 0] if in_force.schools else None
        factors = self.scaling((day - self.as_of).days - 1 if day and self.as_of else -1).factors
        return place_levels(self.transmission, self.sectors, in_force.on(day), schools, factors)

    @property
    def levels_behind_cases(self) -> Floats:
        """The same on average, while the latest cases were infected."""
        days = self.in_force.days_behind_cases(self.as_of) if self.in_force else [self.as_of]
        return np.asarray(np.mean([self.levels_on(day) for day in days], axis=0))

    def mean_activity(self, cells: Floats) -> float:
        """Of areas × sectors, weighted by the people who are out there in normal life."""
        shares = self.sectors.contact_shares if self.sectors else 1.0
        return float(np.average((shares * cells).sum(axis=1), weights=self.region.present))

    @cached_property
    def severity_rates(self) -> Floats:
        """Groups × the shares of infections that are admitted and that die; 0 if not known."""
        severity, ages = self.disease.severity, self.ages
        rates = np.zeros((len(self.transmission.bands), 2))
        if severity is not None:
            rates = severity.rates(ages.bands, ages.years) if ages else severity.rates()
        return np.tile(rates, (len(self.region), 1))

    @property
    def as_of(self) -> date | None:
        return self.state.as_of if self.state else None

    @cached_property
    def question(self) -> Question:
        contacts = self.transmission.contacts(self.susceptible, self.r0)
        target, out = self.goal.r_target(self.disease), self.scaling(0).going_out
        if target and np.ptp(out) > 0 and (out * self.disease.infectiousness).any():
            # Isolation changes the generation time away from home, and so the R of a halving time.
            stages = [
                replace(one, infectiousness=one.infectiousness * k)
                for one, k in zip(self.disease.stages, out, strict=True)
            ]
            target = min(target, self.goal.r_target(replace(self.disease, stages=stages)) or target)
        also = tuple(self._variation(k, one, target) for k, one in enumerate(self.also, 1))
        budget, cost = self.goal.budget, self.cost
        if cost.cap is not None and cost.varies:
            caps = per_area(cost.cap, self.region.ids, "cost.cap", default=np.nan)
            cost = replace(cost, cap=np.where(np.isnan(caps), np.inf, caps))
            cost = cost.shared(self.levers.area_value)
        return Question(contacts, self.levers, cost, target, budget, self.gap, also=also)

    def _variation(self, number: int, other: "Scenario", target: float | None) -> Operator:
        """Scaled so that this scenario's bound on R is the other's too."""
        shared = {"limits": self.limits, "vaccines": self.vaccines, "doses": self.doses}
        other = replace(other, **shared, in_force=other.in_force or self.in_force)  # type: ignore[arg-type]
        ours, theirs = (
            (one.levers.ids, one.levers.kinds, one.transmission.bands) for one in (self, other)
        )
        if ours != theirs:
            raise InputError(
                f"Entry {number} of goal.also has other areas, sectors or age bands, so the same "
                "plan cannot be tried in it. Vary the flows, the contacts or the disease."
            )
        scale = target / (self.goal.r_target(other.disease) or target) if target else 1.0
        return Operator.of(
            other.transmission.contacts(other.susceptible, other.r0 * scale), other.levers
        )

    @cached_property
    def susceptible(self) -> Floats:
        """The share of each group that can be infected, after the doses of day 0."""
        if self.vaccines is None or (self.state and self.state.susceptible is not None):
            return self._undosed
        return self._undosed * self.vaccines.left_at_risk(self.coverage())

    def severity_left(self, day: int = 0) -> Floats:
        """For each group, the factor that the doses put on the severity of new infections."""
        coverage = self.coverage(day)
        return self.vaccines.severity_left(coverage) if self.vaccines else np.ones_like(coverage)

    @property
    def _undosed(self) -> Floats:
        return susceptible_share(
            self.transmission.people, self.unprotected, self.disease, self.today
        )

    @property
    def notes(self) -> tuple[Note, ...]:
        notes = [*self.region.notes, *(self.state.notes if self.state else ())]
        if self.vaccines and self.vaccines.is_planned and self.doses is None:
            notes.append(_PRO_RATA)
        if self.ages and self.state and self.state.cases_by_age is None:
            notes.append(_SHARED_BY_MODE)
        return (*notes, *(self.ages.notes if self.ages else ()))
