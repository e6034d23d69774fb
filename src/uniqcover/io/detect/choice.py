"""Telling a file's format from its name and its first bytes. Where two readings are plausible, the user chooses."""

import re

from uniqcover.errors import InputError, notice, option
from uniqcover.io import samples
from uniqcover.io.detect import foreign, lookalikes, preamble
from uniqcover.io.detect.downloads import refuse_failed_download
from uniqcover.io.detect.lookalikes import undecided
from uniqcover.io.detect.shapes import table_format, typed_format
from uniqcover.io.formats.baskets import delimiter_of
from uniqcover.io.formats.format import Format
from uniqcover.io.formats.registry import all_formats, format_named
from uniqcover.io.options import Options
from uniqcover.io.source.input import Source
from uniqcover.io.tables.dialect import find_delimiter, sample_records, telling_records
from uniqcover.io.tables.loading import first_records

_PARQUET_SAMPLE = 2**16
"""Bytes of a Parquet file that show its shape. More rows add little to its types and names."""


def detect_format(source: Source, options: Options) -> Format:
    """The format that ``options`` names, or else the one that the file shows. The source can still be read."""
    return format_named(options.format or _detected(source, options))


def doubt_single_elements(name: str, options: Options, n_sets: int, longest: int) -> None:
    """Once a long file is read, remark on it if no set has two elements: its delimiter may have come too late."""
    if options.format is None and options.delimiter is None and n_sets > samples.ROWS and longest == 1:
        notice(f"{name}: every set was read as a single element; if a line lists several, give {option('delimiter')}")


def _detected(source: Source, options: Options) -> str:
    """A signature counts first, then the suffix, then each format's sniff, and last the shape of the rows.

    Between these steps, a file that shows itself to be something else is refused.
    """
    if source.container == "parquet":
        from uniqcover.io.tables.parquet import parquet_batches

        return typed_format(next(parquet_batches(source, options, _PARQUET_SAMPLE)), options)
    if source.container == "workbook":
        top = first_records(source, options)
        rows = [cells for _, cells in top[: samples.PATTERN_ROWS]]
        shown = next((form.name for form in all_formats() if form.sniff_sheet(rows)), None)
        return shown or table_format(source.name, top, options, ",")
    formats = all_formats()
    if signed := next((form for form in formats if form.signature(source)), None):
        return signed.name
    foreign.refuse_binary(source)
    refuse_failed_download(source)
    if source.suffix in (".parquet", ".xlsx") and ("\0" in source.sample or not source.head):
        raise InputError(f"{source.name} is damaged: it does not begin as {source.suffix} files do; save it again")
    if "\0" in source.sample:
        for _ in source.text_chunks():  # Raises an error that names the line.
            pass
    named = [form for form in formats if source.suffix in form.suffixes]
    foreign.refuse_kinds(source, options, [foreign.PLACES, foreign.OVERPASS, *(() if named else foreign.MARKED)])
    if sniffed := next((form for form in named or formats if form.sniff(source)), named[0] if named else None):
        return sniffed.name
    foreign.refuse_kinds(source, options, foreign.UNCLAIMED)
    return _by_shape(source, options)


def _by_shape(source: Source, options: Options) -> str:
    """Tell apart the formats that are only rows of cells, and so have no mark of their own."""
    lines = source.sample_lines[: samples.PATTERN_ROWS]
    if lines and all(re.fullmatch(r"[{(\[].*[})\]],?", line) for line in lines):
        raise InputError(
            f'{source.name}: each line is in brackets but is not JSON; write lists such as ["a", "b"], or remove '
            f"the brackets, or give {option('format', 'lines')} or {option('format', 'baskets')} to keep them as part "
            "of the ids"
        )
    delimiter = options.delimiter or find_delimiter(source)
    if delimiter in " \t" and (benchmarks := [form.name for form in all_formats() if form.resembles(source)]):
        raise undecided(source.name, "the numbers fit the counts on its first line", [*benchmarks, "lines"])
    try:
        form = _rows_format(source, options, delimiter)
    except foreign.CoordinatesError:
        raise
    except InputError:
        # Every reading on offer would take a line of counts for data.
        preamble.refuse_counts(source, options, "lines" if delimiter == " " else "baskets")
        raise
    if form in ("lines", "baskets"):
        preamble.refuse_comments(source, options, form)
        preamble.refuse_counts(source, options, form)
    return form


def _rows_format(source: Source, options: Options, delimiter: str) -> str:
    top = sample_records(source, delimiter)
    if options.delimiter is None and all(len(cells) == 1 for _, cells in top):
        if any(len(cells) > 1 for _, cells in telling_records(source, delimiter)):
            return "lines" if delimiter == " " else "baskets"
        commas_may_follow = source.suffix == ".csv" and not source.complete
        spaced = any(" " in cells[0] for _, cells in top) or '"' in source.sample
        return "baskets" if spaced or commas_may_follow else "lines"
    form = table_format(source.name, first_records(source, options), options, delimiter)
    if options.delimiter is None and form in ("lines", "baskets"):
        mark = delimiter_of(source, options)
        rows = [cells for _, cells in sample_records(source, mark)]
        if lookalikes.two_separators(rows, mark, form):
            raise undecided(source.name, f"both spaces and {mark!r} could separate its elements", ["lines", "baskets"])
    return form
