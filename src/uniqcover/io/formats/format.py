"""The record that describes a format to detection, to `read` and to streams."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from uniqcover.io.formats.batches import ReadState, SetBatch
from uniqcover.io.formats.reading import Reading
from uniqcover.io.options import ATTRIBUTE_OPTIONS, Options
from uniqcover.io.source.input import Source
from uniqcover.io.tables.rows import CellRows
from uniqcover.io.tables.table import Table

COLUMN_OPTIONS = ("set_column", "element_column", *ATTRIBUTE_OPTIONS)


@dataclass(frozen=True)
class Format:
    """A format needs one of `parse`, `batches` and `read`. Either of the first two serves memory and streams alike.

    Attributes:
        hint: Ends the advice "Give --format NAME if ...", where a file has several readings.
        layout: What its batches are, in words.
        signature: Whether a file, text or binary, is certainly of this format, whatever its name.
        suffixes: Endings that settle the format. Between formats that share one, `sniff` decides.
        sniff: Whether the start of a text shows this format.
        sniff_sheet: Whether the first rows of a workbook's sheet do.
        resembles: Whether lines of numbers fit this format. They could be sets too, so the user is asked.
        keywords: Which options about columns, cells and costs it takes; the others are refused.
        parse: The sets in a block of whole lines, given the number of the first. As a block stands by itself, a
            stream can split such a file among workers.
        batches: The sets of a whole input, in order, where a block cannot stand by itself.
        read: The whole input, where joining batches will not do. With nothing else, the format cannot be streamed.
        from_table: The sets in a table of any origin. Such a format also reads data frames.
        review: Gives notices about the first rows of its batches.
        variant: Another format that reads the file under some options.
        scannable: Whether a line of plain words is the set of those words, so that streams may use their scanner.
        transposable: Whether `batches` honours --transpose, or refuses it where it cannot.
    """

    name: str
    hint: str
    layout: str = ""
    signature: Callable[[Source], bool] = lambda source: False
    suffixes: tuple[str, ...] = ()
    sniff: Callable[[Source], bool] = lambda source: False
    sniff_sheet: Callable[[list[list[str]]], bool] = lambda rows: False
    resembles: Callable[[Source], bool] = lambda source: False
    keywords: tuple[str, ...] = ()
    parse: Callable[[int, bytes, ReadState], SetBatch] | None = None
    batches: Callable[[Source, ReadState], Iterator[SetBatch]] | None = None
    read: Callable[[Source, Options], Reading] | None = None
    from_table: Callable[[Table, Options], Reading] | None = None
    review: Callable[[str, CellRows, Options], None] | None = None
    variant: Callable[[Options], "Format | None"] = lambda _: None
    scannable: bool = False
    transposable: bool = False

    @property
    def streamable(self) -> bool:
        return self.splittable or self.batches is not None

    @property
    def splittable(self) -> bool:
        return self.parse is not None

    def read_whole(self, source: Source, options: Options) -> Reading:
        """All the sets of an input."""
        if variant := self.variant(options):
            return variant.read_whole(source, options)
        if self.read:
            return self.read(source, options)
        state = ReadState(source.name, options, not source.container and source.hash_ids)
        if self.parse:
            whole = SetBatch.join(source.name, [self.parse(*block, state) for block in source.blocks()])
        else:
            assert self.batches is not None
            whole = SetBatch.join(source.name, list(self.batches(source, state)))
        state.comments.report()
        if self.review:
            self.review(source.name, whole.rows, options)
        named = "" if options.set_column is None else ", its name first"
        return Reading(whole.to_system(), self.layout + named, state.remarks)
