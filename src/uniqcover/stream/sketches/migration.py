"""From the contents of an earlier version of the sketch file to those of the current one."""

from typing import Any

import numpy as np

from uniqcover.stream.data.index import NO_KEYS
from uniqcover.stream.data.sets import NO_GROUP
from uniqcover.stream.sketches.contents import Contents
from uniqcover.stream.sketches.dropped import UNKNOWN_MARK


def from_version_1(header: dict[str, Any], arrays: dict[str, Any]) -> Contents:
    """Version 1 is for plain unique coverage, and knows the dropped sets by their sizes alone."""
    plan = {"overlap_credit": [[0, 1]], "budget": None, "costs": None, "groups": None}
    plan |= {"group_limits": [], "group_most": None}
    added: dict[str, Any] = {"weight_column": None, "groups_met": [], "by_line": None, "matched": {}}
    added |= {"dropped_totals": [float(0).hex()] * 3, "floors": [None]}
    held, dropped = len(arrays["places"]), len(arrays["dropped"])
    return header | added | {"plan": header["plan"] | plan}, arrays | {
        "costs": np.ones(held),
        "groups": np.full(held, NO_GROUP),
        "dropped_marks": np.full(dropped, UNKNOWN_MARK),
        "dropped_groups": np.full(dropped, NO_GROUP),
        "floor_keys": NO_KEYS,
        "floor_room": np.zeros(0),
        "floor_values": np.zeros(0),
    }
