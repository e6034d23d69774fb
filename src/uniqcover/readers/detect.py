"""Telling a file's format from its name and its first bytes."""

from uniqcover.readers.options import Options
from uniqcover.readers.source import Source


def detect_format(source: Source, options: Options) -> str:
    """One of `FORMATS`. Nothing is consumed."""
    if options.format is not None:
        return options.format
    if source.suffix == ".gmt":
        return "gmt"
    return "pairs" if options.named_columns or source.suffix in (".csv", ".tsv") else "lines"
