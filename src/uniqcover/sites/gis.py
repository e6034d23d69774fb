"""The way in to GIS inputs of every kind: vector files, GeoParquet, rasters and GeoDataFrames."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from uniqcover.base.locations import local_path
from uniqcover.errors import InputError, quoted
from uniqcover.io.objects.frames import frame_table
from uniqcover.io.tables.columns import from_numpy, to_numpy
from uniqcover.io.tables.loading import read_table
from uniqcover.sites.datasets import VECTORS, zipped_vectors
from uniqcover.sites.layers import LAYER_OPTIONS, Layer
from uniqcover.sites.misnamed import first_bytes, refuse_misnamed
from uniqcover.sites.rasters import read_raster
from uniqcover.sites.shapes import from_wkb
from uniqcover.sites.vectors import read_vector

_RASTERS = (".tif", ".tiff")


def open_layer(data: Any, role: str, layer: Any, encoding: str | None) -> Layer | None:
    """The layer that ``data`` is or names, or None if it is a plain table."""
    found = None
    if isinstance(data, str | os.PathLike):
        path = local_path(data) or os.fspath(data)
        suffix = Path(path).suffix.lower()
        if suffix in (*VECTORS, *_RASTERS) and not os.path.isfile(path):
            raise InputError(f"{path}: there is no such file; a GIS layer is read from a file on this computer")
        refuse_misnamed(path)
        if suffix in _RASTERS:
            return read_raster(path, layer)
        if suffix in VECTORS or zipped_vectors(path) or _is_geojson(path):
            return read_vector(path, role, layer, encoding)
        found = _geoparquet(path)
    elif any(kind.__name__ in ("GeoDataFrame", "GeoSeries") for kind in type(data).__mro__):
        found = _geoframe(data, role)
    if layer is not None:
        raise InputError(f"{LAYER_OPTIONS[role]} names a layer of a GIS file, but the {role} are a single table")
    return found


def _is_geojson(path: str) -> bool:
    return path.lower().endswith(".json") and b'"Feature' in first_bytes(path)


def _geoparquet(path: str) -> Layer | None:
    if first_bytes(path, 4) != b"PAR1":
        return None
    import pyarrow.parquet as pq

    try:
        with open(path, "rb") as file:
            schema = pq.read_schema(file)
        described = json.loads((schema.metadata or {})[b"geo"])
        geometry = described["primary_column"]
        about, place = dict(described["columns"][geometry]), schema.names.index(geometry)
    except (KeyError, TypeError, ValueError, OSError, RecursionError, pa.ArrowException):
        return None  # The reader of tables takes it, or explains the fault.
    table = read_table(path)
    names, columns = list(table.names), list(table.columns)
    stored = columns.pop(place)
    del names[place]

    def shapes() -> Any:
        if (encoding := about.get("encoding", "WKB")) == "WKB":
            return from_wkb(path, stored.to_numpy(zero_copy_only=False))
        if encoding != "point":
            raise InputError(f"{path} keeps its geometry as {quoted(encoding)}; save it with the encoding WKB")
        points = stored.combine_chunks()
        return np.column_stack(
            [to_numpy(axis.fill_null(np.nan)) for axis in getattr(points, "storage", points).flatten()[:2]]
        )

    columns, crs = columns or [from_numpy(np.arange(1, len(stored) + 1))], about.get("crs", "OGC:CRS84")
    return Layer(path, names or ["feature"], columns, table.locate, shapes=shapes, crs=crs, tabular=True)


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
