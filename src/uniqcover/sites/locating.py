"""Where each row of some tables stands, whichever way each table says so."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from uniqcover.base.arrays import Floats
from uniqcover.base.masks import first_where
from uniqcover.errors import InputError, notice, option
from uniqcover.io.tables.columns import from_numpy
from uniqcover.io.tables.table import Table
from uniqcover.sites.coordinates import PLANE, SPHERE, Axes, axes_in, check_flags, find_axes, named_column, read_points
from uniqcover.sites.layers import Layer, geo_module
from uniqcover.sites.notation import is_wkt, pair_column, read_wkt, split_pairs, wkt_column
from uniqcover.sites.options import Coordinates
from uniqcover.sites.projection import WGS84, checked_crs, crs_name, is_geographic, lacks_datum_shift, transformed

_POLYGONS = (3, 6)
"""Shapely's numbers for a polygon and a multipolygon."""


@dataclass(frozen=True)
class Located:
    """The positions of one table's rows."""

    axes: Axes
    points: Floats
    """Latitude and longitude, or x and y if there is no ``crs``."""
    source: str
    """Where they were read, in words."""
    crs: Any
    stored: Floats
    """As x and y in ``crs``."""
    outlines: Any = None
    """If some row is a polygon: the polygons in ``crs``, with None for the other rows."""

    @property
    def polygons(self) -> Any:
        """The outlines, if every row has one."""
        return None if self.outlines is None or any(shape is None for shape in self.outlines) else self.outlines

    @property
    def planar(self) -> bool:
        return self.crs is None


def has_positions(table: Table, options: Coordinates) -> bool:
    """Whether `locate` has anything to go by."""
    return (
        isinstance(table, Layer)
        or _one_column(table, options) is not None
        or any(axes_in(table, kind, options.axis_names, first=False) for kind in (SPHERE, PLANE))
        or wkt_column(table) is not None
        or pair_column(table) is not None
    )


def locate(tables: Sequence[Table], options: Coordinates, areas: Sequence[Table] = ()) -> list[Located]:
    """The list is empty if the first table has no positions. The tables of ``areas`` are wanted for their shapes."""
    check_flags(tables, options.axis_names, options.planar)
    crs = checked_crs(options.crs, option("crs"))
    if options.crs is not None and (crs is None or options.planar):
        raise InputError(f"{option('crs')} must be a geographic or projected system, and planar coordinates have none")
    special = [_special(table, options, crs, table is tables[0], any(table is t for t in areas)) for table in tables]
    if not any(special):
        axes, planar = find_axes(tables, options.axis_names, options.planar)
        found = [_plain(own, planar) for own in axes]
    else:
        found = [own or _alone(table, options, table is tables[0]) for own, table in zip(special, tables, strict=True)]
    if len({own.planar for own in found}) > 1:
        raise _unplaced(next(own for own in found if own.planar).axes.table)
    if crs is not None and found and not any(own.crs is crs for own in found):
        notice(f"{option('crs')} was not used, as each table has latitude and longitude or states its own system")
    return found


def locate_polygons(table: Table, options: Coordinates, planar: bool) -> Located | None:
    """A table of polygons beside places that are ``planar`` or not. None unless every row is a polygon."""
    if planar and isinstance(table, Layer) and table.crs and not table.crs_assumed and not options.planar:
        raise InputError(
            f"{table.name} is placed on the earth, but the clients have x and y in no stated reference system; give "
            f"the system with {option('crs')}, such as {option('crs', 'EPSG:2263')}"
        )
    unnamed = Coordinates(None, None, None, None, planar, options.crs)
    found = _special(table, unnamed, checked_crs(options.crs, option("crs")), False, True)
    if found is None or found.polygons is None:
        return None
    if found.planar and not planar:
        raise _unplaced(table)
    return found


def _unplaced(table: Table) -> InputError:
    return InputError(
        f"{table.name} has x and y in no stated reference system, but another table is placed on the "
        f"earth; give the system with {option('crs')}, such as {option('crs', 'EPSG:2263')}"
    )


def _plain(axes: Axes, planar: bool) -> Located:
    points = read_points(axes, planar)
    if planar:
        return Located(axes, points, f"x and y in {axes}", None, points)
    return Located(axes, points, f"latitude and longitude in {axes}", WGS84, points[:, ::-1])


def _columns(table: Table, options: Coordinates, first: bool) -> tuple[Axes | None, bool]:
    """The table's columns of coordinates, and whether they are x and y."""
    sphere, plane = (axes_in(table, kind, options.axis_names, first) for kind in (SPHERE, PLANE))
    return (plane, True) if options.planar or not sphere or (plane and plane.named) else (sphere, False)


def _alone(table: Table, options: Coordinates, first: bool) -> Located:
    axes, planar = _columns(table, options, first)
    if axes is None:
        raise no_coordinates(table)
    return _plain(axes, planar)


def no_coordinates(table: Table) -> InputError:
    return InputError(
        f"{table.name}: no coordinates were found; name them with {option('lat_column')} and {option('lon_column')}, "
        f"or with {option('x_column')} and {option('y_column')}; {table.listing()}"
    )


def _one_column(table: Table, options: Coordinates) -> int | None:
    """The column that the user named as both latitude and longitude, if its cells can be that."""
    lat, lon = ({named_column(table, name) for name in options.axis_names[axis]} - {None} for axis in SPHERE)
    for column in lat & lon:
        assert column is not None
        if is_wkt(table, column) or any(mark in table.text(column)[0].as_py() for mark in ",; "):
            return column
    return None


def _special(table: Table, options: Coordinates, crs: Any, first: bool, areas: bool) -> Located | None:
    """None for a table whose two columns of coordinates can be used as they stand."""
    one = _one_column(table, options)
    axes, planar = _columns(table, options, first) if one is None else (None, False)
    if isinstance(table, Layer) and one is None:
        stands_in = table.tabular and (not planar or table.crs is None or options.planar)
        if areas or not axes or not (axes.named or stands_in):
            shapes, own = table.shapes(), checked_crs(table.crs, table.name)
            if table.crs_assumed and own is WGS84 and crs is not None:
                own = None if not _in_degrees(_points(table, shapes, quiet=True)[0]) else own
            return _from_shapes(table, shapes, own or crs, "the geometry", options, areas)
        crs = crs or (checked_crs(table.crs, table.name) if planar and table.crs and not table.tabular else None)
    if areas or not axes:
        column = wkt_column(table) if one is None else one if is_wkt(table, one) else None
        if column is not None:
            shapes, stated = read_wkt(table, column)
            own = checked_crs(stated, table.name) or crs
            return _from_shapes(table, shapes, own, f"WKT in {table.label(column)}", options, areas)
    if not axes:
        if (column := pair_column(table) if one is None else one) is None:
            return None
        halves = Axes(split_pairs(table, column), (0, 1), one is not None)
        points = read_points(halves, False)
        return Located(halves, points, f"latitude and longitude in {table.label(column)}", WGS84, points[:, ::-1])
    if crs is None or not (planar or is_geographic(crs)):
        return None
    stored = read_points(axes, planar)
    return _placed(table, stored if planar else stored[:, ::-1], crs, str(axes))


def _in_degrees(stored: Floats, east: float = 180) -> bool:
    return bool(((stored >= (-180, -90)) & (stored <= (east, 90))).all())


def _points(table: Table, shapes: Any, quiet: bool = False) -> tuple[Floats, Any]:
    """A point in each shape, and any polygons among the shapes."""
    polygons = None
    if shapes.ndim == 1:
        shapely = geo_module("shapely", f"reading the shapes in {table.name}")
        kinds = shapely.get_type_id(shapes)
        inner = shapes.copy()
        inner[shapely.is_empty(inner)] = None
        inner[kinds > 0] = shapely.point_on_surface(inner[kinds > 0])
        inner[shapely.is_empty(inner)] = None
        areas = np.isin(kinds, _POLYGONS)
        spread = np.flatnonzero((kinds > 0) & ~areas)
        for row in spread[shapely.get_num_coordinates(shapes[spread]) > 1][: int(not quiet)]:
            notice(f"{table.where(row)}: a {shapes[row].geom_type} stands at one of its points, as do any others")
        polygons, shapes = (
            np.where(areas, shapes, None) if areas.any() else None,
            np.column_stack([shapely.get_x(inner), shapely.get_y(inner)]),
        )
    if (row := first_where(~np.isfinite(shapes).all(axis=1))) is not None:
        raise InputError(f"{table.where(row)}: the geometry is missing or damaged; mend it or remove the row")
    return shapes, polygons


def _from_shapes(table: Table, shapes: Any, crs: Any, what: str, options: Coordinates, areas: bool) -> Located:
    stored, polygons = _points(table, shapes)
    if options.planar:
        crs = None
    elif crs is None and _in_degrees(stored):
        crs = WGS84
        if isinstance(table, Layer):
            notice(
                f"{table.name} states no reference system and was read as degrees; if it is not, give {option('crs')}"
            )
    elif crs is None:
        notice(
            f"{table.name} states no reference system and was read as a plane; give {option('crs')} for ground "
            "distances"
        )
    return _placed(table, stored, crs, what, polygons)


def _placed(table: Table, stored: Floats, crs: Any, what: str, polygons: Any = None) -> Located:
    points = stored if crs is None else transformed(stored, crs)[:, ::-1].copy()
    if crs is not None:
        if (row := first_where(~(np.abs(points) <= (90, 360)).all(axis=1))) is not None:
            raise InputError(
                f"{table.where(row)}: x {stored[row, 0]:.15g} and y {stored[row, 1]:.15g} are no place in "
                f"{crs_name(crs)}; give the right reference system with {option('crs')}, or correct the one in the file"
            )
        if not is_geographic(crs) and _in_degrees(stored, east=360) and (stored % 1).any():
            notice(f"{table.name}: the coordinates look like degrees, but were read in {crs_name(crs)}")
        if lacks_datum_shift(stored, crs):
            notice(
                f"{table.name}: no shift from its datum to WGS 84 is known there, so none was made and positions may "
                "be off by 100 m or more; state the system by its EPSG code, or convert the file to WGS 84"
            )
        points[:, 1] -= 360 * np.round(points[:, 1] / 360)
    columns = [from_numpy(axis) for axis in points.T]
    axes = Axes(Table(table.name, list(PLANE if crs is None else SPHERE), columns, table.locate), (0, 1), True)
    return Located(axes, points, what if crs is None else f"{what} in {crs_name(crs)}", crs, stored, polygons)
