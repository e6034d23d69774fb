"""What the interactive map draws, cut down to a size that a page can carry."""

from base64 import b64encode
from typing import Any

import numpy as np

from uniqcover.base.arrays import Floats, Longs
from uniqcover.base.phrases import counted, figure
from uniqcover.columns import ID, Display
from uniqcover.evaluation import cells_of
from uniqcover.report.mercator import Projection
from uniqcover.report.scene import Window
from uniqcover.report.states import Standing, main_states
from uniqcover.report.style import plain
from uniqcover.report.views import LONGEST_NAME, View, place_labels
from uniqcover.sites.system import SiteSystem
from uniqcover.words import Words

MOST_CLIENTS = 20_000
"""More clients are pooled in at most this many cells. More show finer detail, and pan less smoothly."""
MOST_SITES = 10_000
"""Chosen sites drawn, and other candidates drawn. More make the page larger."""
MOST_RINGS = 500
"""More unchosen candidates than this would crowd the plan, and are hidden until the reader asks for them."""
_FINEST_GRID = 2048
"""Cells along the longer side of the first grid tried. A finer one suits clustered clients, and takes more memory."""


class Layers:
    """``data`` is what interactive.js reads, and ``notes`` say what was pooled or left out."""

    def __init__(
        self, siting: SiteSystem, views: list[View], standing: Standing, flat: Projection, words: Words
    ) -> None:
        self._siting, self._flat, self._words = siting, flat, words
        self.notes: list[str] = []
        used = np.unique(np.concatenate([standing.existing, *(view.plan.sites for view in views)]))
        chosen = self._thinned(used, "chosen sites")
        others = self._thinned(np.setdiff1d(np.arange(len(flat.sites)), used), "other candidates")
        drawn = np.concatenate([chosen, others])
        clients, cells = self._clients()
        areas = flat.outlines(chosen)
        self.data: dict[str, Any] = {
            "origin": flat.origin.tolist(),
            "clients": clients,
            "sites": {
                "points": self._packed(flat.sites[drawn]),
                "labels": place_labels(siting.geography.sites, drawn, "Site"),
                "existing": _encoded(np.isin(drawn, standing.existing), "u1"),
                "required": _encoded(np.isin(drawn, standing.required), "u1"),
                "crowded": len(others) > MOST_RINGS,
                "areas": [[[self._packed(ring) for ring in part] for part in area] for area in areas],
            },
            "views": [self._view(view, drawn, cells) for view in views],
        }
        places = np.concatenate([flat.clients, flat.sites[drawn]])
        self.first_view = Window.framing(places, [part[0] for area in areas for part in area])

    def _thinned(self, sites: Longs, what: str) -> Longs:
        if len(sites) <= MOST_SITES:
            return sites
        self.notes.append(f"A random sample of {MOST_SITES:,} of the {len(sites):,} {what} is drawn.")
        return np.sort(np.random.default_rng(0).choice(sites, MOST_SITES, replace=False))

    def _clients(self) -> tuple[dict[str, Any], Longs | None]:
        """The dots or cells, and each client's cell if they are pooled."""
        points, weights, geography = self._flat.clients, self._siting.float_weights(), self._siting.geography
        cells, side = None, 0.0
        if len(points) > MOST_CLIENTS:
            cells, points, side = _pooled(points)
            weights = np.asarray(np.bincount(cells, weights), np.float64)
            labels = [f"Cell of {counted(count, 'client')}" for count in np.bincount(cells).tolist()]
            self.notes.append(
                f"The {len(cells):,} clients are pooled in {len(points):,} cells, each coloured by its main state and "
                "paler where it holds less."
            )
        else:
            labels = place_labels(geography.clients, np.arange(len(points)), "Client")
        amounts = None
        if self._siting.weights is not None:
            amounts = [figure(int(weight) if self._siting.whole else weight) for weight in weights.tolist()]
        usual = np.quantile(weights[weights > 0], 0.95) if weights.any() else 1.0
        return {
            "points": self._packed(points),
            "labels": labels,
            "measure": plain(geography.weighed_by or "weight", LONGEST_NAME),
            "amounts": amounts,
            "sizes": _encoded(np.sqrt(np.minimum(weights / usual, 100)), "<f4"),
            "cell": side,
        }, cells

    def _view(self, view: View, drawn: Longs, cells: Longs | None) -> dict[str, Any]:
        """The chosen among the ``drawn`` sites with their figures, what changed, and the state of each dot or cell."""
        plan, states = view.plan, view.plan.client_states
        if cells is not None:
            states = main_states(cells, states, self._siting.float_weights(), int(cells.max()) + 1)
        _, chosen, rows = np.intersect1d(drawn, plan.sites, return_indices=True)
        figures = [
            (column.title(self._words), [plain(column.shown(values[row]), LONGEST_NAME) for row in rows])
            for column, values in cells_of(plan.score, {}).items()
            if Display.PAGE in column.displays and column is not ID
        ]
        return {
            "chosen": chosen.tolist(),
            "serves": plan.site_states[rows].tolist(),
            "figures": figures,
            "changes": {kind: np.flatnonzero(np.isin(drawn, sites)).tolist() for kind, sites in view.changes.items()},
            "summary": view.summary,
            "states": _encoded(states, "u1"),
        }

    def _packed(self, points: Floats) -> str:
        return _encoded(points - self._flat.origin, "<f4")


def _pooled(points: Floats) -> tuple[Longs, Floats, float]:
    """Each point's cell, the cells' centres and their side, in a grid with few enough cells in use."""
    low = points.min(axis=0)
    side = float((points.max(axis=0) - low).max()) / (_FINEST_GRID - 1) or 1.0
    while True:
        keys = ((points - low) / side).astype(np.int64) @ (_FINEST_GRID, 1)
        used = np.flatnonzero(np.bincount(keys))
        if len(used) <= MOST_CLIENTS:
            centres = low + (np.column_stack(np.divmod(used, _FINEST_GRID)) + 0.5) * side
            return np.searchsorted(used, keys), centres, side
        side *= max(1.1, (len(used) / MOST_CLIENTS) ** 0.5)


def _encoded(values: Any, dtype: str) -> str:
    return b64encode(np.asarray(values, dtype).tobytes()).decode()
