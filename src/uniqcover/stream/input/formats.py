"""Which formats can be streamed, and under which options."""

from uniqcover.errors import InputError, option
from uniqcover.io.formats.batches import ReadState, cannot_transpose
from uniqcover.io.formats.format import Format
from uniqcover.io.formats.registry import all_formats
from uniqcover.io.load import check_options, format_of
from uniqcover.io.options import Options
from uniqcover.io.source.input import Source

_REVIEWED_TEXT = 2**14
"""Characters at the start of each input that a format reviews. More give surer notices, and slow many small files."""


def streamed_format(source: Source, options: Options) -> Format:
    """The format, after refusing whatever cannot be done in one pass."""
    source.check_sheet(options.sheet)
    form = format_of(source, options)
    form = form.variant(options) or form
    if not form.streamable:
        raise InputError(
            f"{source.name} is read as {form.name}, which cannot be streamed; use `uniqcover solve`, or save it as a "
            f"stream can read it with `uniqcover convert`. If the format is wrong, give {option('format')} with one of "
            f"{', '.join(other.name for other in all_formats() if other.streamable)}"
        )
    check_options(source.name, form, options)
    if options.transpose and not form.transposable:
        raise cannot_transpose(source.name, f"the format {form.name}")
    # Here, because neither the scanner nor a later range sees the first rows.
    if form.parse and form.review and not source.container:
        head = source.sample[:_REVIEWED_TEXT].rpartition("\n")[0].encode() + b"\n"
        form.review(source.name, form.parse(1, head, ReadState(source.name, options, source.hash_ids)).rows, options)
    return form
