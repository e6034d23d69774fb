"""Weights, costs and groups each come from a table or from the input itself, never from both."""

from typing import Any

from uniqcover.errors import InputError
from uniqcover.io.options import Options


def check_one_source(options: Options, weights: Any = None, costs: Any = None, groups: Any = None) -> None:
    """Refuse a table beside a column for the same thing."""
    if weights is not None and options.weight_column is not None:
        raise InputError("--weights and --weight-column both give the weights; leave out one")
    if (costs is not None) + (options.cost_column is not None) + options.file_costs > 1:
        raise InputError("give the costs one way only: --costs, --cost-column or --file-costs")
    if groups is not None and options.group_column is not None:
        raise InputError("--groups and --group-column both give the groups; leave out one")
