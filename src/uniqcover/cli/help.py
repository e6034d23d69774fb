"""A command's help: its flags by purpose, the few that everyone needs first, and two examples at the end."""

from dataclasses import fields
from typing import Any

from uniqcover.cli.output import OutputOptions
from uniqcover.cli.problem import ProblemOptions
from uniqcover.cli.reading import ReadOptions
from uniqcover.cli.repeats import NoticingCommand
from uniqcover.cli.sites import SiteOptions
from uniqcover.cli.solving import SolveOptions

_FIRST = {
    "solve": ("k", "target", "overlap_credit", "time_limit", "output", "report"),
    "sites": ("radius", "k", "target", "weight_column", "sites", "time_limit", "output", "report"),
    "stream": ("k", "memory", "passes", "output"),
    "sketch": ("k", "output", "memory"),
    "merge": ("output", "time_limit"),
    "evaluate": ("sets", "overlap_credit"),
    "info": ("k",),
    "convert": ("to",),
}
_EXAMPLES = {
    "solve": ("audiences.csv -k 5", "survey.csv --transpose -k 4 --overlap-credit 1 --top 10"),
    "sites": (
        "towns.csv --radius 40km -k 20 --weight-column population --report plan.html",
        "towns.csv --radius 40km -k 20 --existing masts.csv --relocate 2 -o plan.geojson",
    ),
    "stream": ("baskets.txt.gz -k 10", "'logs/*.csv' -k 100 --memory 1GB --passes 2"),
    "sketch": ("monday.txt -k 10 -o monday.sketch", "'tuesday/*.csv' -k 10 --memory 64MB -o tuesday.sketch"),
    "merge": ("monday.sketch tuesday.sketch", "monday.sketch tuesday.sketch --save week.sketch"),
    "evaluate": ("audiences.csv --set radio web", "towns.csv --radius 40km --existing masts.csv"),
    "info": ("audiences.csv", "pathways.gmt -k 10"),
    "convert": ("survey.xlsx sets.jsonl", "pathways.gmt pairs.parquet"),
}


def _names(options: Any) -> tuple[str, ...]:
    return tuple(field.name for field in fields(options))


_PURPOSES = {
    "Weights and costs": ("weights", "default_weight", "weight_column", "costs", "cost_column", "file_costs"),
    "Channels and interference": ("channels", "channel_column", "interference_radius", "margin"),
    "Limits and rules": (*_names(ProblemOptions), "group_column", "min_spacing"),
    "Today's network": ("existing", "existing_column", "existing_layer", "relocate"),
    "How far a site reaches": ("radius", "radius_column", "distances", "signal"),
    "Grids and boundaries": ("site_grid", "client_grid", "within"),
    "Output": (*_names(OutputOptions), "by", "export", "curve", "base_map", "save", "verbose"),
    "The search": _names(SolveOptions),
    "What is held, and who reads": ("memory", "keep", "max_frequency", "workers", "scheduler"),
    "Reading the input": _names(ReadOptions),
    "Columns and layers of places": _names(SiteOptions),
}
"""A flag stands under the first heading that names it."""


class GroupedCommand(NoticingCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        purposes = {"Main options": _FIRST[str(self.name)], **_PURPOSES}
        sections: dict[str, list[Any]] = {heading: [] for heading in ("Arguments", *purposes, "Other options")}
        for parameter in self.get_params(ctx):
            if (record := parameter.get_help_record(ctx)) is not None:
                heading = next((h for h, names in purposes.items() if parameter.name in names), "Other options")
                sections["Arguments" if parameter.param_type_name == "argument" else heading].append(record)
        for heading, records in sections.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Examples"):
            for example in _EXAMPLES[str(self.name)]:
                formatter.write(f"  uniqcover {self.name} {example}\n")
