"""Known ids, and the other ways in which a table may write them."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property, lru_cache
from itertools import repeat

import numpy as np

from epiplan.inputs.tables.words import fold, plain_code
from epiplan.model.arrays import Floats, Ints

UNKNOWN, AMBIGUOUS = -1, -2
# "City" is no such word after a name: New York City is not New York County.
_KINDS = (
    "county|parish|borough|census area|city and borough|municipio|municipality|district|province"
    "|region|prefecture|department|canton|council|ua|co|provincia|departement|departamento|comune"
    "|commune|kreis|landkreis|bezirk|kanton|gemeente|gemeinde|kommune|kommun|lan|fylke|powiat"
    "|okres|oblast|judetul|megye"
)
_BEFORE = re.compile(rf"^(?:(?:{_KINDS})(?: (?:of|di|de|del|du|des|d))?|city of) ")
_AFTER = re.compile(rf" (?:(?:{_KINDS})(?: of)?|city of)$")
_CENSUS_PREFIX = re.compile(r"^\d{3}[0-9A-Z]{2,4}US(?=\d)")
_COMPOUND, _LONG_CODE = re.compile(r"\s*[,+;/|&]\s*"), re.compile(r"\w*\d{3}\w*")
_CODE_AND_NAME = re.compile(r"([A-Z]{0,3}\d{2,}) +(?:[-:–] +)?[^\W\d]{2}")  # 02 Albacete
_MOST_COMPARED = 3000


def code_of(text: str) -> str:
    return (text.lstrip("0") or "0") if text.isdecimal() else _code_of_text(text)


def codes_of(texts: Collection[str]) -> list[str]:
    """`code_of` for many. A crosswalk has tens of thousands, and most are only digits."""
    if "" not in texts and "".join(texts).isdecimal():
        return [text.lstrip("0") or "0" for text in texts]
    return list(map(code_of, texts))


@lru_cache(maxsize=2**16)
def _code_of_text(text: str) -> str:
    labelled = _CODE_AND_NAME.match(text)
    return plain_code(labelled[1] if labelled else without_census_prefix(text))


def without_census_prefix(text: str) -> str:
    """0500000US01001 is the county 01001."""
    return _CENSUS_PREFIX.sub("", text)


def parts_of(text: str) -> list[str]:
    """The codes in an id that joins several, such as "E09000001,E09000033"; else none."""
    parts = [] if text.isalnum() else _COMPOUND.split(text)
    return parts if len(parts) > 1 and all(map(_LONG_CODE.fullmatch, parts)) else []


def _key(words: str) -> str:
    return re.sub(r"\bsaint(e?)\b", r"st\1", words).replace(" ", "")


def _whole(name: str) -> list[str]:
    return [_key(fold(name))]


def _shortened(name: str) -> list[str]:
    """Without a word such as "County", without ", Alabama", and without both."""
    if parts_of(name):
        return []
    forms = [fold(name), fold(re.split(r",| \(", name)[0])]
    forms += [_AFTER.sub("", _BEFORE.sub("", form)) for form in forms]
    return [_key(form) for form in dict.fromkeys(forms) if form != forms[0]]


def _is_name(text: str) -> bool:
    return not text.isdecimal() and any(map(str.isalpha, text))


def _index(entries: Iterable[tuple[str, int]]) -> dict[str, int]:
    index: dict[str, int] = {}
    for key, place in entries:
        if key and index.setdefault(key, place) != place:
            index[key] = AMBIGUOUS
    return index


@dataclass(frozen=True, eq=False)
class Directory:
    """`names` are whole columns of other labels. `former` are ids that were merged into areas."""

    ids: Sequence[str]
    names: Sequence[Sequence[str]] = ()
    population: Floats | None = None
    former: Mapping[str, int] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.ids)

    def label(self, area: int) -> str:
        name = self.names[0][area] if self.names else ""
        return f"{name} ({self.ids[area]})" if name and name != self.ids[area] else self.ids[area]

    def locate(self, values: Sequence[str], *, loosely: bool = True) -> Ints:
        """Each value's position, UNKNOWN or AMBIGUOUS. A stricter match always comes first."""
        found = np.fromiter(map(self._exact.get, values, repeat(UNKNOWN)), np.intp, len(values))
        left = np.flatnonzero(found == UNKNOWN).tolist()
        if not left:
            return found
        found[left] = [self._codes.get(code_of(values[k]), UNKNOWN) for k in left]
        named = [k for k in left if found[k] == UNKNOWN and _is_name(values[k])]
        if not named:
            return found
        found[named] = [self._whole_names.get(_whole(values[k])[0], UNKNOWN) for k in named]
        if loosely:
            self._locate_loosely(values, [k for k in named if found[k] == UNKNOWN], found)
        return found

    def _locate_loosely(self, values: Sequence[str], left: list[int], found: Ints) -> None:
        """Only one side may be shortened, and only towards an area that nothing else matches."""
        taken, claims = set(found.tolist()) - {UNKNOWN, AMBIGUOUS}, dict[int, int]()
        for k in left:
            places = [self._short_names.get(_whole(values[k])[0], UNKNOWN)]
            places += [self._whole_names.get(key, UNKNOWN) for key in _shortened(values[k])]
            place = next((place for place in places if place != UNKNOWN), UNKNOWN)
            if place in taken:
                continue
            found[k] = place
            rival = claims.setdefault(place, k)
            if place >= 0 and fold(values[rival]) != fold(values[k]):
                found[[k, rival]] = AMBIGUOUS

    def near(self, value: str, among: Sequence[int]) -> int | None:
        """The area that a name may be a misspelling of. Not for codes, nor for cities."""
        if sum(map(str.isalpha, value)) < 3 or value.casefold().endswith(" city"):
            return None
        keys = {
            key: area
            for area in among[:_MOST_COMPARED]
            for column in (self.ids, *self.names)
            for key in (*_whole(column[area]), *_shortened(column[area]))
        }
        own = _whole(value)[0]
        inside = [key for key in keys if len(key) > 4 and key in own]
        close = get_close_matches(own, keys, n=1, cutoff=0.75) or inside
        return keys[close[0]] if close else None

    @cached_property
    def width(self) -> int | None:
        """The length of the ids, if they are codes of one length but for lost zeros."""
        lengths = set(map(len, self.ids))
        is_numeric = all(area.isdecimal() for area in self.ids)
        return max(lengths) if max(lengths) - min(lengths) <= is_numeric else None

    @cached_property
    def _exact(self) -> dict[str, int]:
        own = dict(zip(self.ids, range(len(self.ids)), strict=True))
        return {**self.former, **own} if self.former else own

    @cached_property
    def _codes(self) -> dict[str, int]:
        return _index(zip(codes_of(self._exact), self._exact.values(), strict=True))

    @cached_property
    def _whole_names(self) -> dict[str, int]:
        return self._by_name(_whole)

    @cached_property
    def _short_names(self) -> dict[str, int]:
        return self._by_name(_shortened)

    def _by_name(self, keys: Callable[[str], list[str]]) -> dict[str, int]:
        return _index(
            (key, k)
            for column in (self.ids, *self.names)
            if _is_name("".join(column))
            for k, name in enumerate(column)
            if _is_name(name)
            for key in keys(name)
        )


def cut(values: Sequence[str], length: int, known: Directory | None = None) -> list[str]:
    """The first characters of each id, after its lost leading zero is put back."""
    values = [re.sub(r"(?<=\d)\.0+$", "", without_census_prefix(value)) for value in values]
    widest = max((len(value) for value in values if value.isdecimal()), default=0)

    def to_width(width: int) -> list[str]:
        return [
            (value.zfill(width) if value.isdecimal() and len(value) == width - 1 else value)[
                :length
            ]
            for value in values
        ]

    if known is None:
        return to_width(widest)
    # If every id has lost its zero, only the areas can show it.
    options = (to_width(widest), to_width(widest + 1))
    return max(options, key=lambda ids: int((known.locate(list(set(ids))) >= 0).sum()))
