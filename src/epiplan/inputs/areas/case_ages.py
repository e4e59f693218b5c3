"""The region's cases by age, where the cases table has a column of ages."""

from dataclasses import replace
from datetime import date

from epiplan.inputs.areas.case_layouts import read_reports
from epiplan.inputs.areas.case_series import to_series
from epiplan.inputs.areas.settings import CasesSettings
from epiplan.inputs.ids.ages import AGE, bands_among
from epiplan.inputs.ids.directory import Directory
from epiplan.inputs.ids.joiner import Joiner
from epiplan.inputs.tables.table import Table


def cases_by_age(
    table: Table[CasesSettings], areas: Directory, kind: str, as_of: date
) -> dict[str, float] | None:
    """Each band's rows are read as the whole table was, so that any layout will do."""
    if not (names := AGE.best(table.free())):
        return None
    known = replace(table, settings=table.filled(counts=kind)).on_trial()
    joiner = Joiner(known, areas, coarser=True)
    rows = known.take(joiner.find().matched) if "id" in known.settings.columns else known
    ages, found = rows.labels(names[0]), dict[str, float]()
    of = bands_among(ages.values, table.name, whole=False)
    for band in dict.fromkeys(of.values()):
        joiner.table = own = rows.take(ages.map(lambda age: of.get(age, "")).where(band.__eq__))
        series = to_series(None, read_reports(own, joiner), kind).until(as_of)
        found[band] = max(float(series.by_area()[:, -1].sum()), 0.0) if series.dates else 0.0
    if len(found) < 2 or not any(found.values()):
        table.note("case-ages-unread", f"column '{names[0]}' has no cases by age.", loud=True)
        return None
    total = sum(found.values())
    table.fact(f"Column '{names[0]}' gives {total:,.0f} cases an age, in {len(found)} bands.")
    return found
