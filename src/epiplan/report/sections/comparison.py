"""Two or more results on one page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from epiplan.model.note import Note
from epiplan.report import theme
from epiplan.report.charts import ACTIVITY, Axis
from epiplan.report.maps import MapLayer, area_map
from epiplan.report.page import Block, Chart, Notes, Page, PageSection, PageTable
from epiplan.report.words import amount, capital, r_text

COLUMNS = ("part", "key", "description")
# These come first. Any other number of a summary follows under its own name.
_OUTCOMES = {
    "value_kept": "Value kept",
    "schooling_kept": "Schooling kept",
    "r_before": "R with everything open",
    "r_after": "R under the plan",
    "infections": "Infections",
    "admissions": "Hospital admissions",
    "peak_beds": "Beds at the peak",
    "deaths": "Deaths",
    "peak": "Infected at the peak",
    "days_to_end": "Days until under 1 in 100,000 are infected",
    "days": "Days simulated",
    "r_target": "Target for R",
}
_OF_THE_PROOF = ("format", "gap", "cost_lower_bound", "r_lower_bound")


@dataclass(frozen=True, eq=False)
class Compared:
    """What a result folder holds."""

    label: str
    summary: Mapping[str, Any]
    keys: Mapping[str, Any]  # of its scenario
    engine: str | None
    areas: pd.DataFrame | None  # name and activity, by id
    shapes: Mapping[str, Any]
    cautions: Sequence[Note]

    @property
    def size(self) -> int:
        return 0 if self.areas is None else len(self.areas)

    def minus(self, other: "Compared") -> pd.DataFrame:
        """The change in activity where both have a place. Two regions may use the same ids."""
        if self.areas is None or other.areas is None or self.engine != other.engine:
            return pd.DataFrame()
        both = self.areas.join(other.areas.add_suffix("_0"), how="inner")
        alike = both["name"].eq(both["name_0"]) | both["name"].eq(both.index)
        if (alike | both["name_0"].eq(both.index)).mean() < 0.5:
            return pd.DataFrame()
        return both.assign(activity=both["activity"] - both["activity_0"])


def outcomes(results: Sequence[Compared]) -> pd.DataFrame:
    found = {
        one.label: {k: v for k, v in one.summary.items() if type(v) in (int, float)}
        for one in results
    }
    frame = pd.DataFrame(found, dtype=float).drop(list(_OF_THE_PROOF), errors="ignore")
    keys = [key for key in dict.fromkeys([*_OUTCOMES, *frame.index]) if key in frame.index]
    titles = [_OUTCOMES.get(key) or capital(key.replace("_", " ")) for key in keys]
    frame = frame.loc[keys].assign(key=keys, description=titles)
    return frame[["key", "description", *found]]


def activities(results: Sequence[Compared]) -> pd.DataFrame:
    """A row for each place of any result."""
    columns = {
        one.label: one.areas.set_index("name", append=True)["activity"]
        for one in results
        if one.areas is not None
    }
    if not columns:
        return pd.DataFrame(columns=["key", "description"])
    return pd.concat(columns, axis=1).rename_axis(["key", "description"]).reset_index()


def _said(key: str, number: float) -> str:
    if key.endswith(("_kept", "_rate", "budget")) or key.startswith("gain_"):
        return f"{number:.1%}"
    return r_text(number) if key.startswith("r_") else amount(number)


def headline(results: Sequence[Compared]) -> str:
    table, said = outcomes(results).dropna().set_index("key"), []
    for key in [k for k in ("value_kept", "r_after", "infections") if k in table.index]:
        each = [f"{_said(key, table[one.label][key])} in {one.label}" for one in results]
        said.append(f"{_OUTCOMES[key]}: {', '.join(each)}.")
    return "\n".join(said) or f"The {len(results)} results have no main outcome in common."


def comparison_page(
    results: Sequence[Compared], differences: pd.DataFrame, notes: Sequence[str]
) -> Page:
    labels, figures = [one.label for one in results], outcomes(results)
    for label in labels:
        pairs = zip(figures["key"], figures[label], strict=True)
        figures[label] = ["–" if pd.isna(n) else _said(key, n) for key, n in pairs]
    headings = {"key": "Key", "description": "Description"}
    places = activities(results).rename(columns={"key": "Id", "description": "Name"})
    sections: dict[str, Sequence[Block | None]] = {
        "Outcomes": [PageTable(figures.drop(columns="key").rename(columns=headings))],
        "What differs in the assumptions": [
            PageTable(differences.rename(columns=headings))
            if len(differences)
            else "No difference was found in the stored scenarios or the input files."
        ],
        "Maps": [
            *_maps(results),
            PageTable(places, dict.fromkeys(labels, ".0%"), "Activity by place", labels)
            if len(places)
            else None,
        ],
        "Cautions and notes": [Notes("Of the results, and of comparing them", notes)],
    }
    basis = "Each result is shown as it was stored, under its own assumptions."
    parts = [PageSection(title, blocks) for title, blocks in sections.items()]
    return Page("Comparison", headline(results), parts, basis=basis)


def _maps(results: Sequence[Compared]) -> list[Chart]:
    plans = [(one, one.areas) for one in results if one.areas is not None]
    if not plans:
        return []
    first = plans[0][0]

    def drawn(
        k: int, title: str, one: Compared, areas: pd.DataFrame, axis: Axis, **style: Any
    ) -> Chart:
        shapes = one.shapes or next(
            (o.shapes for o, _ in plans if o.shapes and len(one.minus(o))), {}
        )
        layer = MapLayer(
            list(areas.index), list(areas["name"]), [shapes.get(i) for i in areas.index]
        )
        return area_map(f"map-{k}", title, layer, areas["activity"], axis, **style)

    top = max(1, *(areas["activity"].max() for _, areas in plans))
    level = replace(ACTIVITY, domain=(0, top))
    charts = [drawn(k, one.label, one, areas, level) for k, (one, areas) in enumerate(plans, 1)]
    changes = [(one, change) for one, _ in plans[1:] if len(change := one.minus(first))]
    most = max([0.01, *(change["activity"].abs().max() for _, change in changes)])
    axis = Axis("Difference in activity (points of normal)", "+.0%", domain=(-most, most))
    for one, change in changes:
        title, caption = f"{one.label} minus {first.label}", f"Blue is more closed in {one.label}."
        style = {"colours": theme.DIVERGING, "caption": caption}
        charts.append(drawn(len(charts) + 1, title, one, change, axis, **style))
    return charts
