"""Today's network: which candidates exist, and the existing sites that are no candidates."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.base.arrays import Floats, Longs
from uniqcover.base.labels import Labels
from uniqcover.base.locations import local_path
from uniqcover.base.masks import first_where, is_series
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, option, quoted
from uniqcover.io.choice_files import ChoiceReader
from uniqcover.io.objects.conversion import is_frame
from uniqcover.io.tables.columns import filled, matching
from uniqcover.io.tables.table import Table
from uniqcover.sites.areas import in_degrees, service_areas
from uniqcover.sites.geometry import EARTH_RADIUS, unit_vectors
from uniqcover.sites.gis import open_layer
from uniqcover.sites.layers import Layer
from uniqcover.sites.locating import Located, has_positions
from uniqcover.sites.options import Reach, SitingOptions
from uniqcover.sites.places import Places
from uniqcover.sites.radii import read_radii
from uniqcover.sites.rows import PlaceRows
from uniqcover.sites.system import SiteSystem
from uniqcover.sites.tables import open_table, read_places

ROLE = "existing sites"
_YES = ("yes", "y", "true", "t", "1", "1.0", "x", "existing", "exists", "built", "active", "open")
_NO = ("no", "n", "false", "f", "0", "0.0", "candidate", "new", "proposed", "planned", "potential")
_SAME_PLACE = 1.0
"""Metres within which an existing site is a candidate's own spot. It absorbs rounding and a change of system."""


@dataclass(frozen=True)
class Sites:
    """The candidates and the existing sites, and how far each reaches."""

    places: Places
    rows: PlaceRows
    table: Any
    radii: Floats
    costs: Any
    areas: list[tuple[Any, Any]]
    """For each table in turn, its polygons and their reference system."""
    existing: Longs | None = None


def marked_rows(table: Table, name: Any) -> Floats:
    """1 for each row that the column marks, and 0 for the others."""
    column = table.column(str(name), "existing_column")
    cells = table.text(column)
    yes, no = (matching(cells, f"(?i)^({'|'.join(words).replace('.', '[.]')})$") for words in (_YES, _NO))
    if (row := first_where(~yes & ~no & filled(cells))) is not None:
        raise InputError(
            f"{table.where(row)}: {quoted(cells[int(row)].as_py())} in column {table.label(column)} does not say "
            "whether the site exists; write yes or no, 1 or 0, or existing or candidate"
        )
    return yes.astype(np.float64)


def existing_table(options: SitingOptions) -> Table | None:
    """The table of ``existing``, unless that is a bare list of ids or names."""
    given = options.network.existing
    table: Table | None = None
    if isinstance(given, str | os.PathLike):
        table, path = (
            open_layer(given, ROLE, options.network.existing_layer, options.tables.encoding),
            local_path(given) or given,
        )
        if table is None and (given == "-" or os.path.exists(path)) and not os.path.isfile(path):
            return open_table(given, ROLE, options)  # A pipe cannot be read again as a list.
        with suppress(InputError):  # A list of ids need not make a table.
            table = open_table(given, ROLE, options) if table is None else table
        if table is None or not has_positions(table, options.coordinates):
            return None
    elif hasattr(given, "geometry") or is_frame(given) or _is_table(given):
        table = open_table(given, ROLE, options, layer=options.network.existing_layer)
    if table is not None and not len(table):
        raise InputError(f"{table.name}: there are no rows, so there are no {ROLE}")
    return _without_clients(table) if isinstance(table, Layer) else table


def _is_table(given: Any) -> bool:
    if isinstance(given, Mapping):
        return any(np.ndim(column) for column in given.values())
    return not is_series(given) and isinstance(given, list | tuple | np.ndarray) and any(map(np.ndim, given[:1]))


def _without_clients(layer: Layer) -> Table:
    """A plan that was saved as GeoJSON lists its clients too."""
    if "kind" not in layer.names or "reached_by" not in layer.names:
        return layer
    return layer.only_rows(matching(layer.text(layer.names.index("kind")), "^site$"))


def named_sites(system: SiteSystem, table: Table | None, options: SitingOptions) -> Longs:
    """The candidates that ``existing`` names by id or by name. For a table, one for each row."""
    given, rows = options.network.existing, system.geography.site_rows
    if table is not None:
        return sites_of_rows(system, table)
    if isinstance(given, str | os.PathLike):
        try:
            given = ChoiceReader(system, options.tables.encoding, rows.is_name, "existing").read(os.fspath(given))
        except InputError as error:
            cure = f"{option('existing')} takes sites with coordinates, or candidates' ids"
            raise InputError(f"{error.marked}; {cure}") from None
    elif isinstance(given, list | tuple):
        rows.remark_on_numbers(given, "existing")
    return system.find(given, "existing")


def sites_of_rows(system: SiteSystem, table: Table) -> Longs:
    """The candidate that each row of a table of existing sites names."""
    column = table.find(*filter(None, [system.geography.site_rows.id_name]), "id", "site", "site id", "name")
    if column is None and len(table.names) > 1:
        raise InputError(f"{table.name}: no column of the candidates' ids or names was found; {table.listing()}")
    return SetSystem.locate(system, table.text(column or 0, required=True).to_pylist(), "existing")


def with_existing(sites: Sites, candidates: Table, table: Table, spot: Located, options: SitingOptions) -> Sites:
    """An existing site that is also a candidate is listed once. It costs nothing unless its own table says so."""

    def shared(given: Any) -> int | None:
        return None if given is None else table.find(candidates.names[candidates.column(str(given), "")])

    named, reach = options.attributes, options.reach
    ids, radius, cost = map(shared, (named.id_column, reach.radius_column, named.cost_column))
    today, by_id = read_places(table, ids, shared(named.name_column), spot.points), ids is not None
    radii, one_radius = np.full(len(table), np.nan), reach.radius if np.ndim(reach.radius) == 0 else None
    if radius is not None or one_radius is not None:
        given = Reach(one_radius, None if radius is None else table.names[radius])
        radii = read_radii(given, table, PlaceRows("site", today.ids), [spot.axes] if spot.planar else [], None).values
    if sites.areas:
        areas = service_areas(spot)
        theirs, ours = in_degrees(*sites.areas[0]), in_degrees(areas, spot.crs)
    else:
        theirs, ours = sites.radii, radii if radius is not None else np.full(len(table), np.nan)
    existing = _twins(sites.places, theirs, today, ours, spot.planar, by_id)
    further = np.flatnonzero(existing < 0)
    existing[further] = len(sites.radii) + np.arange(len(further))
    if len(further):
        if not sites.areas and np.isnan(radii[further]).any():
            raise InputError(
                f"{table.where(further[0])}: the existing site has no radius; give {option('radius')}, or give its "
                f"table the column that {option('radius_column')} names"
            )
        places, rows = _with_further(sites.places, sites.rows, today, further, by_id)
        sites = Sites(
            places,
            rows,
            with_further_rows(sites.table, table, further, rows.index),
            np.concatenate([sites.radii, radii[further]]),
            None if sites.costs is None else np.concatenate([sites.costs, np.zeros(len(further), sites.costs.dtype)]),
            [*sites.areas, (areas[further], spot.crs)] if sites.areas else [],
        )
    if sites.costs is not None:
        paid = np.zeros(len(table), sites.costs.dtype) if cost is None else table.amounts(cost, "cost")
        costs = sites.costs.astype(np.result_type(sites.costs, paid))
        costs[existing] = paid
        sites = replace(sites, costs=costs)
    return replace(sites, existing=existing)


def _twins(candidates: Places, theirs: Any, today: Places, ours: Any, planar: bool, by_id: bool) -> Longs:
    """For each existing site, the candidate that stands at its spot and has its radius or service area, or -1.

    ``theirs`` and ``ours`` hold the radii or the areas. A radius of NaN matches any.
    """
    from scipy.spatial import KDTree

    here, there = (
        places.points if planar else unit_vectors(np.asarray(places.points)) * EARTH_RADIUS
        for places in (candidates, today)
    )
    named = candidates.ids.positions(today.ids) if by_id else np.full(len(today.ids), -1)
    found, taken = np.full(len(today.ids), -1), set()
    for row, near in enumerate(KDTree(here).query_ball_point(there, 0 if planar else _SAME_PLACE)):
        for site in sorted(near, key=lambda site: (site != named[row], site)):
            if ours.dtype == object:
                same = ours[row].equals(theirs[site])
            else:
                same = np.isnan(ours[row]) or np.isclose(ours[row], theirs[site], rtol=1e-9, atol=0)
            if same and site not in taken:
                found[row] = site
                taken.add(site)
                break
    return found


def _with_further(
    candidates: Places, rows: PlaceRows, today: Places, further: Longs, by_id: bool
) -> tuple[Places, PlaceRows]:
    """The candidates, then the existing sites at the rows ``further``, with ids that no candidate has."""
    known, numbers = candidates.ids.stored, (further + 1).tolist()
    if isinstance(known, range):
        ids: Any = range(known.start, known.stop + len(further))
    else:
        ids = list(candidates.ids)
        used: set[Any] = {*ids, *(rows.whole.ids if rows.whole else ())}
        counted = all(isinstance(label, int) for label in ids)
        for label in today.ids.take(further) if by_id else [f"existing {number}" for number in numbers]:
            label = int(label) if counted and str(label).isdecimal() else label if counted else str(label)
            while label in used or (counted and not isinstance(label, int)):
                label = max(n for n in used if isinstance(n, int)) + 1 if counted else f"existing {label}"
            ids.append(label)
            used.add(label)
    own = today.names_at(further)
    names = Labels(
        candidates.names_at(range(len(known))) + [own[at] or f"existing {n}" for at, n in enumerate(numbers)]
    )
    assert candidates.points is not None and today.points is not None
    places = Places(Labels(ids), names, np.concatenate([candidates.points, today.points[further]]))
    index = rows.index
    if index is not None:
        import pandas as pd

        index = index.append(pd.Index([f"existing {number}" for number in numbers]))
    return places, rows.extended(places.ids, names, index)


def with_further_rows(own: Any, table: Table, further: Longs, index: Any) -> Any:
    """The user's table of sites, and below it what further sites have in columns of the same names."""
    found = {name: table.find(str(name)) for name in getattr(own, "column_names", None) or own.columns}
    cells = {name: pc.take(table.columns[at], further) for name, at in found.items() if at is not None}
    if hasattr(own, "iloc"):
        import pandas as pd

        below = pd.DataFrame({name: column.to_pylist() for name, column in cells.items()}, range(len(further)))
        return pd.concat([own, below]).set_axis(index)
    above, columns = own.to_arrow() if hasattr(own, "to_arrow") else own, []
    for name, column in zip(above.column_names, above.columns, strict=True):
        if name in cells and pa.types.is_integer(column.type) and _has_fractions(cells[name]):
            column = column.cast(pa.float64(), safe=False)
        below = pa.chunked_array([pa.nulls(len(further), column.type)])
        with suppress(KeyError, pa.ArrowException):
            below = cells[name].cast(column.type)
        columns.append(pa.chunked_array([*column.chunks, *getattr(below, "chunks", [below])]))
    joined = pa.Table.from_arrays(columns, names=above.column_names)
    return joined if above is own else type(own)(joined)


def _has_fractions(cells: Any) -> bool:
    return pa.types.is_floating(cells.type) and bool(pc.any(pc.less(pc.floor(cells), cells)).as_py())
