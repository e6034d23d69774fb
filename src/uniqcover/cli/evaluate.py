"""``uniqcover evaluate``."""

from dataclasses import fields
from typing import Annotated

import typer

from uniqcover import api
from uniqcover.cli.ids import check_ids
from uniqcover.cli.output import About, OutputOptions
from uniqcover.cli.problem import By, ChannelColumn, Channels, Depth
from uniqcover.cli.reading import AmountOptions, ReadOptions, TableOptions, load_with_labels
from uniqcover.cli.rule_values import OverlapCredit, parse_channels, parse_credits
from uniqcover.cli.sites import PlaceOptions, SiteOptions, fixed_channels, load_siting
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, notice
from uniqcover.sites.system import SiteSystem


def evaluate(
    file: Annotated[
        str | None,
        typer.Argument(metavar="FILE", show_default=False, help="The sets, or the clients; - is standard input."),
    ] = None,
    *,
    sets: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="ID...", help="The chosen sets, as --set A B C or as --set A --set B."),
    ] = None,
    more_sets: Annotated[list[str] | None, typer.Argument(metavar="ID", hidden=True)] = None,
    overlap_credit: OverlapCredit = None,
    depth: Depth = 1,
    channels: Channels = None,
    channel_column: ChannelColumn = None,
    by: By = None,
    amounts: AmountOptions,
    reading: ReadOptions,
    places: PlaceOptions,
    out: OutputOptions,
) -> None:
    """Score a choice of sets that you already have.

    With the options of `sites`, such as --radius, it scores a network: that of --set, or else the existing one.
    """
    shares, names = parse_credits(overlap_credit), parse_channels(channels)
    if not sets and (more_sets or (places.existing is None and places.existing_column is None)):
        raise InputError("missing option --set: name the sets to score, or give a siting's --existing sites")
    files = [*filter(None, [file]), *places.files, *amounts.files]
    siting = places != PlaceOptions()
    out.check(files, geographic=siting)
    if file is None and not siting:
        raise InputError("missing argument FILE: name the file that holds the sets")
    system: SetSystem
    if siting:
        system = _siting(file, places, reading, amounts, out, files, by)
        fixed = fixed_channels(system, channel_column, places, reading)
    else:
        system, _, fixed = load_with_labels(str(file), reading, amounts, channel_column=channel_column, by=by)
    ids = [*(sets or []), *(more_sets or [])]
    check_ids(system, ids, "--set")
    if (existing := system.premises().get("existing")) is not None:
        if not ids:
            ids = system.set_ids.take(existing)
        elif closed := set(existing.tolist()) - set(system.find(ids, "--set").tolist()):
            notice(f"--set names the whole network, which leaves out {len(closed):,} of the existing sites")
    score = api.evaluate(system, ids, overlap_credit=shares, depth=depth, channels=names, fixed_channels=fixed)
    out.present(score, system.heading, system, About(files[0]))


def _siting(
    file: str | None,
    places: PlaceOptions,
    reading: ReadOptions,
    amounts: AmountOptions,
    out: OutputOptions,
    files: list[str],
    by: str | None,
) -> SiteSystem:
    given = dict(vars(reading))
    del given["group_column"]  # Groups do not bear on a score.
    tables = TableOptions(**{field.name: given.pop(field.name) for field in fields(TableOptions)})
    shared = {field.name: given.pop(field.name) for field in fields(SiteOptions) if field.name in given}
    for name, value in given.items():
        if value not in (None, False):
            raise InputError(f"--{name.replace('_', '-')} is for a file of sets, and has no meaning in a siting")
    return load_siting(file, SiteOptions(**vars(places), **shared), amounts, tables, out, files, by)
