"""Where the epidemic stands on one day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from epiplan.errors import InputError, listing, plural
from epiplan.model.age_bands import EVERYONE
from epiplan.model.areas.ages import Ages
from epiplan.model.areas.incidence import by_symptoms, estimate_stages, from_totals
from epiplan.model.areas.region import Region
from epiplan.model.arrays import Floats, PerArea, per_area, ratio, read_only
from epiplan.model.disease import Disease
from epiplan.model.note import Note, warning


@dataclass(frozen=True, eq=False, repr=False)
class State:
    """The epidemic today: the people in each infected compartment, and those removed, by area.

    Build one with `State.from_arrays` or `State.from_cases`.

    Attributes:
        ids: The areas' ids.
        stages: The names of the disease's stages.
        infected: Areas × stages, in people.
        removed: The people in each area who have recovered or died.
        as_of: The date of the state.
        notes: What was assumed.
        history: The new infections, as days up to today × areas, if they are known.
        cases_by_age: The region's cases by any age bands, if they are known.
        bands: The age bands. With several, each row is an area and a band.
        susceptible: The susceptible people, where doses and waning make `removed` no guide to them.

    Examples:
        >>> import epiplan as ep
        >>> region = ep.Region.from_arrays([6000, 4000], [[9, 1], [3, 7]], [8000, 1000])
        >>> sir = ep.Disease.preset("sir", r0=2)
        >>> state = ep.State.from_arrays(region, sir, {"infectious": [40, 5]}, removed=[900, 100])
        >>> round(ep.plan(region, sir, state=state).r_before, 2)
        1.8
    """

    ids: tuple[str, ...]
    stages: tuple[str, ...]
    infected: Floats  # areas × stages
    removed: Floats
    as_of: date | None = None
    notes: tuple[Note, ...] = ()
    history: Floats | None = None  # days up to today × areas: new infections, where they are known
    cases_by_age: Mapping[str, float] | None = None  # the region's cases by any bands, if known
    bands: tuple[str, ...] = EVERYONE  # with several, each row is a group: an area and a band
    susceptible: Floats | None = None  # people, where doses and waning have made `removed` no guide

    @classmethod
    def from_arrays(
        cls,
        region: Region,
        disease: Disease,
        infected: Mapping[str, PerArea] | None = None,
        removed: PerArea = 0.0,
        *,
        as_of: date | None = None,
        notes: Sequence[str] = (),
    ) -> "State":
        """Build a state from your own estimate, in people.

        Args:
            region: The areas.
            disease: The disease whose stages are named.
            infected: By stage, the people in each area. Stages and areas that are left out hold
                nobody.
            removed: The people in each area who have recovered or died.
            as_of: The date of the estimate.
            notes: Sentences that every result should carry.

        Examples:
            >>> import epiplan as ep
            >>> region = ep.Region.from_arrays([6000, 4000], [[9, 1], [3, 7]], [8000, 1000])
            >>> sir = ep.Disease.preset("sir", r0=2)
            >>> ep.State.from_arrays(region, sir, {"infectious": [40, 5]}, removed=[900, 100])
            State(45 infected, 1,000 removed)
        """
        given = {} if infected is None else infected
        if unknown := [name for name in given if name not in disease.stage_names]:
            raise InputError(
                f"The disease has no stage '{unknown[0]}'. "
                f"Its stages: {listing(disease.stage_names)}."
            )
        stages = np.column_stack(
            [
                per_area(given.get(name, 0.0), region.ids, name, default=0.0)
                for name in disease.stage_names
            ]
        )
        gone = per_area(removed, region.ids, "removed", default=0.0)
        _require_enough_residents(
            region, disease, stages, gone, "The state holds", "Give people, in the same areas."
        )
        if 0 < max(stages.max(), gone.max()) < 1 and region.population.min() >= 10:
            notes = (
                *notes,
                warning(
                    "state-in-shares",
                    "the state holds under one person everywhere. Give people, not shares.",
                ),
            )
        return cls(
            region.ids,
            disease.stage_names,
            read_only(stages),
            gone,
            as_of,
            tuple(map(Note.of, notes)),
        )

    @classmethod
    def from_cases(
        cls,
        region: Region,
        disease: Disease,
        cumulative: ArrayLike,
        dates: Sequence[date],
        *,
        as_of: date | None = None,
        reporting_rate: PerArea | None = None,
        seroprevalence: PerArea | None = None,
        look_ahead: int = 0,
        recovered_share: float | None = None,
        deaths: PerArea | None = None,
        asymptomatic_share: float | None = None,
    ) -> "State":
        """Estimate prevalence and immunity from reported cases.

        Args:
            region: The areas.
            disease: The disease, whose stages say how long a case stays infected.
            cumulative: The cumulative reported cases, as areas × dates.
            dates: The date of each column.
            as_of: The date of the state. By default it is the last.
            reporting_rate: The share of infections that is reported, per area.
            seroprevalence: The share of the residents infected by `as_of`, per area, in place of
                that rate. Areas with the same figure count as one survey.
            look_ahead: The days after `as_of` from whose cases the exposed are read. By default no
                later day is used.
            recovered_share: The share of all cases who have recovered. With it, all others but
                the dead are infected today.
            deaths: The deaths so far per area, for use with `recovered_share`.
            asymptomatic_share: The share of the infected who are in a stage called "asymptomatic"
                or "subclinical".

        Examples:
            >>> import epiplan as ep
            >>> from datetime import date
            >>> region = ep.Region.from_arrays([6000, 4000], [[9, 1], [3, 7]], [8000, 1000])
            >>> covid = ep.Disease.preset("covid-2020", r0=2.4)
            >>> dates = [date(2020, 3, day) for day in range(1, 22)]
            >>> cases = [[5 * day for day in range(21)], [day for day in range(21)]]
            >>> ep.State.from_cases(region, covid, cases, dates, reporting_rate=0.2)
            State(201 infected, 510 removed on 2020-03-21)
        """
        found = estimate_stages(
            region, disease, cumulative, dates, as_of, reporting_rate, seroprevalence, look_ahead
        )
        if recovered_share is not None:
            dead = None if deaths is None else per_area(deaths, region.ids, "The deaths")
            found = from_totals(found, disease, recovered_share, dead)
        if asymptomatic_share is not None:
            found = by_symptoms(found, disease, asymptomatic_share)
        _require_enough_residents(
            region,
            disease,
            found.infected,
            found.removed,
            "The cases imply",
            "Raise cases.reporting_rate (or lower cases.seroprevalence), choose an earlier "
            "cases.as_of, or check that cumulative counts were not read as daily ones.",
        )
        infected, removed = read_only(found.infected), read_only(found.removed)
        dated = found.as_of, found.notes, read_only(found.history)
        return cls(region.ids, disease.stage_names, infected, removed, *dated)

    def by_age(self, ages: Ages | None) -> "State":
        """With a row for each group. Each area's infections are shared among its bands."""
        if ages is None or len(self.bands) > 1:
            return self
        touched = self.infected.sum(axis=1) + self.removed
        shares = ages.shared(touched, ages.incidence(self.cases_by_age)).ravel()
        area = np.arange(len(touched)).repeat(len(ages.bands))
        return replace(
            self,
            infected=self.infected[area] * shares[:, None],
            removed=self.removed[area] * shares,
            history=None if self.history is None else self.history[:, area] * shares,
            bands=ages.bands,
        )

    @property
    def infected_by_area(self) -> Floats:
        return np.asarray(self.infected.reshape(len(self.ids), -1).sum(axis=1))

    def past_infections(self, disease: Disease) -> Floats:
        """Days up to today × areas. If not known, the infected came evenly over a mean illness."""
        if self.history is not None:
            return self.history
        days = max(1, round(disease.days_in_stage.sum()))
        return np.tile(self.infected.sum(axis=1) / days, (days, 1))

    def __repr__(self) -> str:
        day = f" on {self.as_of}" if self.as_of else ""
        return f"State({self.infected.sum():,.0f} infected, {self.removed.sum():,.0f} removed{day})"


def susceptible_share(
    people: Floats, unprotected: Floats, disease: Disease, state: State | None
) -> Floats:
    """The largest share of each group that can be infected, today or later.

    Without immunity the infected become susceptible again, so a standing plan cannot count on
    them. Vaccination is taken to be independent of past infection.
    """
    if state is None or not disease.immunity:
        return unprotected
    if state.susceptible is not None:
        return ratio(state.susceptible, people)
    touched = ratio(state.infected.sum(axis=1) + state.removed, people)
    return np.asarray(unprotected * np.clip(1 - touched, 0.0, 1.0))


def _require_enough_residents(
    region: Region, disease: Disease, infected: Floats, removed: Floats, source: str, remedy: str
) -> None:
    # Without immunity one person can be removed many times over.
    people = infected.sum(axis=1) + (removed if disease.immunity else 0.0)
    over = np.flatnonzero(people > region.population * (1 + 1e-9))
    if over.size:
        i = over[np.argmax((people - region.population)[over])]
        others = (
            f" The same goes for {plural(over.size - 1, 'more area')}." if over.size > 1 else ""
        )
        raise InputError(
            f"{source} more infections than residents in area {region.ids[i]}: "
            f"{people[i]:,.0f} against {region.population[i]:,.0f}.{others} {remedy}"
        )
