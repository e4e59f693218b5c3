"""The areas, their map and their trips: what plans and estimates of R both start from."""

from dataclasses import dataclass
from typing import Any

from scipy import sparse

from epiplan.inputs.areas.flow_layouts import places_in
from epiplan.inputs.areas.flows import Flows, read_flows
from epiplan.inputs.areas.modelled import model_flows
from epiplan.inputs.areas.per_area import PerAreaReader
from epiplan.inputs.areas.roster import read_roster
from epiplan.inputs.areas.settings import AreasSettings, FlowsSettings
from epiplan.inputs.areas.shapes import read_places
from epiplan.inputs.reading import Reading
from epiplan.inputs.tables.read import read_table
from epiplan.inputs.tables.settings import TableSettings
from epiplan.model.areas.region import AWAY_SHARE, Region
from epiplan.model.arrays import Floats


@dataclass(frozen=True, eq=False)
class Geography:
    reader: PerAreaReader
    flows: Flows
    keys: dict[str, Any]  # for the region
    found: dict[str, Any]  # the sections, with all that was found filled in
    of_flows: list[Reading]
    of_shapes: list[Reading]

    def region(self, value: Floats | None, **more: Any) -> Region:
        people = self.reader.roster.population
        return Region.from_arrays(people, self.flows.trips, value, **self.keys, **more)


def read_geography(
    areas: AreasSettings, trips: FlowsSettings | None, outlines: TableSettings | None
) -> Geography:
    """Without `trips`, everyone stays in their own area."""
    table = None if trips is None or trips.file is None else read_table(trips, "flows")
    roster = read_roster(areas, [] if table is None else places_in(table))
    reader, found = PerAreaReader(roster), dict[str, Any]()
    shapes, coordinates, found["shapes"], of_shapes = read_places(outlines, roster)
    if table is not None:
        flows = read_flows(table, roster)
        found["flows"], of_flows = table.filled(), [table.reading()]
    elif trips is not None:
        flows, found["flows"], *of_flows = model_flows(trips, roster, coordinates)
    else:
        flows, of_flows = Flows(sparse.eye_array(len(roster.ids)), roster.population), []
    away = AWAY_SHARE if flows.away_share is None else flows.away_share
    if trips is not None and trips.away_share is not None:
        away = reader.numbers(trips.away_share, "flows.away_share", AWAY_SHARE, 1.0)
    keys = {"ids": roster.ids, "names": roster.directory.names[0], "away_share": away}
    places = {"coordinates": coordinates, "shapes": shapes}
    return Geography(reader, flows, keys | places, found, of_flows, of_shapes)
