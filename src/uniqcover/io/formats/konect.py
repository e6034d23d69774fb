"""KONECT networks: ``% KIND WEIGHTS``, perhaps ``% edges nodes nodes``, then ``u v [weight [time]]`` on each line."""

import re

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.core.set_system import MOST_IDS, SetSystem
from uniqcover.errors import InputError, option
from uniqcover.io import limits
from uniqcover.io.formats import counted, pairs
from uniqcover.io.formats.counted import COUNT, CountedFile
from uniqcover.io.formats.format import COLUMN_OPTIONS, Format
from uniqcover.io.formats.reading import NEIGHBOURHOODS, TWO_MODES, Reading
from uniqcover.io.objects.conversion import neighbourhoods
from uniqcover.io.options import Options
from uniqcover.io.source.input import Source
from uniqcover.io.tables.columns import matching
from uniqcover.io.tables.rows import CellRows

_HEADER = re.compile(
    r"\s*%[ \t]*(sym|asym|bip)(?:[ \t]+(\w*(?:weighted|positive|signed)|dynamic|rating)\b.*)?[ \t]*(?:\n|\Z)"
    rf"(?:%[ \t]*({COUNT})[ \t]+({COUNT})(?:[ \t]+({COUNT}))?[ \t]*(?:\n|\Z))?"
)


def read(source: Source, options: Options) -> Reading:
    """The two sides of a bipartite network are numbered apart, so the left nodes are sets of the right ones."""
    file = CountedFile(source, "konect", "#")
    if not (header := _HEADER.match(source.sample)):
        raise file.fault("the first line must name the kind of network, as in '% sym unweighted'")
    rows = CellRows.join(file.blocks)
    rows = rows.chosen(~matching(rows.column(0), "^%"))
    file.check_widths(rows, rows.sizes >= 2, "an edge has two nodes")
    sides = [int(header[4]), int(header[5] or header[4])] if header[3] else [MOST_IDS, MOST_IDS]
    if header[1] != "bip":
        sides = [max(sides)] * 2
    tails, heads = (file.positions(counted.column(rows, end), sides[end], "node") for end in (0, 1))
    keys = tails << 32 | heads if header[1] != "sym" else np.minimum(tails, heads) << 32 | np.maximum(tails, heads)
    if header[3] and int(header[3]) != len(keys) and int(header[3]) != len(np.unique(keys)):
        file.check_count(int(header[3]), len(keys), "edges")
    if not header[3]:
        sides = [int(ends.max(initial=-1)) + 1 for ends in (tails, heads)]
    limits.check_declared(source.name, max(sides), "nodes", len(keys))
    remarks = ["weights and times ignored"] if (rows.sizes > 2).any() else []
    if header[2] == "dynamic":
        left = _remaining(file, rows, keys)
        tails, heads, remarks = tails[left], heads[left], ["the edges that remain at the end"]
    if header[1] == "bip":
        system = SetSystem.from_pairs(tails, heads, range(1, sides[0] + 1), range(1, sides[1] + 1))
        return Reading(system, TWO_MODES, remarks)
    return Reading(neighbourhoods(tails, heads, range(1, max(sides) + 1)), NEIGHBOURHOODS, remarks)


def _remaining(file: CountedFile, rows: CellRows, keys: Longs) -> Longs:
    """The rows that are the last event of their edge, and add it. A weight of -1 removes an edge."""
    file.check_widths(rows, rows.sizes >= 3, "an event has two nodes and +1 or -1")
    order = np.arange(len(keys))
    if (rows.sizes > 3).all():
        order = np.argsort(file.amounts(counted.column(rows, 3), "time"), kind="stable")
    last = order[::-1][np.unique(keys[order[::-1]], return_index=True)[1]]
    return last[~matching(rows.column(2), "^-")[last]]


def check_one_mode(source: Source) -> None:
    """Refuse to take the two sides of a bipartite network for one set of nodes."""
    if (header := _HEADER.match(source.sample)) and header[1] == "bip":
        raise InputError(
            f"{source.name} is a bipartite network whose sides are numbered apart; give {option('format', 'konect')}"
        )


def _signature(source: Source) -> bool:
    header = None if source.container else _HEADER.match(source.sample)
    return header is not None and (header[1] == "bip" or source.suffix not in (".edges", ".edgelist"))


FORMAT = Format(
    "konect",
    "it is a KONECT network",
    signature=_signature,
    suffixes=(".konect",),
    keywords=COLUMN_OPTIONS,
    read=read,
    variant=lambda options: pairs.FORMAT if options.named_columns else None,
)
