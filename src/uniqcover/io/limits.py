"""How much a file may ask of the reader. Each limit is far above real use and is stated in docs/formats.md."""

from uniqcover.errors import InputError

LONGEST_LINE = 256 * 2**20
"""Bytes in one line, or in one table row with its quoted line breaks."""
LARGEST_UNPACKED = 2 * 2**30
"""Bytes that a compressed file, a workbook or an archive may unpack to when it is loaded whole."""
RATIO_WINDOW = 64 * 2**20
"""Unpacked bytes over which a compression ratio is measured. A smaller file is never refused for its ratio."""
HIGHEST_RATIO = 5000
"""Unpacked bytes for each packed one. Mere repetition passes this in bz2, xz and zstd; gzip cannot reach it."""
FORECAST_RATIO = 50
"""From this ratio up, a file is refused as soon as the rest of it would, at that ratio, pass `LARGEST_UNPACKED`."""
DEEPEST_JSON = 32
MOST_COLUMNS = 1_000_000
MOST_CELLS = 500_000_000
"""Values that a Parquet file loaded whole may declare."""
MOST_SHEET_CELLS = 50_000_000
MOST_UNUSED_IDS = 10_000_000
"""How far a count in a header may exceed the number of entries that the file really holds."""
_UNPACK = "save it as uncompressed text or, if it lists sets, use `uniqcover stream`"


def check_declared(name: str, count: int, what: str, entries: int) -> None:
    """Refuse a count from a header before anything of that size is allocated."""
    if count > entries + MOST_UNUSED_IDS:
        raise InputError(
            f"{name}: the header declares {count:,} {what} but the file holds only {entries:,} entries; "
            f"the limit is {MOST_UNUSED_IDS:,} more than the entries. Correct the header"
        )


def check_unpacked(name: str, size: int) -> None:
    """Refuse a file that unpacks to more than the limit."""
    if size > LARGEST_UNPACKED:
        raise InputError(f"{name} unpacks to more than the limit of {LARGEST_UNPACKED / 2**30:g} GiB; {_UNPACK}")


def forecast_too_large(name: str, ratio: float) -> InputError:
    """The refusal of a file whose rest, at the ratio seen so far, would pass the limit."""
    return InputError(
        f"{name} unpacks to {ratio:,.0f} times its size, which comes to more than the limit of "
        f"{LARGEST_UNPACKED / 2**30:g} GiB; {_UNPACK}"
    )


def check_ratio(name: str, ratio: float) -> None:
    """Refuse a file of which a window unpacks at a higher ratio than the limit."""
    if ratio > HIGHEST_RATIO:
        raise InputError(
            f"{name} unpacks to more than the limit of {HIGHEST_RATIO:,} times its size, measured over "
            f"{RATIO_WINDOW / 2**20:g} MiB; {_UNPACK}"
        )


def check_line(name: str, line: int, length: int) -> None:
    """Refuse a line or a row that is longer than the limit."""
    if length > LONGEST_LINE:
        raise InputError(
            f"{name}, line {line}: longer than the limit of {LONGEST_LINE / 2**20:g} MiB; "
            "check the file's line ends and quotes, or save it with one membership a row"
        )
