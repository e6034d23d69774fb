"""One set a line, its elements separated by white space."""

from uniqcover.instance import Instance
from uniqcover.readers.columns import encode, offsets_of
from uniqcover.readers.options import Options
from uniqcover.readers.reading import Reading
from uniqcover.readers.rows import Rows, content_lines, line_ids
from uniqcover.readers.source import Source


def read(source: Source, options: Options) -> Reading:
    """A set's id is its line number."""
    rows = Rows.join(Rows.split(*block) for block in content_lines(source))
    members, element_ids = encode(rows.cells)
    instance = Instance._from_rows(offsets_of(rows.sizes), members, line_ids(rows.lines), element_ids)
    return Reading(instance, "one set a line")
