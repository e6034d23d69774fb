"""The instance that remembers its geography."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from uniqcover.core.channels import Channels
from uniqcover.core.objective import UNIQUE
from uniqcover.core.problem import Problem
from uniqcover.evaluation import Evaluation, channels_in, objective_of, placement, recount
from uniqcover.explain.answer import explained_score
from uniqcover.instance import Instance
from uniqcover.io.criteria import Condition, Threshold
from uniqcover.sites.geojson import check_geographic, features
from uniqcover.sites.options import Attributes, Column, Coordinates, Grids, Network, Reach, SitingOptions, Tables
from uniqcover.sites.system import SiteSystem


class Siting(Instance):
    """An instance whose sets are candidate sites, each holding the clients within its radius. Pass it to `solve`.

    Distance is great-circle on a sphere of radius 6371.0088 km, or straight for planar coordinates, and the limit is
    included. Columns are given by name or by number from 1.

    Args:
        clients: The path of a table, a GIS file or a population raster; a data frame or a GeoDataFrame; a mapping
            of columns; or an array with a row of latitude and longitude for each client.
        sites: The candidates, in any of the same forms. By default every client is one. With no radius, each
            is a polygon: its service area.
        radius: A length such as "2km", "500m", "1.5mi", "800ft", "300yd" or "12nmi"; or a number, or one for each
            site, in metres or in the unit of planar coordinates. For travel times it is in their unit, or a time such
            as "15min" if their column names its unit.
        radius_column: The sites' own radii, in metres unless the cells or the column's name give a unit.
            ``radius`` fills the empty cells.
        weights: As for `Instance`; so is ``costs``. A pandas Series, here, as ``radius`` or as the ``groups`` or
            ``segments`` of `solve`, is aligned on the index of the frame, or on the ids if its labels are those.
        weight_column: The clients' weights.
        cost_column: The sites' costs.
        id_column: The sites' ids. By default the rows are numbered: a file's from 1, an array's or a frame's from 0.
        client_id_column: The clients' ids. By default the column that ``id_column`` names, or the row numbers.
        name_column: The sites' names, which are shown beside the ids and may stand for them. By default a column
            called name.
        lat_column: Needed only when the name is not a usual one. Give a pair if the clients and the sites differ.
            So are ``lon_column``, ``x_column`` and ``y_column``.
        planar: Use x and y, which is then what the rows of an array hold. By default they are used when a table has
            no latitude and longitude.
        distances: A table with a row for each site and client, to use in place of the coordinates. Its columns are
            ``site_column``, ``client_column`` and ``distance_column``.
        signal: A table like ``distances`` with levels in ``value_column``. A site reaches a client from
            ``threshold`` up, such as -85 or "-85dBm", or with "<=120" from there down, as for path loss.
        interference_radius: A site disturbs up to this length, or a multiple of its radius such as "1.5x". A client
            is served when a site reaches it and no other chosen site on that channel disturbs it.
        margin: With ``signal``, a client is served when a site reaches it at a level that is at least this much
            better than that of every other chosen site on that channel, including those that miss the threshold.
        site_grid: Add candidates on a grid of this spacing, wherever one reaches a client. They have ``radius``, are
            named "grid 1" and so on, and cannot be given costs.
        client_grid: A polygon client becomes points at this spacing, which share its weight equally. The third point
            of client 7 has the id "7/3", and weights are still given by client.
        within: New sites must lie inside these polygons: a GIS file, a table of WKT, a GeoDataFrame or a Shapely shape.
        existing: The sites in place: a table of them, or the ids or names of candidates. They count toward k.
        existing_column: The column that marks the candidates that are in place.
        relocate: The most existing sites that may close, or "all".
        min_spacing: No two chosen sites are nearer than this length, unless both exist.
        crs: The reference system of a table that states none, such as "EPSG:2263".
        layer: The GIS file's layer of clients, or the raster's band. So are ``site_layer`` and ``existing_layer``.
        sheet: The workbook's sheet of clients; ``site_sheet`` is that of the sites.
        where: Keep only the clients that meet a condition such as "region=north", or all of several, as for `read`.
            They keep their row numbers. Without ``sites``, the others are no candidates either.
        by: The clients' districts or segments, which stand for the ``segments`` of `solve` and `evaluate`.
        header: As for `read`; so are ``delimiter``, ``decimal`` and ``encoding``.

    Raises:
        InputError: A table or an option cannot be used, or the sets would not fit in memory.

    >>> from uniqcover import solve
    >>> siting = Siting([(0, 0), (2, 0), (4, 0), (9, 0)], radius=2, planar=True)
    >>> solve(siting, k=2).selected
    [1, 3]
    """

    _system: SiteSystem

    def __init__(
        self,
        clients: Any = None,
        sites: Any = None,
        *,
        radius: Any = None,
        radius_column: Column = None,
        weights: Any = None,
        costs: Any = None,
        weight_column: Column = None,
        cost_column: Column = None,
        id_column: Column = None,
        client_id_column: Column = None,
        name_column: Column = None,
        lat_column: Column | Sequence[Column] = None,
        lon_column: Column | Sequence[Column] = None,
        x_column: Column | Sequence[Column] = None,
        y_column: Column | Sequence[Column] = None,
        planar: bool | None = None,
        distances: Any = None,
        site_column: Column = None,
        client_column: Column = None,
        distance_column: Column = None,
        signal: Any = None,
        threshold: float | str | None = None,
        value_column: Column = None,
        interference_radius: str | float | None = None,
        margin: float | None = None,
        site_grid: str | float | None = None,
        client_grid: str | float | None = None,
        within: Any = None,
        existing: Any = None,
        existing_column: Column = None,
        relocate: int | Literal["all"] | None = None,
        min_spacing: str | float | None = None,
        crs: Any = None,
        layer: Column = None,
        site_layer: Column = None,
        existing_layer: Column = None,
        sheet: Column = None,
        site_sheet: Column = None,
        header: bool | None = None,
        delimiter: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        where: str | Sequence[str] | None = None,
        by: Column = None,
    ) -> None:
        tests = Condition.all_of(where)
        options = SitingOptions(
            Tables(clients, sites, sheet, site_sheet, layer, site_layer, header, delimiter, decimal, encoding, tests),
            Attributes(id_column, client_id_column, name_column, weights, weight_column, costs, cost_column, by),
            Coordinates(lat_column, lon_column, x_column, y_column, planar, crs),
            Reach(
                radius,
                radius_column,
                distances,
                site_column,
                client_column,
                distance_column,
                signal,
                None if threshold is None else Threshold.of(threshold),
                value_column,
                interference_radius,
                margin,
            ),
            Network(existing, existing_column, existing_layer, relocate, min_spacing),
            Grids(site_grid, client_grid, within),
        )
        from uniqcover.sites.build import build

        super().__init__(build(options), weights=weights)

    def rows(self, answer: Any) -> Any:
        """The chosen sites' rows of your own table, in the answer's order.

        ``answer`` is a `Result`, an `Evaluation`, or the ids or names of some sites. A pandas or Polars frame gives a
        frame of its kind, with its index, and any other table gives an Arrow table. Where only a distance table
        names the sites, these are all its rows for them, in its order.
        """
        chosen = self._system.find(getattr(answer, "selected", answer), "selected")
        table, codes = self._system.geography.site_table, self._system.geography.site_rows.codes
        chosen = chosen if codes is None else np.flatnonzero(np.isin(codes, chosen))
        return table.take(chosen) if hasattr(type(table), "take") else table[chosen]

    def site(self, site_id: Any) -> dict[str, Any]:
        """What is known of one site: any ``name``, its coordinates, and ``radius_m`` (``radius`` without a unit)."""
        details = self._system.geography.detail_columns(self._system.find([site_id], "site"))
        return {key: cells[0] for key, cells in details.items()}

    def to_geojson(self, answer: Any) -> dict[str, Any]:
        """A GeoJSON feature collection of the chosen sites, and of each client with its state and best server.

        ``answer`` is a `Result`, an `Evaluation` or the ids of some sites.
        """
        check_geographic(self._system.geography)
        system, score = self._system, getattr(answer, "evaluation", answer)
        if isinstance(score, Evaluation):
            copies, channels = placement(system, score)
        else:
            channels = Channels.checked(system, UNIQUE, system.premises() | {"fixed_channels": channels_in(answer)})
            sets = system.find(getattr(answer, "selected", answer), "selected")
            copies = sets if channels is None else channels.placed(sets)
        objective = objective_of(score) if isinstance(score, Evaluation) else UNIQUE
        problem = Problem.without_limits(system, objective, channels)
        fresh = recount(system, copies, objective, channels)
        # Only the run that gave an answer knew the rules, so its order and replacements stand if its figures do.
        known = isinstance(score, Evaluation)
        fresh = explained_score(problem, fresh, copies, stand_ins=not known)
        score = replace(fresh, sets=score.sets) if known and score == fresh else fresh
        return {"type": "FeatureCollection", "features": list(features(system, score))}

    def __repr__(self) -> str:
        return f"<Siting: {self.n_sets:,} sites, {self.n_elements:,} clients, {self.n_memberships:,} memberships>"
