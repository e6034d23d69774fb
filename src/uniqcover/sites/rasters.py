"""A population raster as a layer of clients."""

import math
import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from uniqcover.errors import InputError, notice, option
from uniqcover.io import limits
from uniqcover.io.tables.columns import from_numpy
from uniqcover.sites.layers import Layer, geo_module
from uniqcover.sites.reach import usable_memory

_BYTES_PER_CELL = 400
"""What an inhabited cell costs as a client, up to the end of a solve."""
_LARGEST_BLOCK = 256 * 2**20
"""Bytes in one tile or strip, which GDAL unpacks whole."""
_WINDOW_SIDE = 1024
"""About its square is the number of cells read at once. More save calls and cost memory."""
_FILL_FLOAT = 1e19
"""Floats from here up are no counts. Tools fill empty cells with 1e20, 9.97e36 or the largest float."""
_USUAL_MARKS = (*(2**bits - 1 for bits in (8, 15, 16, 31, 32)), *(10**digits - 1 for digits in range(3, 10)))
"""Values that often stand for no data, but may be counts."""


def read_raster(path: str, band: Any) -> Layer:
    """A row for the middle of each cell whose value is above 0."""
    rasterio = geo_module("rasterio", f"reading {path}")
    parts, count, negative, most = [], 0, 0, usable_memory() // _BYTES_PER_CELL
    marked, mark = 0, 0
    try:
        with rasterio.open(os.path.abspath(path), driver="GTiff") as raster:
            band = "1" if band is None and raster.count == 1 else str(band)
            if not band.isdecimal() or not 1 <= int(band) <= raster.count:
                raise InputError(
                    f"{path}: give {option('layer')} with the band that holds the people, from 1 to {raster.count}"
                )
            to_ground, crs, width = raster.transform, raster.crs, raster.width
            if to_ground.is_identity and not crs:
                raise InputError(f"{path} is a picture with no position on the ground; give a GeoTIFF")
            scale, offset = raster.scales[int(band) - 1], raster.offsets[int(band) - 1]
            _check_size(path, raster)
            for top, left, window in _windows(raster):
                stored = raster.read(int(band), window=window, masked=True)
                if raster.nodata is None and (empty := _undeclared(stored.filled(0))).any():
                    marked, mark = marked + int(empty.sum()), stored[empty][0]
                    stored[empty] = np.ma.masked
                values = (stored.astype(np.float64) * scale + offset).filled(0)
                rows, columns = np.nonzero(values > 0)
                parts.append(((rows + top) * width + columns + left, values[rows, columns]))
                count, negative = count + len(rows), negative + int((values < 0).sum())
                if count > most:
                    raise InputError(f"{path} has more than the {most:,} inhabited cells that fit in memory; clip it")
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{path} cannot be read as a GeoTIFF: {error.__cause__ or error}") from None
    if marked:
        notice(
            f"{path} declares no no-data value, but {marked:,} of the cells hold {mark:.10g}, which usually is one; "
            "they were taken as uninhabited. To count them, declare another, as with gdal_edit -a_nodata 0"
        )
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


def _undeclared(values: Any) -> Any:
    """Which cells hold the top of their type. That of a byte may well be a count."""
    if values.dtype.kind == "f":
        return values.astype(np.float64) >= _FILL_FLOAT
    if values.dtype.kind in "iu" and values.dtype.itemsize > 1:
        return values == np.iinfo(values.dtype).max
    return np.zeros(values.shape, np.bool_)


def remark_on_highest(cells: Layer) -> None:
    """Say so if the highest value that is left in a raster looks like a no-data value."""
    people = cells.numbers(0)
    if (top := people.max()) in _USUAL_MARKS and people.min() < top:
        notice(
            f"{cells.name}: {int((people == top).sum()):,} of the cells hold {top:.0f} and were counted; if that is a "
            f"no-data value, leave them out with {option('where', f'{cells.weights}<{top:.0f}')}"
        )


def _check_size(path: str, raster: Any) -> None:
    """Refuse from the header alone. A real raster may have very many cells, but then its file is large too."""
    cells, cell_size = raster.width * raster.height, np.dtype(raster.dtypes[0]).itemsize
    if cells > limits.MOST_CELLS and cells * cell_size > limits.HIGHEST_RATIO * os.path.getsize(path):
        raise InputError(
            f"{path} declares {cells:,} cells, which unpack to more than the limit of {limits.HIGHEST_RATIO:,} "
            "times its size; clip it"
        )
    bands = raster.count if raster.profile.get("interleave") == "pixel" else 1
    if math.prod(raster.block_shapes[0]) * cell_size * bands > _LARGEST_BLOCK:
        raise InputError(
            f"{path} is stored in blocks larger than the limit of {_LARGEST_BLOCK / 2**20:g} MiB; "
            "save it in tiles, as with gdal_translate -co TILED=YES"
        )


def _windows(raster: Any) -> Iterator[tuple[int, int, Any]]:
    """The first row and column of each part, and its ranges of both. The parts of one block come together."""
    block_width = raster.block_shapes[0][1]
    width = block_width * max(1, _WINDOW_SIDE // block_width)
    height = max(1, _WINDOW_SIDE**2 // width)
    for left in range(0, raster.width, width):
        for top in range(0, raster.height, height):
            yield top, left, ((top, min(top + height, raster.height)), (left, min(left + width, raster.width)))
