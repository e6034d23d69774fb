"""``uniqcover convert``."""

import sys
from collections.abc import Iterable
from typing import Annotated

import typer

from uniqcover.base.files import atomic_write
from uniqcover.base.phrases import counted
from uniqcover.cli.paths import check_output
from uniqcover.cli.reading import AmountOptions, ReadOptions, load_with_labels, option
from uniqcover.cli.terminal import remark, say, say_bytes
from uniqcover.errors import InputError
from uniqcover.io.writers.target import ENDINGS, target_of
from uniqcover.progress import status_line


def convert(
    file: Annotated[str, typer.Argument(metavar="IN", show_default=False, help="The sets; - is standard input.")],
    output: Annotated[
        str,
        typer.Argument(
            metavar="OUT",
            show_default=False,
            help="Where to write; - is standard output. A further .gz, .bz2, .xz or .zst compresses it.",
        ),
    ],
    *,
    to: Annotated[
        str | None, option("--to", "NAME", f"What to write: {', '.join(ENDINGS)}. Default: by the ending of OUT.")
    ] = None,
    amounts: AmountOptions,
    reading: ReadOptions,
) -> None:
    """Write the sets in another format, to stream them or to hand them to another tool."""
    target = target_of(output, to)
    if output != "-":
        check_output(output, [file, *amounts.files])
    elif sys.stdout is None:
        raise InputError("cannot write to standard output: it is closed")
    elif target.form == "parquet" and sys.stdout.isatty():
        raise InputError("Parquet is not text, so a terminal cannot show it; name a file")
    from uniqcover.io.writers.encoding import encoded

    system, groups, _ = load_with_labels(file, reading, amounts)
    pieces, flags = encoded(system, groups, target)
    if output == "-":
        _print(pieces)
    else:
        with status_line(f"Writing {output}"), atomic_write(output) as opened:
            opened.writelines(pieces)
    sizes = f"{counted(system.n_sets, 'set')} and {counted(system.n_memberships, 'membership')}"
    for line in f"Read {system.heading}".splitlines():
        remark(line)
    remark(f"Wrote {sizes} to {'standard output' if output == '-' else output} as {target.form}.")
    if flags:
        remark(f"Read it with {' '.join(flags)}")


def _print(pieces: Iterable[bytes]) -> None:
    if sys.stdout.isatty():  # An id must not steer the terminal.
        say(*b"".join(pieces).decode().expandtabs().removesuffix("\n").split("\n"))
    else:
        say_bytes(pieces)
