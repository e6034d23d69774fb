"""The channels that a column gives to sites, in the candidates' table and in that of the existing sites."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.errors import InputError, option, quoted
from uniqcover.io.attributes import channel_named
from uniqcover.io.options import Options
from uniqcover.io.tables.columns import filled, matching
from uniqcover.io.tables.loading import read_table
from uniqcover.io.tables.table import NO_ANSWER, Table
from uniqcover.sites.existing import sites_of_rows
from uniqcover.sites.system import ByOwnId, SiteSystem


def column_channels(system: SiteSystem, column: str, existing: str | None, written: Options) -> dict[Any, Any]:
    """The channel of each site whose cell is not blank. ``existing`` is the file of the sites in place."""
    found: dict[int, Any] = {}
    for table, place, owners in _columns(system, column, existing, written):
        cells = table.text(place)
        rows = np.flatnonzero(filled(cells) & ~matching(cells, NO_ANSWER))
        for site, cell in zip(owners[rows].tolist(), cells.take(rows).to_pylist(), strict=True):
            name = channel_named(cell)
            if found.setdefault(site, name) != name:
                raise InputError(
                    f"{table.name}: site {quoted(system.set_ids[site])} is on channel {quoted(name)}, but another row "
                    f"has it on {quoted(found[site])}; give each site one channel"
                )
    return ByOwnId(zip(system.set_ids.take(list(found)), found.values(), strict=True))


def _columns(
    system: SiteSystem, column: str, existing: str | None, written: Options
) -> Iterator[tuple[Table, int, Longs]]:
    """Each table that has the column, its place there, and the site of each row. A number counts in the candidates'."""
    own, codes = _table("the sites' table", system.geography.site_table), system.geography.site_rows.codes
    today, owners = None, None
    if system.existing_rows is not None:
        name, cells, owners = system.existing_rows
        today = _table(name, cells)
    elif existing not in (None, "-"):
        with suppress(InputError):  # A list of ids need not make a table.
            today = read_table(existing, written)
    if today is not None and own.find(column) is None and today.find(column) is not None:
        place = None
    elif today is not None and own.find(column) is None and not column.isdecimal():
        raise InputError(
            f"neither the sites' table nor {today.name} has a column {quoted(column)} for {option('channel_column')}; "
            f"in the first {own.listing()}, and in the second {today.listing()}"
        )
    else:
        place = own.column(column, "channel_column")
        yield own, place, np.arange(system.n_sets) if codes is None else codes
    if today is not None and (place := today.find(column if place is None else own.names[place])) is not None:
        yield today, place, sites_of_rows(system, today) if owners is None else owners


def _table(name: str, cells: Any) -> Table:
    return Table(name, cells.column_names, cells.columns, lambda row: f"data row {row + 1}")
