"""A plan as a GeoPackage, with layers of sites, service areas and clients."""

import shutil
import tempfile
import warnings
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from uniqcover.base.arrays import Floats, Longs
from uniqcover.columns import arrow_table
from uniqcover.errors import InputError, quoted
from uniqcover.evaluation import Evaluation, cells_of, recount
from uniqcover.result import Result
from uniqcover.sites.client_columns import client_columns
from uniqcover.sites.geometry import EARTH_RADIUS, compass, unit_vectors
from uniqcover.sites.places import Geography
from uniqcover.sites.system import SiteSystem

_PURPOSE = "writing a GeoPackage"
_CORNERS = 180
"""Of a disc's outline. It then lies within 0.02% of the radius from the true circle."""


def check_libraries() -> tuple[Any, Any]:
    """pyogrio and Shapely, or an error that names the extra."""
    from uniqcover.sites.layers import geo_module

    return geo_module("pyogrio", _PURPOSE), geo_module("shapely", _PURPOSE)


def check_located(geography: Geography) -> None:
    if not geography.located:
        raise InputError("a GeoPackage needs the coordinates of sites and clients; save as .csv or .json")


def write_geopackage(file: BinaryIO, system: SiteSystem, answer: Result | Evaluation) -> None:
    """GDAL writes only to a path, so the layers are put together in a temporary folder."""
    import pyarrow as pa

    pyogrio, shapely = check_libraries()
    geography, score = system.geography, answer.evaluation if isinstance(answer, Result) else answer
    chosen = system.find(score.selected, "selected")

    def points(rows: Any) -> Any:
        return shapely.points(rows if geography.planar else rows[:, ::-1])

    assert geography.sites.points is not None
    sites = score.to_table()
    layers = {"sites": (sites, points(geography.sites.points[chosen]), "Point")}
    if geography.areas is not None:
        layers["service_areas"] = (sites, geography.areas[chosen], "Unknown")
    elif geography.discs and geography.has_radii:
        layers["service_areas"] = (sites, _discs(shapely, geography, chosen), "Polygon")
    layers["clients"] = (_clients(system, score), points(geography.clients.points), "Point")
    if system.existing is not None and len(closed := np.setdiff1d(system.existing, chosen)):
        table = arrow_table(
            {column: cells for column, cells in cells_of(recount(system, closed)).items() if column.own}
        )
        layers["closed_sites"] = (table, points(geography.sites.points[closed]), "Point")
    crs, tables = None if geography.planar else "EPSG:4326", {}
    for name, (table, shapes, kind) in layers.items():
        # GDAL refuses the decimals that hold whole numbers beyond 64 bits.
        fields = [field.with_type(pa.float64()) if pa.types.is_decimal(field.type) else field for field in table.schema]
        table = table.cast(pa.schema(fields))
        table = table.append_column("geometry", pa.array(shapely.to_wkb(shapes), pa.binary()))
        tables[name] = (table, {"geometry_name": "geometry", "geometry_type": kind, "crs": crs})
    if isinstance(answer, Result) and answer.sweep:
        curve = answer.sweep_table()
        plain = [field.name for field in curve.schema if not pa.types.is_nested(field.type)]
        tables["curve"] = (curve.select(plain), {})
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plan.gpkg")
        _write_layers(pyogrio, path, tables)
        with open(path, "rb") as written:
            shutil.copyfileobj(written, file)


def saved_sites(path: str) -> Any:
    """The table of the chosen sites in a plan that `write_geopackage` saved."""
    from uniqcover.sites.gis import open_layer

    return open_layer(path, "sites", "sites", None)


def _write_layers(pyogrio: Any, path: Path, tables: dict[str, tuple[Any, dict[str, Any]]]) -> None:
    """Each layer is counted afterwards, because GDAL does not report a write that fails as it closes the file."""
    from uniqcover.sites.datasets import is_plain

    failure = f"cannot put the GeoPackage together in {path.parent.parent}"
    if not is_plain(str(path)):
        raise InputError(f"{failure}; set TMPDIR to a folder with no punctuation in its name")
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "'crs' was not provided")
            for name, (table, geometry) in tables.items():
                pyogrio.write_arrow(table, path, layer=name, **geometry)
        if any(pyogrio.read_info(path, layer=name)["features"] != len(table) for name, (table, _) in tables.items()):
            raise OSError("some rows were not written")
    except (RuntimeError, OSError) as error:
        cause = quoted(str(error).rpartition("failed: ")[2])
        raise InputError(f"{failure} ({cause}); the disk may be full, so set TMPDIR to a folder with room") from None


def _clients(system: SiteSystem, score: Evaluation) -> Any:
    import pyarrow as pa

    columns = {key: column.arrow() for key, column in client_columns(system, score).items()}
    if not pa.types.is_primitive(columns["weight"].type):  # Whole numbers beyond 64 bits.
        columns["weight"] = pa.array(system.float_weights())
    return pa.table(columns)


def _discs(shapely: Any, geography: Geography, sites: Longs) -> Any:
    """On a map in degrees, a disc that holds a pole reaches that edge. One that holds both is all but a far disc."""
    assert geography.sites.points is not None
    outlines = _outlines(geography, sites)
    discs, (lats, lons) = shapely.polygons(outlines), geography.sites.points[sites].T
    degrees = np.degrees(geography.radii[sites] / EARTH_RADIUS)
    for at in np.flatnonzero(degrees >= 90 - np.abs(lats)) if not geography.planar else ():
        (lon, lat), west, east = outlines[at].T, lons[at] - 180, lons[at] + 180
        if degrees[at] >= 90 + abs(lats[at]):
            far = np.column_stack([(lon - lons[at]) % 360 + lons[at], lat])
            holes = shapely.make_valid(shapely.polygons([far, far - (360, 0)]))
            discs[at] = shapely.box(west, -90, east, 90).difference(shapely.union_all(holes))
        else:
            along, pole = np.concatenate([[west], np.sort(lon), [east]]), np.copysign(90, lats[at])
            edge = np.column_stack([along, np.interp(along, lon, lat, period=360)])
            discs[at] = shapely.Polygon([*edge, (east, pole), (west, pole)])
    return discs


def _outlines(geography: Geography, sites: Longs) -> Floats:
    """Each disc's corners as x and y, or as longitude and latitude at the true distance on the ground."""
    assert geography.sites.points is not None
    centres, radii = geography.sites.points[sites], geography.radii[sites, None, None]
    turn = np.linspace(0, 2 * np.pi, _CORNERS, endpoint=False)[:, None]
    if geography.planar:
        return centres[:, None] + radii * np.hstack([np.cos(turn), np.sin(turn)])
    up = unit_vectors(centres)[:, None]
    (east, north), angle = compass(up), np.minimum(radii / EARTH_RADIUS, np.pi)
    x, y, z = np.moveaxis(up * np.cos(angle) + (east * np.cos(turn) + north * np.sin(turn)) * np.sin(angle), -1, 0)
    # Longitudes run on past the date line, which keeps a disc in one piece.
    across = (np.degrees(np.arctan2(y, x)) - centres[:, 1:] + 180) % 360 - 180
    return np.stack([centres[:, 1:] + across, np.degrees(np.arcsin(np.clip(z, -1, 1)))], axis=-1)
