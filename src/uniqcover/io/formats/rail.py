"""OR-Library crew scheduling: the element count, the set count, then each set's cost, size and elements."""

from collections.abc import Iterator

from uniqcover.core.set_system import SetSystem
from uniqcover.io import limits
from uniqcover.io.formats.batches import ReadState, SetBatch
from uniqcover.io.formats.format import Format
from uniqcover.io.formats.memberships import ids_at
from uniqcover.io.formats.reading import Reading
from uniqcover.io.formats.tokens import TokenReader, number_sample, spans
from uniqcover.io.options import Options
from uniqcover.io.source.input import Source
from uniqcover.io.tables.columns import offsets_of
from uniqcover.io.tables.rows import CellRows

_LAYOUT = "OR-Library set covering, set by set"


def read(source: Source, options: Options) -> Reading:
    """Sets and elements are numbered from 1. Line breaks mean nothing."""
    reader = TokenReader(source, "rail")
    n_elements, n_sets = reader.count("the number of elements"), reader.count("the number of sets")
    tokens, [(_, starts, sizes)] = reader.tokens, reader.lists(n_sets, 1, "set")
    limits.check_declared(source.name, n_elements, "elements", int(sizes.sum()))
    members = tokens.positions(spans(starts, sizes), n_elements, "element")
    system = SetSystem.from_rows(offsets_of(sizes), members, range(1, n_sets + 1), range(1, n_elements + 1))
    return Reading(system, _LAYOUT, costs=tokens.amounts(starts - 2, "cost"))


def batches(source: Source, state: ReadState) -> Iterator[SetBatch]:
    """The sets, with their costs if those are asked for."""
    reader = TokenReader(source, "rail", state.block_size)
    n_elements, n_sets = reader.count("the number of elements"), reader.count("the number of sets")
    for sets, starts, sizes in reader.lists(n_sets, 1, "set"):
        members = ids_at(reader.tokens.positions(spans(starts, sizes), n_elements, "element"))
        costs = reader.tokens.costs(starts - 2, state.options.file_costs)
        yield SetBatch(state.name, CellRows(members, sizes, sets + 1), costs=costs)


def _resembles(source: Source) -> bool:
    if (sample := number_sample(source)) is None:
        return False
    n_elements, n_sets = map(int, sample.numbers[:2])
    return sample.holds_lists(2, n_sets, 1, n_elements)


FORMAT = Format(
    "rail",
    "it is an OR-Library rail file",
    _LAYOUT,
    suffixes=(".rail",),
    resembles=_resembles,
    keywords=("file_costs",),
    batches=batches,
    read=read,
)
