"""The map of a plan."""

import math
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.path import Path

from uniqcover.instance import unwrapped
from uniqcover.report.facts import Answer
from uniqcover.report.lettering import MOST_NAMED, NARROW_MAP, draw_channels, draw_names, draw_scale
from uniqcover.report.scene import Scene, Window
from uniqcover.report.states import INTERFERED, UNREACHED, main_states
from uniqcover.report.style import CLOSED, INK, MORE, NEVER, axes_or_new
from uniqcover.sites.siting import Siting

MOST_DOTS = 40_000
"""More clients than this are drawn as cells of a grid, which shows less and draws much faster."""
_SMALLEST_SITE, _SMALLEST_IN_CROWD = 6.0, 2.5
"""The least size of a site's mark in points. In a crowd, larger marks would hide the clients."""
_TUNED_RIM, _TUNED_MARK = 1.6, 1.5
"""How much larger outlines and marks are in a channel's colour, which shows less than ink does."""
_STAR = 1.8
"""How much larger a star is than a triangle that looks as heavy."""


def plot_map(
    answer: Answer,
    siting: Siting,
    *,
    ax: Axes | None = None,
    included: Iterable[Hashable] = (),
    close_up: bool = False,
) -> Axes:
    """A map to scale of the chosen sites' discs or service areas, and of the clients by how many sites reach them.

    With channels, the sites and what they serve take their channel's colour.
    The siting's existing sites are marked as existing or closed, and the ids in ``included`` as required.
    ``close_up`` shows only the densest group of chosen sites, if their discs are too small for the whole map. The axes
    are in metres from the centre, or in planar coordinates.
    """
    scene, ax = Scene(answer, unwrapped(siting), included), axes_or_new(ax, (8, 7.5))
    draw_map(ax, scene, (scene.close_up() if close_up else None) or scene.overview)
    _draw_legend(ax, scene)
    return ax


def draw_map(ax: Axes, scene: Scene, window: Window, framed: Window | None = None) -> None:
    """The part of ``scene`` in ``window``, with a rectangle around any ``framed`` part."""
    ax.set(xlim=(window.low[0], window.high[0]), ylim=(window.low[1], window.high[1]), xticks=[], yticks=[], aspect=1)
    ax.spines[:].set_color(NEVER)
    width, shown = _width(ax), window.holds(scene.clients)
    if shown.sum() > MOST_DOTS:
        _draw_cells(ax, scene, window, shown)
    else:
        _draw_dots(ax, scene, window, shown, width)
    _draw_sites(ax, scene, window, width)
    if framed is not None:
        ax.add_patch(Rectangle(tuple(framed.low), *framed.size, fill=False, edgecolor=INK, linestyle="--", zorder=7))
    draw_channels(ax, scene, window, width)
    draw_names(ax, scene, window, width, framed)
    draw_scale(ax, scene, window)


def _draw_legend(ax: Axes, scene: Scene) -> None:
    names = scene.palette.names
    marks = [(label, colour, "o", colour) for label, colour in scene.palette.served()]
    marks += [
        (names[INTERFERED], MORE, "D", MORE),
        (names[UNREACHED], NEVER, "o", NEVER),
        ("Chosen site", INK, "^", INK),
    ]
    if scene.required.any():
        marks.append(("Required site", INK, "*", INK))
    if scene.existing.any():
        marks.append(("Existing site", "white", "s", INK))
    if len(scene.closed):
        marks.append(("Closed site", CLOSED, "X", CLOSED))
    handles = [Line2D([], [], ls="", label=name, mfc=face, marker=shape, mec=edge) for name, face, shape, edge in marks]
    columns = 6 if _width(ax) > NARROW_MAP else 3
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": columns}
    legend = ax.legend(handles=handles, frameon=False, columnspacing=1, handletextpad=0, borderaxespad=0.2, **place)
    for text in legend.get_texts():
        text.set_parse_math(False)


def _width(ax: Axes) -> float:
    """In points, as the sizes of marks are."""
    ax.apply_aspect()
    return ax.get_window_extent().width * 72 / ax.figure.dpi


def _draw_dots(ax: Axes, scene: Scene, window: Window, shown: Any, width: float) -> None:
    """A dot's area grows with its weight, between a least and a greatest size."""
    cells = ((scene.clients[shown] - window.low) * 20 / window.size[0]).astype(int) @ (1, 21)
    neighbours = np.median(np.bincount(cells)[cells]) if len(cells) else 1
    usual = np.clip(0.2 * (width / 20) ** 2 / neighbours, 1.2, (width / 100) ** 2 + 6)
    areas = np.full(len(shown), usual)
    if scene.weights is not None and scene.weights[shown].any():
        areas = np.clip(usual * scene.weights / scene.weights[shown].mean(), min(usual, width / 200), (width / 34) ** 2)
    for state, colour in enumerate(scene.palette.colours):
        shape, layer = ("D", 4) if state == INTERFERED else ("o", 2 if state == UNREACHED else 3)
        some = np.flatnonzero(shown & (scene.states == state))
        some = some[np.argsort(-areas[some], kind="stable")]
        # A diamond is larger than a circle of the same size, and even a small interfered client must be seen.
        sizes = np.maximum(0.8 * areas[some], min(2 * usual, 8)) if shape == "D" else areas[some]
        edges = np.where(sizes > 25, 0.4, 0.0)
        x, y = scene.clients[some].T
        style: dict[str, Any] = {"marker": shape, "linewidths": edges, "edgecolors": "white", "zorder": layer}
        ax.scatter(x, y, sizes, colour, **style)


def _draw_cells(ax: Axes, scene: Scene, window: Window, shown: Any) -> None:
    """A cell takes the colour of the state that has the most weight in it, and is paler the less it holds."""
    cell = window.size.max() / np.clip(math.sqrt(shown.sum()) / 2, 250, 500)
    columns, rows = (window.size / cell).astype(int) + 1
    across, up = ((scene.clients[shown] - window.low) / cell).astype(int).T
    cells, weights = up * columns + across, np.ones(len(up)) if scene.weights is None else scene.weights[shown]
    states = main_states(cells, scene.states[shown], weights, rows * columns)
    image = to_rgba_array(scene.palette.colours)[states.reshape(rows, columns)]
    held = np.bincount(cells, weights + 1e-300, rows * columns).reshape(rows, columns)
    image[..., 3] = np.where(held > 0, 0.3 + 0.7 * np.sqrt(np.minimum(held / np.quantile(held[held > 0], 0.95), 1)), 0)
    (left, bottom), limits = window.low, {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}
    extent = (left, left + columns * cell, bottom, bottom + rows * cell)
    ax.imshow(image, origin="lower", extent=extent, interpolation="nearest", zorder=2)
    ax.set(**limits)


def _draw_sites(ax: Axes, scene: Scene, window: Window, width: float) -> None:
    across = 2 * scene.reach * width / window.size[0]
    crowded = window.holds(scene.sites).sum() > MOST_NAMED
    tuned, colours = bool(scene.palette.channels), np.array(scene.palette.colours)[scene.site_states]
    _draw_reach(ax, scene, colours, np.clip(across / 50, 0.25, 0.7) * (_TUNED_RIM if tuned else 1))
    size = np.clip(across / 4, _SMALLEST_IN_CROWD if crowded else _SMALLEST_SITE, 7.5)
    for colour in dict.fromkeys(colours.tolist()) if tuned else [INK]:
        some = colours == colour if tuned else np.ones(len(colours), np.bool_)
        new, old = scene.sites[some & ~scene.existing & ~scene.required].T, scene.sites[some & scene.existing].T
        grown, rim = (_TUNED_MARK * size, size / 7) if tuned else (size, size / 14)
        ax.plot(*new, "^", ms=grown, mfc=colour, mec="white", mew=rim, zorder=6)
        ax.plot(
            *scene.sites[some & scene.required].T, "*", ms=_STAR * grown, mfc=colour, mec="white", mew=rim, zorder=6
        )
        ax.plot(*old, "s", ms=max(size * 0.85, 4), mfc=colour if tuned else "white", mec=INK, mew=1.2, zorder=6)
    ax.plot(*scene.closed.T, "X", ms=max(size * 1.3, 5), mfc=CLOSED, mec="white", mew=size / 14, zorder=6)


def _draw_reach(ax: Axes, scene: Scene, colours: Any, line: float) -> None:
    """Each site's service area or disc, or else lines to its clients."""
    rims = colours if scene.palette.channels else np.full(len(colours), INK)
    edge: dict[str, Any] = {"lw": line, "alpha": 0.75, "zorder": 5}
    inside: dict[str, Any] = {"ec": "none", "alpha": 0.08, "zorder": 1}
    n_rings = np.array(list(map(len, scene.areas)), np.int64)
    if areas := [rings for rings in scene.areas if rings]:
        shapes = [Path.make_compound_path(*(Path(ring, closed=True) for ring in rings)) for rings in areas]
        ax.add_collection(PathCollection(shapes, fc=colours[n_rings > 0], **inside), False)
        outlines = [ring for rings in areas for ring in rings]
        ax.add_collection(LineCollection(outlines, colors=rims.repeat(n_rings), **edge), False)
    if scene.geography.discs:
        ax.add_collection(PolyCollection(scene.outlines[scene.filled], fc=colours[scene.filled], **inside), False)
        ax.add_collection(LineCollection(list(scene.outlines), colors=rims, **edge), False)
    elif not areas:
        lines, owners = scene.spokes(MOST_DOTS // 4)
        ax.add_collection(LineCollection(list(lines), colors=colours[owners], lw=0.5, alpha=0.35, zorder=1), False)
