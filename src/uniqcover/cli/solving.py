"""The options of `uniqcover.solve`, for every command that solves an instance held in memory."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from uniqcover.cli.ids import check_ids
from uniqcover.cli.terminal import on_terminal, status_line
from uniqcover.errors import InputError, notice, quoted
from uniqcover.instance import Instance
from uniqcover.problem import checked_epsilon, whole_number
from uniqcover.result import Progress, Result, figure
from uniqcover.settings import Settings
from uniqcover.solve import METHODS, solve

Include = Annotated[
    list[str] | None, typer.Option("--include", metavar="ID", help="A set that must be chosen. Repeat for more.")
]
Exclude = Annotated[
    list[str] | None, typer.Option("--exclude", metavar="ID", help="A set that must not be chosen. Repeat for more.")
]
TimeLimit = Annotated[
    float | None,
    typer.Option("--time-limit", metavar="SECONDS", help="Stop after this long, not counting reading or compiling."),
]
Gap = Annotated[
    float | None,
    typer.Option("--gap", metavar="SHARE", help="Stop within this share of the bound: 0.01 is 1%, and 0 is a proof."),
]
Seed = Annotated[int, typer.Option("--seed", metavar="N", help="Seeds every random choice.")]
Threads = Annotated[int | None, typer.Option("--threads", metavar="N", help="Cores to use. Default: all, up to 8.")]


@dataclass(frozen=True)
class SolveOptions:
    """The limits, the method and when to stop. The fields are keywords of `uniqcover.solve`."""

    k: Annotated[int | None, typer.Option("-k", metavar="K", help="The most sets to choose. Default: no limit.")] = None
    budget: Annotated[
        float | None, typer.Option("--budget", metavar="COST", help="The most that the chosen sets may cost.")
    ] = None
    include: Include = None
    exclude: Exclude = None
    method: Annotated[str, typer.Option("--method", metavar="NAME", help=f"One of {', '.join(METHODS)}.")] = "auto"
    epsilon: Annotated[
        float | None,
        typer.Option("--epsilon", metavar="E", help="The error allowed. Default: 0.1 for top-sets, else the paper's."),
    ] = None
    time_limit: TimeLimit = None
    gap: Gap = None
    seed: Seed = 0
    threads: Threads = None

    def check(self) -> None:
        """Refuse what is wrong whatever the input, before the time is spent to read it."""
        if self.method not in METHODS:
            raise InputError(f"there is no method {quoted(self.method)}; choose from {', '.join(METHODS)}")
        if self.k is not None:
            whole_number(self.k, "k")
        if self.epsilon is not None:
            checked_epsilon(self.epsilon)
        Settings.checked(time_limit=self.time_limit, gap=self.gap, seed=self.seed, threads=self.threads)

    def keywords(self, instance: Instance) -> dict[str, Any]:
        """The options as `uniqcover.solve` takes them, checked against ``instance``."""
        include, exclude = self.include or [], self.exclude or []
        check_ids(instance, include, "--include")
        check_ids(instance, exclude, "--exclude")
        if instance.costs is not None and self.budget is None:
            notice("the costs limit nothing without --budget")
        given = {name: value for name, value in vars(self).items() if name != "epsilon" or value is not None}
        return given | {"include": include, "exclude": exclude}

    def solve(self, instance: Instance) -> Result:
        """Solve, with a live line on a terminal."""
        keywords = self.keywords(instance)
        with progress_line() as progress:
            return solve(instance, progress=progress, **keywords)


@contextmanager
def progress_line() -> Iterator[Callable[[Progress], None] | None]:
    """A ``progress`` function that keeps one line up to date, or None when there is no terminal to show it."""
    with status_line("Solving") as show:

        def progress(now: Progress) -> None:
            figures = f"value {figure(now.value)}  bound {figure(now.upper_bound)}  gap {now.gap:.2%}"
            show(f"{now.seconds:.1f} s  {figures}  (Ctrl-C stops here)")

        yield progress if on_terminal() else None
