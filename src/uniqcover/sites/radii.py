"""Each site's radius, in the unit of the coordinates or distances that it is compared with."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from uniqcover.base.arrays import Floats
from uniqcover.base.masks import first_where, is_series
from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.sites.coordinates import Axes
from uniqcover.sites.distances import Distances
from uniqcover.sites.lengths import (
    FOOT,
    KILOMETRE,
    METRES,
    MILE,
    YARD,
    Lengths,
    column_lengths,
    column_unit,
    name_words,
    named_units,
    parse_length,
)
from uniqcover.sites.options import Reach
from uniqcover.sites.rows import PlaceRows


@dataclass(frozen=True)
class Radii:
    """The radii, and what they are measured in."""

    values: Floats
    metric: bool
    """Whether they are in metres."""
    has_unit: bool
    """Whether the user gave any of them a unit."""


@dataclass(frozen=True)
class _Scale:
    """How the coordinates or the distances are measured."""

    metric: bool = False
    """Whether they are known to be metres, or have been converted to metres."""
    unit: float = 1.0
    """The metres in one of their numbers, if they are not `metric`."""
    bare: float = 1.0
    """The metres in a radius of 1 that has no unit, if they are."""
    usual: bool = True
    """Whether they were written in no unit but metres."""


def read_radii(options: Reach, table: Any, rows: PlaceRows, plane: list[Axes], distances: Distances | None) -> Radii:
    """From ``radius`` and the column of ``table``. ``plane`` is empty unless the coordinates are planar."""
    count, lengths = len(rows.ids), None
    given, unit = _given(options, rows)
    own = np.full(count, np.nan)
    if options.radius_column is not None:
        column = table.column(str(options.radius_column), "radius_column")
        lengths = column_lengths(table, column, "radius", required=options.radius is None)
        own = _per_site(lengths, rows)
    filled = np.isnan(own)
    if (site := first_where(filled & np.isnan(given))) is not None:
        raise InputError(f"the radius is missing for site {quoted(rows.ids[site])}; give one for each site")
    units = {*(lengths.units if lengths else ()), *([unit] if unit and filled.any() else [])}
    scale = _scale(plane, distances)
    metric = scale.metric or (bool(units or unit) and scale.unit == 1)
    usual = scale.usual and units <= {1.0}
    if metric and not unit and filled.any():
        _remark_on_bare(options.radius, scale.bare, usual)
    if metric and lengths and not lengths.units and scale.bare == 1:
        lengths.take_as_metres(scale.usual)
    elif metric and lengths and not lengths.units:
        notice(f"{table.name}: column {table.label(lengths.column)} was read in the unit of the distances")
    if metric and distances and not scale.metric:
        distances.lengths.take_as_metres(usual=not units & {FOOT, YARD})
    if plane and not distances and units & {FOOT, YARD} and not any(map(_axis_units, plane)):
        notice(f"{plane[0].table.name}: {plane[0]} were read as metres; if they are feet, end their names in _ft")
    given = given / scale.unit if unit else given * scale.bare
    own = own / scale.unit if lengths and lengths.units else own * scale.bare
    return Radii(np.where(filled, given, own), metric, bool(units or unit))


def _given(options: Reach, rows: PlaceRows) -> tuple[Floats, float | None]:
    """The argument ``radius`` for each site, with NaN for none, and its unit."""
    radius, count = rows.narrowed(options.radius), len(rows.ids)
    if np.ndim(radius) == 0:
        length, unit = (np.nan, None) if radius is None else parse_length(radius)
        return np.full(count, length), unit
    numbers, found = rows.align(radius, "radius") if is_series(radius) else (np.asarray(radius), np.ones(count, bool))
    if (
        numbers.dtype.kind not in "iuf"
        or numbers.shape != (count,)
        or not (np.isfinite(numbers) & (numbers >= 0))[found].all()
    ):
        raise InputError(f"the radius must be one length, or {count:,} numbers of 0 or more in site order")
    return np.where(found, numbers.astype(np.float64), np.nan), None


def _per_site(column: Lengths, rows: PlaceRows) -> Floats:
    radii, own = np.full(len(rows.ids), np.nan), column.values
    codes = np.arange(len(own)) if rows.codes is None else rows.codes
    present = np.flatnonzero(~np.isnan(own))
    radii[codes[present]] = own[present]
    if (at := first_where(radii[codes[present]] != own[present])) is not None:
        row = present[at]
        raise InputError(f"{column.table.where(row)}: site {quoted(rows.ids[codes[row]])} has another radius below")
    return radii


def _distance_scale(lengths: Lengths) -> _Scale:
    """A bare radius is in the unit that the column names, but in metres if the name ends in km or mi."""
    name = lengths.table.names[lengths.column]
    last = METRES.get("".join(name_words(name)[-1:]))
    named = lengths.units if lengths.units == named_units(name).keys() and last not in (KILOMETRE, MILE) else ()
    return _Scale(bool(lengths.units), bare=next(iter(named), 1.0), usual=lengths.units <= {1.0})


def _axis_units(axes: Axes) -> set[float]:
    return {unit for column in axes.columns if (unit := column_unit(axes.table, column))}


def read_length(
    given: Any, keyword: str, plane: list[Axes], distances: Distances | None = None, metric: bool = False
) -> float:
    """The length of an option in the unit of the ``distances``, or else of planar coordinates, or else in metres.

    ``metric`` says whether the radii have already made the distances metres.
    """
    length, unit = parse_length(given, option(keyword))
    scale = _scale(plane, distances)
    if unit is None and scale.metric and length and (isinstance(given, str) or not scale.usual):
        read = "as metres" if scale.bare == 1 else "in the unit of the distances"
        notice(f"{option(keyword)} {given} has no unit and was read {read}; add one, such as m, km or mi")
    if unit and distances and not metric:
        raise InputError(f"{option(keyword)} has a unit, but the radius and the distances have none; leave it out")
    return length / scale.unit if unit else length * scale.bare


def default_radius(given: Any, plane: list[Axes]) -> float:
    """The radius of a site that has none of its own, in the unit of the coordinates."""
    length, unit = parse_length(given)
    return length / _scale(plane, None).unit if unit else length


def _scale(plane: list[Axes], distances: Distances | None) -> _Scale:
    return _distance_scale(distances.lengths) if distances else _plane_scale(plane) if plane else _Scale(True)


def _plane_scale(plane: list[Axes]) -> _Scale:
    units = set().union(*map(_axis_units, plane))
    if len(units) > 1:
        columns = "; ".join(f"{axes.table.name} has {axes}" for axes in plane)
        raise InputError(f"the coordinates are in different units ({columns}); convert them to one")
    return _Scale(unit=next(iter(units), 1.0))


def _remark_on_bare(radius: Any, bare: float, usual: bool) -> None:
    """A number from Python is metres by the documented rule, so it gets a notice only beside another unit."""
    read = "as metres" if bare == 1 else "in the unit of the distances"
    name = getattr(radius, "name", None)
    if isinstance(name, str) and named_units(name).keys() - {bare}:  # Arithmetic keeps a name, so it proves nothing.
        notice(
            f"the radii {quoted(name)} were read {read}; to use the unit in the name, give {option('radius_column')} "
            "instead"
        )
    elif np.ndim(radius) > 0 and not usual:
        notice(f"the radii have no unit and were read {read}")
    elif isinstance(radius, str) or not usual:
        notice(f"the radius {radius} has no unit and was read {read}; add one, such as m, km or mi")
