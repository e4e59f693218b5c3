"""From publishers' labels of ages to bands in which nobody is counted twice."""

import math
import re
from collections.abc import Callable, Iterable
from itertools import pairwise

from epiplan.errors import InputError
from epiplan.inputs.tables.roles import Role
from epiplan.inputs.tables.words import header_words
from epiplan.model.age_bands import YEARS

Span = tuple[float, float]
_FORMS: tuple[tuple[str, Callable[..., Span]], ...] = (
    (r"(?:under|lt|less than) (\d+)", lambda under: (0, under - 1)),
    (r"(\d+)(?: years)?(?: and| or)? (?:plus|over|older)", lambda start: (start, math.inf)),
    (r"ge (\d+)", lambda start: (start, math.inf)),
    (r"(\d+) (?:to |a )?(\d+)", lambda start, end: (start, end)),
    (r"(\d+)", lambda age: (age, age)),
)
_BAND = r"(?:(?:age[ds]?|eta|edad|alter|y|a) )?{}(?: years?)?"
AGE = Role(
    "age",
    "ages age_group age_band group_name eta edad alter altersgruppe leeftijd idade wiek alder 年齢",
    avoid="median mean average all",
)
_SEXES = {
    "men": "m male males men maschi hombres hommes mannlich",
    "women": "f w female females women femmine mujeres femmes weiblich",
}
_FILLERS = "total totale t all both sexes persons people pop population estimate group band"
_OLDEST = 130  # a larger number is a year or a code


def age_span(label: str) -> Span | None:
    """The first and the last age of "0-17", "65+", "<5" or "Y_GE85"."""
    words = " ".join(header_words(label.replace("+", " plus").replace("<", "under ")))
    for form, span in _FORMS:
        if ages := re.fullmatch(_BAND.format(form), words):
            return span(*map(int, ages.groups()))
    return None


def nested_bands(labels: Iterable[str]) -> tuple[str, str] | None:
    """A band, and another that lies within it."""
    spans = {span: label for label in labels if (span := age_span(label)) and span[0] <= span[1]}
    ranked = sorted(spans, key=lambda span: (span[0], -span[1]))
    for outer, inner in pairwise(ranked):
        if inner[1] <= outer[1]:
            return spans[outer], spans[inner]
    return None


def outer_bands(labels: Iterable[str]) -> list[str] | None:
    """Without the bands that lie within others, unless the rest overlap or leave a gap."""
    kept = list(labels)
    while nested := nested_bands(kept):
        kept.remove(nested[1])
    spans = sorted(filter(None, map(age_span, kept)))
    is_whole = all(0 <= after[0] - before[1] <= 1 for before, after in pairwise(spans))
    return kept if is_whole else None


def sex_and_span(label: str) -> tuple[str, Span] | None:
    """Such as ("men", (0, 4)) for "Males aged 0 to 4". The sex is empty for both together."""
    if "-" in label[:1] or re.search(r"\d\.\d*[1-9]|%", label):
        return None
    plain = re.sub(r"(?<=\d)\.0+\b", "", label).replace("+", " plus ").replace("<", " under ")
    words = header_words(re.sub(r">=|≥", " ge ", plain))
    sex = next((sex for sex, own in _SEXES.items() if set(own.split()) & set(words)), "")
    others = f"{_SEXES.get(sex, '')} {_FILLERS}".split()
    span = age_span(" ".join(word for word in words if word not in others))
    return (sex, span) if span and span[0] <= min(span[1], _OLDEST) else None


def bands_among(labels: Iterable[str], where: str, *, whole: bool = True) -> dict[str, str]:
    """The model's band for each label of the finest set that does not overlap.

    With `whole`, they must run from birth to old age without a gap.
    """
    read = {label: found for label in labels if (found := sex_and_span(label))}
    spans = _closed(sorted({span for _, span in read.values()}))
    kept = _finest(spans.values())
    ends = [-1, *(last for _, last in kept)]
    for end, start in zip(ends, [*(first for first, _ in kept), math.inf], strict=True):
        if whole and end + 1 < start and (start < math.inf or end < 74):
            raise InputError(
                f"{where} has no band for age {end + 1:.0f}. Give bands that cover all ages, "
                'labelled such as "0-19", "20-64" and "65+".'
                + " A spreadsheet may have turned 5-9 into a date."
                * (end == 4)
            )
    names = {span: _named(*span, is_last=whole and span == kept[-1]) for span in kept}
    both = {span for sex, span in read.values() if not sex}
    return {
        label: names[spans[span]]
        for label, (sex, span) in read.items()
        if spans[span] in names and not (sex and span in both)
    }


def _closed(spans: list[Span]) -> dict[Span, Span]:
    """0, 5, 10 name each band by its start; 0-5, 5-10 leave out each band's end."""
    by_start = all(a % 5 == 0 and b in (a, math.inf) for a, b in spans if a != 1)
    touch = all(one[1] == other[0] > one[0] for one, other in pairwise(spans))
    if len(spans) < 2 or not (by_start or touch) or (by_start and spans[0][1] == math.inf):
        return dict(zip(spans, spans, strict=True))
    ends = [*(first - 1 for first, _ in spans[1:]), math.inf if by_start else spans[-1][1]]
    return {span: (span[0], end) for span, end in zip(spans, ends, strict=True)}


def _finest(spans: Iterable[Span]) -> list[Span]:
    """Those that cover the most years without overlap, and of such sets the one with most bands."""
    chains: list[tuple[float, int, list[Span]]] = [(0, 0, [])]
    for first, last in sorted(spans):
        years, count, chain = max(c for c in chains if not c[2] or c[2][-1][1] < first)
        chains.append((years + min(last, _OLDEST) + 1 - first, count + 1, [*chain, (first, last)]))
    return max(chains)[2]


def _named(first: float, last: float, is_last: bool) -> str:
    if is_last or last >= YEARS - 1:
        return f"{min(first, YEARS - 1):.0f}+"
    return f"{first:.0f}" if first == last else f"{first:.0f}-{last:.0f}"
