"""The values of --overlap-credit, --target, --channels and --group-limit, as typed."""

import math
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any

import typer

from uniqcover.base.labels import Labels
from uniqcover.core.channels import channel_names
from uniqcover.core.objective import Objective
from uniqcover.errors import InputError, quoted
from uniqcover.io.attributes import channel_named

OverlapCredit = Annotated[
    str | None,
    typer.Option(
        "--overlap-credit",
        metavar="SHARE",
        help="The share of its weight that an element earns when covered twice, or a list such as 0.5,0.25,0 for "
        "twice, three times and so on. 1 is maximum coverage. Default: 0.",
    ),
]
Limit = tuple[int, int | None]
"""The least and the most sets from a group."""

_FRACTION = re.compile(r"([-+]?[0-9]{1,18})/([1-9][0-9]{0,17})")
_LIMIT = re.compile(r"(?:([0-9]{0,18})\s*:)?\s*([0-9]{0,18})")


def exact_number(text: str) -> int | float:
    """A whole number as an int, because a float would round one above 2**53.

    >>> exact_number("36028797018963969"), exact_number("1e3"), exact_number("2.5")
    (36028797018963969, 1000, 2.5)
    """
    try:
        number = float(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a number.") from None
    if number and math.isfinite(number) and (exact := Decimal(text)) == int(exact):
        return int(exact)
    return number


def count_or_all(text: str) -> int | str:
    try:
        return text if text == "all" else int(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a whole number or all.") from None


def parse_credits(text: str | None) -> list[Any]:
    """The checked credits.

    >>> parse_credits("0.5, 1/3, -1")
    [0.5, Fraction(1, 3), -1]
    """
    shares: list[Any] = []
    for part in ("0" if text is None else text).replace("\N{MINUS SIGN}", "-").split(","):
        fraction = _FRACTION.fullmatch(part.strip())
        try:
            shares.append(Fraction(*map(int, fraction.groups())) if fraction else exact_number(part))
        except typer.BadParameter:
            raise InputError(
                f"--overlap-credit is {quoted(text)}; give a number such as 0.5, or a list such as 0.5,0.25,0"
            ) from None
    try:
        Objective.checked(shares)
    except InputError as error:
        hint = "; write a decimal with a point" if re.fullmatch(r"-?0,[0-9]+", text or "") else ""
        raise InputError(f"--overlap-credit: {error.marked}{hint}") from None
    return shares


def parse_target(text: str | None) -> int | float | str | None:
    """A number as a number, and anything else as it is typed."""
    try:
        return text and exact_number(text)
    except typer.BadParameter:
        return text


def parse_channels(text: str | None) -> tuple[int | str, ...] | None:
    """The checked names. One number alone is their count, and a comma after it makes it a name.

    >>> parse_channels("3"), parse_channels("1, 6,11"), parse_channels("6,"), parse_channels("am,07")
    ((1, 2, 3), (1, 6, 11), (6,), ('am', '07'))
    """
    if text is None:
        return None
    names = [channel_named(part.strip()) for part in text.strip().removesuffix(",").split(",")]
    return channel_names(names[0] if "," not in text and isinstance(names[0], int) else names)


def parse_group_limits(given: Iterable[str]) -> dict[str | None, Limit]:
    """The limit of each group that is named, and under None that of the others. A name ends at the last "=".

    >>> parse_group_limits(["2", "a=b:c=1:3", "north=1:"])
    {None: (0, 2), 'a=b:c': (1, 3), 'north': (1, None)}
    """
    limits: dict[str | None, Limit] = {}
    for text in given:
        name, equals, numbers = map(str.strip, text.rpartition("="))
        match = _LIMIT.fullmatch(numbers)
        if match is None or not any(match.groups()) or (equals and not name):
            raise InputError(
                f"--group-limit is {quoted(text)}; give N, GROUP=N or GROUP=LEAST:MOST, with whole numbers from 0 up"
            )
        least, most = int(match[1] or 0), int(match[2]) if match[2] else None
        if most is not None and least > most:
            raise InputError(f"--group-limit {quoted(text)} asks for at least {least:,} and at most {most:,}")
        _add(limits, name or None, (least, most))
    return limits


def group_limit_for(limits: Mapping[str | None, Limit], groups: Mapping[Any, str]) -> Any:
    """The limits as `uniqcover.solve` takes them, with each group spelled as its table has it."""
    names = [name for name in limits if name is not None]
    if not names:
        return limits.get(None)
    from uniqcover.io.side_tables import positions_among
    from uniqcover.io.tables.columns import texts

    known = list(dict.fromkeys(groups.values()))
    named: dict[str | None, Limit] = {}
    for name, position in zip(names, positions_among(texts(names), Labels(known)), strict=True):
        _add(named, name if position < 0 else known[position], limits[name])
    return {group: limits[None] for group in known if None in limits} | named


def _add(limits: dict[str | None, Limit], name: str | None, limit: Limit) -> None:
    if limits.setdefault(name, limit) != limit:
        whose = "all groups" if name is None else f"group {quoted(name)}"
        raise InputError(f"--group-limit gives {whose} two different limits; leave out one")
