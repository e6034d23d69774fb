"""A radius in minutes, for a table of travel times."""

import re
from typing import Any

from uniqcover.errors import InputError, option, quoted
from uniqcover.sites.lengths import Lengths, name_words, parse_length

_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
}
_TIME = re.compile(rf"\s*([0-9.,]*[0-9])\s*({'|'.join(_SECONDS)})\.?\s*", re.IGNORECASE)


def parse_time(given: Any) -> float | None:
    """The seconds in a time, or None for anything else.

    >>> parse_time("15min"), parse_time("15m")
    (900.0, None)
    """
    found = _TIME.fullmatch(given) if isinstance(given, str) else None
    return parse_length(found[1], "the time")[0] * _SECONDS[found[2].lower()] if found else None


def time_units(name: str) -> dict[int, str]:
    """The units of time that a column's name mentions, in seconds, each with its word."""
    return {_SECONDS[word]: word for word in name_words(name) if word in _SECONDS}


def in_table_unit(given: Any, keyword: str, times: Lengths | None) -> Any:
    """A time as a bare number in the unit that the column of ``times`` names. A length comes back as it is."""
    if (seconds := parse_time(given)) is None:
        return given
    start = f"{option(keyword)} is {quoted(given)}, which is a time"
    if times is None:
        raise InputError(f"{start}; give a length such as 2km, or a table of travel times as {option('distances')}")
    column = f"column {times.table.label(times.column)} of {times.table.name}"
    if times.units:
        raise InputError(f"{start}, but {column} holds lengths; give a length, or {option('distance_column')} of times")
    if len(units := time_units(times.table.names[times.column])) != 1:
        minutes, whole = (option(keyword, int(n) if n.is_integer() else n) for n in (seconds / 60, seconds))
        raise InputError(
            f"{start}, but {column} does not name its unit; give the number without a unit: {minutes} if the column "
            f"holds minutes, or {whole} if seconds"
        )
    return seconds / next(iter(units))
