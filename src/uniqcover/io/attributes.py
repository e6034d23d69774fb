"""Weights, costs and groups each come from a table or from the input itself, never from both."""

import re
from typing import Any

from uniqcover.base.amounts import OWNER
from uniqcover.errors import InputError, either, option
from uniqcover.io.options import Options

_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,17})(\.0+)?")
"""Whole numbers with gaps among them are often saved as 6.0."""


def channel_named(text: str) -> int | str:
    """A channel that is plainly a whole number as one, and any other as it is written."""
    return int(whole[1]) if (whole := _WHOLE.fullmatch(text)) else text


def check_one_source(options: Options, weights: Any = None, costs: Any = None, groups: Any = None) -> None:
    """Refuse a table beside a column for the same thing."""
    if weights is not None and options.weight_column is not None:
        raise InputError(f"{option('weights')} and {option('weight_column')} both give the weights; leave out one")
    if (costs is not None) + (options.cost_column is not None) + options.file_costs > 1:
        raise InputError(
            f"give the costs one way only: {option('costs')}, {option('cost_column')} or {option('file_costs')}"
        )
    if groups is not None and options.group_column is not None:
        raise InputError(f"{option('groups')} and {option('group_column')} both give the groups; leave out one")


def kind_of(keyword: str) -> str:
    """What the column that a keyword names holds, such as "weight"."""
    return "segment" if keyword == "by" else keyword.removesuffix("_column")


def owner_of(kind: str) -> str:
    """What a kind of value describes: "set" or "element"."""
    return "element" if kind == "segment" else OWNER[kind]


def own_table(kind: str) -> str:
    """In a message, the option that gives each "weight", "cost" or "group" apart from the sets."""
    if kind == "channel":  # No option takes a table of channels.
        return "a table with a row for each set or each membership"
    if kind == "segment":
        return either("the keyword segments when solving", "a table with a row for each element or each membership")
    return either(f"the keyword {kind}s when solving", f"--{kind}s FILE")


def no_row_for(name: str, kind: str, other_cure: str = "") -> InputError:
    """The refusal of a column of weights, costs or groups in a table whose rows are not what those describe."""
    return InputError(
        f"{name}: no row stands for one {owner_of(kind)}, so no column can hold {kind}s; "
        f"use {own_table(kind)}{other_cure}"
    )


def no_groups(name: str, column: str, kind: str = "group") -> InputError:
    """The refusal of a column of groups or channels that is empty."""
    return InputError(f"{name}: column {column} is empty, so no set has a {kind}")
