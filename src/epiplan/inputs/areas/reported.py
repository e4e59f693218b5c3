"""A scenario read for its cases alone. It needs no strength, goal, value, flows or even areas."""

from dataclasses import dataclass, replace

from epiplan.errors import InputError
from epiplan.inputs.areas.cases import Cases, checked_as_of, read_cases
from epiplan.inputs.areas.geography import read_geography
from epiplan.inputs.areas.settings import AreaSettings, AreasSettings, CasesSettings, FlowsSettings
from epiplan.inputs.document import Document
from epiplan.inputs.reading import Reading
from epiplan.inputs.reports import read_series
from epiplan.inputs.tables.advice import with_tried_advice
from epiplan.inputs.tables.read import read_table
from epiplan.model.areas.region import Region
from epiplan.model.note import Note, caution


class ReportedSettings(AreaSettings):
    """A scenario of areas, of which only the cases are required."""

    areas: AreasSettings | None = None  # type: ignore[assignment]
    flows: FlowsSettings | None = None  # type: ignore[assignment]
    cases: CasesSettings


@dataclass(frozen=True, eq=False)
class Reported:
    cases: Cases
    region: Region | None  # None for one series alone
    settings: ReportedSettings  # with all that was found filled in
    readings: tuple[Reading, ...]


@with_tried_advice
def load_reported(document: Document) -> Reported:
    settings = document.parse(ReportedSettings)
    if settings.areas is None:
        return _one_series(settings)
    if settings.flows is not None:
        settings.flows.require_one_source()
    own = read_geography(settings.areas, settings.flows, settings.shapes)
    reader, found, readings = own.reader, own.found, (*own.of_flows, *own.of_shapes)
    region = own.region(reader.roster.population)
    cases, _, found["cases"], reading = read_cases(settings.cases, reader, region, None)
    reading = replace(reading, notes=tuple(map(_for_estimates, reading.notes)))
    areas = reader.roster.table
    filled = settings.changed(**found, areas=areas.filled())
    return Reported(cases, region, filled, (areas.reading(), *readings, reading, *reader.readings))


def _one_series(settings: ReportedSettings) -> Reported:
    needy: dict[str, object] = {"[flows]": settings.flows, "[shapes]": settings.shapes}
    needy |= {"cases.rename": settings.cases.rename}
    needy |= {"cases.columns.id": settings.cases.columns.get("id")}
    for name in (name for name, given in needy.items() if given):
        raise InputError(f"{name} needs [areas], a table of ids and residents. Add one.")
    table = read_table(settings.cases, "cases")
    series, kind = read_series(table, "cases", " For R by area, add [areas].")
    as_of = checked_as_of(table, series)
    cases = Cases.of(series, as_of, kind, settings.cases.batches)
    filled = settings.changed(cases=table.filled(counts=kind, as_of=as_of))
    return Reported(cases, None, filled, (table.reading(),))


def _for_estimates(note: Note) -> Note:
    """Two of the reader's notes say what follows for a plan."""
    if note.code == "counts-conflict":
        return caution(note.code, note.partition(" The plan")[0] + " The higher count was used.")
    return note.reworded(note.replace("the plan is too lax there", "R is too low there"))
