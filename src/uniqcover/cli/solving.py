"""The options of `uniqcover.solve`, for every command that solves a set system held in memory."""

from dataclasses import dataclass, fields, make_dataclass
from typing import Annotated, Any, get_args

import typer

from uniqcover.answering import METHODS, check, run
from uniqcover.cli.advice import advice
from uniqcover.cli.output import About, OutputOptions
from uniqcover.cli.paths import check_distinct, check_output
from uniqcover.cli.problem import By, ChannelColumn, ProblemOptions
from uniqcover.cli.reading import option
from uniqcover.cli.terminal import remark
from uniqcover.core.problem import Problem
from uniqcover.core.question import KEYWORDS, Question
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, for_shell
from uniqcover.errors import option as spelled
from uniqcover.io.attributes import check_one_source
from uniqcover.io.export.files import check_ending, export
from uniqcover.io.options import Options
from uniqcover.progress import status_line
from uniqcover.result import Result
from uniqcover.sites.geopackage import saved_sites
from uniqcover.sites.system import ByOwnId, SiteSystem
from uniqcover.solver.settings import Settings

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
    """The problem, the method and when to stop. But for the files to write, the fields are keywords of `solve`."""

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
    sweep: Annotated[
        bool, typer.Option("--sweep", help="Give value and bound for every limit up to k or --target, in --time-limit.")
    ] = False
    curve: Annotated[
        str | None, typer.Option("--curve", metavar="FILE", help="With --sweep, save a row for each limit as .csv.")
    ] = None

    @property
    def files(self) -> list[str]:
        return super().files if self.start is None else [*super().files, self.start]

    @property
    def settings(self) -> Settings:
        return Settings.checked(
            time_limit=self.time_limit, gap=self.gap, seed=self.seed, threads=self.threads, progress=True
        )

    def question(self, group_column: str | None, channel_column: str | None = None) -> Question:
        """What is asked, checked as far as that can be done before the time is spent to read the input."""
        check_one_source(Options(group_column=group_column), groups=self.groups)
        how = {"start": self.start, "sweep": self.sweep, "method": self.method, "epsilon": self.epsilon}
        check(question := Question.of(**self.typed(group_column, channel_column), **how), self.settings)
        return question

    def check_outputs(self, inputs: list[str], out: OutputOptions) -> None:
        """Refuse a path that would lose an input or another output. Call this before the work."""
        check_distinct([*out.files, self.export, self.curve])
        if self.export is not None:
            check_output(self.export, inputs)
            check_ending(self.export)
        if self.curve is not None:
            check_output(self.curve, inputs)
            if not self.sweep or not self.curve.lower().endswith(".csv"):
                raise InputError("--curve saves the table of a sweep; give --sweep, and a name that ends in .csv")

    def answer(
        self,
        system: SetSystem,
        question: Question,
        groups: dict[Any, str] | None,
        encoding: str | None,
        noun: str,
        fixed_channels: dict[Any, str] | None = None,
    ) -> tuple[Result, About]:
        """Read the side tables, export the model and solve.

        ``groups`` are those of --group-column, and ``fixed_channels`` those of --channel-column.
        """
        question = question.changed(fixed_channels=fixed_channels)
        question = question.changed(include=self.include, exclude=self.exclude, **self.read(system, groups, encoding))
        if self.start is not None:
            question = question.changed(start=_start(self.start, system, encoding))
        problems: list[Problem] = []

        def posed(problem: Problem) -> None:
            problems.append(problem)
            if self.export is not None:
                with status_line(f"Writing {self.export}"):
                    export(problem, self.export)
                remark(f"Wrote {self.export}")

        result = run(system, question, self.settings, posed)
        given = "--method" if self.epsilon is None else "--method and --epsilon"
        first = "" if self.method == "auto" else f"leave out {given}, so that the method auto searches"
        more = advice(result, self.time_limit, self.gap, first)
        limits = self.in_words(question, noun, result.evaluation.channels)
        return result, About(None, limits, self.include or (), problems[0], more, self.curve)


def _start(path: str, system: SetSystem, encoding: str | None) -> list[Any] | dict[Any, Any]:
    from uniqcover.io.choice_files import ChoiceReader

    if not isinstance(system, SiteSystem):
        return ChoiceReader(system, encoding).with_channels(path)
    reader = ChoiceReader(system, encoding, system.geography.site_rows.is_name)
    choice = reader.in_table(saved_sites(path)) if path.lower().endswith(".gpkg") else reader.with_channels(path)
    return ByOwnId(choice) if isinstance(choice, dict) else choice


def _hidden(name: str, declared: Any, default: Any) -> tuple[str, Any, Any]:
    return name, Annotated[get_args(declared)[0], typer.Option(for_shell(spelled(name)), hidden=True)], default


RefusedOptions: Any = make_dataclass(
    "RefusedOptions",
    [
        *(
            _hidden(entry.name, entry.type, entry.default)
            for entry in fields(SolveOptions)
            if entry.name in KEYWORDS and KEYWORDS[entry.name].not_streamed
        ),
        _hidden("channel_column", ChannelColumn, None),
        _hidden("by", By, None),
    ],
    frozen=True,
)
"""The flags that a stream cannot honour, declared so that it refuses them with the reason and not as unknown ones."""
