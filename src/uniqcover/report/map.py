"""The map of a plan."""

import math
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke

from uniqcover.report.facts import Answer
from uniqcover.report.scene import Scene, Window
from uniqcover.report.style import INK, MORE, NEVER, ONCE, axes_or_new
from uniqcover.sites.lengths import shown_length
from uniqcover.sites.siting import Siting

MOST_DOTS = 40_000
"""More clients than this are drawn as cells of a grid."""
_STATES = (("Unreached", NEVER, "o"), ("Served", ONCE, "o"), ("Interfered", MORE, "D"))
_HALO = [withStroke(linewidth=2.6, foreground="white")]


def plot_map(
    answer: Answer, siting: Siting, *, ax: Axes | None = None, included: Iterable[Hashable] = (), close_up: bool = False
) -> Axes:
    """A map to scale of the chosen sites' discs, and of the clients as served, interfered or unreached.

    ``included`` are the ids to mark as existing sites. ``close_up`` shows only the densest group of chosen sites, if
    their discs are too small for the whole map. The axes are in metres from the centre, or in planar coordinates.
    """
    scene, ax = Scene(answer, siting, included), axes_or_new(ax, (8, 7.5))
    draw_map(ax, scene, (scene.close_up() if close_up else None) or scene.whole)
    return ax


def draw_map(ax: Axes, scene: Scene, window: Window, framed: Window | None = None, legend: bool = True) -> None:
    """The part of ``scene`` in ``window``, with a rectangle around any ``framed`` part."""
    ax.set(xlim=(window.low[0], window.high[0]), ylim=(window.low[1], window.high[1]), xticks=[], yticks=[], aspect=1)
    ax.spines[:].set_color(NEVER)
    ax.apply_aspect()
    width = ax.get_window_extent().width * 72 / ax.figure.dpi  # In points, as the sizes of marks are.
    shown = window.holds(scene.clients)
    if shown.sum() > MOST_DOTS:
        _draw_cells(ax, scene, window, shown)
    else:
        _draw_dots(ax, scene, shown, width)
    _draw_sites(ax, scene, window, width)
    if framed is not None:
        ax.add_patch(Rectangle(tuple(framed.low), *framed.size, fill=False, edgecolor=INK, linestyle="--", zorder=7))
    _draw_labels(ax, scene, window, width, framed)
    _draw_scale(ax, scene, window)
    if legend:
        marks = [(*_STATES[state], _STATES[state][1]) for state in (1, 2, 0)] + [("Chosen site", INK, "^", INK)]
        marks += [("Existing site", "white", "s", INK)] * bool(scene.existing.any())
        handles = [
            Line2D([], [], ls="", label=name, mfc=face, marker=shape, mec=edge) for name, face, shape, edge in marks
        ]
        spacing = {"columnspacing": 1, "handletextpad": 0, "borderaxespad": 0.2}
        ax.legend(
            handles=handles,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            ncols=5 if width > 380 else 3,
            frameon=False,
            **spacing,
        )


def _draw_dots(ax: Axes, scene: Scene, shown: Any, width: float) -> None:
    """A dot's area grows with its weight, between a least and a greatest size."""
    usual = np.clip(0.09 * width**2 / max(1, shown.sum()), 1.2, 36)
    areas = np.full(len(shown), usual)
    if scene.weights is not None and scene.weights[shown].any():
        areas = np.clip(usual * scene.weights / scene.weights[shown].mean(), min(usual, width / 170), (width / 34) ** 2)
    for state, (_, colour, shape) in enumerate(_STATES):
        some = np.flatnonzero(shown & (scene.states == state))
        some = some[np.argsort(-areas[some], kind="stable")]
        sizes = areas[some] * (0.8 if shape == "D" else 1)  # A diamond is larger than a circle of the same size.
        edges = np.where(sizes > 25, 0.4, 0.0)
        ax.scatter(*scene.clients[some].T, sizes, colour, marker=shape, lw=edges, edgecolors="white", zorder=2 + state)  # type: ignore[misc]


def _draw_cells(ax: Axes, scene: Scene, window: Window, shown: Any) -> None:
    """A cell takes the colour of the state that has the most weight in it."""
    cell = window.size.max() / np.clip(math.sqrt(shown.sum()) / 2, 250, 500)
    columns, rows = (window.size / cell).astype(int) + 1
    across, up = ((scene.clients[shown] - window.low) / cell).astype(int).T
    weights = None if scene.weights is None else scene.weights[shown] + 1e-300
    sums = np.bincount((up * columns + across) * 3 + scene.states[shown], weights, rows * columns * 3)
    sums = sums.reshape(rows, columns, 3)
    image = to_rgba_array([colour for _, colour, _ in _STATES])[sums.argmax(axis=2)]
    image[~sums.any(axis=2)] = 0
    (left, bottom), limits = window.low, {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}
    extent = (left, left + columns * cell, bottom, bottom + rows * cell)
    ax.imshow(image, origin="lower", extent=extent, interpolation="nearest", zorder=2)
    ax.set(**limits)


def _draw_sites(ax: Axes, scene: Scene, window: Window, width: float) -> None:
    if not len(scene.sites):
        return
    across = 2 * np.median(scene.radii) * width / window.size[0]
    crowded = window.holds(scene.sites).sum() > 150
    if scene.ground.discs:
        ax.add_collection(PolyCollection(scene.outlines[scene.filled], fc=ONCE, ec="none", alpha=0.08, zorder=1), False)
        ax.add_collection(
            LineCollection(scene.outlines, color=INK, lw=np.clip(across / 50, 0.25, 0.7), alpha=0.75, zorder=5), False
        )
    size = np.clip(across / 4, 0.5 if crowded else 3, 7.5)
    ax.plot(*scene.sites[~scene.existing].T, "^", ms=size, mfc=INK, mec="white", mew=size / 14, zorder=6)
    ax.plot(*scene.sites[scene.existing].T, "s", ms=max(size * 0.85, 4), mfc="white", mec=INK, mew=1.2, zorder=6)


def _draw_labels(ax: Axes, scene: Scene, window: Window, width: float, framed: Window | None) -> None:
    """Name the sites from the best down, wherever a name covers no site and no other name."""
    scale, size = width / window.size[0], 9 if width > 380 else 7.5
    wanted = window.holds(scene.sites)
    if wanted.sum() > 150:
        return
    spots = (scene.sites - window.low) * scale
    middles, halves = list(spots[wanted]), [np.full(2, 2.5)] * int(wanted.sum())
    if framed is not None:
        wanted &= ~framed.holds(scene.sites)
    for spot, label in zip(
        spots[wanted], [text for text, keep in zip(scene.labels, wanted, strict=False) if keep], strict=False
    ):
        half = np.array([0.31 * size * len(label), 0.55 * size])
        for side in ((0, 1), (0, -1), (1, 0), (-1, 0)):
            offset = (half + 5) * side
            inside = ((spot + offset >= half) & (spot + offset + half <= window.size * scale)).all()
            if inside and not (np.abs(np.array(middles) - spot - offset) < np.array(halves) + half).all(axis=1).any():
                text = {"ha": "center", "va": "center", "fontsize": size, "color": INK, "path_effects": _HALO}
                place = tuple(window.low + spot / scale)
                ax.annotate(label, place, tuple(offset), textcoords="offset points", parse_math=False, zorder=8, **text)
                middles.append(spot + offset)
                halves.append(half)
                break


def _draw_scale(ax: Axes, scene: Scene, window: Window) -> None:
    power = 10 ** math.floor(math.log10(window.size[0] / 4))
    length = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= window.size[0] / 4)
    left, bottom = window.low + 0.025 * window.size[0]
    halo = [withStroke(linewidth=4.5, foreground="white")]
    ax.plot([left, left + length], [bottom] * 2, color=INK, lw=2, solid_capstyle="butt", path_effects=halo, zorder=9)
    text: dict[str, Any] = {"fontsize": 9, "color": INK, "path_effects": _HALO, "zorder": 9, "ha": "center"}
    shown = shown_length(length, scene.ground.metric or not scene.ground.planar)
    ax.annotate(shown, (left + length / 2, bottom), (0, 4), textcoords="offset points", **text)
    if not scene.ground.planar and not scene.vast:
        ax.annotate("↑\nN", (1, 1), (-12, -6), xycoords="axes fraction", textcoords="offset points", va="top", **text)
