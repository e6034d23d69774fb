"""Distances or signal levels between sites and clients: a row for each pair, or a matrix."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.base.arrays import Ints, Longs
from uniqcover.base.labels import Labels
from uniqcover.base.masks import first_where
from uniqcover.errors import InputError, either, notice, option, quoted
from uniqcover.io.tables.columns import encode, from_numpy, texts
from uniqcover.io.tables.table import Table
from uniqcover.sites.lengths import METRES, Lengths, column_lengths, name_words, named_units
from uniqcover.sites.options import SitingOptions

DISTANCE_NAMES = tuple(f"{word} {unit}" for word in ("distance", "dist") for unit in ("", *METRES))


def _spellings(*words: str) -> list[str]:
    return [f"{word} {end}".strip() for word in words for end in ("", "id", "name")]


_SITE_NAMES = _spellings("site", "candidate", "facility", "transmitter", "store", "origin", "from", "source")
_CLIENT_NAMES = _spellings("client", "customer", "demand point", "receiver", "destination", "to", "target")
_RADIO_SITES = _spellings("cell", "mast", "tower", "ap", "bssid", "tx", "gateway")
_LEVEL_WORDS = frozenset(("signal", "level", "rssi", "rsrp", "rscp", "rxlev", "dbm", "db", "snr", "sinr", "strength"))
_OUT_OF_REACH = r"(?i)^({sign}(inf|infinity|∞)|nan|n/?a|null|none)$"


@dataclass(frozen=True)
class Side:
    """The sites or the clients that a distance table names."""

    table: Table
    column: int
    codes: Ints
    """For each row, a position in ``ids``."""
    ids: Labels

    def positions_in(self, known: Labels, source: str, keyword: str) -> Longs:
        """For each row, where its site or client stands in a table of their own."""
        positions = known.positions(self.ids)[self.codes]
        if (row := first_where(positions < 0)) is not None:
            raise InputError(
                f"{self.table.where(row)}: {quoted(self.ids[int(self.codes[row])])} in column "
                f"{self.table.label(self.column)} is not an id in {source}, where the first is {quoted(known[0])}; "
                f"name the column of ids with {option(keyword)}"
            )
        return positions


@dataclass(frozen=True)
class Distances:
    """A pair that has no row is out of reach."""

    sites: Side
    clients: Side
    lengths: Lengths
    """The distances or the signal levels, with NaN for out of reach."""
    description: str


def read_distances(table: Table, options: SitingOptions, site_table: Table | None = None) -> Distances:
    """Find the three columns by the names given, or by their usual names."""
    reach = options.reach
    signal = reach.signal is not None
    kind, keyword = ("signal", "value_column") if signal else ("distance", "distance_column")

    def find(given: Any, keyword: str, *usual: str) -> int | None:
        return table.find(*usual) if given is None else table.column(str(given), keyword)

    def side(at: int) -> Side:
        codes, ids = encode(table.text(at, required=True))
        return Side(table, at, codes, Labels(table.restored(at, ids)))

    client = find(reach.client_column, "client_column", *_CLIENT_NAMES)
    site = find(reach.site_column, "site_column", *_SITE_NAMES, *_RADIO_SITES, "name")
    if site == client and (reach.site_column is None) != (reach.client_column is None):
        site, client = (None, client) if reach.site_column is None else (site, None)
    value = find(reach.value_column, keyword) if signal else find(reach.distance_column, keyword, *DISTANCE_NAMES)
    if signal and value is None and client is not None and site is not None:
        others = [at for at in range(len(table.names)) if at not in (client, site)]
        levels = [at for at in others if _LEVEL_WORDS.intersection(name_words(table.names[at]))] or others
        value = levels[0] if len(levels) == 1 else None
    if value is None and (client is None or site is None) and _is_matrix(table, site or client or 0):
        by_site = _rows_are_sites(table, options, site, client, site_table)
        description = f"a {kind} matrix with a row for each {'site' if by_site else 'client'}"
        table = _melted(table, site or client or 0, by_site, kind, options)
        site, client, value = 0, 1, 2
    else:
        for found, lacking in ((value, keyword), (client, "client_column"), (site, "site_column")):
            if found is None:
                raise InputError(
                    f"{table.name}: a {kind} table has a row for each site and client; name its column of "
                    f"{lacking.removesuffix('_column')}s with {option(lacking)}; {table.listing()}"
                )
        assert site is not None and client is not None and value is not None
        if len({value, client, site}) < 3:
            raise InputError(
                f"{table.name}: {option('site_column')}, {option('client_column')} and {option(keyword)} must be three "
                "columns"
            )
        label, table = table.label, _blanked(table, value, signal)
        description = f"{kind}s in {label(value)} from sites in {label(site)} to clients in {label(client)}"
    sites, clients = side(site), side(client)
    if not signal:
        return Distances(sites, clients, column_lengths(table, value, kind, required=False), description)
    pairs = np.sort(sites.codes.astype(np.int64) << 32 | clients.codes)
    if (pairs[1:] == pairs[:-1]).any():
        notice(f"{table.name}: some pairs of a site and a client have several rows; the highest level counts")
    numbers = table.numbers(value, required=False)
    return Distances(sites, clients, Lengths(table, value, numbers, frozenset()), description)


def _blanked(table: Table, column: int, signal: bool) -> Table:
    """The table with an empty cell wherever the column says that there is no way, or no signal."""
    cells = table.columns[column]
    if pa.types.is_floating(cells.type):
        cells = pc.if_else(pc.equal(cells, -np.inf if signal else np.inf), None, cells)
    elif not pa.types.is_integer(cells.type) and not pa.types.is_decimal(cells.type):
        cells = pc.replace_substring_regex(table.text(column), _OUT_OF_REACH.format(sign="-" if signal else "[+]?"), "")
    return replace(table, columns=[cells if at == column else own for at, own in enumerate(table.columns)])


def _is_matrix(table: Table, labels: int) -> bool:
    """A table of pairs repeats its ids, or has text in a second column."""
    if labels or len(table.names) < 3 or len(encode(table.text(0))[1]) < len(table):
        return False
    try:
        _blanked(_blanked(table, 1, False), 1, True).numbers(1, required=False)
    except InputError:
        return False
    return True


def _rows_are_sites(table: Table, options: SitingOptions, site: int | None, client: int | None, known: Any) -> bool:
    if site == 0 and table.find("name") != 0 and table.find(*_spellings("origin", "from", "source")) != 0:
        return True
    if options.reach.site_column is not None or client == 0:
        return client != 0
    if known is not None and options.attributes.id_column is not None:
        ids = set(known.text(known.column(str(options.attributes.id_column), "id_column")).to_pylist())
        down, across = (not ids.isdisjoint(labels) for labels in (table.text(0).to_pylist(), table.names[1:]))
        if down != across:
            return down
    raise InputError(
        f"{table.name} looks like a matrix; give {option('site_column', 1)} if each row is a site, or "
        f"{option('client_column', 1)} if each is a client. If it has a row for each pair, name its columns with these "
        f"{either('keywords', 'flags')} and {option('distance_column')}"
    )


def _melted(table: Table, labels: int, by_site: bool, kind: str, options: SitingOptions) -> Table:
    """A matrix as a table of site, client and value, followed by the columns that other options name."""
    given = options.attributes
    named = (given.weight_column, given.cost_column, options.reach.radius_column, options.network.existing_column)
    kept = sorted({at for name in named if name is not None and (at := table.find(str(name))) is not None})
    across = [at for at in range(len(table.names)) if at != labels and at not in kept]
    names = [table.names[at] for at in across]
    if len(set(names)) < len(names) or not all(names):
        raise InputError(f"{table.name}: each column of a matrix needs a name of its own; {table.listing()}")
    values = [_blanked(table, at, kind == "signal").numbers(at, required=False) for at in across]
    column, row = np.divmod(np.arange(len(across) * len(table)), len(table))
    ids = [table.text(labels, required=True).take(from_numpy(row)), texts(names).take(from_numpy(column))]
    corner = table.names[labels]
    units = named_units(corner)
    return Table(
        table.name,
        ["site", "client", " ".join([kind, *units.values()]), *(table.names[at] for at in kept)],
        [*ids[:: 1 if by_site else -1], from_numpy(np.concatenate(values))]
        + [table.columns[at].take(from_numpy(row)) for at in kept],
        lambda at: f"{table.locate(int(row[at]))}, under {quoted(names[column[at]])}",
        remarks=table.remarks,
        decimal=table.decimal,
    )
