"""The keywords of `solve` and `read` that a stream takes, the tables among them, and those that it refuses."""

from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any

from uniqcover.core.question import KEYWORDS, in_force
from uniqcover.errors import InputError, option
from uniqcover.io.options import Options
from uniqcover.stream.data.config import COLUMN, IN_MEMORY, SketchConfig

if TYPE_CHECKING:
    from uniqcover.stream.data.terms import CostsAndGroups
    from uniqcover.stream.data.weights import Weights

_COLUMNS = ("set_column", "element_column", "value_column", "weight_column", "cost_column", "group_column", "sheet")
SKETCHED = (
    *("k", "budget", "weights", "weight_column", "costs", "cost_column", "file_costs"),
    *("overlap_credit", "groups", "group_column", "group_limit", "include", "exclude", "threshold", "ticks", "where"),
)
"""The options that state the problem, and so decide what a sketch holds."""


def refuse_rules(given: dict[str, Any]) -> dict[str, Any]:
    """Refuse what needs all sets in memory, unless it only spells out a default, and return the other keywords."""
    given = dict(given)
    if given.pop("default_weight", None) not in (None, 1):
        raise InputError(
            f"a stream or a sketch cannot honour default_weight, as an element without a weight always weighs 1 there; "
            f"leave out {option('default_weight')} and give every element its weight, {IN_MEMORY}"
        )
    for name in ("segments", "by"):
        if given.pop(name, None) is not None:
            raise InputError(
                f"a stream or a sketch cannot honour {option(name)}, as it never holds all the elements; leave it out, "
                "and score the answer by segment with evaluate"
            )
    refused = [(keyword.name, keyword.not_streamed) for keyword in in_force(given) if keyword.not_streamed]
    if given.get("channel_column") is not None:
        refused.append(("channel_column", KEYWORDS["fixed_channels"].not_streamed))
    if refused:
        name, reason = refused[0]
        raise InputError(f"a stream or a sketch cannot honour {name}, {reason}; leave out {option(name)}, {IN_MEMORY}")
    return {name: value for name, value in given.items() if name not in KEYWORDS or not KEYWORDS[name].not_streamed}


def refuse_sketched(given: dict[str, Any]) -> dict[str, Any]:
    """As `refuse_rules`, for a sketch that has been made. The options that it was made with are refused too."""
    for name, value in given.items():
        if name in SKETCHED and value is not None and value is not False:
            raise InputError(
                f"a finished sketch cannot honour {name}, as that decides which sets it keeps; leave out "
                f"{option(name)}, which is taken from the sketch, or make the sketch again with it"
            )
    return {name: value for name, value in refuse_rules(given).items() if name not in SKETCHED}


def reading_options(given: dict[str, Any]) -> Options:
    """The keywords of `read`, and ``group_column``."""
    given = refuse_rules(given)
    if unknown := given.keys() - {field.name for field in fields(Options)}:
        raise TypeError(f"solve_stream() got an unexpected keyword argument {min(unknown)!r}")
    given |= {name: str(given[name]) for name in _COLUMNS if given.get(name) is not None}
    return Options(**given)


def with_tables(
    config: SketchConfig, weights: Any, costs: Any, groups: Any, options: Options, *, folded: bool = False
) -> tuple[SketchConfig, "Weights", "CostsAndGroups"]:
    """The tables, read, and the config with where its weights, costs and groups come from.

    Sets from files need ``folded`` ids.
    """
    from uniqcover.stream.data.terms import CostsAndGroups
    from uniqcover.stream.data.weights import Weights

    table = Weights.given(weights, config.seed, options.encoding, options.decimal, folded=folded)
    terms = CostsAndGroups.given(costs, groups, config, options, folded=folded)
    priced = COLUMN if options.cost_column is not None or options.file_costs else config.costs
    config = replace(
        config,
        weights=table.digest if options.weight_column is None else COLUMN,
        costs=terms.costs.digest if terms.costs else priced,
        groups=terms.groups.digest if terms.groups else config.groups,
    )
    return config, table, terms
