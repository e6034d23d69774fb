"""Finding the coordinates in a table, and noticing when they cannot be what was meant."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from uniqcover.base.arrays import Floats
from uniqcover.base.masks import first_where
from uniqcover.errors import InputError, notice, option
from uniqcover.io.tables.table import Table
from uniqcover.sites.lengths import METRES, named_units
from uniqcover.sites.notation import read_degrees


def _in_units(*words: str) -> list[str]:
    return [f"{word} {unit}" for word in words for unit in METRES]


_USUAL = {
    "lat": (
        *("latitude", "lat", "lat deg", "latitude deg", "lat dd", "decimal latitude", "intptlat", "stop lat"),
        *("site lat", "site latitude", "gps lat", "gps latitude", "latitud", "breitengrad", "breite"),
    ),
    "lon": (
        *("longitude", "lon", "long", "lng", "lon deg", "longitude deg", "lon dd", "long dd", "decimal longitude"),
        *("intptlon", "intptlong", "stop lon", "site lon", "site longitude", "gps lon", "gps longitude", "longitud"),
        *("längengrad", "länge"),
    ),
    "x": ("x", "easting", "x coord", "x coordinate", "point x", "x m", *_in_units("x", "easting")),
    "y": ("y", "northing", "y coord", "y coordinate", "point y", "y m", *_in_units("y", "northing")),
}
SPHERE, PLANE = ("lat", "lon"), ("x", "y")
_MOST_DEGREES = 360
"""A radius above this is in no case an angle."""
_LARGEST = 1e100
"""Coordinates up to this size can be squared and summed without overflow."""
_OUTLIER_FACTOR, _OUTLIER_DEGREES = 8, 1.0
"""An outlier lies this many median distances, and degrees, from the middle. Less finds more swaps, and false ones."""


@dataclass(frozen=True)
class Axes:
    """Where a table has its two coordinates."""

    table: Table
    columns: tuple[int, int]
    named: bool
    """Whether the user named both."""

    def __str__(self) -> str:
        return " and ".join(map(self.table.label, self.columns))


def check_flags(tables: Sequence[Table], named: dict[str, list[str]], planar: bool | None) -> None:
    """Refuse columns of both kinds, or one that no table has."""
    on_sphere, on_plane = (any(named[axis] for axis in axes) for axes in (SPHERE, PLANE))
    if on_sphere and (on_plane or planar):
        raise InputError(
            f"give latitude and longitude ({option('lat_column')}, {option('lon_column')}) or x and y, not both"
        )
    for axis, names in named.items():
        for name in names:
            if all(named_column(table, name) is None for table in tables):
                tables[0].column(name, f"{axis}_column")


def find_axes(tables: Sequence[Table], named: dict[str, list[str]], planar: bool | None) -> tuple[list[Axes], bool]:
    """The coordinates of each table, and whether they are planar. The list is empty if the first table has none."""
    on_sphere, on_plane = (any(named[axis] for axis in axes) for axes in (SPHERE, PLANE))
    kinds = [PLANE] if on_plane or planar else [SPHERE] if on_sphere or planar is False else [SPHERE, PLANE]
    found = {kind: [axes_in(table, kind, named, first=table is tables[0]) for table in tables] for kind in kinds}
    for kind, all_axes in found.items():
        if all(all_axes):
            return [axes for axes in all_axes if axes], kind == PLANE
    for kind, all_axes in found.items():
        if all_axes[0]:
            lacking = tables[all_axes.index(None)]
            what, axes = ("x and y", PLANE) if kind == PLANE else ("latitude and longitude", SPHERE)
            raise InputError(
                f"{tables[0].name} has {what}, but none were found in {lacking.name}; name them with "
                f"{option(axes[0] + '_column')} and {option(axes[1] + '_column')}; {lacking.listing()}"
            )
    return [], False


def axes_in(table: Table, kind: tuple[str, str], named: dict[str, list[str]], first: bool) -> Axes | None:
    columns, by_user = [], True
    for axis in kind:
        own = [named_column(table, name) for name in named[axis][:: 1 if first else -1]]
        column = next((column for column in own if column is not None), None)
        by_user &= column is not None
        if (column := table.find(*_USUAL[axis]) if column is None else column) is None:
            return None
        columns.append(column)
    if columns[0] == columns[1]:
        raise InputError(f"{table.name}: column {table.label(columns[0])} cannot be both {kind[0]} and {kind[1]}")
    return Axes(table, (columns[0], columns[1]), by_user)


def named_column(table: Table, name: str) -> int | None:
    if table.find(name) is None and not (name.isdecimal() and 1 <= int(name) <= len(table.names)):
        return None
    return table.column(name, "")


def read_points(axes: Axes, planar: bool) -> Floats:
    """The coordinates of each row, checked."""
    table = axes.table
    if planar:
        points = np.column_stack([table.numbers(column) for column in axes.columns])
    else:
        points = np.column_stack(
            [read_degrees(table, axes.columns[0], "NS"), read_degrees(table, axes.columns[1], "EW")]
        )
    if (row := first_where(np.abs(points).max(axis=1) > _LARGEST)) is not None:
        raise InputError(f"{table.where(row)}: the coordinates are too large")
    if not planar:
        _check_range(axes, points)
        _check_outliers(axes, points)
    return points


def _check_range(axes: Axes, points: Floats) -> None:
    bad = np.flatnonzero((np.abs(points) > (90, 180)).any(axis=1))
    if not len(bad):
        return
    lat, lon = points[bad[0]]
    name, number, axis, most = ("latitude", lat, 0, 90) if abs(lat) > 90 else ("longitude", lon, 1, 180)
    if abs(lat) <= 180 and abs(lon) <= 90:
        remedy = (
            f"latitude and longitude look swapped; exchange them, or name them with {option('lat_column')} and "
            f"{option('lon_column')}"
        )
    elif abs(lat) <= 90 and 180 < lon <= 360:
        remedy = "if longitudes run from 0 to 360, subtract 360 from those above 180"
    else:
        remedy = f"give decimal degrees, or name planar coordinates with {option('x_column')} and {option('y_column')}"
    raise InputError(
        f"{axes.table.where(bad[0])}: the {name} {number:.15g} in column {axes.table.label(axes.columns[axis])} "
        f"is not between -{most} and {most}{_more_rows(len(bad))}; {remedy}"
    )


def _check_outliers(axes: Axes, points: Floats) -> None:
    """Swapped or zeroed coordinates are often in range, but far from all the others."""
    where = axes.table.where
    if (points[:, 0] < -60).all() and (np.abs(points[:, 1]) < 72).all() and not axes.named:
        notice(f"{where(0)}: this and every other row lie in Antarctica; latitude and longitude may be swapped")
    middle = np.median(points, axis=0)
    away = np.abs(points - middle).max(axis=1)
    far = away > max(_OUTLIER_DEGREES, _OUTLIER_FACTOR * np.median(away))
    zero = far & (points == 0).all(axis=1)
    if zero.any():
        rows = np.flatnonzero(zero)
        notice(f"{where(rows[0])}: the position 0, 0 is far from the rest and may mean missing{_more_rows(len(rows))}")
    rows = np.flatnonzero(far & ~zero)
    if not len(rows):
        return
    low, high = points[~far].min(axis=0), points[~far].max(axis=0)
    margin, turned = max(0.1, (high - low).max() / 2), points[rows, ::-1]
    swapped = ((low - margin <= turned) & (turned <= high + margin)).all(axis=1)
    swapped &= np.abs(turned - middle).max(axis=1) < away[rows] / 3
    if swapped.any():
        row = rows[swapped][0]
        message = (
            f"{where(row)}: latitude {points[row, 0]:.15g} and longitude {points[row, 1]:.15g} look swapped"
            f"{_more_rows(int(swapped.sum()))}: the place is far from the rest, and among them the other way round"
        )
        # Where other rows are far away too, this one may well be right.
        if swapped.all() and not axes.named:
            raise InputError(
                f"{message}; exchange them, or confirm them with {option('lat_column')} and {option('lon_column')}"
            )
        notice(message)


def check_degrees(axes: Axes, points: Floats, radius: float, has_unit: bool) -> None:
    """Mapping programs export longitude as X and latitude as Y, which must not pass for a plane."""
    x, y = (axes.table.names[column] for column in axes.columns)
    farthest = np.abs(points).max(axis=0)
    if axes.named or named_units(x) or farthest.max() > 180 or farthest.min() > 90 or not (points % 1).any():
        return
    extent = np.ptp(points, axis=0).max()
    far_from_origin = np.abs(points).max(axis=1).min() > extent  # A plane of the user's own tends to start at 0.
    lon, lat = (y, x) if farthest[1] > 90 else (x, y)
    start = f"{axes.table.name}: {axes} look like degrees"
    remedy = (
        f"if so give {option('lon_column', lon)} {option('lat_column', lat)}, "
        f"and if not, {option('x_column', x)} {option('y_column', y)}"
    )
    if radius > 2 * extent and (has_unit or far_from_origin or radius > _MOST_DEGREES):
        raise InputError(f"{start}, not metres; {remedy}")
    if far_from_origin or radius > extent:
        notice(f"{start}, but were read as a plane in {'metres' if has_unit else 'the unit of the radius'}; {remedy}")


def _more_rows(count: int) -> str:
    return f", as in {count - 1:,} more of the rows" if count > 1 else ""
