"""Boolean masks and missing values of NumPy, pandas, Polars and Arrow, recognised without importing the last three."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from uniqcover.base.arrays import Flags


def is_series(value: Any) -> bool:
    """Whether ``value`` is a pandas Series, whose values have labels."""
    return hasattr(type(value), "iloc") and value.ndim == 1


def is_missing(value: Any) -> bool:
    """Whether ``value`` is None, NaN, NaT or pandas' NA."""
    if isinstance(value, float | np.floating | np.datetime64):
        return bool(value != value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def plain_values(values: Any) -> Any:
    """An array of any library as a list of Python values. Anything else stays as it is."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "Mm":  # Its tolist() makes nanoseconds integers.
        coarse = values.astype(f"{values.dtype.kind}8[us]")
        if np.datetime_data(values.dtype)[0] == "ns":
            return coarse.tolist() if ((coarse == values) | np.isnat(values)).all() else list(values)
    for method in ("to_pylist", "tolist", "to_list"):
        if hasattr(type(values), method):
            return getattr(values, method)()
    return values


def as_flags(values: Any) -> Flags | None:
    """A list of booleans as an array, or else None. A missing value is false, as it is in a pandas or Polars mask."""
    if not isinstance(values, Sequence):
        return None
    if not all(isinstance(value, bool | np.bool_) or is_missing(value) for value in values):
        return None
    if all(map(is_missing, values)):
        return None
    return np.array([not is_missing(value) and value for value in values], np.bool_)


def first_where(mask: Any) -> int | None:
    """The first place at which ``mask`` is true, if there is one."""
    places = np.flatnonzero(mask)
    return int(places[0]) if len(places) else None
