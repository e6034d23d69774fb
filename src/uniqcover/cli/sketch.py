"""``uniqcover sketch``."""

from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from uniqcover.cli.delivery import Copy, deliver, write_all
from uniqcover.cli.output import Json
from uniqcover.cli.paths import checked_outputs
from uniqcover.cli.reading import ReadOptions
from uniqcover.cli.solving import RefusedOptions
from uniqcover.cli.streaming import InputFiles, SketchOptions, held_line, telling_of_ctrl_c
from uniqcover.cli.terminal import say, say_json
from uniqcover.stream.input import interrupts

if TYPE_CHECKING:
    from uniqcover.stream.sketches.summary import Summary

Target = Annotated[
    list[str],
    typer.Option("--output", "-o", metavar="FILE", show_default=False, help="Where to save it. Repeat for more."),
]


def sketch(
    files: InputFiles,
    output: Target,
    options: SketchOptions,
    reading: ReadOptions,
    rules: RefusedOptions,
    json: Json = False,
) -> None:
    """Summarise input now, to merge and solve it later.

    Give every shard the same options, and name the files of different shards differently.
    """
    run = options.run(files, reading, rules)
    paths = checked_outputs(output, options.inputs(files))
    with telling_of_ctrl_c(run, "no sketch was saved"), interrupts.watched():
        summary = run.summarise(progress=True)
        with interrupts.deferred():
            from uniqcover.stream.sketches import storage

            write_all(Copy(path, partial(storage.save, summary, path)) for path in paths)
    deliver([Copy(None, partial(_print, summary, run.description, paths, json))])


def _print(summary: "Summary", description: str, paths: list[str], json: bool) -> None:
    if json:
        counts = {"n_sets": summary.n_sets, "n_held": len(summary.pool.held)}
        say_json({"output": paths[-1], **counts, "partial": summary.partial})
    else:
        stopped = (
            ["Stopped by Ctrl-C: the sketch covers only the sets read, and gives no bound."] if summary.partial else []
        )
        saved = [f"Saved {path}; solve it with `uniqcover merge`." for path in paths]
        say(description, held_line(summary), *stopped, *saved)
