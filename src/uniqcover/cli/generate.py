"""``uniqcover generate``."""

import re
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, BinaryIO

import numpy as np
import typer

from uniqcover.base.files import atomic_write
from uniqcover.cli.paths import checked_outputs
from uniqcover.cli.repeats import NoticingCommand
from uniqcover.cli.solving import Seed
from uniqcover.cli.terminal import remark, say_bytes
from uniqcover.errors import InputError, quoted
from uniqcover.generators import HardInstance, RandomInstance
from uniqcover.progress import status_line

commands = typer.Typer(no_args_is_help=True, help="Write a seeded test instance, one set a line.")

SetCount = Annotated[int, typer.Option("-m", metavar="M", help="The number of sets.")]
Output = Annotated[
    list[str] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Where to write; .gz, .bz2 and .xz are compressed. Repeat for more. Default: -, standard output.",
    ),
]


class YesOrNo(StrEnum):
    YES = "yes"
    NO = "no"


class Tokens(StrEnum):
    INTEGER = "integer"
    TEXT = "text"


@commands.command(cls=NoticingCommand)
def hard(
    k: Annotated[int, typer.Option("-k", metavar="K", help="The number of players, and the limit to solve with.")],
    m: SetCount,
    a: Annotated[
        float | None, typer.Option("--a", metavar="A", help="Scales the universe. Default: k ln m + ln 20k.")
    ] = None,
    answer: Annotated[YesOrNo, typer.Option(help="Whether k sets that fit together are planted.")] = YesOrNo.YES,
    seed: Seed = 0,
    output: Output = None,
) -> None:
    """The instances of the streaming lower bound."""
    from uniqcover.generators.lines import as_lines

    instance = HardInstance(k, m, a=a, yes=answer is YesOrNo.YES, seed=seed)
    _write_each(lambda: (as_lines(np.array([0, len(members)]), members) for members in instance), output)
    remark(f"{m:,} sets of {instance.set_size:,} elements each, from a universe of {instance.n_elements:,}.")
    if instance.yes:
        lines = " ".join(str(position + 1) for position in instance.planted)
        remark(f"The planted sets, on lines {lines}, cover {instance.planted_value:,} exactly once.")


@commands.command(cls=NoticingCommand)
def random(
    m: SetCount,
    n: Annotated[int, typer.Option("-n", metavar="N", help="The size of the universe.")],
    size: Annotated[
        str, typer.Option("--size", metavar="D|LOW-HIGH", help="Each set's size, or a range to draw it from.")
    ] = "1-20",
    max_frequency: Annotated[
        int | None, typer.Option("--max-frequency", metavar="R", help="The most sets that may hold one element.")
    ] = None,
    tokens: Annotated[Tokens, typer.Option(help="Write elements as numbers or as words.")] = Tokens.INTEGER,
    seed: Seed = 0,
    output: Output = None,
) -> None:
    """Random sets of controlled size and frequency."""
    from uniqcover.generators.lines import as_lines

    ends = re.fullmatch(r"([0-9]{1,30})(?:-([0-9]{1,30}))?", size)
    if ends is None:
        raise InputError(f"--size is a number such as 10 or a range such as 5-50, not {quoted(size)}")
    sizes = int(ends[1]), int(ends[2] or ends[1])
    instance = RandomInstance(m, n, sizes=sizes, max_frequency=max_frequency, seed=seed)
    _write_each(lambda: (as_lines(*batch, words=tokens is Tokens.TEXT) for batch in instance.batches()), output)


def _write_each(pieces: Callable[[], Iterable[bytes]], output: list[str] | None) -> None:
    """An instance may be larger than memory, so it is drawn from its seed again for each output."""
    paths = output or ["-"]
    files = checked_outputs(path for path in paths if path != "-")
    for path in files:
        if (suffix := Path(path).suffix.lower()) in (".zst", ".zip"):
            raise InputError(f"cannot write {suffix}; use .gz, .bz2 or .xz, or pipe the output through a compressor")
    for path in [*files, "-"] if "-" in paths else files:
        _write(pieces(), path)


def _write(pieces: Iterable[bytes], path: str) -> None:
    if path == "-":
        say_bytes(pieces)
        return
    with (
        atomic_write(path) as raw,
        _compressor(raw, Path(path).suffix.lower()) as file,
        status_line(f"Writing {path}") as show,
    ):
        written = 0
        for piece in pieces:
            written += file.write(piece)
            show(f"Writing {path}: {written / 1e6:,.0f} MB")


def _compressor(file: BinaryIO, suffix: str) -> Any:
    if suffix == ".gz":
        import gzip

        return gzip.GzipFile("", "wb", 1, file, mtime=0)  # No name or time, so that a seed fixes the bytes.
    if suffix == ".bz2":
        import bz2

        return bz2.BZ2File(file, "wb")
    if suffix == ".xz":
        import lzma

        return lzma.LZMAFile(file, "wb", preset=1)
    return nullcontext(file)
