"""`sectors.preset`: published figures for each sector, found by its code or its name."""

import csv
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files

import numpy as np

from epiplan.economy.naics import prefixes
from epiplan.errors import InputError, listing, suggestion
from epiplan.inputs.reading import NoteList, Reading
from epiplan.model.arrays import Floats
from epiplan.model.note import caution

Row = Mapping[str, str]
KEYS = ("contacts", "value", "from_home", "min_activity")
UNIT = "US dollars a year"
_SHARED = {
    "contacts": "Contacts per job are workers' daily contacts in the CoMix survey (Jarvis et al. "
    "2024), as the Jameel Institute's DAEDALUS data assign them to sectors.",
    "min_activity": "A floor is the sector's essential share (Pichler et al. 2022) times its share "
    "that cannot work from home.",
}
_SOURCES = {
    "naics": {
        "value": "Value per job is US value added in 2019, without housing (BEA), over jobs in "
        "February 2020 (BLS). That of farming and of government is the OECD's, for 2018.",
        "from_home": "Work from home is the share of US jobs that could be done there (Dingel and "
        "Neiman 2020). Education is set to 0, since teachers at home mean shut schools.",
    },
    "isic": {
        "value": "Value per job is UK value added per worker in 2018 (OECD and ILO, from the "
        "DAEDALUS data). Real estate's includes imputed rent, so it is replaced by 2.7 times the "
        "other sectors' mean, as in the US without housing.",
        "from_home": "Work from home is the median share of UK staff who did so from June 2020 to "
        "June 2021 (ONS). Education is set to 0, since teachers at home mean shut schools.",
    },
}
_DOUBT = caution(
    "sector-preset",
    "The sectors' figures are national averages, and their sources disagree. The contacts are "
    "workers' alone, so places where customers or pupils meet each other look safer than they are.",
)
_FILLER = {"and", "of", "the", "activities", "service", "services", "trade"}
_ONE = r"(?:[A-U](?:\d\d[\d.]*(?:T\d\d)?)?|\d\d[\d.]*)"
_CODES = rf"{_ONE}(?:(?:\s*[-–,_+/]\s*|\s+and\s+){_ONE})*"
# Brackets come first: in "10 : Information (J)", the number only counts the rows.
_CODED = (
    re.compile(rf"(?P<name>.*)\((?P<code>{_CODES})\)"),
    re.compile(rf"(?i:(?:naics|sic|isic|nace|section)[ _]?)?(?P<code>{_CODES})(?P<name>[\s:].*|)"),
)


@dataclass(frozen=True, eq=False)
class Preset:
    name: str
    sectors: Sequence[str]  # as the user spells them
    parts: Sequence[Sequence[Row]]  # of each; none if it is unknown
    titles: Sequence[str]

    @classmethod
    def matched(cls, name: str, sectors: Sequence[str]) -> "Preset":
        name = "isic" if name == "uk-sic" else name  # their sections and divisions are the same
        text = (files(__package__) / "sector_presets.csv").read_text(encoding="utf-8")
        rows = [row for row in csv.DictReader(text.splitlines()) if row["preset"] == name]
        parts = [_parts(sector.strip(), rows) for sector in sectors]
        return cls(name, sectors, parts, [row["title"] for row in rows])

    def figure(self, key: str) -> Floats:
        """A combined sector has the mean of its parts, by their national jobs. NaN if unknown."""
        return np.array([_mean(parts, key) if parts else np.nan for parts in self.parts])

    def shown(self) -> list[str]:
        """A bare code gains its title."""
        return [
            f"{sector} {'; '.join(row['title'] for row in parts)}"
            if 0 < len(parts) < 3 and not re.search(r"[^\W\d_]{3}", re.sub("^CNS", "", sector))
            else sector
            for sector, parts in zip(self.sectors, self.parts, strict=True)
        ]

    def reading(self, figures: Mapping[str, Floats]) -> Reading:
        """Where each of the final `figures` comes from. An error if any is still unknown."""
        names = np.array(self.sectors)
        if lacking := [key for key, numbers in figures.items() if np.isnan(numbers).any()]:
            unknown = names[np.isnan([figures[key] for key in lacking]).any(axis=0)].tolist()
            raise InputError(
                f"sectors.preset '{self.name}' does not know the sectors {listing(unknown)}."
                f"{suggestion(unknown[0], self.titles)} Name them by their {self.name.upper()} "
                f"codes, choose another preset, or give their {listing(lacking)} in [sectors]."
            )
        notes = NoteList([_DOUBT])
        for key, source in (_SOURCES[self.name] | _SHARED).items():
            if not (own := figures[key] != self.figure(key)).all():
                but = f" The scenario gives its own for {listing(names[own], 8)}." * bool(own.any())
                notes.add("sector-source", source + but)
        for key in ("contacts", "value"):
            usual = self.figure(key)
            far = (figures[key] > 0) & (figures[key] < np.nanmin([*usual, np.inf]) / 30)
            if far.any() and (figures[key] == usual).any():
                text = f"sectors.{key} of {listing(names[far])} is far below the preset's, which "
                text += f"is in {UNIT if key == 'value' else 'contacts a day'}. Use that unit."
                notes.add("sector-units", text, "caution")
        codes = ["+".join(row["code"] for row in parts) or "none" for parts in self.parts]
        pairs = (f"{sector} as {code}" for sector, code in zip(names, codes, strict=True))
        return Reading("sectors.preset", (), (f"Matched: {listing(pairs, 100)}.",), tuple(notes))


def _mean(parts: Sequence[Row], key: str) -> float:
    def of(row: Row) -> float:
        if key == "min_activity":  # essential staff who can work from home need not be on site
            return float(row["essential"]) * (1 - float(row["from_home"]))
        return float(row[key])

    jobs = [float(row["thousand_jobs"]) for row in parts]
    return round(float(np.average([of(row) for row in parts], weights=jobs)), 2)


def _parts(label: str, rows: Sequence[Row]) -> list[Row]:
    coded = next(filter(None, (pattern.fullmatch(label) for pattern in _CODED)), None)
    if coded is None:
        return _by_name(label, rows)
    found, named = _by_code(coded["code"], rows), _by_name(coded["name"], rows)
    # A code whose name is another sector's belongs to some other classification.
    return [] if named and not any(row in found for row in named) else found


def _by_name(name: str, rows: Sequence[Row]) -> list[Row]:
    def words(text: str) -> frozenset[str]:
        return frozenset(re.findall(r"[^\W_]+", text.casefold())) - _FILLER

    known = {words(one): r for r in rows for one in (r["title"], *r["other_names"].split("|"))}
    parts = [known.get(words(part)) if words(part) else None for part in name.split(";")]
    return [row for row in rows if row in parts and None not in parts]


def _by_code(codes: str, rows: Sequence[Row]) -> list[Row]:
    place = {code: k for k, r in enumerate(rows) for code in (r["code"], *r["divisions"].split())}
    found: set[int] = set()
    for span in re.split(r"[,_+/]|and", codes):
        span = re.sub(r"D(\d\d)T(?=\d)", r"\1-", span.strip())  # the OECD's, such as D10T12
        ends = prefixes(span) or re.split(r"\s*[-–]\s*", span)
        first, last = (place.get(re.sub(r"^\D(?=\d)", "", ends[k])[:2], -1) for k in (0, -1))
        if not 0 <= first <= last:
            return []
        found |= set(range(first, last + 1))
    return [rows[k] for k in sorted(found)]
