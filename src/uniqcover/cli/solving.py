"""The options of `uniqcover.solve`, for every command that solves a set system held in memory."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Annotated, Any

import typer

from uniqcover.api import METHODS, check_honoured, check_method, solve
from uniqcover.base.checks import checked_epsilon
from uniqcover.base.phrases import figure
from uniqcover.cli.advice import advice
from uniqcover.cli.output import OutputOptions
from uniqcover.cli.paths import check_distinct, check_output
from uniqcover.cli.problem import ProblemOptions
from uniqcover.cli.reading import option
from uniqcover.cli.terminal import on_terminal, remark, status_line
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError
from uniqcover.io.export.files import check_ending, export
from uniqcover.result import Progress, Result, shown_bound
from uniqcover.sites.system import SiteSystem
from uniqcover.solver.settings import Settings
from uniqcover.solver.start import checked_start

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
class SolveOptions(ProblemOptions):
    """The problem, the method and when to stop. But for ``export``, the fields are keywords of `uniqcover.solve`."""

    start: Annotated[
        str | None, option("--start", "FILE", "A choice to begin from, as --output saves it, or a list of ids.")
    ] = None
    export: Annotated[
        str | None, option("--export", "FILE", "Also write the model for another solver, as .lp or .mps.")
    ] = None
    method: Annotated[str, typer.Option("--method", metavar="NAME", help=f"One of {', '.join(METHODS)}.")] = "auto"
    epsilon: Annotated[
        float | None,
        typer.Option("--epsilon", metavar="E", help="The error allowed. Default: 0.1 for top-sets, else the paper's."),
    ] = None
    time_limit: TimeLimit = None
    gap: Gap = None
    seed: Seed = 0
    threads: Threads = None

    @property
    def files(self) -> list[str]:
        return super().files if self.start is None else [*super().files, self.start]

    @property
    def stops(self) -> dict[str, Any]:
        """The keywords of `Settings`."""
        return {name: getattr(self, name) for name in ("time_limit", "gap", "seed", "threads")}

    def check(self, group_column: str | None = None) -> None:
        check_method(self.method)
        super().check(group_column)
        if self.epsilon is not None:
            checked_epsilon(self.epsilon)
        Settings.checked(**self.stops)
        check_honoured(self.method, self.rules_in_force(group_column) + ["start"] * (self.start is not None))

    def check_export(self, inputs: list[str], out: OutputOptions) -> None:
        """Refuse a path that would lose an input or another output. Call this before the work."""
        if self.export is not None:
            check_distinct([*out.files, self.export])
            check_output(self.export, inputs)
            check_ending(self.export)

    def advice(self, result: Result) -> str:
        """How to ask for more."""
        other = f"leave out --method{' and --epsilon' * (self.epsilon is not None)}, so that the method auto searches"
        return advice(result, self.time_limit, self.gap, other * (self.method != "auto"))

    def solve(self, system: SetSystem, encoding: str | None = None) -> Result:
        """Read the start, export the model, and solve with a live line on a terminal."""
        start = None
        if self.start is not None:
            from uniqcover.io.choice_files import ChoiceReader

            names = [system.geography.site_rows.is_name] if isinstance(system, SiteSystem) else []
            start = ChoiceReader(system, encoding, *names).read(self.start)
        if self.export is not None:
            with status_line(f"Writing {self.export}"):
                export(self.problem(system), self.export)
            remark(f"Wrote {self.export}")
        return self._run(system, start)

    def _run(self, system: SetSystem, start: list[Any] | None) -> Result:
        keywords = self.keywords(system) | self.stops
        if self.epsilon is not None:
            keywords["epsilon"] = self.epsilon
        with progress_line() as progress:
            if self.method == "auto" and self.epsilon is None:  # Stating a large problem twice would take seconds.
                from uniqcover.solver.portfolio.alternatives import run_top

                settings = replace(Settings.checked(progress=progress, **self.stops), spent=self._posed[system][2])
                return run_top(problem := self.problem(system), settings, checked_start(problem, start))
            return solve(system, start=start, method=self.method, progress=progress, **keywords)


@dataclass(frozen=True)
class SweepOptions(SolveOptions):
    """The same, with the choice of solving for every limit."""

    sweep: Annotated[
        bool, typer.Option("--sweep", help="Give value and bound for every limit from 1 to k, within --time-limit.")
    ] = False
    curve: Annotated[
        str | None, typer.Option("--curve", metavar="FILE", help="With --sweep, save a row for each limit as .csv.")
    ] = None

    def check_export(self, inputs: list[str], out: OutputOptions) -> None:
        super().check_export(inputs, out)
        if self.curve is not None:
            check_distinct([*out.files, self.export, self.curve])
            check_output(self.curve, inputs)
            if not self.sweep or not self.curve.lower().endswith(".csv"):
                raise InputError("--curve saves the table of a sweep; give --sweep, and a name that ends in .csv")

    def check(self, group_column: str | None = None) -> None:
        super().check(group_column)
        if self.sweep:
            from uniqcover.solver.sweep.schedule import check_limit

            check_limit(self.k)
            if self.method != "auto" or self.epsilon is not None:
                raise InputError("--sweep always uses the method auto; leave out --method and --epsilon")

    def _run(self, system: SetSystem, start: list[Any] | None) -> Result:
        if not self.sweep:
            return super()._run(system, start)
        from uniqcover.solver.sweep.schedule import run_sweep

        limits: list[int] = []
        problem = self.problem(system)
        with progress_line(lambda: f"k = {limits[-1]}  " if limits else "") as progress:
            settings = replace(Settings.checked(progress=progress, **self.stops), spent=self._posed[system][2])
            return run_sweep(problem, settings, limits.append, checked_start(problem, start))


@contextmanager
def progress_line(stage: Callable[[], str] = str) -> Iterator[Callable[[Progress], None] | None]:
    """A ``progress`` function that keeps one line up to date, or None when there is no terminal to show it."""
    with status_line("Solving") as show:

        def progress(now: Progress) -> None:
            gap = f"  gap {now.gap:.2%}" if now.upper_bound < float("inf") else ""
            figures = f"value {figure(now.value)}  {shown_bound(now)}{gap}"
            show(f"{now.seconds:.1f} s  {stage()}{figures}  (Ctrl-C stops here)")

        yield progress if on_terminal() else None
