"""A sweep's figures against the keys that were varied."""

from collections.abc import Sequence

import pandas as pd

from epiplan.errors import plural
from epiplan.report.charts import Axis, Line, bars, lines
from epiplan.report.page import Chart, Notes, Page, PageSection, PageTable
from epiplan.report.words import amount, capital, percent

_MOST_LINES, _MOST_BARS = 8, 24
_TITLES = {
    "value_kept": "Value kept by the plan",
    "baselines.uniform.value_kept": "Value kept by a uniform closure",
}


def sweep_page(
    table: pd.DataFrame, keys: Sequence[str], figures: Sequence[str], notes: Sequence[str]
) -> Page:
    charts = [_chart(table, keys, figure, k) for k, figure in enumerate(figures, start=1)]
    headline = f"{len(table):,} points were run."
    if figures:
        say = percent if _is_share(figures[0]) else amount
        low, high = (say(end) for end in table[figures[0]].agg(["min", "max"]))
        span = f"stays at {low}" if low == high else f"runs from {low} to {high}"
        headline = f"{_title(figures[0])} {span} over {plural(table[figures[0]].count(), 'run')}."
    listed = table[[*keys, "status", *figures]].rename(columns={f: _title(f) for f in figures})
    formats = {_title(f): ".1%" if _is_share(f) else ",.4~r" for f in figures}
    formats |= dict.fromkeys(table[list(keys)].select_dtypes("number"), ",.6~r")
    sections = [
        PageSection("Other figures", charts[1:]),
        PageSection("Every point", [PageTable(listed, formats), Notes("Notes", notes)]),
    ]
    return Page("Sweep", headline, sections, picture=next(iter(charts), None))


def _is_share(figure: str) -> bool:
    return figure.endswith("value_kept")


def _title(figure: str) -> str:
    return _TITLES.get(figure) or capital(figure.replace("_", " ").replace(".", ": "))


def _chart(table: pd.DataFrame, keys: Sequence[str], figure: str, number: int) -> Chart:
    """Along the numeric key with the most values, with a line for each setting of the others."""
    name = "sweep" if number == 1 else f"sweep_{number}"
    axis = Axis(_title(figure), ".1%" if _is_share(figure) else ",.4~r")
    numeric = [key for key in table[list(keys)].select_dtypes("number") if table[key].nunique() > 1]
    if not numeric:
        shown = table.head(_MOST_BARS)
        cut = f"The first {_MOST_BARS} points." if len(table) > _MOST_BARS else ""
        return bars(name, _title(figure), _labels(shown, keys), shown[figure], axis, caption=cut)
    along = max(numeric, key=lambda key: table[key].nunique())
    table = table.assign(line=_labels(table, [key for key in keys if key != along]))
    groups = list(table.groupby("line", sort=False))
    series = []
    for label, rows in groups[:_MOST_LINES]:
        rows = rows.sort_values(along)
        for dots in (False, True):
            series.append(Line(label or _title(figure), rows[along], rows[figure], dots=dots))
    cut = f"The first {_MOST_LINES} of {len(groups)} lines." if len(groups) > _MOST_LINES else ""
    across = Axis(along, ",.6~r", zero=False)
    return lines(name, f"{_title(figure)}, by {along}", series, across, axis, caption=cut)


def _labels(table: pd.DataFrame, keys: Sequence[str]) -> list[str]:
    rows = table[["point", *keys]].astype(str).to_dict("records")
    return [", ".join(f"{key} = {row[key]}" for key in keys) for row in rows]
