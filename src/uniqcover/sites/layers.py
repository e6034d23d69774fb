"""GIS files, GeoDataFrames and population rasters, as tables that have a shape for each row."""

import importlib
import json
import os
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from uniqcover.base.extras import install_command
from uniqcover.errors import InputError, notice, quoted
from uniqcover.io.objects.frames import frame_table
from uniqcover.io.tables.columns import column_names, from_numpy, to_numpy
from uniqcover.io.tables.table import Table
from uniqcover.sites.reach import usable_memory

_VECTORS = (".geojson", ".geojsonl", ".geojsons", ".gpkg", ".shp", ".shz", ".fgb", ".kml", ".kmz")
_RASTERS = (".tif", ".tiff")
_LAYER_FLAGS = {"clients": "--layer", "sites": "--site-layer", "existing sites": "--existing-layer"}
_SNIFFED = 65536
"""Bytes of a .json file in which GeoJSON must show itself."""
_BYTES_PER_CELL = 400
"""What an inhabited cell costs as a client, up to the end of a solve."""


@dataclass
class Layer(Table):
    """A table with a geometry.

    Attributes:
        shapes: Gives a Shapely geometry for each row or, for points, a row of x and y.
        crs: The reference system that the file states, in any form that pyproj takes.
        crs_assumed: Whether ``crs`` may be only the default of the format.
        tabular: Whether it is a table first, whose columns of coordinates go before its geometry.
        weights: The column that holds the weights unless the user names others.
    """

    shapes: Callable[[], Any] = list
    crs: Any = None
    crs_assumed: bool = False
    tabular: bool = False
    weights: str | None = None


def geo_module(name: str, purpose: str) -> Any:
    """A library of the extra ``geo``."""
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(f"{purpose} needs {name}; install it with: {install_command(name)}") from None


def open_layer(data: Any, role: str, layer: Any) -> Layer | None:
    """The layer that ``data`` is or names, or None if it is a plain table."""
    found = None
    if isinstance(data, str | os.PathLike):
        path = os.fspath(data)
        suffix, members = Path(path).suffix.lower(), _zipped(path)
        if suffix in (*_VECTORS, *_RASTERS) and not os.path.isfile(path):
            raise InputError(f"{path}: there is no such file; a GIS layer is read from a file on this computer")
        if suffix in _RASTERS:
            return _raster(path, layer)
        if suffix in _VECTORS or members or _is_geojson(path):
            return _vector(path, members, role, layer)
        found = _geoparquet(path)
    elif any(kind.__name__ in ("GeoDataFrame", "GeoSeries") for kind in type(data).__mro__):
        found = _geoframe(data, role)
    if layer is not None:
        raise InputError(f"{_LAYER_FLAGS[role]} names a layer of a GIS file, but the {role} are a single table")
    return found


def _start(path: str, size: int) -> bytes:
    """A pipe is left unread, as it can be read only once."""
    with suppress(OSError):
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return file.read(size)
    return b""


def _is_geojson(path: str) -> bool:
    return path.lower().endswith(".json") and b'"Feature' in _start(path, _SNIFFED)


def _zipped(path: str) -> list[str]:
    if path.lower().endswith(".zip") and os.path.isfile(path):
        with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            return [name for name in archive.namelist() if name.lower().endswith(_VECTORS) and "__MACOSX" not in name]
    return []


def _feature(row: int) -> str:
    return f"feature {row + 1}"


def _from_wkb(name: str, cells: Any) -> Any:
    shapely = geo_module("shapely", f"reading the geometry of {name}")
    return shapely.from_wkb(cells.to_numpy(zero_copy_only=False), on_invalid="ignore")


def _vector(path: str, members: list[str], role: str, wanted: Any) -> Layer:
    pyogrio = geo_module("pyogrio", f"reading {path}")
    whole = os.path.abspath(path)
    try:
        sources = [f"/vsizip/{whole}/{member}" for member in members] or [whole]
        layers = [(source, str(name)) for source in sources for name, kind in pyogrio.list_layers(source) if kind]
        source, name = layers[_chosen_layer(path, [name for _, name in layers], role, wanted)]
        meta, cells = pyogrio.read_arrow(source, layer=name, return_fids=source.lower().endswith(".gpkg"))
    except (RuntimeError, OSError, UnicodeError, pa.ArrowException) as error:
        raise InputError(f"{path} cannot be read as a GIS layer: {str(error).split(';')[0]}") from None
    geometry = meta["geometry_name"] or "wkb_geometry"
    wkb, cells = cells[geometry], cells.drop_columns([geometry])
    return Layer(
        path,
        cells.column_names or ["feature"],
        cells.columns or [from_numpy(np.arange(1, len(wkb) + 1))],
        _feature,
        remarks=[f"layer {quoted(name)}"] * (len(layers) > 1),
        shapes=lambda: _from_wkb(path, wkb),
        crs=None if "undefined" in (meta["crs"] or "").lower()[:40] else meta["crs"],
        crs_assumed="json" in Path(source).suffix.lower(),
    )


def _chosen_layer(path: str, names: list[str], role: str, wanted: Any) -> int:
    """Without a name: the only layer, or the one that is called after its role."""
    if not names:
        raise InputError(f"{path} has no layer with a geometry, so there are no {role}")
    if wanted is None and len(names) == 1:
        return 0
    for name in role.split() if wanted is None else [str(wanted)]:
        for fold in (str, str.casefold):
            if len(found := [at for at, own in enumerate(names) if fold(own) == fold(name)]) == 1:
                if wanted is None and name != role.split()[0]:
                    notice(f"{path}: layer {quoted(name)} was taken as the {role}; {_LAYER_FLAGS[role]} names another")
                return found[0]
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    fault = "has several layers" if wanted is None else f"has no single layer {quoted(wanted)}"
    raise InputError(f"{path} {fault}; give {_LAYER_FLAGS[role]} with one of {', '.join(map(quoted, names))}")


def _geoparquet(path: str) -> Layer | None:
    if _start(path, 4) != b"PAR1":
        return None
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(path)
        described = json.loads((file.schema_arrow.metadata or {})[b"geo"])
        geometry = described["primary_column"]
        about, cells = described["columns"][geometry], file.read()
        stored, cells = cells[geometry], cells.drop_columns([geometry])
    except (KeyError, TypeError, ValueError, OSError, pa.ArrowException):
        return None  # The reader of tables takes it, or explains the fault.

    def shapes() -> Any:
        if (encoding := about.get("encoding", "WKB")) == "WKB":
            return _from_wkb(path, stored)
        if encoding != "point":
            raise InputError(f"{path} keeps its geometry as {quoted(encoding)}; save it with the encoding WKB")
        points = stored.combine_chunks()
        return np.column_stack(
            [to_numpy(axis.fill_null(np.nan)) for axis in getattr(points, "storage", points).flatten()[:2]]
        )

    columns = cells.columns or [from_numpy(np.arange(1, len(stored) + 1))]
    names, crs = column_names(cells.schema) or ["feature"], about.get("crs", "OGC:CRS84")
    return Layer(path, names, columns, lambda row: f"row {row + 1}", shapes=shapes, crs=crs, tabular=True)


def _geoframe(data: Any, role: str) -> Layer | None:
    frame = data if hasattr(data, "columns") else data.to_frame("geometry")
    try:
        shapes, crs = np.array(frame.geometry.array, object), frame.crs
    except AttributeError:  # No column is the active geometry.
        return None
    plain = frame.drop(columns=[name for name, kind in frame.dtypes.items() if str(kind) == "geometry"])
    table = frame_table(plain if len(plain.columns) else plain.assign(feature=np.arange(len(plain))))
    table.name = f"the {role}"
    return Layer(**vars(table), shapes=lambda: shapes, crs=crs, tabular=True)


def _raster(path: str, band: Any) -> Layer:
    """A row for the middle of each cell whose value is above 0."""
    rasterio = geo_module("rasterio", f"reading {path}")
    parts, count, negative, most = [], 0, 0, usable_memory() // _BYTES_PER_CELL
    try:
        with rasterio.open(os.path.abspath(path), driver="GTiff") as raster:
            band = "1" if band is None and raster.count == 1 else str(band)
            if not band.isdecimal() or not 1 <= int(band) <= raster.count:
                raise InputError(f"{path}: give --layer with the band that holds the people, from 1 to {raster.count}")
            to_ground, crs, width = raster.transform, raster.crs, raster.width
            if to_ground.is_identity and not crs:
                raise InputError(f"{path} is a picture with no position on the ground; give a GeoTIFF")
            scale, offset = raster.scales[int(band) - 1], raster.offsets[int(band) - 1]
            for _, window in raster.block_windows(int(band)):
                values = raster.read(int(band), window=window, masked=True).astype(np.float64) * scale + offset
                values = values.filled(0)
                rows, columns = np.nonzero(values > 0)
                parts.append(((rows + window.row_off) * width + columns + window.col_off, values[rows, columns]))
                count, negative = count + len(rows), negative + int((values < 0).sum())
                if count > most:
                    raise InputError(f"{path} has more than the {most:,} inhabited cells that fit in memory; clip it")
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{path} cannot be read as a GeoTIFF: {error}") from None
    if negative:
        notice(f"{path}: {negative:,} of the cells hold a negative number, and were taken as uninhabited")
    cells, people = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(cells)
    rows, columns = np.divmod(cells[order], width)
    middles = np.column_stack([columns + 0.5, rows + 0.5, np.ones(count)]) @ np.reshape(to_ground[:6], (2, 3)).T
    return Layer(
        path,
        ["population"],
        [from_numpy(people[order])],
        lambda at: f"row {rows[at] + 1}, column {columns[at] + 1}",
        remarks=["each inhabited cell, weighed by its value"],
        shapes=lambda: middles,
        crs=crs.to_wkt() if crs else None,
        weights="population",
    )
