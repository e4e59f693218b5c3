"""People by area and age band, and who meets whom in each setting."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from epiplan.errors import InputError, listing, suggestion
from epiplan.model.age_bands import REFERENCE, ByAge, by_band, by_year, membership
from epiplan.model.areas.contact_matrices import bands_of, checked, regrouped
from epiplan.model.areas.region import Region
from epiplan.model.arrays import (
    Floats,
    as_floats,
    labels_of,
    positions,
    ratio,
    read_only,
    require_number,
)
from epiplan.model.mixing import HOME
from epiplan.model.note import Note, caution

SETTINGS = ("work", "community", "school", HOME)
PUPILS = "5-19"
_FIVES = (*(f"{k}-{k + 4}" for k in range(0, 80, 5)), "80+")
_MOST_BANDS = 20
_SAME_TOTAL = 0.005
_HOUSEHOLDS = Note(
    "households-overstated",
    "Contact matrices overstate spread at home, since a real household runs out of people to "
    "infect. R with everything shut is therefore too high, and plans err on the strict side.",
)


@dataclass(frozen=True, eq=False, repr=False)
class Ages:
    """The age structure of a region, with its contact matrices by setting.

    Build one with `Ages.from_arrays`.

    Attributes:
        ids: The areas' ids.
        bands: The labels of the age bands.
        people: Areas × bands, which sum to the areas' residents.
        years: The region's people by single year of age.
        pupils: The people aged 5 to 19 in each area.
        contacts: By setting, the symmetric matrix of all daily contacts between two bands.
        susceptibility: Each band's relative chance of being infected by a contact.
        infectiousness: Each band's relative chance of infecting a contact.
        immune: The share of each band that is already protected.
        notes: What was assumed or regrouped.

    Examples:
        >>> import epiplan as ep
        >>> region = ep.Region.from_arrays([6000, 4000], [[9, 1], [3, 7]], [8000, 1000])
        >>> contacts = {"home": [[1, 3], [1, 1]], "school": [[8, 0], [0, 0]]}
        >>> ep.Ages.from_arrays(region, [1, 3], contacts, ["0-19", "20+"]).people.round().tolist()
        [[1500.0, 4500.0], [1000.0, 3000.0]]
    """

    ids: tuple[str, ...]
    bands: tuple[str, ...]
    people: Floats  # areas × bands, which sum to the areas' residents
    years: Floats  # the region's people by single year of age
    pupils: Floats  # by area
    contacts: Mapping[str, Floats]  # E: the daily contacts between two bands in all, symmetric
    susceptibility: Floats
    infectiousness: Floats
    immune: Floats
    notes: tuple[Note, ...] = ()

    @classmethod
    def from_arrays(
        cls,
        region: Region,
        people: Any,
        contacts: Mapping[str, Any],
        bands: Sequence[str] | None = None,
        *,
        contact_bands: Sequence[str] | None = None,
        weights: Mapping[str, float] | None = None,
        susceptibility: ByAge = 1.0,
        infectiousness: ByAge = 1.0,
        immune: ByAge = 0.0,
    ) -> "Ages":
        """Check and freeze the ages of a region. The model gets the bands of the contacts.

        Args:
            region: The areas.
            people: Areas × bands, or one row for all areas. A pandas table is matched by id. Only
                each area's shares count.
            contacts: A square matrix for any of "home", "school", "work" and "community": the
                daily contacts of someone in the row's band with people in the column's.
            bands: The labels of the columns of `people`, such as "0-19" and "65+", if it has none.
            contact_bands: Those of the matrices. By default they are the matrices' own labels, or
                `bands` if there are as many, or those of Prem et al. or Mistry et al.
            weights: A factor on each setting's contacts.
            susceptibility: The relative chance of being infected by a contact, by any age bands.
                Ages that are not named keep the default.
            infectiousness: The relative chance of infecting a contact, in the same form.
            immune: The share that is already protected, in the same form.

        Examples:
            >>> import epiplan as ep
            >>> region = ep.Region.from_arrays([100, 200], [[3, 1], [1, 3]])
            >>> contacts = {"home": [[1, 3], [1, 1]], "school": [[8, 0], [0, 0]]}
            >>> ep.Ages.from_arrays(region, [1, 3], contacts, ["0-19", "20+"])
            Ages(2 bands; school, home)
        """
        own, counts, notes = _people(region, people, bands)
        matrices = _named(contacts, "ages.contacts")
        theirs = bands_of(matrices, contact_bands, own)
        used = theirs if len(theirs) <= _MOST_BANDS else _FIVES
        yearly = by_year(own, counts)
        years = yearly.sum(axis=0)
        if (left_out := (years > 0) & ~membership(theirs).any(axis=0)).any():
            raise InputError(
                f"The contact matrices have no band for age {left_out.argmax()}. Add one."
            )
        if own != used or theirs != used:
            text = f"People and contacts were regrouped by population into {listing(used, 4)}."
            notes.append(Note("ages-regrouped", text))
        totals, factors = {}, _named(weights or {}, "ages.weights", matrices)
        for name, matrix in matrices.items():
            require_number(factor := factors.get(name, 1.0), f"ages.weights.{name}")
            daily, doubts = checked(name, matrix, theirs, membership(theirs) @ years)
            totals[name], notes = factor * regrouped(daily, theirs, used, years), notes + doubts
        found = cls(
            region.ids,
            used,
            read_only(yearly @ membership(used).T),
            years,
            yearly @ membership([PUPILS])[0],
            totals,
            by_band(susceptibility, "ages.susceptibility", used, years, default=1.0),
            by_band(infectiousness, "ages.infectiousness", used, years, default=1.0),
            by_band(immune, "ages.immune", used, years, default=0.0, most=1.0),
            (*notes, *[_HOUSEHOLDS] * (HOME in totals)),
        )
        if not found.pooled()[0] > 0:
            raise InputError("Nobody can infect anybody. Check ages.contacts and its factors.")
        return found

    def __repr__(self) -> str:
        return f"Ages({len(self.bands)} bands; {', '.join(self.contacts)})"

    @cached_property
    def mixing(self) -> dict[str, Floats]:
        """Q for each setting: the contacts of a pair of people, against those of an even mix."""
        totals = self.people.sum(axis=0)
        pairs = np.outer(totals, totals)
        return {name: ratio(one * totals.sum(), pairs) for name, one in self.contacts.items()}

    def pooled(self, susceptible: Floats | float = 1.0) -> tuple[float, Floats]:
        """With the region as one area: the spectral radius, and each band's relative incidence."""
        shares = self.people.sum(axis=0) / self.people.sum()
        at_risk, mixing = self.susceptibility * susceptible, sum(self.mixing.values())
        root = np.sqrt(shares * at_risk * self.infectiousness)
        values, vectors = np.linalg.eigh(root[:, None] * mixing * root)
        return float(values[-1]), at_risk * (mixing @ (root * np.abs(vectors[:, -1])))

    def incidence(self, cases: Mapping[str, float] | None = None) -> Floats:
        """Each band's relative incidence: from cases by any bands, or that of the growing mode."""
        if cases is None:
            return self.pooled(1 - self.immune)[1]
        people = membership(list(cases)) @ (self.years + 1e-9 * REFERENCE)
        rates = dict(zip(cases, (np.array([*cases.values()]) / people).tolist(), strict=True))
        return by_band(rates, "The cases by age", self.bands, self.years, default=0.0)

    def shared(self, touched: Floats, incidence: Floats) -> Floats:
        """Areas × bands: the shares of those ever infected. No band has more than its people."""
        rates, force = incidence + 1e-6 * incidence.max() + 1e-300, np.zeros((len(touched), 1))
        wanted = np.clip(touched, 1e-9, (1 - 1e-9) * self.people.sum(axis=1))
        for _ in range(80):
            infected = -self.people * np.expm1(-force * rates)
            if (np.abs(short := wanted - infected.sum(axis=1)) <= 1e-12 * wanted).all():
                break
            force += ratio(short, (self.people - infected) @ rates)[:, None]
        return ratio(infected, infected.sum(axis=1, keepdims=True))


def _named(given: Mapping[str, Any], what: str, known: Any = SETTINGS) -> dict[str, Any]:
    if not isinstance(given, Mapping) or (not given and known is SETTINGS):
        raise InputError(f"{what} needs an entry for any of {', '.join(known)}.")
    for name in given.keys() - set(known):
        raise InputError(f"{what} has '{name}'.{suggestion(name, known)} Use {', '.join(known)}.")
    return {name: given[name] for name in SETTINGS if name in given}


def _people(
    region: Region, people: Any, bands: Sequence[str] | None
) -> tuple[tuple[str, ...], Floats, list[Note]]:
    """The labels, and the areas' residents shared among them."""
    if isinstance(people, Mapping):
        people, bands = list(people.values()), bands or list(people)
    if bands is None and (bands := getattr(people, "columns", labels_of(people))) is None:
        raise InputError('Give `bands`, the labels of the ages, such as ["0-19", "20-64", "65+"].')
    own, table, notes = tuple(map(str, bands)), as_floats(people, "The people by age"), []
    if table.ndim == 2 and (labels := labels_of(people, region.ids)):
        given, table = table, np.zeros((len(region), table.shape[1]))
        table[positions(labels, region.ids, "The index of the people by age")] = given
    if table.shape not in ((len(own),), (len(region), len(own))):
        raise InputError(f"The people by age have shape {table.shape}. Give areas × bands.")
    if not (np.isfinite(table) & (table >= 0)).all() or not table.any():
        raise InputError("The people by age must be finite numbers of at least 0, and not all 0.")
    if table.ndim == 2:
        totals, residents = table.sum(axis=1), region.population
        if (empty := (totals == 0) & (residents > 0)).any():
            text = f"No ages for {listing(np.array(region.ids)[empty])}, so the region's are used."
            notes.append(
                caution("ages-missing", text)
                if residents[empty].sum() > 0.05 * residents.sum()
                else Note("ages-missing", text)
            )
        if (off := np.abs(totals - residents)[totals > 0].sum() / residents.sum()) > _SAME_TOTAL:
            text = f"Ages are used as shares: their totals are {off:.1%} off the areas'."
            if totals.max() < 101:
                text = "Ages are shares or percentages, and are applied to each area's people."
            notes.append(Note("ages-as-shares", text))
        table = np.where(totals[:, None] > 0, table, table.sum(axis=0))
    return own, region.population[:, None] * table / table.sum(axis=-1, keepdims=True), notes
