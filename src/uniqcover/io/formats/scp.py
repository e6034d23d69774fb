"""OR-Library set covering: the element count, the set count, each set's cost, then each element's sets."""

from collections.abc import Iterator

import numpy as np

from uniqcover.core.set_system import SetSystem
from uniqcover.io.formats.batches import ReadState, SetBatch
from uniqcover.io.formats.format import Format
from uniqcover.io.formats.memberships import ids_at, memberships
from uniqcover.io.formats.reading import Reading
from uniqcover.io.formats.tokens import TokenReader, number_sample, spans
from uniqcover.io.options import Options
from uniqcover.io.source.input import Source
from uniqcover.io.tables.rows import CellRows

_LAYOUT = "OR-Library set covering, element by element"
_COSTS = "the costs of the {:,} sets that it declares"


def read(source: Source, options: Options) -> Reading:
    """Sets and elements are numbered from 1. Line breaks mean nothing."""
    reader = TokenReader(source, "scp")
    n_elements, n_sets = reader.count("the number of elements"), reader.count("the number of sets")
    list(reader.run(n_sets, _COSTS.format(n_sets)))
    tokens, [(_, starts, sizes)] = reader.tokens, reader.lists(n_elements, 0, "element")
    sets = tokens.positions(spans(starts, sizes), n_sets, "set")
    elements = np.repeat(np.arange(n_elements), sizes)
    system = SetSystem.from_pairs(sets, elements, range(1, n_sets + 1), range(1, n_elements + 1))
    costs = tokens.amounts(np.arange(2, 2 + n_sets), "cost")
    return Reading(system, _LAYOUT, costs=costs)


def batches(source: Source, state: ReadState) -> Iterator[SetBatch]:
    """Transposed, each list is a set. Otherwise the costs declare the sets, and the lists are their memberships."""
    name, options, reader = state.name, state.options, TokenReader(source, "scp", state.block_size)
    n_elements, n_sets = reader.count("the number of elements"), reader.count("the number of sets")
    done = 0
    for places in reader.run(n_sets, _COSTS.format(n_sets)):
        costs, lines = reader.tokens.costs(places, options.file_costs), reader.tokens.lines_of(places)
        if not options.transpose:
            yield memberships(name, ids_at(done + np.arange(len(places))), None, lines, costs=costs, numbered=True)
        done += len(places)
    for elements, starts, sizes in reader.lists(n_elements, 0, "element"):
        places = spans(starts, sizes)
        sets = ids_at(reader.tokens.positions(places, n_sets, "set"))
        if options.transpose:
            yield SetBatch(name, CellRows(sets, sizes, elements + 1))
            continue
        costs, lines = np.full(len(places), np.nan) if options.file_costs else None, reader.tokens.lines_of(places)
        yield memberships(name, sets, ids_at(np.repeat(elements, sizes)), lines, costs=costs, numbered=True)


def _resembles(source: Source) -> bool:
    if (sample := number_sample(source)) is None:
        return False
    rows, (n_elements, n_sets) = sample.rows, map(int, sample.numbers[:2])
    if 2 + n_sets < len(sample.numbers):
        return sample.holds_lists(2 + n_sets, n_elements, 0, n_sets)
    # Nothing but costs so far.
    return len(rows[0]) == 2 and not source.complete and len(set(map(len, rows[1:-1]))) == 1 and len(rows[1]) > 3


FORMAT = Format(
    "scp",
    "it is an OR-Library set covering file",
    _LAYOUT,
    suffixes=(".scp",),
    resembles=_resembles,
    keywords=("file_costs",),
    batches=batches,
    read=read,
    transposable=True,
)
