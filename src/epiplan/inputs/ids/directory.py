"""Known ids, and the other ways in which a table may write them."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property, lru_cache
from itertools import repeat

import numpy as np

from epiplan.errors import listing
from epiplan.inputs.tables.words import UNSPACED, fold, plain_code
from epiplan.model.arrays import Bools, Floats, Ints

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
_CODE, _NAME = r"(?P<code>[A-Z]*\d[\dA-Z.-]*|[A-Z]{2,3})", r"(?P<name>.*[^\W\d].*?)"
_HALVES = (
    rf"{_NAME} ?[(\[]{_CODE}[)\]]",
    rf"[(\[]{_CODE}[)\]] ?{_NAME}",
    rf"(?=\S*\d|\w+ [-–] ){_CODE}(?: ?[-:–_] ?| ){_NAME}",
    rf"{_NAME}(?: [-–] |[,:] | (?=\w*\d{{3}})){_CODE}",
)
_MOST_COMPARED, _SAMPLE = 3000, 100


def code_of(text: str) -> str:
    return (text.lstrip("0") or "0") if text.isdecimal() else _code_of_text(text)


def codes_of(texts: Iterable[str]) -> list[str]:
    """Ids as they are compared. A crosswalk has tens of thousands, and most are only digits."""
    return [
        (text.lstrip("0") or "0") if text.isdecimal() else _code_of_text(text) for text in texts
    ]


@lru_cache(maxsize=2**16)
def _code_of_text(text: str) -> str:
    if text.isascii() and text[:4].replace(" ", "").isalpha():  # a name
        return text.lower()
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
    short = re.sub(r"\bsaint(e?)\b", r"st\1", words) if "saint" in words else words
    return short.replace(" ", "")


def _whole(name: str) -> list[str]:
    return [_key(fold(name))]


def _shortened(name: str) -> list[str]:
    """Without a word such as "County", without ", Alabama", and without both."""
    if parts_of(name):
        return []
    forms = [fold(name), fold(re.split(r",| \(", name)[0])]
    forms += [_AFTER.sub("", _BEFORE.sub("", form)) for form in forms]
    return [_key(form) for form in dict.fromkeys(forms) if form != forms[0]]


def _halves(column: Sequence[str]) -> tuple[list[str], list[str]]:
    """The codes and the names, if most cells hold both, as "Alder (101)" and "01 Alder" do.

    Codes that repeat, such as those of the areas' states, are left empty.
    """
    for form in map(re.compile, _HALVES):
        if 2 * sum(bool(form.fullmatch(text)) for text in column[:_SAMPLE]) > len(column[:_SAMPLE]):
            cells = list(map(form.fullmatch, column))
            codes = [cell["code"] if cell else "" for cell in cells]
            is_own = len(set(codes)) > 0.9 * sum(map(bool, codes))
            names = [cell["name"] if cell else "" for cell in cells]
            return [code * is_own for code in codes], names
    return [], []


def _without_shared_words(column: Sequence[str]) -> list[str]:
    """Without the first or last words that most of the names have, such as "Okrug" or "県".

    Empty if they share none.
    """
    few = column[:: len(column) // _SAMPLE + 1]
    if len(few) < len(column) and not _without_shared_words(few):
        return []
    names = [list(text) if text >= UNSPACED else text.split() for text in map(fold, column)]
    before = sum(map(len, names))
    for end in (0, 0, 0, -1, -1, -1):
        ends = Counter(words[end] for words in names if len(words) > 1)
        for word, count in ends.most_common(1):
            if count > max(len(names) / 2, 1) and not word.isdecimal():
                for words in names:
                    if len(words) > 1 and words[end] == word:
                        words.pop(end)
    return [" ".join(words) for words in names] if sum(map(len, names)) < before else []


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

    @property
    def sizes(self) -> Floats:
        """The residents, or 1 for each area if they are not known."""
        return np.ones(len(self)) if self.population is None else self.population

    def label(self, area: int) -> str:
        name = self.names[0][area] if self.names else ""
        return f"{name} ({self.ids[area]})" if name and name != self.ids[area] else self.ids[area]

    def largest_first(self, areas: Bools) -> str:
        """A few of the marked areas, for a message."""
        order = np.flatnonzero(areas)
        order = order[np.argsort(-self.sizes[order], kind="stable")]
        return listing(map(self.label, order.tolist()))

    def locate(self, values: Sequence[str], *, loosely: bool = True) -> Ints:
        """Each value's position, UNKNOWN or AMBIGUOUS. A stricter match always comes first."""
        found = np.fromiter(map(self._exact.get, values, repeat(UNKNOWN)), np.intp, len(values))
        left = np.flatnonzero(found == UNKNOWN).tolist()
        if not left:
            return found
        found[left] = [self._codes.get(c, UNKNOWN) for c in codes_of([values[k] for k in left])]
        named = [k for k in left if found[k] == UNKNOWN and _is_name(values[k])]
        if not named:
            return found
        found[named] = [self._whole_names.get(_whole(values[k])[0], UNKNOWN) for k in named]
        if loosely:
            self._locate_loosely(values, [k for k in named if found[k] == UNKNOWN], found)
            self._locate_halves(values, named, found)
        return found

    def _locate_loosely(self, values: Sequence[str], left: list[int], found: Ints) -> None:
        """Only one side may be shortened, and only towards an area that nothing else matches."""
        taken, claims = set(found.tolist()) - {UNKNOWN, AMBIGUOUS}, dict[int, int]()
        bare = _without_shared_words(values) if left else []
        for k in left:
            own = _whole(values[k])[0]
            places = [self._short_names.get(own, UNKNOWN)]
            places += [self._whole_names.get(key, UNKNOWN) for key in _shortened(values[k])]
            places += [self._bare_names.get(own, UNKNOWN)]
            places += [self._whole_names.get(_key(name), UNKNOWN) for name in bare[k : k + 1]]
            place = next((place for place in places if place != UNKNOWN), UNKNOWN)
            if place in taken:
                continue
            found[k] = place
            earlier = claims.setdefault(place, k)
            if place >= 0 and fold(values[earlier]) != fold(values[k]):
                found[[k, earlier]] = AMBIGUOUS

    def _locate_halves(self, values: Sequence[str], named: list[int], found: Ints) -> None:
        """Cells that hold a code and a name: by the code, or else by the name."""
        for half in _halves([values[k] for k in named]) if (found[named] < 0).any() else ():
            if not half:
                return
            places = self.locate(half)
            is_new = (found[named] < 0) & (places >= 0) & ~np.isin(places, found)
            if is_new.any():
                found[np.array(named)[is_new]] = places[is_new]
                return

    def parents(self, values: Sequence[str], among: Sequence[int]) -> dict[str, str]:
        """The areas that codes may lie in, as the wards 7101 and 7102 do in 7100."""
        stems = {self.ids[k].rstrip("0"): self.ids[k] for k in among if self.ids[k][-1:] == "0"}
        stems |= {self.ids[k]: self.ids[k] for k in among}
        return {
            value: stems[stem]
            for value in values
            for stem in (value[:size] for size in range(2, len(value)))
            if stem in stems and value[-1].isdecimal()
        }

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
    def has_numbers(self) -> bool:
        """Whether any id could be written with digits and points alone."""
        return any(not code.strip("0123456789.") for code in (*self._exact, *self._codes))

    @cached_property
    def _exact(self) -> dict[str, int]:
        own = dict(zip(self.ids, range(len(self.ids)), strict=True))
        return {**self.former, **own} if self.former else own

    @cached_property
    def _codes(self) -> dict[str, int]:
        own = _index(zip(codes_of(self._exact), self._exact.values(), strict=True))
        halves = _index((code_of(code), k) for k, code in enumerate(self._id_halves[0]))
        return halves | own if halves else own

    @cached_property
    def _id_halves(self) -> tuple[list[str], list[str]]:
        return _halves(self.ids)

    @cached_property
    def _name_columns(self) -> list[Sequence[str]]:
        columns = (self.ids, self._id_halves[1], *self.names)
        return [column for column in columns if _is_name("".join(column))]

    @cached_property
    def _bare_names(self) -> dict[str, int]:
        columns = map(_without_shared_words, self._name_columns)
        return _index((_key(name), k) for column in columns for k, name in enumerate(column))

    @cached_property
    def _whole_names(self) -> dict[str, int]:
        return self._by_name(_whole)

    @cached_property
    def _short_names(self) -> dict[str, int]:
        return self._by_name(_shortened)

    def _by_name(self, keys: Callable[[str], list[str]]) -> dict[str, int]:
        return _index(
            (key, k)
            for column in self._name_columns
            for k, name in enumerate(column)
            if _is_name(name)
            for key in keys(name)
        )


def cut(values: Sequence[str], length: int, known: Directory | None = None) -> list[str]:
    """The first characters of each id, after its lost leading zero is put back."""
    values = [re.sub(r"(?<=\d)\.0+$", "", without_census_prefix(value)) for value in values]
    widest = max((len(value) for value in values if value.isdecimal()), default=0)

    def to_width(width: int) -> list[str]:
        whole = (v.zfill(width) if v.isdecimal() and len(v) == width - 1 else v for v in values)
        return [value[:length] for value in whole]

    if known is None:
        return to_width(widest)
    # If every id has lost its zero, only the areas can show it.
    options = (to_width(widest), to_width(widest + 1))
    return max(options, key=lambda ids: int((known.locate(list(set(ids))) >= 0).sum()))
