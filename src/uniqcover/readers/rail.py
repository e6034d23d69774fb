"""OR-Library crew scheduling: the element count, the set count, then each set's cost, size and elements."""

from uniqcover.instance import Instance
from uniqcover.readers import limits
from uniqcover.readers.columns import offsets_of
from uniqcover.readers.options import Options
from uniqcover.readers.reading import Reading
from uniqcover.readers.source import Source
from uniqcover.readers.tokens import Tokens, spans


def read(source: Source, options: Options) -> Reading:
    """Sets and elements are numbered from 1. Line breaks mean nothing."""
    tokens = Tokens(source, "rail")
    n_elements, n_sets = tokens.count(0, "the number of elements"), tokens.count(1, "the number of sets")
    starts, sizes = tokens.lists(2, n_sets, 1, "set")
    limits.check_declared(source.name, n_elements, "elements", int(sizes.sum()))
    members = tokens.positions(spans(starts, sizes), n_elements, "element")
    instance = Instance._from_rows(offsets_of(sizes), members, range(1, n_sets + 1), range(1, n_elements + 1))
    return Reading(instance, "OR-Library set covering, set by set", costs=tokens.amounts(starts - 2, "cost"))
