"""Distances or signal levels between sites and clients: a row for each pair, or a matrix."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.base.arrays import Ints, Longs
from uniqcover.base.labels import Labels
from uniqcover.base.masks import first_where
from uniqcover.errors import InputError, either, notice, option, quoted
from uniqcover.io.criteria import Threshold
from uniqcover.io.tables.columns import encode, from_numpy, texts, to_numpy
from uniqcover.io.tables.conditions import places_tested
from uniqcover.io.tables.lower_is_better import is_lower_better
from uniqcover.io.tables.table import Table
from uniqcover.sites.filtering import Filter
from uniqcover.sites.lengths import METRES, Lengths, column_lengths, name_words, named_units
from uniqcover.sites.options import SitingOptions
from uniqcover.sites.rows import PlaceRows
from uniqcover.sites.times import time_units

DISTANCE_NAMES = tuple(f"{word} {unit}" for word in ("distance", "dist") for unit in ("", *METRES))


def _spellings(*words: str) -> list[str]:
    return [f"{word} {end}".strip() for word in words for end in ("", "id", "name")]


_SITE_NAMES = _spellings("site", "candidate", "facility", "transmitter", "store")
_CLIENT_NAMES = _spellings("client", "customer", "demand point", "receiver")
_STARTS, _ENDS = _spellings("origin", "from", "source"), _spellings("destination", "to", "target")
"""These name the ends of a route, either of which may be the site."""
_RADIO_SITES = _spellings("cell", "mast", "tower", "ap", "bssid", "tx", "gateway")
_LEVEL_WORDS = frozenset(("signal", "level", "rssi", "rsrp", "rscp", "rxlev", "dbm", "db", "snr", "sinr", "strength"))
_OUT_OF_REACH = r"(?i)^({sign}(inf|infinity|∞)|nan|n/?a|null|none)$"
_NO_ROUTE = (-1, *(1 - 10**digits for digits in range(2, 10)))


@dataclass(frozen=True)
class Side:
    """The sites or the clients that a distance table names."""

    table: Table
    column: int
    codes: Ints
    """For each row, a position in ``ids``."""
    ids: Labels

    @classmethod
    def of(cls, table: Table, column: int, *, required: bool = True) -> Self:
        codes, ids = encode(table.text(column, required=required))
        return cls(table, column, codes, Labels(table.restored(column, ids) if required else ids))

    def positions_in(self, rows: PlaceRows, source: str, keyword: str) -> Longs:
        """For each row, where its site or client stands in a table of their own, or -1 if it was left out of that."""
        known = rows.ids
        positions = known.positions(self.ids)
        unknown = (positions if rows.whole is None else rows.whole.ids.positions(self.ids)) < 0
        if (row := first_where(unknown[self.codes])) is not None:
            raise InputError(
                f"{self.table.where(row)}: {quoted(self.ids[int(self.codes[row])])} in column "
                f"{self.table.label(self.column)} is not an id in {source}, where the first is {quoted(known[0])}; "
                f"name the column of ids with {option(keyword)}"
            )
        return positions[self.codes]


@dataclass(frozen=True)
class Distances:
    """A pair that has no row is out of reach."""

    sites: Side
    clients: Side
    lengths: Lengths
    """The distances or the signal levels, with NaN for out of reach."""
    description: str
    threshold: Threshold | None
    """That of the signal levels, in the direction that they call for."""
    filter: Filter | None
    """Without a table of clients, ``where`` tests this one. Only `sites` then has all its rows."""


def read_distances(table: Table, options: SitingOptions, sites: Table | None, clients: Table | None) -> Distances:
    """Find the three columns by the names given, or by their usual names. The other two tables may help."""
    if clients is not None:  # Then the segments are a column of theirs.
        options = replace(options, attributes=replace(options.attributes, by=None))
    reach, where = options.reach, options.tables.where if clients is None else ()
    signal = reach.signal is not None
    kind, keyword = ("signal", "value_column") if signal else ("distance", "distance_column")
    site, client = _ends(table, options)
    value, tested = _value_column(table, options, site, client), places_tested(table, where)
    tested |= _segments_place(table, options)
    if value is None and (client is None or site is None) and _is_matrix(table, site or client or 0, tested):
        by_site = _rows_are_sites(table, options, site, client, sites)
        if where and by_site:
            raise InputError(
                f"{option('where')} tests the clients, but each row of {table.name} is a site; give a table of clients"
            )
        description = f"a {kind} matrix with a row for each {'site' if by_site else 'client'}"
        threshold = _directed(reach.threshold, table, 0)
        _, chosen = Filter.apply(table, where)
        table = _melted(table, by_site, kind, options, tested, _rises(threshold))
        chosen = chosen and Filter(table, np.resize(chosen.kept, len(table)))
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
        site, client, grounds = _turned(table, options, site, client, sites, clients)
        threshold, label = _directed(reach.threshold, table, value), table.label
        table = _blanked(table, value, _rises(threshold))
        _, chosen = Filter.apply(table, where)
        description = f"{kind}s in {label(value)} from sites in {label(site)} to clients in {label(client)}{grounds}"
    kept = table if chosen is None else table.only_rows(chosen.kept)
    starts, ends = Side.of(table, site), Side.of(kept, client)
    kept = kept if _rises(threshold) else _without_marks(kept, value)
    if threshold is None:
        return Distances(starts, ends, column_lengths(kept, value, kind, required=False), description, None, chosen)
    pairs = np.sort((starts.codes if chosen is None else starts.codes[chosen.kept]).astype(np.int64) << 32 | ends.codes)
    if (pairs[1:] == pairs[:-1]).any():
        best = "lowest" if threshold.downward else "highest"
        notice(f"{table.name}: some pairs of a site and a client have several rows; the {best} level counts")
    levels = Lengths(kept, value, kept.numbers(value, required=False), frozenset())
    if not threshold.directed and threshold.limit < 0 and 0 < np.nanmin(levels.values, initial=np.inf) < np.inf:
        notice(
            f"{table.name}: all levels are above 0, so every pair passes the threshold; if they are losses, of which "
            f"lower is better, give the most that reaches, as in {option('threshold', '<=120')}"
        )
    return Distances(starts, ends, levels, description, threshold, chosen)


def _ends(table: Table, options: SitingOptions) -> tuple[int | None, int | None]:
    """The columns of the sites and of the clients. If one end of a route is known to be either, the other follows."""

    def find(given: Any, keyword: str, *usual: str) -> int | None:
        return table.find(*usual) if given is None else table.column(str(given), keyword)

    reach = options.reach
    client = find(reach.client_column, "client_column", *_CLIENT_NAMES, *_ENDS)
    site = find(reach.site_column, "site_column", *_SITE_NAMES, *_STARTS, *_RADIO_SITES, "name")
    if site == client and (reach.site_column is None) != (reach.client_column is None):
        site, client = (None, client) if reach.site_column is None else (site, None)
    if client is None and site is not None and table.find(*_STARTS) != site:
        client = table.find(*_STARTS)
    elif site is None and client is not None and table.find(*_ENDS) != client:
        site = table.find(*_ENDS)
    return site, client


def _segments_place(table: Table, options: SitingOptions) -> set[int]:
    """The column that ``by`` names, if this table has it."""
    place = None if options.attributes.by is None else table.find(str(options.attributes.by))
    return set() if place is None else {place}


def _value_column(table: Table, options: SitingOptions, site: int | None, client: int | None) -> int | None:
    reach = options.reach
    if reach.signal is None:
        given = reach.distance_column
        return table.find(*DISTANCE_NAMES) if given is None else table.column(str(given), "distance_column")
    if reach.value_column is not None:
        return table.column(str(reach.value_column), "value_column")
    if client is None or site is None:
        return None
    others = [at for at in range(len(table.names)) if at not in (client, site, *_segments_place(table, options))]
    levels = [at for at in others if _LEVEL_WORDS.intersection(name_words(table.names[at]))] or others
    if len(levels) > 1:
        tested = {table.find(condition.column) for condition in options.tables.where}
        levels = [at for at in levels if at not in tested]
    return levels[0] if len(levels) == 1 else None


def _turned(
    table: Table, options: SitingOptions, start: int, end: int, sites: Table | None, clients: Table | None
) -> tuple[int, int, str]:
    """Of a route's two ends, that of the sites and that of the clients, and on what grounds unless they were named."""
    reach, given = options.reach, options.attributes
    if reach.site_column is not None or reach.client_column is not None:
        return start, end, ""
    if start != table.find(*_STARTS) or end != table.find(*_ENDS):
        return start, end, ""
    ids = [Labels(encode(table.text(at))[1]) for at in (start, end)]

    def strangers(known: Table | None, column: Any) -> list[int]:
        """For each end, how many of its ids a table lacks."""
        with suppress(InputError):
            if known is not None and column is not None:
                own = Labels(known.text(known.column(str(column), "id_column")))
                return [int((own.positions(side) < 0).sum()) for side in ids]
        return [0, 0]

    as_sites = strangers(sites, given.id_column)
    shared = None if sites is not None and str(given.id_column).isdecimal() else given.id_column
    as_clients = strangers(clients, shared if given.client_id_column is None else given.client_id_column)
    if (forward := as_sites[0] + as_clients[1]) != (backward := as_sites[1] + as_clients[0]):
        return (start, end, ", as the ids show") if forward < backward else (end, start, ", as the ids show")
    notice(
        f"{table.name}: nothing says which end is the site, and column {table.label(start)} was taken, with "
        f"{len(ids[0]):,} ids; if the {len(ids[1]):,} in {table.label(end)} are the sites, give "
        f"{option('site_column', table.names[end])}"
    )
    return start, end, ", which is a guess"


def _directed(threshold: Threshold | None, table: Table, column: int) -> Threshold | None:
    """A bare threshold on a loss counts downward. A loss that is written below 0 is a gain."""
    if threshold is None or threshold.directed or threshold.limit <= 0 or not is_lower_better(table.names[column]):
        return threshold
    downward, upward = (option("threshold", f"{sign}{threshold.limit:.15g}") for sign in ("<=", ">="))
    notice(
        f"{table.name}: by the name of column {table.label(column)}, lower is better, so the threshold was read as "
        f"{downward}; if higher is better, give {upward}"
    )
    return replace(threshold, downward=True)


def _rises(threshold: Threshold | None) -> bool:
    """Whether higher values are better, as they are not of distances and losses."""
    return threshold is not None and not threshold.downward


def _with_column(table: Table, column: int, cells: Any) -> Table:
    return replace(table, columns=[cells if at == column else own for at, own in enumerate(table.columns)])


def _blanked(table: Table, column: int, rises: bool) -> Table:
    """The table with an empty cell wherever the column says that there is no way, or no signal."""
    cells = table.columns[column]
    if pa.types.is_floating(cells.type):
        cells = pc.if_else(pc.equal(cells, -np.inf if rises else np.inf), None, cells)
    elif not pa.types.is_integer(cells.type) and not pa.types.is_decimal(cells.type):
        cells = pc.replace_substring_regex(table.text(column), _OUT_OF_REACH.format(sign="-" if rises else "[+]?"), "")
    return _with_column(table, column, cells)


def _is_no_route(cell: str) -> bool:
    with suppress(ValueError):
        return float(cell.replace("\u2212", "-").replace(",", ".")) in _NO_ROUTE
    return False


def _without_marks(table: Table, column: int) -> Table:
    """The same for -1 and -999, as routing tools write them, if nothing else in the `_blanked` column is negative."""
    cells, stored = table.columns[column], table.stored_numbers
    is_text = pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type)
    negative = pc.or_(pc.starts_with(cells, "-"), pc.starts_with(cells, "\u2212")) if is_text else pc.less(cells, 0)
    negative = negative.fill_null(False)
    marks = table.as_text(cells.filter(negative), column)
    if not len(marks) or not all(_is_no_route(mark.as_py()) for mark in marks.unique()):
        return table
    notice(
        f"{table.name}: {marks[0].as_py()} was read as no route, which is out of reach, for {len(marks):,} of "
        f"{len(table):,} pairs"
    )
    table = _with_column(table, column, pc.if_else(negative, "" if is_text else None, cells))
    if stored is not None:
        table.stored_numbers = lambda at: np.where(to_numpy(negative) & (at == column), np.nan, stored(at))
    return table


def _is_matrix(table: Table, labels: int, tested: set[int]) -> bool:
    """A table of pairs repeats its ids, or has text in a second column."""
    if labels or len(table.names) < 3 or len(encode(table.text(0))[1]) < len(table):
        return False
    second = next((at for at in range(1, len(table.names)) if at not in tested), 1)
    try:
        _blanked(_blanked(table, second, False), second, True).numbers(second, required=False)
    except InputError:
        return False
    return True


def _rows_are_sites(table: Table, options: SitingOptions, site: int | None, client: int | None, known: Any) -> bool:
    if site == 0 and table.find("name") != 0 and table.find(*_STARTS) != 0:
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


def _melted(table: Table, by_site: bool, kind: str, options: SitingOptions, tested: set[int], rises: bool) -> Table:
    """A matrix as a table of site, client and value, followed by the columns that other options name."""
    given = options.attributes
    amounts = (given.weight_column, given.cost_column, options.reach.radius_column)
    named = (*amounts, given.by, options.network.existing_column)
    kept = sorted({at for name in named if name is not None and (at := table.find(str(name))) is not None})
    across = [at for at in range(len(table.names)) if at and at not in kept and at not in tested]
    names = [table.names[at] for at in across]
    if len(set(names)) < len(names) or not all(names):
        raise InputError(f"{table.name}: each column of a matrix needs a name of its own; {table.listing()}")
    values = [_blanked(table, at, rises).numbers(at, required=False) for at in across]
    column, row = np.divmod(np.arange(len(across) * len(table)), len(table))
    ids = [table.text(0, required=True).take(from_numpy(row)), texts(names).take(from_numpy(column))]
    units = [*named_units(table.names[0]).values(), *time_units(table.names[0]).values()]
    return Table(
        table.name,
        ["site", "client", " ".join([kind, *units]), *(table.names[at] for at in kept)],
        [*ids[:: 1 if by_site else -1], from_numpy(np.concatenate(values))]
        + [table.columns[at].take(from_numpy(row)) for at in kept],
        lambda at: f"{table.locate(int(row[at]))}, under {quoted(names[column[at]])}",
        remarks=table.remarks,
        decimal=table.decimal,
    )
