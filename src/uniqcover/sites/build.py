"""From the user's tables to the sets."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from uniqcover.base.amounts import aligned
from uniqcover.base.arrays import Floats, Longs
from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.io.amount_files import amounts_by_label
from uniqcover.io.element_table import ElementTable, column_segments
from uniqcover.io.tables.table import Table
from uniqcover.sites.areas import in_degrees, service_areas
from uniqcover.sites.boundary import Boundary
from uniqcover.sites.client_grid import remark_on_wide, split_clients
from uniqcover.sites.coordinates import Axes, check_degrees
from uniqcover.sites.description import in_words, sample_site
from uniqcover.sites.distances import DISTANCE_NAMES, Distances, Side, read_distances
from uniqcover.sites.existing import (
    Sites,
    existing_table,
    marked_rows,
    named_sites,
    with_existing,
)
from uniqcover.sites.filtering import Filter
from uniqcover.sites.interference import interference_radii
from uniqcover.sites.layers import Layer
from uniqcover.sites.locating import Located, has_positions, locate, no_coordinates
from uniqcover.sites.memberships import from_pairs, within_areas, within_radius
from uniqcover.sites.options import NO_RADIUS, Attributes, Reach, SitingOptions
from uniqcover.sites.places import Geography, Places
from uniqcover.sites.radii import Radii, read_length, read_radii
from uniqcover.sites.rasters import remark_on_highest
from uniqcover.sites.reach import pairs_nearer
from uniqcover.sites.rows import LEFT_OUT, PlaceRows
from uniqcover.sites.site_grid import with_grid
from uniqcover.sites.system import SiteSystem
from uniqcover.sites.tables import open_table, own_rows, read_places, read_rows, weight_like_column
from uniqcover.sites.times import in_table_unit


@dataclass(frozen=True)
class _PlaceTable:
    """The clients or the sites, with the table that describes them."""

    table: Table
    places: Places
    rows: PlaceRows
    data: Any
    """What the table was made from."""
    filter: Filter | None = None

    def per_place(self, numbers: Floats, kind: str) -> Floats:
        codes = self.rows.codes
        return numbers if codes is None else amounts_by_label(self.table, codes, numbers, self.places.ids, kind)

    def amounts(self, column: Any, kind: str) -> Floats | None:
        if column is None:
            return None
        return self.per_place(self.table.amounts(self.table.column(str(column), f"{kind}_column"), kind), kind)


def build(options: SitingOptions) -> SiteSystem:
    """The sets, and the places that they stand for."""
    client_table, site_table, distances = _tables(options)
    options, chosen = replace(options, reach=_settled(options.reach, distances)), None
    if client_table is not None:
        client_table, chosen = Filter.apply(client_table, options.tables.where)
    if isinstance(client_table, Layer) and client_table.weights is not None:
        remark_on_highest(client_table)
    today = existing_table(options)
    joins = today is not None and distances is None and has_positions(today, options.coordinates)
    own = [table for table in (client_table, site_table) if table is not None]
    by_area = not options.reach.has_radius and distances is None
    further = [today] if joins and today is not None else []
    options.check_grids(distances is not None)
    located = _locate([*own, *further], options, distances is None, [*own[-1:], *further] if by_area else [])
    spots = located[: len(own)]
    planar = bool(spots) and spots[0].planar
    plane = [found.axes for found in spots] if planar else []
    points: list[Any] = [found.points for found in spots] or [None]
    clients, candidates = _place_tables(options, client_table, site_table, distances, points, chosen)
    clients = replace(clients, rows=replace(clients.rows, role="client"))
    if options.reach.has_radius:
        measured = read_radii(options.reach, candidates.table, candidates.rows, plane, distances)
        if site_table is not None and distances is None and spots[-1].polygons is not None:
            notice(f"{site_table.name}: each polygon stands for a point inside it; with no radius it is a service area")
    elif by_area and any(found.polygons is None for found in located[len(own) - 1 :]):
        raise InputError(f"{NO_RADIUS}, or a polygon for every site")
    else:
        measured = Radii(np.full(len(candidates.places.ids), np.nan), not planar, False)
    sites = Sites(
        candidates.places,
        candidates.rows,
        own_rows(candidates.data, candidates.table),
        measured.values,
        candidates.amounts(options.attributes.cost_column, "cost"),
        [(service_areas(spots[-1]), spots[-1].crs)] if by_area else [],
    )
    if options.attributes.costs is not None:
        sites = replace(
            sites, costs=aligned(sites.rows.amounts(options.attributes.costs, "cost"), sites.places.ids, "cost")
        )
    if further:
        sites = with_existing(sites, candidates.table, further[0], located[-1], options)
    metric, grids = measured.metric, options.grids
    if planar and distances is None and not by_area and (measured.has_unit or not options.coordinates.planar):
        check_degrees(plane[0], np.concatenate(points), float(np.median(sites.radii)), measured.has_unit)
    elements, client_of = clients.places, None
    if grids.client_grid is not None:
        elements, client_of = split_clients(elements, spots[0], read_length(grids.client_grid, "client_grid", plane))
    elif distances is None and not by_area:
        remark_on_wide(spots[0], float(np.median(sites.radii)), metric)
    boundary = None if grids.within is None else _boundary(sites, options, planar)
    listed = len(sites.radii)
    if grids.site_grid is not None:
        sites = with_grid(sites, candidates.table, spots[-1], elements, plane, boundary, options)
    outer = pairs = None
    if (wider := options.reach.interference_radius) is not None:
        outer = interference_radii(wider, sites.radii, sites.places.ids, metric, plane, distances)
    if distances is not None:
        sets = _positions(distances.sites, candidates, "id_column")
        sets = sets if distances.filter is None else sets[distances.filter.kept]
        members = _positions(distances.clients, clients, "client_id_column")
        system, ways, pairs = from_pairs(distances, sets, members, elements, sites, outer, options.reach)
        source, as_metres = distances.description, measured.has_unit and not distances.lengths.units
    else:
        if by_area:
            system, ways = within_areas(spots[0], elements, sites, client_of is not None), None
        else:
            system, ways = within_radius(elements, sites, candidates.table, outer, planar, grids)
        source, as_metres = spots[0].source, planar and metric
    if as_metres:
        source += ", read as metres"
    if not system.n_memberships:
        check = (
            "the radius and its unit"
            if options.reach.has_radius
            else "the service areas"
            if by_area
            else option("threshold")
        )
        notice(f"no site reaches any client; check {check}")
    weights, weighed_by = _weights(clients, options.attributes)
    areas = np.concatenate([in_degrees(*part) for part in sites.areas]) if by_area else None
    discs, origins = distances is None and not by_area, (clients.rows, sites.rows, sites.table)
    geography = Geography(elements, sites.places, sites.radii, planar, metric, discs, weighed_by, *origins, areas)
    siting = SiteSystem(system.replace(costs=sites.costs), geography)
    siting.client_of, siting.listed_pairs = client_of, pairs
    _describe_clients(siting, clients, distances, options.attributes.by)
    siting = siting.replace(
        weights=np.ones(len(clients.places.ids)) if weights is None and grids.client_grid else weights
    )
    if ways is not None:
        siting.interference = ("margin" if outer is None else "interference_radius", ways)
    _set_rules(siting, candidates, sites.existing, today, plane, options)
    if boundary is not None:
        assert sites.places.points is not None
        siting.outside = boundary.outside(sites.places.points, siting.existing, listed)
    remarks = dict.fromkeys(remark for table in (clients.table, candidates.table) for remark in table.remarks)
    remarks |= {f"ids are row numbers, not column {quoted(name)}": None for name in sites.rows.confusable_columns[:1]}
    siting.clients_are_candidates = site_table is None and distances is None and not by_area and not grids.site_grid
    siting.unused_weights = None if weighed_by else weight_like_column(clients.table)
    siting.description = (
        f"{in_words(siting, options.reach, outer, siting.n_sets - listed)} ({'; '.join([source, *remarks])})"
    )
    if distances is not None and None in (options.reach.site_column, options.reach.client_column):
        siting.sample = sample_site(siting)
    return siting


def _settled(given: Reach, distances: Distances | None) -> Reach:
    """The options with what only the table of pairs can tell: the unit of a time, and which way a threshold goes."""
    times, threshold = (None, None) if distances is None else (distances.lengths, distances.threshold)
    return replace(
        given,
        radius=in_table_unit(given.radius, "radius", times),
        interference_radius=in_table_unit(given.interference_radius, "interference_radius", times),
        threshold=threshold,
    )


def _boundary(sites: Sites, options: SitingOptions, planar: bool) -> Boundary:
    if sites.places.points is None:
        raise _needs_coordinates("within")
    return Boundary.read(options, planar)


def _needs_coordinates(keyword: str) -> InputError:
    return InputError(
        f"{option(keyword)} needs the sites' coordinates; give tables of the clients and of {option('sites')}"
    )


def _weights(clients: _PlaceTable, given: Attributes) -> tuple[Floats | None, str | None]:
    """The weights in the clients' table, and the name of their column."""
    table, column = clients.table, given.weight_column
    if column is None and given.weights is None:
        column = table.weights if isinstance(table, Layer) else None
    if column is None:
        return None, None
    return clients.amounts(column, "weight"), table.names[table.column(str(column), "")]


def _describe_clients(siting: SiteSystem, clients: _PlaceTable, distances: Distances | None, by: Any) -> None:
    """Keep the clients' own columns, and read that of their segments."""
    table, owners = clients.table, clients.rows.codes
    used: tuple[int, ...] = ()
    if distances is not None and owners is not None:
        used = (distances.sites.column, distances.clients.column, distances.lengths.column)
    siting.element_table = ElementTable.of(table, (at for at in range(len(table.names)) if at not in used), owners)
    if by is not None:
        segments = column_segments(table, table.column(str(by), "by"), owners, clients.places.ids, "client")
        siting.segments = segments.of_parts(siting.client_of)


def _set_rules(
    siting: SiteSystem,
    candidates: _PlaceTable,
    existing: Longs | None,
    today: Table | None,
    plane: list[Axes],
    options: SitingOptions,
) -> None:
    """Which sites exist, how many of them may close, and which pairs are too near."""
    if existing is None and options.network.existing is not None:
        existing = named_sites(siting, today, options)
    if today is not None and existing is not None:
        siting.existing_rows = (today.name, own_rows(None, today), existing)
    if options.network.existing_column is not None:
        marks = candidates.per_place(marked_rows(candidates.table, options.network.existing_column), "existing mark")
        existing = np.flatnonzero(marks) if existing is None else np.union1d(existing, np.flatnonzero(marks))
        if (chosen := candidates.filter) is not None:
            with suppress(InputError):  # Rows that were left out need not be sound.
                if lost := int(marked_rows(chosen.whole, options.network.existing_column)[~chosen.kept].sum()):
                    notice(f"an existing site is missing from the plan ({lost:,} in all), as {LEFT_OUT}")
    if existing is not None:
        if not len(existing):
            notice("no site is marked as existing")
        siting.existing = np.unique(existing).astype(np.int64)
        siting.relocate = options.network.most_closed(len(siting.existing))
    if options.network.min_spacing is not None:
        if (points := siting.geography.sites.points) is None:
            raise _needs_coordinates("min_spacing")
        spacing = read_length(options.network.min_spacing, "min_spacing", plane)
        pairs = pairs_nearer(points, spacing, siting.geography.planar)
        pairs = pairs if existing is None else pairs[~np.isin(pairs, existing).all(axis=1)]
        siting.too_near = pairs if len(pairs) else None


def _tables(options: SitingOptions) -> tuple[Table | None, Table | None, Distances | None]:
    clients = sites = pairs = None
    tables, given = options.tables, options.reach
    if tables.clients is not None:
        clients = open_table(tables.clients, "clients", options, tables.sheet, tables.layer)
    if tables.sites is not None:
        sites = open_table(tables.sites, "sites", options, tables.site_sheet, tables.site_layer)
    columns = (given.site_column, given.client_column, given.distance_column)
    if given.pairs is not None:
        pairs = open_table(given.pairs, "distances", options, tables.sheet if clients is None else None)
    elif clients is not None and (
        any(column is not None for column in columns)
        or (clients.find(*DISTANCE_NAMES) is not None and not has_positions(clients, options.coordinates))
    ):
        clients, pairs = None, clients
    if pairs is not None and given.signal is None and not given.has_radius:
        raise InputError(NO_RADIUS)
    return clients, sites, None if pairs is None else read_distances(pairs, options, sites, clients)


def _locate(tables: list[Table], options: SitingOptions, needed: bool, areas: list[Table]) -> list[Located]:
    """Beside distances, positions serve only the map and the spacing."""
    if not needed and (options.tables.clients is None or options.reach.pairs is None or not tables):
        return []
    if (
        not needed
        and not any(options.coordinates.axis_names.values())
        and not all(has_positions(t, options.coordinates) for t in tables)
    ):
        return []
    shaped = areas if options.grids.client_grid is None else [tables[0], *areas]
    if not (located := locate(tables, options.coordinates, shaped)) and needed:
        raise InputError(NO_RADIUS) if areas else no_coordinates(tables[0])
    return located


def _place_tables(
    options: SitingOptions,
    clients: Table | None,
    sites: Table | None,
    distances: Distances | None,
    points: list[Any],
    chosen: Filter | None,
) -> tuple[_PlaceTable, _PlaceTable]:
    tables, given = options.tables, options.attributes

    def from_table(table: Table, id_column: Any, keyword: str, name_column: Any, where: Floats | None) -> _PlaceTable:
        ids = None if id_column is None else table.column(str(id_column), keyword)
        names = None if name_column is None else table.column(str(name_column), "name_column")
        data = tables.sites if table is sites else tables.clients
        if table is sites or chosen is None:
            places = read_places(table, ids, names, where)
            return _PlaceTable(table, places, read_rows("site", table, places, ids, data), data)
        places, own = read_places(table, ids, names, where, chosen.kept), chosen.of(data)
        rows = chosen.placed(read_rows("site", table, places, ids, own), ids, names, data)
        return _PlaceTable(table, places, rows, own, chosen)

    def from_distances(side: Side, chosen: Filter | None = None) -> _PlaceTable:
        places, data = Places(side.ids), tables.clients if options.reach.pairs is None else options.reach.pairs
        if chosen is None:
            rows = read_rows("site", side.table, places, side.column, data, side.codes)
            return _PlaceTable(side.table, places, rows, data)
        everyone = Side.of(chosen.whole, side.column, required=False)
        whole = read_rows("client", chosen.whole, Places(everyone.ids), side.column, data, everyone.codes)
        rows = read_rows("site", side.table, places, side.column, None, side.codes)
        return _PlaceTable(side.table, places, replace(rows, whole=whole, kept=everyone.ids.positions(side.ids)), None)

    if (table := clients if sites is None else sites) is not None:
        candidates = from_table(table, given.id_column, "id_column", given.name_column, points[-1])
    else:
        assert distances is not None
        for keyword, column in (("id_column", given.id_column), ("name_column", given.name_column)):
            if column is not None:
                raise InputError(
                    f"{option(keyword)} needs a table of {option('sites')}; a distance table names them in "
                    f"{option('site_column')}"
                )
        candidates = from_distances(distances.sites)
    if clients is None:
        assert distances is not None
        if given.client_id_column is not None:
            raise InputError(
                f"{option('client_id_column')} needs a table of clients; a distance table has {option('client_column')}"
            )
        return from_distances(distances.clients, distances.filter), candidates
    if sites is None:
        served = candidates
        if given.client_id_column is not None:
            served = from_table(clients, given.client_id_column, "client_id_column", None, points[0])
        known = [(own.rows.whole or own.rows).ids for own in (candidates, served)]
        if distances is not None and all((ids.positions(distances.sites.ids) < 0).all() for ids in known):
            return served, from_distances(distances.sites)  # No site of the pairs is a client.
        return served, candidates
    if given.client_id_column is None and not str(given.id_column or 0).isdecimal():
        with suppress(InputError):  # The sites' column of ids serves the clients too, if they have it and it can.
            return from_table(clients, given.id_column, "id_column", None, points[0]), candidates
    return from_table(clients, given.client_id_column, "client_id_column", None, points[0]), candidates


def _positions(side: Side, known: _PlaceTable, keyword: str) -> Any:
    """For each row of a table of pairs, where its site or its client stands, or -1 if ``where`` left it out."""
    if known.rows.codes is not None:
        return side.codes
    known.rows.remark_on_numbers(side.ids, side.table.name)
    return side.positions_in(known.rows, known.table.name, keyword)
