"""``uniqcover sites``."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
import typer

from uniqcover.cli.ids import check_ids
from uniqcover.cli.output import OutputOptions
from uniqcover.cli.problem import By, ChannelColumn
from uniqcover.cli.reading import AmountOptions, ReadOptions, TableOptions
from uniqcover.cli.rule_values import count_or_all
from uniqcover.cli.solving import SolveOptions
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, notice, quoted
from uniqcover.instance import unwrapped
from uniqcover.io.options import Options
from uniqcover.progress import status_line
from uniqcover.sites.geojson import check_geographic
from uniqcover.sites.geopackage import check_located
from uniqcover.sites.options import GRID_COSTS
from uniqcover.sites.progress import watching
from uniqcover.sites.siting import Siting
from uniqcover.sites.system import SiteSystem

_FINDING = "Finding the clients in reach of each site"
_BAR_WIDTH = 20


def _option(flag: str, text: str, metavar: str = "NAME") -> Any:
    return typer.Option(flag, metavar=metavar, help=text)


@dataclass(frozen=True)
class PlaceOptions:
    """The options that only a siting has. The fields are keywords of `uniqcover.Siting`."""

    sites: Annotated[str | None, _option("--sites", "The candidate sites. Default: every client.", "FILE")] = None
    radius: Annotated[
        str | None, _option("--radius", "How far a site reaches: 500m, 2km, 1.5mi, 800ft, 12nmi.", "LENGTH")
    ] = None
    radius_column: Annotated[
        str | None, _option("--radius-column", "Each site's own radius, in metres unless it names a unit.")
    ] = None
    id_column: Annotated[str | None, _option("--id-column", "The sites' ids. Default: data-row numbers from 1.")] = None
    client_id_column: Annotated[str | None, _option("--client-id-column", "The clients' ids.")] = None
    name_column: Annotated[str | None, _option("--name-column", "The sites' names. Default: detect.")] = None
    lat_column: Annotated[
        list[str] | None, _option("--lat-column", "Latitude. Default: detect. Repeat if the two tables differ.")
    ] = None
    lon_column: Annotated[list[str] | None, _option("--lon-column", "Longitude, likewise.")] = None
    x_column: Annotated[list[str] | None, _option("--x-column", "Planar x, likewise.")] = None
    y_column: Annotated[list[str] | None, _option("--y-column", "Planar y, likewise.")] = None
    distances: Annotated[
        str | None, _option("--distances", "A row for each site and client, to use in place of coordinates.", "FILE")
    ] = None
    site_column: Annotated[str | None, _option("--site-column", "The distance table's sites.")] = None
    client_column: Annotated[str | None, _option("--client-column", "The distance table's clients.")] = None
    distance_column: Annotated[str | None, _option("--distance-column", "The distance table's distances.")] = None
    site_sheet: Annotated[str | None, _option("--site-sheet", "The workbook sheet of --sites.")] = None
    layer: Annotated[str | None, _option("--layer", "The GIS file's layer of clients, or the raster's band.")] = None
    site_layer: Annotated[str | None, _option("--site-layer", "The layer of --sites.")] = None
    crs: Annotated[
        str | None, _option("--crs", "The reference system of a file that states none: EPSG:2263.", "CODE")
    ] = None
    signal: Annotated[
        str | None, _option("--signal", "A level for each site and client, to use with --threshold.", "FILE")
    ] = None
    interference_radius: Annotated[
        str | None,
        _option("--interference-radius", "How far a site disturbs others: 450m, or 1.5x its radius.", "LENGTH"),
    ] = None
    margin: Annotated[
        float | None, _option("--margin", "How far a level of --signal must beat all others on its channel.", "X")
    ] = None
    site_grid: Annotated[
        str | None, _option("--site-grid", "Add candidates this far apart, wherever one reaches a client.", "LENGTH")
    ] = None
    client_grid: Annotated[
        str | None, _option("--client-grid", "Spread a polygon client's weight over points this far apart.", "LENGTH")
    ] = None
    within: Annotated[str | None, _option("--within", "The polygons in which new sites must lie.", "FILE")] = None
    existing: Annotated[
        str | None, _option("--existing", "The sites in place: a table, or a list of candidates' ids.", "FILE")
    ] = None
    existing_layer: Annotated[str | None, _option("--existing-layer", "The layer of --existing.")] = None
    existing_column: Annotated[
        str | None, _option("--existing-column", "The column that marks the candidates that are in place.")
    ] = None

    @property
    def files(self) -> list[str]:
        """The tables that were named."""
        named = (self.sites, self.distances, self.signal, self.existing, self.within)
        return [file for file in named if file is not None]


@dataclass(frozen=True)
class SiteOptions(PlaceOptions):
    """How tables become sets: the same, and the options that `evaluate` has in another sense or not at all."""

    weight_column: Annotated[str | None, _option("--weight-column", "The clients' weights, such as people.")] = None
    cost_column: Annotated[str | None, _option("--cost-column", "The sites' costs, for --budget or --target.")] = None
    threshold: Annotated[
        str | None, _option("--threshold", "A level of --signal reaches from X up; as '<=X', from X down.", "X")
    ] = None
    where: Annotated[
        list[str] | None, _option("--where", "Keep only clients such as region=north. Repeat for and.", "TEST")
    ] = None
    value_column: Annotated[str | None, _option("--value-column", "The signal table's levels.")] = None
    relocate: Annotated[
        str | None,
        typer.Option(
            "--relocate", metavar="N", parser=count_or_all, help="The most existing sites that may close, or all."
        ),
    ] = None
    min_spacing: Annotated[
        str | None, _option("--min-spacing", "The least distance between chosen sites, unless both exist.", "LENGTH")
    ] = None


def sites(
    clients: Annotated[
        str | None,
        typer.Argument(
            metavar="CLIENTS", show_default=False, help="A table, GIS layer or raster of the places to serve, or -."
        ),
    ] = None,
    *,
    places: SiteOptions,
    options: SolveOptions,
    group_column: Annotated[str | None, _option("--group-column", "The sites' groups, for --group-limit.")] = None,
    channel_column: ChannelColumn = None,
    by: By = None,
    amounts: AmountOptions,
    tables: TableOptions,
    out: OutputOptions,
    base_map: Annotated[
        str | None,
        typer.Option("--base-map", metavar="URL", help="Map tiles for --report, as a template with {z}, {x} and {y}."),
    ] = None,
) -> None:
    """Choose sites that reach the most clients exactly once.

    Each site is the set of the clients within its radius. Give today's network with --existing.
    """
    question = options.question(group_column, channel_column)
    named = (clients, *places.files, *amounts.files, *options.files)
    files = [file for file in named if file is not None]
    out.check(files, geographic=True)
    options.check_outputs(files, out)
    if base_map is not None and out.report is None:
        raise InputError("--base-map is for the report's map; give --report too")
    siting = load_siting(clients, places, amounts, tables, out, files, by)
    if base_map is not None:
        from uniqcover.report.page import check_base_map

        check_base_map(siting, base_map)
    options = replace(
        options, include=_ids(siting, options.include, "--include"), exclude=_ids(siting, options.exclude, "--exclude")
    )
    groups = None if group_column is None else siting.column_groups(group_column)
    fixed = fixed_channels(siting, channel_column, places, tables)
    result, about = options.answer(siting, question, groups, tables.encoding, "site", fixed)
    limits = str(about.limits)
    if places.relocate:
        limits += ", any site may close" if places.relocate == "all" else f", at most {int(places.relocate):,} closed"
    if places.min_spacing is not None:
        limits += f", {places.min_spacing} apart"
    out.present(result, siting.heading, siting, replace(about, file=files[0], limits=limits, base_map=base_map))


def load_siting(
    clients: str | None,
    places: SiteOptions,
    amounts: AmountOptions,
    tables: TableOptions,
    out: OutputOptions,
    files: list[str],
    by: str | None,
) -> SiteSystem:
    """The sets with their weights and costs. ``files`` are all that the command will read."""
    if files.count("-") > 1:
        raise InputError("standard input can be read only once; name a file for the other tables")
    for kind, file, column in (
        ("weight", amounts.weights, places.weight_column),
        ("cost", amounts.costs, places.cost_column),
    ):
        if file is not None and column is not None:
            raise InputError(f"--{kind}s and --{kind}-column both give the {kind}s; leave out one")
    if places.site_grid is not None and amounts.costs is not None:
        raise InputError(GRID_COSTS)
    with status_line(_FINDING) as show, watching(lambda share: show(f"{_FINDING}  {_bar(share)}")):
        siting = unwrapped(Siting(clients, **vars(places), **vars(tables), by=by))
    if siting.unused_weights is not None and amounts.weights is None:
        name = quoted(siting.unused_weights)
        notice(f"every client counts as 1; to weigh them by column {name}, give --weight-column {name}")
    if out.geopackage:
        check_located(siting.geography)
    if out.geojson:
        check_geographic(siting.geography)
    for flag, file, rows, id_flag in (
        ("--weights", amounts.weights, siting.geography.client_rows, "--client-id-column"),
        ("--costs", amounts.costs, siting.geography.site_rows, "--id-column"),
    ):
        if file is not None and rows.confusable_columns:
            name = quoted(rows.confusable_columns[0])
            notice(f"{flag}: its ids are read as row numbers; if they are those of column {name}, give {id_flag}")
    if siting.client_of is None or amounts.weights is None:
        return amounts.apply(siting, tables.encoding, tables.decimal)
    none = np.empty(0, np.int64)  # The file names clients, and not their points.
    undivided = SetSystem.from_pairs(none, none, siting.set_ids, siting.geography.client_rows.ids)
    undivided = amounts.apply(undivided, tables.encoding, tables.decimal)
    return siting.replace(weights=undivided.weights, costs=undivided.costs)


def fixed_channels(
    siting: SiteSystem, column: str | None, places: PlaceOptions, tables: TableOptions | ReadOptions
) -> dict[Any, Any] | None:
    """The channels of --channel-column."""
    if column is None:
        return None
    from uniqcover.sites.channel_column import column_channels

    written = Options(delimiter=tables.delimiter, encoding=tables.encoding)
    return column_channels(siting, column, places.existing, written)


def _bar(share: float) -> str:
    return f"[{'#' * round(share * _BAR_WIDTH):-<{_BAR_WIDTH}}] {share:.0%}"


def _ids(siting: SiteSystem, given: list[str] | None, flag: str) -> list[str]:
    """The ids and names as typed, but one for each site."""
    check_ids(siting, given or (), flag)
    return list({int(siting.find([label], flag)[0]): label for label in given or ()}.values())
