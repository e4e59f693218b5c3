"""Shapes files as tables. Their outlines are built only if someone asks for them."""

import io
import json
import re
import sqlite3
import warnings
import zipfile
from contextlib import closing
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from epiplan.errors import InputError
from epiplan.inputs.tables.part import Part
from epiplan.inputs.tables.records import record_cells
from epiplan.inputs.tables.settings import FileSettings
from epiplan.inputs.tables.unpack import zip_members
from epiplan.inputs.tables.workbook import choose_part

FEATURE_ID = "feature id"
_DEGREES = re.compile(r"(CRS84|\b4326|\b4269|\b4258)$")
_SHAPEFILE, _GEOPACKAGE = b"\0\0\x27\x0a", b"SQLite format 3"
_LINKED = re.compile(r"virtual(ogr|shape|dbf|text|xl|geojson)")
_GRID = re.compile(
    r"(grids|init|file|model)\s*=\s*\S*[/\\]|PARAMETERFILE\s*[\[(][^\])]*[/\\]", re.I
)
_KIND = re.compile(r"(Multi)?(Point|LineString|Polygon)")
_SIDECARS = (".dbf", ".shx", ".prj", ".cpg")


def is_binary_shapes(data: bytes) -> bool:
    return data.startswith((_SHAPEFILE, _GEOPACKAGE)) or bool(zip_members(data))


def from_geojson(content: dict[str, Any], settings: FileSettings, name: str) -> Part:
    features = content.get("features", [content])
    try:
        records = [_properties(feature) for feature in features]
        own = ((content.get("crs") or {}).get("properties") or {}).get("name")
    except (AttributeError, TypeError):
        raise InputError(f"{name} is not valid GeoJSON. Export it again.") from None

    def outlines() -> Any:
        return _in_degrees(_geometries(features, name), settings.crs or _own_crs(own, name), name)

    return Part(name, record_cells(records, name), "GeoJSON", row_word="feature", shapes=outlines)


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    own = {FEATURE_ID: feature["id"]} if feature.get("id") is not None else {}
    return own | (feature.get("properties") or {})


def _geometries(features: list[dict[str, Any]], name: str) -> Any:
    from shapely.errors import ShapelyError
    from shapely.geometry import shape

    found = np.full(len(features), None, dtype=object)
    for k, feature in enumerate(features):
        try:
            with np.errstate(invalid="ignore"):
                found[k] = shape(feature["geometry"]) if feature.get("geometry") else None
        except (ShapelyError, ValueError, TypeError, LookupError, AttributeError):
            raise _bad_geometry(name, k + 1) from None
    return found


def from_topojson(topology: dict[str, Any], settings: FileSettings, name: str) -> Part:
    """GDAL drops a collection within a collection, and a geometry of no type, with its figures."""
    try:
        count = len(arcs := topology.get("arcs", []))
        for k, arc in enumerate(arcs):  # GDAL would read any other coordinate as 0
            if not all(type(x) in (int, float) and x == x for point in arc for x in point[:2]):
                raise InputError(f"{name}: arc {k} has a coordinate that is no number. Correct it.")
        for layer in topology["objects"].values():
            for k, one in enumerate(layer.get("geometries", [layer]), 1):
                if one.get("type") in (None, "GeometryCollection"):
                    one.update(_as_one_geometry(one))
                if not (_KIND.fullmatch(one["type"]) and _are_arcs(one.get("arcs", []), count)):
                    raise _bad_geometry(name, k)
    except (AttributeError, LookupError, TypeError, RecursionError):
        raise InputError(f"{name} is not valid TopoJSON. Export it again.") from None
    files = {"shapes.topojson": json.dumps(topology).encode()}
    return _through_gdal(files, settings, name, "TopoJSON")


def _are_arcs(arcs: Any, count: int) -> bool:
    if isinstance(arcs, list):
        return all(_are_arcs(one, count) for one in arcs)
    return type(arcs) is int and -count <= arcs < count


def _bad_geometry(name: str, feature: int) -> InputError:
    return InputError(
        f"{name}, feature {feature}: the geometry is not valid. It needs a type, such as Polygon, "
        "and coordinates or arcs that suit it. Export it again."
    )


def _as_one_geometry(collection: dict[str, Any]) -> dict[str, Any]:
    """Its polygons, else its points, else an outline without a ring."""
    for kind, key in (("Polygon", "arcs"), ("Point", "coordinates")):
        if members := _members(collection, kind, key):
            return {"type": f"Multi{kind}", key: members}
    return {"type": "MultiPolygon", "arcs": []}


def _members(geometry: dict[str, Any], kind: str, key: str) -> list[Any]:
    if geometry.get("type") in (kind, f"Multi{kind}"):
        return [geometry[key]] if geometry["type"] == kind else list(geometry[key])
    return [part for one in geometry.get("geometries", ()) for part in _members(one, kind, key)]


def from_binary_shapes(data: bytes, path: Path, settings: FileSettings, name: str) -> Part:
    if data.startswith(_GEOPACKAGE):
        return _through_gdal({"shapes.gpkg": data}, settings, name, "GeoPackage")
    if data.startswith(_SHAPEFILE):
        beside = [
            other
            for other in sorted(path.parent.iterdir())
            if other.stem == path.stem and other.suffix.lower() in _SIDECARS
        ]
        files = {f"shapes{other.suffix.lower()}": other.read_bytes() for other in beside}
        opened = tuple(other.name for other in beside)
        return _through_gdal({"shapes.shp": data} | files, settings, name, "shapefile", opened)
    members = [PurePosixPath(member) for member in zip_members(data)]
    layers = {member.stem: member for member in members if member.suffix.lower() == ".shp"}
    chosen = layers[choose_part(list(layers), settings.sheet, name, "layer")]
    archive = zipfile.ZipFile(io.BytesIO(data))
    try:
        files = {
            f"shapes{member.suffix.lower()}": archive.read(str(member))
            for member in sorted(members, key=lambda member: member != chosen)
            if member.with_suffix("") == chosen.with_suffix("")
            and member.suffix.lower() in (".shp", *_SIDECARS)
        }
    except Exception:  # zipfile passes on whatever its codecs raise
        raise InputError(
            f"{name}: the shapefile {chosen.stem} in it is damaged. Download it again."
        ) from None
    return _through_gdal(files, settings.changed(sheet=None), name, "shapefile")


def _through_gdal(
    files: dict[str, bytes],
    settings: FileSettings,
    name: str,
    form: str,
    sidecars: tuple[str, ...] = (),
) -> Part:
    """GDAL sees only copies whose format is known, so a file cannot send it anywhere else."""
    import pyogrio
    import shapely
    from pyogrio.errors import DataLayerError, DataSourceError

    if not _is_only(form, next(iter(files.values()))):
        raise InputError(f"{name} is not a whole {form}, or links to other files. Export it again.")
    if form == "shapefile" and (fault := _missing_part(files)):
        raise InputError(f"{name} is not a whole shapefile: {fault}. Copy all of its files again.")
    with TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for file, content in files.items():
            Path(folder, file).write_bytes(content)
        # GDAL picks its driver by content, and some drivers follow paths. This names the driver.
        path = "TopoJSON:" * (form == "TopoJSON") + str(Path(folder, next(iter(files))))
        try:
            layers = [layer for layer, kind in pyogrio.list_layers(path) if kind]
            meta, _, outlines, fields = pyogrio.raw.read(
                path,
                layer=choose_part(layers, settings.sheet, name, "layer"),
                encoding=settings.encoding,
                force_2d=True,
                datetime_as_string=True,
            )
        except (UnicodeError, LookupError):
            raise InputError(f"{name} has text in an unknown encoding. Set `encoding`.") from None
        except (DataSourceError, DataLayerError):
            raise InputError(
                f"{name} is not a whole {form}: it is damaged. Export it again."
            ) from None
    rows = zip(*(field.tolist() for field in fields), strict=True)
    records = [dict(zip(meta["fields"], row, strict=True)) for row in rows]
    crs = settings.crs or _own_crs(meta["crs"], name)

    def shapes() -> Any:
        return _in_degrees(shapely.from_wkb(outlines, on_invalid="fix"), crs, name)

    cells = record_cells(records, name)
    return Part(name, cells, form, row_word="feature", shapes=shapes, sidecars=sidecars)


def _missing_part(files: dict[str, bytes]) -> str | None:
    """GDAL would read a .shp that was cut off as if its last features had no outline."""
    if len(files["shapes.shp"]) < 2 * int.from_bytes(files["shapes.shp"][24:28]):
        return "its .shp file ends too early"
    absent = [suffix for suffix in (".shx", ".dbf") if f"shapes{suffix}" not in files]
    return f"its {absent[0]} file is not beside it" if absent else None


def _is_only(form: str, data: bytes) -> bool:
    """Whether a file is what its form says, without SQLite's tables that read other files."""
    if form != "GeoPackage":
        return form != "shapefile" or data.startswith(_SHAPEFILE)
    with closing(sqlite3.connect(":memory:")) as database:
        try:
            database.deserialize(data[:18] + b"\1\1" + data[20:])  # as if without a write-ahead log
            texts = database.execute("SELECT lower(sql) FROM sqlite_master").fetchall()
        except sqlite3.Error:
            return False
    return not any(_LINKED.search(str(text)) for (text,) in texts)


def _own_crs(crs: Any, name: str) -> Any:
    if isinstance(crs, dict) or _GRID.search(str(crs)):
        raise InputError(f'{name} has a projection that names a file. Set crs = "EPSG:CODE".')
    return crs


def _in_degrees(outlines: Any, crs: str | None, name: str) -> Any:
    import shapely

    outlines = shapely.force_2d(outlines)
    if crs and not _DEGREES.search(str(crs)):
        from pyproj import Transformer
        from pyproj.exceptions import ProjError

        try:
            move = Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform
        except ProjError:
            raise InputError(
                f"{name} is in the unknown projection '{crs}'. Set `crs` to one such as EPSG:27700."
            ) from None
        outlines = shapely.transform(outlines, move, interleaved=False)
    points = shapely.get_coordinates(outlines)
    if not (np.abs(points) <= (360, 90)).all():
        raise InputError(
            f"{name} is not in degrees of longitude and latitude, and does not name its "
            'projection rightly. Set it, such as crs = "EPSG:27700".'
        )
    return outlines
