"""Files, data frames and coordinate arrays as tables, and the ids and names in them."""

import os
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa

from uniqcover.base.arrays import Flags, Floats
from uniqcover.base.labels import Labels
from uniqcover.base.locations import local_path
from uniqcover.base.masks import is_series
from uniqcover.errors import InputError, quoted
from uniqcover.io.objects.conversion import is_frame
from uniqcover.io.objects.frames import frame_table
from uniqcover.io.options import Options
from uniqcover.io.tables.columns import from_numpy
from uniqcover.io.tables.loading import read_table
from uniqcover.io.tables.table import Table
from uniqcover.sites.gis import open_layer
from uniqcover.sites.lengths import name_words
from uniqcover.sites.misnamed import refuse_misnamed
from uniqcover.sites.options import SitingOptions
from uniqcover.sites.places import Places
from uniqcover.sites.rows import PlaceRows

_NAMES = ("name", "site name", "place name", "station name", "stop name", "label", "title", "town", "place")
_ID_WORDS = frozenset(
    ("id", "fid", "gid", "oid", "uid", "objectid", "siteid", "geoid", "code", "no", "nr", "num", "number", "key", "ref")
)
"""The last word in the name of a column of ids."""
_WEIGHT_WORDS = frozenset(("population", "pop", "people", "inhabitants", "residents", "households", "weight", "demand"))
_ID_NAMES = frozenset(("#", "index", "site", "client", "station", "facility", "store"))


def open_table(data: Any, role: str, options: SitingOptions, sheet: Any = None, layer: Any = None) -> Table:
    """The table of ``role``: "clients", "sites", "existing sites" or "distances"."""
    table: Table | None = None if role == "distances" else open_layer(data, role, layer, options.tables.encoding)
    if table is not None:
        if sheet is not None:
            raise InputError(f"{table.name} is no workbook, so it has no sheet {quoted(sheet)}; name a layer instead")
    elif isinstance(data, str | os.PathLike):
        if role == "distances":
            refuse_misnamed(local_path(data) or os.fspath(data))
        written = {name: getattr(options.tables, name) for name in ("header", "delimiter", "decimal", "encoding")}
        table = read_table(data, Options(sheet=sheet, **written))
    else:
        table = _from_python(data, role, bool(options.coordinates.planar))
        table.name = f"the {role}"
    if not len(table):
        raise InputError(f"{table.name}: there are no rows, so there are no {role}")
    return table


def snapshot(data: Any) -> Any:
    """A table from Python in a form that later changes to the user's own leave alone. Series align on their index."""
    if isinstance(data, Mapping) and any(map(is_series, data.values())):
        import pandas as pd

        try:
            return pd.DataFrame(dict(data))
        except ValueError as error:
            raise InputError(f"the columns do not make a table: {error}") from None
    if hasattr(data, "iloc"):
        return data.copy(deep=False)
    return data.clone() if is_frame(data) and hasattr(data, "clone") else data


def _from_python(data: Any, role: str, planar: bool) -> Table:
    if is_frame(data):
        return frame_table(data)
    if is_frame(frame := snapshot(data)):
        return frame_table(frame.reset_index(drop=True))
    with suppress(TypeError, ValueError, pa.ArrowException):
        if isinstance(data, Mapping):
            return frame_table(pa.table(dict(data)))
        points = np.ma.filled(np.ma.asarray(data, np.float64), np.nan)
        if role != "distances" and (not points.size or (points.ndim == 2 and points.shape[1] == 2)):
            names = ["x", "y"] if planar else ["latitude", "longitude"]
            columns = [from_numpy(column) for column in points.reshape(-1, 2).T]
            return Table("", names, columns, lambda row: f"row {row}", native_names=list(names))
    rows = "" if role == "distances" else ", or a row of two coordinates for each place"
    raise InputError(f"the {role} are {quoted(data)}; give a path, a data frame or a mapping of columns{rows}")


def read_places(
    table: Table, id_column: int | None, name_column: int | None, points: Floats | None, kept: Flags | None = None
) -> Places:
    """Without a column of ids, the rows are numbered as in the whole table, of which these are the rows ``kept``."""
    ids: Any = range(table.first_id, table.first_id + len(table))
    if id_column is not None:
        ids = table.distinct_ids(id_column)
    elif kept is not None:
        ids = np.flatnonzero(kept) + table.first_id
    name_column = _usual_name(table) if name_column is None else name_column
    names = None if name_column in (None, id_column) else Labels(table.text(name_column))  # type: ignore[arg-type]
    return Places(Labels(ids), names, points)


def read_rows(
    role: str, table: Table, places: Places, id_column: int | None, data: Any, codes: Any = None
) -> PlaceRows:
    """How ``places`` stand in ``table``, which was made from ``data``."""
    frame = snapshot(data)
    index = frame.index if hasattr(frame, "iloc") else None
    if id_column is not None:
        return PlaceRows(role, places.ids, table.names[id_column], places.names, index, codes)
    unused = {}
    for column, name in enumerate(table.names):
        last = "".join(name_words(name)[-1:])
        if last in _ID_WORDS or name.casefold() in _ID_NAMES:
            with suppress(InputError):  # A column of lists holds no ids.
                unused[name] = Labels(table.text(column))
    return PlaceRows(role, places.ids, None, places.names, index, codes, unused)


def weight_like_column(table: Table) -> str | None:
    """The name of a column that looks like the clients' weights."""
    return next((name for name in table.names if _WEIGHT_WORDS.intersection(name_words(name))), None)


def own_rows(data: Any, table: Table) -> Any:
    """What `Siting.rows` takes its rows from: the user's frame, or else the cells as an Arrow table."""
    frame = snapshot(data)
    if hasattr(frame, "iloc") or hasattr(type(frame), "height"):
        return frame
    return pa.Table.from_arrays(table.columns, names=table.names)


def _usual_name(table: Table) -> int | None:
    with suppress(InputError):  # Two columns of one name: the names are not worth a refusal.
        return table.find(*_NAMES)
    return None
