"""``uniqcover solve``."""

from dataclasses import replace

from uniqcover.cli.output import OutputOptions
from uniqcover.cli.problem import By, ChannelColumn
from uniqcover.cli.reading import AmountOptions, InputFile, ReadOptions, load_with_labels
from uniqcover.cli.solving import SolveOptions


def solve(
    file: InputFile,
    options: SolveOptions,
    amounts: AmountOptions,
    reading: ReadOptions,
    out: OutputOptions,
    channel_column: ChannelColumn = None,
    by: By = None,
) -> None:
    """Choose the sets that cover the most exactly once.

    --overlap-credit gives overlap a worth or a price, and the rules from --disjoint to --conflicts combine freely.
    With neither --time-limit nor --gap, the run ends at a proof or after a fixed amount of work, and repeats exactly.
    Ctrl-C prints the best answer so far.
    """
    question = options.question(reading.group_column, channel_column)
    out.check(files := [file, *amounts.files, *options.files])
    options.check_outputs(files, out)
    system, groups, channels = load_with_labels(file, reading, amounts, options.files, channel_column, by)
    result, about = options.answer(system, question, groups, reading.encoding, "set", channels)
    out.present(result, system.heading, system, replace(about, file=file))
