"""The columns that an answer has for each client, or each element of plain sets. Every writer renders this table."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from uniqcover.base.amounts import FLOAT_LIMIT
from uniqcover.base.arrays import Longs
from uniqcover.base.labels import Labels
from uniqcover.columns import id_column
from uniqcover.core.objective import UNIQUE
from uniqcover.core.set_system import SetSystem
from uniqcover.evaluation import Evaluation, objective_of, placement
from uniqcover.explain.servers import Servers, best_servers
from uniqcover.sites.system import SiteSystem

_BATCH = 50_000
"""Clients held as Python objects at one time. More take fewer calls and more memory."""
_RESERVED = ("kind", "fid", "geom", "geometry")
"""Names that GeoJSON's features or a GeoPackage's layers have already."""
_MILLIMETRES = 3


class ClientColumn(NamedTuple):
    """A cell for each client."""

    values: Any
    """Anything that `Labels` holds."""
    picks: Longs | None = None
    """Unless the values are the cells: each cell's place in a list of them, or -1 for an empty one."""

    def cells(self, rows: Longs) -> list[Any]:
        if self.picks is None:
            return Labels(self.values).take(rows)
        return Labels([*self.values, None]).take(self.picks[rows])

    def arrow(self) -> Any:
        import pyarrow as pa

        values = self.values
        if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
            values = pa.array(values)
        elif not isinstance(values, pa.Array | pa.ChunkedArray):
            values = id_column(list(Labels(values)))
        return values if self.picks is None else values.take(pa.array(self.picks, mask=self.picks < 0))


def client_columns(system: SetSystem, score: Evaluation, *, positions: bool = False) -> dict[str, ClientColumn]:
    """Ours, and then the user's own. ``positions`` adds any coordinates, for a file that has no geometry."""
    columns = {"id": ClientColumn(system.element_ids.stored)}
    if isinstance(system, SiteSystem):
        clients = system.geography.clients
        if clients.names is not None:
            columns["name"] = ClientColumn(clients.names.stored)
        if positions and clients.points is not None:
            columns |= zip(system.geography.axes, map(ClientColumn, clients.points.T), strict=True)
    weights = system.exact_weights()
    small = system.whole and weights.dtype != object and weights.max(initial=0) <= FLOAT_LIMIT
    columns["weight"] = ClientColumn(weights.astype(np.int64) if small else weights)
    return _with_own(columns | _service(system, score), system)


def client_rows(columns: dict[str, ClientColumn]) -> Iterator[tuple[Any, ...]]:
    """The rows one at a time, since there may be millions."""
    count = len(columns["id"].values)
    for first in range(0, count, _BATCH):
        batch = np.arange(first, min(first + _BATCH, count))
        yield from zip(*(column.cells(batch) for column in columns.values()), strict=True)


def client_state(count: int, credit: float, depth: int) -> str:
    """By a client's count in `coverage`, and the share of its weight that this earns."""
    if not count:
        return "unreached"
    if count < depth:
        return "short"
    return "served" if credit == 1 else "shared" if credit > 0 else "interfered"


def _service(system: SetSystem, score: Evaluation) -> dict[str, ClientColumn]:
    """Of plain sets, none is nearer than another, so an element's best server is the first to be launched."""
    objective, (copies, channels) = objective_of(score), placement(system, score)
    order = np.argsort([0 if isinstance(system, SiteSystem) else s.order or 0 for s in score.sets], kind="stable")
    shares, servers = [score.sets[at] for at in order], best_servers(system, copies[order], objective, channels)
    credits, capped = np.array(objective.shares, np.float64), np.minimum(servers.counts, objective.last_count)
    states = [client_state(count, credit, objective.depth) for count, credit in enumerate(credits)]
    ids, columns = [share.id for share in shares], {"state": ClientColumn(states, capped)}
    if isinstance(system, SiteSystem):
        columns["site"] = ClientColumn(ids, np.where(credits[capped] > 0, servers.places, -1))
    columns["best_server"] = ClientColumn(ids, servers.places)
    if score.channels:
        columns["channel"] = ClientColumn([share.channel for share in shares], servers.places)
    if isinstance(system, SiteSystem):
        columns |= _measure(system, servers)
    if objective != UNIQUE:
        columns["credit"] = ClientColumn(credits[capped])
    return columns | {"reached_by": ClientColumn(system.cover_counts(copies % max(1, system.n_sets)))}


def _measure(system: SiteSystem, servers: Servers) -> dict[str, ClientColumn]:
    import pyarrow as pa

    listed, values = system.listed_pairs, servers.remoteness
    if listed is not None and listed.are_levels:
        key, values = "level", listed.sign * values
    elif system.geography.metric:
        key, values = "distance_m", values.round(_MILLIMETRES)
    else:
        key = "distance"
    return {key: ClientColumn(pa.array(values, mask=servers.places < 0))}


def _with_own(ours: dict[str, ClientColumn], system: SetSystem) -> dict[str, ClientColumn]:
    """A column whose name is taken, in any case, gets a prefix. One that only repeats ours is left out."""
    if system.element_table is None:
        return ours
    client_of = system.client_of if isinstance(system, SiteSystem) else None
    count = system.n_elements if client_of is None else int(client_of.max()) + 1
    columns, wanted = dict(ours), {name.casefold() for name in system.element_table.names}
    taken = {*ours, *_RESERVED}
    for name, cells in system.element_table.by_element(count):
        cells = cells if client_of is None else cells.take(client_of)
        if name.casefold() in ours and _repeats(cells, ours[name.casefold()].arrow()):
            continue
        key = name
        while key.casefold() in taken or (key != name and key.casefold() in wanted):
            key = f"input_{key}"
        taken.add(key.casefold())
        columns[key] = ClientColumn(cells)
    return columns


def _repeats(theirs: Any, ours: Any) -> bool:
    import pyarrow as pa
    import pyarrow.compute as pc

    kind = pa.float64() if pa.types.is_floating(ours.type) else pa.large_string()
    with suppress(pa.ArrowException):
        return bool(pc.all(pc.equal(theirs.cast(kind), ours.cast(kind)), skip_nulls=False).as_py())
    return False
