"""The text on a map: names, the scale and north."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from uniqcover.base.arrays import Floats
from uniqcover.report.scene import Scene, Window
from uniqcover.report.style import INK, drawable
from uniqcover.sites.lengths import shown_length

MOST_NAMED = 150
"""More sites than this in view leave no room for names."""
NARROW_MAP = 380
"""The width in points up to which a map gets smaller and fewer names, and a legend in two rows."""
_TEXT: dict[str, Any] = {
    "ha": "center",
    "textcoords": "offset points",
    "path_effects": [withStroke(linewidth=2.6, foreground="white")],
    "parse_math": False,
    "zorder": 9,
}


def draw_channels(ax: Axes, scene: Scene, window: Window, width: float) -> None:
    """Where colours repeat, the name of its channel on each site."""
    sites = np.flatnonzero(window.holds(scene.sites))
    if not scene.palette.repeats or len(sites) > 2 * MOST_NAMED:
        return
    size = 7 if width > NARROW_MAP else 5
    style: dict[str, Any] = {**_TEXT, "va": "center", "fontsize": size, "weight": "bold", "path_effects": []}
    for site in sites:
        state, shape = scene.site_states[site], "square" if scene.existing[site] else "circle"
        badge = {"boxstyle": f"{shape},pad=0.2", "fc": "white", "ec": scene.palette.colours[state]}
        name = scene.palette.channel(state)
        ax.annotate(name if drawable(name) else "?", tuple(scene.sites[site]), (0, 0), color=INK, bbox=badge, **style)


def draw_names(ax: Axes, scene: Scene, window: Window, width: float, framed: Window | None) -> None:
    """Name the sites from the best down, then the largest clients as landmarks, wherever there is room."""
    in_view = window.holds(scene.sites)
    if in_view.sum() > MOST_NAMED:
        return
    placer, size = _LabelPlacer(ax, window, width, scene.sites[in_view]), 9 if width > NARROW_MAP else 7
    sites = np.flatnonzero(in_view if framed is None else in_view & ~framed.holds(scene.sites))
    names = scene.site_labels(sites)
    for site, name in zip(sites, names, strict=True):
        placer.write(name, scene.sites[site], size, color=INK, weight="bold" if scene.has_landmarks else "normal")
    for place, name in scene.landmarks(window, 12 if width > NARROW_MAP else 5):
        if name not in names:
            placer.write(name, place, size, color="#545d68", style="italic")


class _LabelPlacer:
    """Puts each name where it overlaps no other. The boxes that are taken are kept in points from the map's corner."""

    def __init__(self, ax: Axes, window: Window, width: float, sites: Floats) -> None:
        self.ax, self.window, self.scale = ax, window, width / window.size[0]
        self.middles, self.halves = (sites - window.low) * self.scale, np.full((len(sites), 2), 2.5)

    def write(self, text: str, place: Floats, size: float, **style: Any) -> None:
        half = np.array([(0.35 if style.get("weight") == "bold" else 0.31) * size * len(text), 0.55 * size])
        for side in ((0, 1), (0, -1), (1, 0), (-1, 0)):
            offset = (half + 5) * side
            middle = (place - self.window.low) * self.scale + offset
            inside = ((middle >= half) & (middle + half <= self.window.size * self.scale)).all()
            if inside and not (np.abs(self.middles - middle) < self.halves + half).all(axis=1).any():
                self.ax.annotate(text, tuple(place), tuple(offset), va="center", fontsize=size, **_TEXT, **style)
                self.middles, self.halves = np.vstack([self.middles, middle]), np.vstack([self.halves, half])
                return


def draw_scale(ax: Axes, scene: Scene, window: Window) -> None:
    """A bar of a round length, and north where that has one direction."""
    power = 10 ** math.floor(math.log10(window.size[0] / 4))
    length = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= window.size[0] / 4)
    left, bottom = window.low + 0.025 * window.size[0]
    halo = [withStroke(linewidth=4.5, foreground="white")]
    ax.plot([left, left + length], [bottom] * 2, color=INK, lw=2, solid_capstyle="butt", path_effects=halo, zorder=9)
    metric = scene.geography.metric or not scene.geography.planar
    shown = shown_length(length, metric) + ("" if metric else " unit" if length == 1 else " units")
    backing = {"boxstyle": "square,pad=0.15", "color": "white", "alpha": 0.85}
    ax.annotate(shown, (left + length / 2, bottom), (0, 6.5), fontsize=9, color=INK, bbox=backing, **_TEXT)
    if scene.north_is_up:
        ax.annotate("↑\nN", (1, 1), (-12, -6), xycoords="axes fraction", va="top", fontsize=9, color=INK, **_TEXT)
