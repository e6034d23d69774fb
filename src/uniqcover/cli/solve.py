"""``uniqcover solve``."""

from uniqcover.cli.output import OutputOptions
from uniqcover.cli.reading import AmountOptions, InputFile, ReadOptions, load
from uniqcover.cli.solving import SolveOptions


def solve(
    file: InputFile, options: SolveOptions, amounts: AmountOptions, reading: ReadOptions, out: OutputOptions
) -> None:
    """Choose the sets that cover the most exactly once.

    With neither --time-limit nor --gap, the run ends at a proof or after a fixed amount of work, and repeats exactly.
    Ctrl-C prints the best answer so far.
    """
    options.check()
    out.check([file, *amounts.files])
    instance = load(file, reading, amounts)
    out.present(options.solve(instance), instance.description)
