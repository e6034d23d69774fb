"""From the user's tables to the sets."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from uniqcover.arrays import Floats
from uniqcover.errors import InputError, notice, quoted
from uniqcover.instance import Instance
from uniqcover.readers.amounts import spread
from uniqcover.readers.table import Table
from uniqcover.result import counted
from uniqcover.sites.coordinates import Axes, find_axes, read_points
from uniqcover.sites.distances import DISTANCE_NAMES, Distances, Side, read_distances
from uniqcover.sites.lengths import column_lengths, parse_length, shown_length
from uniqcover.sites.places import Ground, Places
from uniqcover.sites.reach import reach
from uniqcover.sites.request import Request
from uniqcover.sites.tables import open_table, read_places


@dataclass(frozen=True)
class _Party:
    """The clients or the sites, with the table that describes them."""

    table: Table
    places: Places
    codes: Any = None
    """For a distance table, whose rows repeat the places: the place of each row."""

    def per_place(self, numbers: Floats, kind: str) -> Floats:
        return numbers if self.codes is None else spread(self.table, self.codes, numbers, self.places.ids, kind)

    def amounts(self, column: Any, kind: str) -> Floats | None:
        if column is None:
            return None
        return self.per_place(self.table.amounts(self.table.column(str(column), f"--{kind}-column"), kind), kind)


def build(request: Request) -> tuple[Instance, Ground]:
    """The sets, and the places that they stand for."""
    if request.radius is None and request.radius_column is None:
        raise InputError("say how far a site reaches: give --radius, such as 2km, or --radius-column")
    if request.radius is not None and np.ndim(request.radius) == 0:
        parse_length(request.radius)
    client_table, site_table, distances = _tables(request)
    own = [table for table in (client_table, site_table) if table is not None]
    axes, planar = _axes(own, request, needed=distances is None) if client_table is not None else ([], False)
    points: list[Any] = [read_points(found, planar) for found in axes] or [None]
    clients, sites = _parties(request, client_table, site_table, distances, points)
    radii, has_unit = _radii(request, sites)
    weights, costs = clients.amounts(request.weight_column, "weight"), sites.amounts(request.cost_column, "cost")
    metric = has_unit or (not planar if distances is None else distances.metric)
    if metric and not has_unit and isinstance(request.radius, str):
        notice(f"the radius {request.radius} has no unit and was read as metres; add m, km or mi")
    if distances is not None:
        instance = _within_distance(distances, clients, sites, radii)
        source = distances.description + ", read as metres" * (metric and not distances.metric)
    else:
        instance = _within_radius(axes, clients, sites, radii, planar, has_unit)
        source = (
            f"x and y in {axes[0]}{', read as metres' * metric}" if planar else f"latitude and longitude in {axes[0]}"
        )
    if not instance.n_memberships:
        notice("no site reaches any client; check the radius and its unit")
    weighed_by = None if weights is None else clients.table.names[clients.table.column(str(request.weight_column), "")]
    ground = Ground(clients.places, sites.places, radii, planar, metric, distances is None, weighed_by)
    remarks = dict.fromkeys(remark for party in (clients, sites) for remark in party.table.remarks)
    counts = f"{counted(instance.n_elements, 'client')}, {counted(instance.n_sets, 'candidate site')}"
    reaches = " to ".join(dict.fromkeys(shown_length(radius, metric) for radius in (radii.min(), radii.max())))
    description = f"{counts}, radius {reaches} ({'; '.join([source, *remarks])})"
    return instance._with(weights=weights, costs=costs, description=description), ground


def _tables(request: Request) -> tuple[Table | None, Table | None, Distances | None]:
    clients = sites = pairs = None
    if request.clients is None and request.distances is None:
        raise InputError("give a table of clients with their coordinates, or a table of --distances")
    if request.site_sheet is not None and request.sites is None:
        raise InputError("--site-sheet needs --sites, which may name the same workbook as the clients")
    if request.clients is not None:
        clients = open_table(request.clients, "clients", request, request.sheet)
    if request.sites is not None:
        sites = open_table(request.sites, "sites", request, request.site_sheet)
    columns = (request.site_column, request.client_column, request.distance_column)
    if request.distances is not None:
        pairs = open_table(request.distances, "distances", request, request.sheet if clients is None else None)
    elif clients is not None and (
        any(column is not None for column in columns)
        or (clients.find(*DISTANCE_NAMES) is not None and not _axes([clients], request, needed=False)[0])
    ):
        clients, pairs = None, clients
    return clients, sites, None if pairs is None else read_distances(pairs, *columns)


def _axes(tables: list[Table], request: Request, needed: bool) -> tuple[list[Axes], bool]:
    try:
        axes, planar = find_axes(tables, request.axis_names, request.planar)
    except InputError:
        if needed or any(request.axis_names.values()):
            raise
        return [], False
    if needed and not axes:
        raise InputError(
            f"{tables[0].name}: no coordinates were found; name them with --lat-column and --lon-column, or with "
            f"--x-column and --y-column; {tables[0].listing()}"
        )
    return axes, planar


def _parties(
    request: Request, clients: Table | None, sites: Table | None, distances: Distances | None, points: list[Any]
) -> tuple[_Party, _Party]:
    def party(table: Table, id_column: Any, flag: str, name_column: Any, where: Floats | None) -> _Party:
        ids = None if id_column is None else table.column(str(id_column), flag)
        names = None if name_column is None else table.column(str(name_column), "--name-column")
        return _Party(table, read_places(table, ids, names, where))

    def listed(side: Side) -> _Party:
        return _Party(side.table, Places(side.ids), side.codes)

    if (table := clients if sites is None else sites) is not None:
        site_party = party(table, request.id_column, "--id-column", request.name_column, points[-1])
    else:
        assert distances is not None
        for flag, column in (("--id-column", request.id_column), ("--name-column", request.name_column)):
            if column is not None:
                raise InputError(f"{flag} needs a table of --sites; a distance table names them in --site-column")
        site_party = listed(distances.sites)
    if clients is None:
        assert distances is not None
        if request.client_id_column is not None:
            raise InputError("--client-id-column needs a table of clients; a distance table has --client-column")
        return listed(distances.clients), site_party
    if request.client_id_column is None and sites is None:
        return site_party, site_party
    if request.client_id_column is None and not str(request.id_column or 0).isdecimal():
        with suppress(InputError):  # The sites' column of ids serves the clients too, if they have it and it can.
            return party(clients, request.id_column, "--id-column", None, points[0]), site_party
    return party(clients, request.client_id_column, "--client-id-column", None, points[0]), site_party


def _radii(request: Request, sites: _Party) -> tuple[Floats, bool]:
    """Each site's radius, and whether the user gave a unit."""
    radii, has_unit = np.full(len(sites.places.ids), np.nan), False
    if np.ndim(request.radius) > 0:
        given = np.asarray(request.radius)
        if given.dtype.kind not in "iuf" or given.shape != radii.shape or not (np.isfinite(given) & (given >= 0)).all():
            raise InputError(f"the radius must be one length, or {len(radii):,} numbers of 0 or more in site order")
        radii[:] = given
    elif request.radius is not None:
        radii[:], has_unit = parse_length(request.radius)
    if request.radius_column is not None:
        table = sites.table
        place = table.column(str(request.radius_column), "--radius-column")
        own, own_unit = column_lengths(table, place, "radius", required=request.radius is None)
        codes = np.arange(len(table)) if sites.codes is None else sites.codes
        rows = np.flatnonzero(~np.isnan(own))
        radii[codes[rows]] = own[rows]
        for row in rows[radii[codes[rows]] != own[rows]][:1]:
            raise InputError(
                f"{table.where(row)}: site {quoted(sites.places.ids[codes[row]])} has another radius below"
            )
        has_unit |= own_unit
    return radii, has_unit


def _within_distance(distances: Distances, clients: _Party, sites: _Party, radii: Floats) -> Instance:
    def positions(side: Side, party: _Party, flag: str) -> Any:
        return side.positions_in(party.places.ids, party.table.name, flag) if party.codes is None else side.codes

    sets = positions(distances.sites, sites, "--id-column")
    elements = positions(distances.clients, clients, "--client-id-column")
    near = distances.lengths <= radii[sets] * (1 + 1e-15)  # Converting a unit rounds.
    return Instance._from_pairs(sets[near], elements[near], sites.places.ids, clients.places.ids)


def _within_radius(
    axes: list[Axes], clients: _Party, sites: _Party, radii: Floats, planar: bool, has_unit: bool
) -> Instance:
    here, there = clients.places.points, sites.places.points
    assert here is not None and there is not None
    if planar and has_unit and not axes[0].named:
        _check_degrees(axes[0], np.concatenate([here, there]), radii)
    offsets, members = reach(here, there, radii, planar)
    if not len(members) and len(reach(here, there[:1000, ::-1], radii[:1000], planar)[1]):
        raise InputError(
            f"{sites.table.where(0)}: the coordinates of all the sites, or of all the clients, look swapped: no site "
            "reaches a client, but some would the other way round; exchange the two columns' names in one table"
        )
    return Instance._from_rows(offsets, members, sites.places.ids, clients.places.ids)


def _check_degrees(axes: Axes, points: Floats, radii: Floats) -> None:
    """Mapping programs export longitude as X and latitude as Y."""
    if (
        (np.abs(points) <= (180, 90)).all()
        and (points % 1).any()
        and np.median(radii) > 2 * np.ptp(points, axis=0).max()
    ):
        x, y = (quoted(axes.table.names[place]) for place in axes.places)
        raise InputError(
            f"{axes.table.name}: {axes} look like degrees, not metres; if so give --lon-column {x} --lat-column {y}, "
            f"and if not, --x-column {x} --y-column {y}"
        )
