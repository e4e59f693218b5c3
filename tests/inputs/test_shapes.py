"""Areas at the 180th meridian, and TopoJSON's less usual geometries."""

import json

import geopandas
import numpy as np
import pytest
from fault_cases import copy_of

import epiplan as ep


def region_of(folder):
    return ep.load(folder / "scenario.toml").region


def test_an_area_cut_at_the_antimeridian_is_beside_its_neighbours(tmp_path):
    region = region_of(copy_of("formats/antimeridian-centre", tmp_path))
    assert np.allclose(region.coordinates[:, 0], [179.05, 180, 177.25])
    assert region.trips[0, 1] == pytest.approx(0.355, abs=5e-4)


@pytest.mark.parametrize(
    ("west", "east", "middle"), [(179.5, -178.5, -179.5), (359, 3, 1), (-1, 3, 1), (-100, 60, -20)]
)
def test_outlines_and_points_are_averaged_the_short_way(tmp_path, west, east, middle):
    folder = copy_of("formats/antimeridian-centre", tmp_path)
    shapes = json.loads((folder / "areas.geojson").read_text())
    ring = [[west, 0], [east, 0], [east, 1], [west, 1], [west, 0]]
    shapes["features"][1]["geometry"] = {"type": "Polygon", "coordinates": [ring]}
    points = f"id,lon,lat\nA,5,5\nB,{west},0\nB,{east},1\nC,-7,7\n"
    for text in (json.dumps(shapes), points):
        (folder / "areas.geojson").write_text(text)
        assert region_of(folder).coordinates[1] == pytest.approx([middle, 0.5])


POLYGON = {"type": "Polygon", "arcs": [[1]]}
POINT = {"type": "Point", "coordinates": [2.25, 1.25]}
NESTED = {"type": "GeometryCollection", "geometries": [{"type": "MultiPolygon", "arcs": [[[-2]]]}]}


@pytest.mark.parametrize("members", [None, [POINT], [{"type": None}, POINT, POLYGON], [NESTED]])
def test_a_collection_is_an_area(tmp_path, members):
    folder = copy_of("formats/topojson-area-vanishes", tmp_path)
    if members:
        topology = json.loads((folder / "areas.topojson").read_text())
        topology["objects"]["areas"]["geometries"][1]["geometries"] = members
        (folder / "areas.topojson").write_text(json.dumps(topology))
    region = region_of(folder)
    assert region.population.tolist() == [61_000, 143_000, 87_000]
    assert region.coordinates[1] == pytest.approx([2.25, 1.25])


@pytest.mark.parametrize("geometry", [{"type": None}, {"geometries": []}])
def test_an_area_without_an_outline_keeps_its_residents(tmp_path, geometry):
    folder = copy_of("formats/topojson-area-vanishes", tmp_path)
    topology = json.loads((folder / "areas.topojson").read_text())
    topology["objects"]["areas"]["geometries"][1] |= {"geometries": [], **geometry}
    (folder / "areas.topojson").write_text(json.dumps(topology))
    (folder / "flows.csv").write_text("from,to,trips\nA,A,5\nB,A,1\nB,B,4\nC,C,2\n")
    (folder / "scenario.toml").write_text('areas.file = "areas.topojson"\nflows.file = "flows.csv"')
    region = region_of(folder)
    assert region.population.tolist() == [61_000, 143_000, 87_000]
    assert np.isnan(region.coordinates[:, 0]).tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("geometry", "x", "message"),
    [
        ({"type": "polygon"}, 1, "feature 1: the geometry is not valid"),
        ({"arcs": [[0.0]]}, 1, "feature 1: the geometry is not valid"),
        ({"arcs": [[99]]}, 1, "feature 1: the geometry is not valid"),
        ({}, "1", "arc 0 has a coordinate that is no number"),
        ({}, None, "arc 0 has a coordinate that is no number"),
    ],
)
def test_a_faulty_outline_is_neither_dropped_nor_moved(tmp_path, geometry, x, message):
    folder = copy_of("formats/topojson-area-vanishes", tmp_path)
    topology = json.loads((folder / "areas.topojson").read_text())
    topology["objects"]["areas"]["geometries"][0] |= geometry
    topology["arcs"][0][1][0] = x
    (folder / "areas.topojson").write_text(json.dumps(topology))
    with pytest.raises(ep.InputError, match=message):
        region_of(folder)


@pytest.mark.parametrize(
    ("suffix", "message"),
    [(".shp", ".shp file ends too early"), (".dbf", ".dbf file is not beside")],
)
def test_a_shapefile_that_was_copied_in_part(tmp_path, suffix, message):
    folder = copy_of("formats/antimeridian-centre", tmp_path)
    geopandas.read_file(folder / "areas.geojson").to_file(folder / "areas.shp")
    part = folder / f"areas{suffix}"
    part.write_bytes(part.read_bytes()[:-40]) if suffix == ".shp" else part.unlink()
    with pytest.raises(ep.InputError, match=message):
        ep.load(folder / "scenario.toml", shapes={"file": folder / "areas.shp"})
