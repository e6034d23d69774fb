"""``uniqcover sketch``."""

from typing import Annotated

import typer

from uniqcover.cli.output import Json
from uniqcover.cli.paths import check_output
from uniqcover.cli.reading import ReadOptions
from uniqcover.cli.streaming import InputFiles, RefusedRules, SketchOptions, held_line, watched
from uniqcover.cli.terminal import say, say_json
from uniqcover.stream.input import interrupts

Target = Annotated[
    str, typer.Option("--output", "-o", metavar="FILE", show_default=False, help="Where to save the sketch.")
]


def sketch(
    files: InputFiles,
    output: Target,
    options: SketchOptions,
    reading: ReadOptions,
    rules: RefusedRules,
    json: Json = False,
) -> None:
    """Summarise input now, to merge and solve it later.

    Give every shard the same options, and name the files of different shards differently.
    """
    rules.check()
    run = options.run(files, reading)
    check_output(output, options.inputs(files))
    with watched(run, "no sketch was saved"), interrupts.watched():
        summary = run.summarise()
        with interrupts.deferred():
            from uniqcover.stream.sketches import storage

            storage.save(summary, output)
    if json:
        counts = {"n_sets": summary.n_sets, "n_held": len(summary.pool.held)}
        say_json({"output": output, **counts, "partial": summary.partial})
    else:
        stopped = ["Stopped by Ctrl-C: the sketch covers only the sets read, and gives no bound."] * summary.partial
        say(run.description, held_line(summary), *stopped, f"Saved {output}; solve it with `uniqcover merge`.")
