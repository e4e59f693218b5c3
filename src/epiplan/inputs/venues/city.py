"""Prepare a city from its files, in the steps of Chang et al. and of Bortolon and Mengarda."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from epiplan.errors import InputError, listing
from epiplan.inputs.areas.roster import Roster
from epiplan.inputs.reading import NoteList, Reading
from epiplan.inputs.venues.distancing import read_away_shares
from epiplan.inputs.venues.gathered import Gathered, span
from epiplan.inputs.venues.panel import Panel, read_panel
from epiplan.inputs.venues.settings import VenuesSettings
from epiplan.model.arrays import Bools, Floats, Ints, ratio, scaled
from epiplan.model.venues.city import FLOOR_AREA, HOURS, STAY, City, Singles
from epiplan.model.venues.industries import TITLES
from epiplan.model.venues.preparation import clipped_by_industry, spread_arrivals

USUAL_SCALE = 7.0  # residents for each device, in both papers


def prepare(
    raw: Gathered, settings: VenuesSettings, roster: Roster, immune: Floats | float
) -> tuple[City, VenuesSettings, list[Reading]]:
    """The city, the settings with all that was found filled in, and what was understood."""
    areas, population = roster.directory, roster.population
    notes, readings = NoteList(), list(raw.readings)
    days, start = _days(raw, settings)
    panel, away = None, np.ones(len(areas))
    if settings.panel is not None:
        panel, reading = read_panel(settings.panel, areas, population)
        readings.append(reading)
    if settings.distancing is not None:
        away, reading = read_away_shares(settings.distancing, areas, start, len(days))
        readings.append(reading)

    visitors = scaled(raw.visitors, rows=np.sign(np.round(population)))
    local = ratio(visitors.sum(axis=0), raw.all_visitors)
    kept = _kept(raw, settings, local > 0, notes)
    industry, floor_area, stay = _described(raw, kept, settings, notes)
    first = start.toordinal() if start else 0
    scales = _scales(raw, settings, panel, range(first, first + len(days)), notes)
    present = _counts(raw, kept, days, scales, local[kept], notes)
    are_arrivals = raw.are_arrivals if settings.counts is None else settings.counts == "arrivals"
    if are_arrivals:
        spread_arrivals(present, stay)
    city = City.from_arrays(
        population=population,
        visitors=scaled(visitors, rows=panel.area_weight if panel else None)[:, kept],
        present=present,
        industry=industry,
        floor_area=floor_area,
        stay=stay,
        away_share=away,
        immune=immune,
        area_ids=areas.ids,
        venue_ids=[raw.ids[k] for k in kept.tolist()],
        venue_names=[raw.facts.name.get(k, raw.ids[k]) for k in kept.tolist()],
        start=start,
        titles=_titles(raw),
        risk=_risks(raw, kept, industry, notes),
        keep_matrix=settings.keep_matrix,
    )
    counts = "arrivals" if are_arrivals else "present"
    readings[0] = _with_outcome(readings[0], city, counts, notes)
    return city, settings.changed(counts=counts, start=start), readings


def _days(raw: Gathered, settings: VenuesSettings) -> tuple[range, date | None]:
    """The days to keep, as the stretches count them, and the date of the first."""
    if raw.is_dated:
        days = span(raw.stretches, settings.start, settings.end)
        return days, date.fromordinal(days[0])
    if settings.end is not None:
        raise InputError("venues.end picks days by date, but the visits have none. Remove it.")
    return span(raw.stretches, None, None), settings.start


def _kept(raw: Gathered, settings: VenuesSettings, linked: Bools, notes: NoteList) -> Ints:
    keep = linked.copy()
    if not linked.all():
        named = listing((raw.ids[k] for k in np.flatnonzero(~linked).tolist()), 3)
        notes.add(
            "venues-dropped",
            f"Left out {(~linked).sum():,} venues with no known visitor from the areas: {named}.",
        )
    if len(raw.parents) and not settings.keep_parents:
        keep[raw.parents] = False
        notes.add(
            "venues-dropped",
            f"Left out {(linked & ~keep).sum():,} venues, such as malls, that hold other "
            "venues, so that no visit counts twice. Set venues.keep_parents = true to keep "
            "them.",
        )
    if not keep.any():
        raise InputError("No venue has a visitor from an area with residents. Check the visitors.")
    return np.flatnonzero(keep)


def _described(
    raw: Gathered, kept: Ints, settings: VenuesSettings, notes: NoteList
) -> tuple[list[str], Floats, Floats]:
    """Each kept venue's industry, floor area and stay."""
    facts = raw.facts
    industry = [facts.industry.get(k, "unknown") for k in kept.tolist()]

    def lacks(role: str, at_vendors: str, assumed: str) -> None:
        """Plain tables may do without. A vendor has it in some file."""
        remedy = f'Add that column, or name it with columns = {{ {role} = "NAME" }} in [venues].'
        if settings.patterns is not None:
            raise InputError(f"No venue has its {role}. {remedy} With vendor files, {at_vendors}.")
        text = f"No venue has its {role}, so {assumed}. {remedy}"
        notes.add("default-used", text, "note" if facts.risk or role == "industry" else "caution")

    if (lacking := industry.count("unknown")) == len(kept):
        where = "NAICS codes are in the places file: give it as venues.file"
        lacks("industry", where, "all count as 'unknown'")
    elif lacking:
        notes.add(
            "industry-missing", f"{lacking:,} venues have no industry code, and count as 'unknown'."
        )
    areas = np.array([facts.floor_area.get(k, np.nan) for k in kept.tolist()])
    if np.isnan(areas).all():
        where, areas[:] = "it is in the geometry file: give it as venues.geometry.file", FLOOR_AREA
        if not facts.risk:
            lacks("floor_area", where, f"each is taken to have {FLOOR_AREA:,g} square feet")
    if np.isnan(stay := facts.stay(len(raw.ids))[kept]).all():
        lacks("stay", "it is the patterns' median_dwell", f"a visit lasts {STAY:g} minutes")
        stay[:] = STAY
    areas = _filled(areas, industry, "floor area", notes)
    clipped = clipped_by_industry(areas, industry) if settings.clip else areas
    if changed := int((clipped != areas).sum()):
        notes.add(
            "floor-areas-clipped",
            f"{changed:,} floor areas were clipped to the 5th or 95th percentile of their "
            "industry. Set venues.clip = false to keep them.",
        )
    return industry, clipped, _filled(stay, industry, "stay", notes)


def _risks(raw: Gathered, kept: Ints, industry: list[str], notes: NoteList) -> Floats | None:
    risks = np.array([raw.facts.risk.get(k, np.nan) for k in kept.tolist()])
    if np.isnan(risks).all():
        return None
    text = "Each venue's risk is that of its column, and not from its stay and floor area."
    notes.add("own-risk", text)
    return _filled(risks, industry, "risk", notes)


def _filled(values: Floats, industry: list[str], what: str, notes: NoteList) -> Floats:
    missing, codes, filled = np.isnan(values), np.array(industry), values.copy()
    for code in np.unique(codes[missing]):
        alike = values[(codes == code) & ~missing]
        filled[(codes == code) & missing] = np.median(alike if len(alike) else values[~missing])
    if missing.any():
        notes.add(
            "default-used",
            f"{missing.sum():,} venues have no {what}, and take their industry's median.",
        )
    return filled


def _scales(
    raw: Gathered, settings: VenuesSettings, panel: Panel | None, days: range, notes: NoteList
) -> Floats:
    """The people for each one counted, day by day."""
    is_scaled = raw.scale is not None and settings.patterns is not None
    if settings.scale is not None:
        return np.full(len(days), settings.scale)
    if is_scaled and panel is not None:
        notes.add(
            "panel-unused",
            "Patterns+ is already scaled to the population, so the panel does not scale it.",
        )
    elif panel is not None:
        return np.array([panel.scale_on(day) for day in days])
    elif raw.scale is None:
        notes.add(
            "scale-assumed",
            f"the patterns count devices, and each was taken to stand for {USUAL_SCALE:g} "
            "people, as in 2020. Give [venues.panel], or set venues.scale.",
            "warning",
        )
    return np.full(len(days), raw.scale or USUAL_SCALE)


def _counts(
    raw: Gathered, kept: Ints, days: range, scales: Floats, local: Floats, notes: NoteList
) -> Singles:
    """Hours × kept venues, in residents of the areas. Each stretch is freed once it is copied."""
    counts = np.zeros((len(days) * HOURS, len(kept)), np.float32)
    column = np.full(len(raw.ids), -1)
    column[kept] = np.arange(len(kept))
    raw.stretches.sort(key=lambda stretch: -stretch.day)  # so the later week wins a shared day
    while raw.stretches:
        first, venues, hourly = raw.stretches.pop()
        used = column[venues] >= 0
        for day, hours in enumerate(np.split(hourly, len(hourly) // HOURS), first - days.start):
            if 0 <= day < len(days):
                rows = slice(day * HOURS, (day + 1) * HOURS)
                counts[rows, column[venues[used]]] = hours[:, used] * scales[day]
    visits = counts.sum(axis=0, dtype=float)
    if (outside := visits @ (1 - local)) > 1e-6 * visits.sum():
        notes.add(
            "visits-dropped",
            f"Left out the {outside / visits.sum():.1%} of visits made from other areas.",
        )
        counts *= local.astype(np.float32)
    return counts


def _titles(raw: Gathered) -> Mapping[str, str]:
    industry = raw.facts.industry
    return TITLES | {industry[k]: title for k, title in raw.facts.category.items() if k in industry}


def _with_outcome(reading: Reading, city: City, counts: str, notes: NoteList) -> Reading:
    each = city.daily_visits.sum() / city.population.sum()
    meaning = "arrivals, spread over each stay" if counts == "arrivals" else "the people present"
    facts = (
        f"{len(city.venue_ids):,} venues in {len(city.industries)} industries, with "
        f"{city.visitors.nnz:,} links to areas, over {city.days} days"
        + (f" from {city.start}." if city.start else "."),
        f"The hourly counts are {meaning}: {each:.3g} visits a day for each resident.",
    )
    if city.present.sum(axis=1).max() > city.population.sum():
        notes.add(
            "venues-overfull",
            "in some hours the venues hold more people than live in the areas. Check "
            "venues.scale, venues.counts and the areas' population.",
            "warning",
        )
    return reading.extended(*facts, notes=notes)
