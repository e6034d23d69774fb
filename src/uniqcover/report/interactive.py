"""The map that pans and zooms: an empty Bokeh plot, the data for it, and the scripts that join the two."""

import hashlib
import json
import re
from base64 import b64encode
from dataclasses import dataclass
from importlib.resources import files
from importlib.util import find_spec
from typing import Any

import numpy as np

from uniqcover.base.extras import install_command
from uniqcover.errors import InputError, option
from uniqcover.report.facts import Answer
from uniqcover.report.layers import Layers
from uniqcover.report.mercator import Projection, fits
from uniqcover.report.states import Palette, Standing
from uniqcover.report.style import CLOSED, INK, NEVER, VALUE
from uniqcover.report.views import views_of
from uniqcover.sites.system import SiteSystem
from uniqcover.wording import evaluation_of, words_for

_SCRIPTS = ("viewport.js", "tooltip.js", "interactive.js")
"""The last calls the others."""
_ADDED = "#009e73"
"""The ring around what an alternative adds. That around what it drops is dashed, so colour is not the only cue."""
_ZOOM_STEP = 0.4
"""The share of the view that a zoom button takes off. Bokeh cannot zoom out by 0.5 or more."""
_TILE_SERVER = re.compile(r"https?://[A-Za-z0-9.-]+(:\d+)?(?=/)")


@dataclass(frozen=True)
class InteractiveMap:
    """What the page needs for the map. ``data`` and ``scripts`` are safe inside a script element."""

    views: list[str]
    caption: str
    data: str
    scripts: list[str]
    tile_server: str

    @property
    def hashes(self) -> str:
        """The scripts as a Content Security Policy names them, so that no other can run."""
        digests = (hashlib.sha256(script.encode()).digest() for script in self.scripts)
        return " ".join(f"'sha256-{b64encode(digest).decode()}'" for digest in digests)


def interactive_map(
    answer: Answer, siting: SiteSystem, included: list[Any], base_map: str | None = None
) -> InteractiveMap | None:
    """None if Bokeh is not installed, or if the plan reaches a pole."""
    views, geography = views_of(answer, siting), siting.geography
    server = "" if base_map is None else tile_server(base_map)
    if find_spec("bokeh") is None or not fits(geography, np.concatenate([view.plan.sites for view in views])):
        if server:
            raise InputError(
                f"a base map needs Bokeh ({install_command('bokeh')}), and a plan that keeps clear of the poles"
            )
        return None
    from bokeh.embed import json_item
    from bokeh.resources import Resources

    flat, words = Projection(geography), words_for(siting, answer)
    layers = Layers(siting, views, Standing.of(answer, siting, included), flat, words)
    palette = Palette(evaluation_of(answer), words)
    data = layers.data | {
        "plot": json_item(_plot(geography.planar, layers.data["clients"]["cell"], base_map, palette)),
        "window": [layers.first_view.low.tolist(), layers.first_view.high.tolist()],
        "scale": flat.scale,
        "states": palette.names,
        "colours": palette.colours,
        "channels": palette.channels,
        "rings": {"added": _ADDED, "dropped": CLOSED},
        "style": _source("interactive.css"),
    }
    caption = [
        "Drag to pan, scroll or pinch to zoom, and point at a place or tap it for its name and figures.",
        *palette.caption,
        *layers.notes,
    ]
    if flat.simplified:
        caption.append("The outlines of the service areas are simplified.")
    if not geography.planar:
        caption.append("Web Mercator enlarges what is nearer a pole, so the scale bar is for the middle of the view.")
    library = Resources(mode="inline", components=["bokeh"], log_level="warn").js_raw
    scripts = [*library, *map(_source, _SCRIPTS)]
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    return InteractiveMap([view.name for view in views], " ".join(caption), text, scripts, server)


def tile_server(template: str) -> str:
    server = _TILE_SERVER.match(template)
    if server is None or not all(f"{{{axis}}}" in template.lower() for axis in "xyz"):
        raise InputError(
            f"{option('base_map')} must be a URL template like https://tiles.example/{{z}}/{{x}}/{{y}}.png, "
            f"not {template!r}"
        )
    return server[0]


def _source(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _plot(planar: bool, cell: float, base_map: str | None, palette: Palette) -> Any:
    """The frame and its tools. viewport.js sets its ranges, and answers its reset button."""
    from bokeh import models, plotting

    axes: dict[str, Any] = {} if planar else {"x_axis_type": "mercator", "y_axis_type": "mercator"}
    ranges: dict[str, Any] = {"x_range": (0, 1), "y_range": (0, 1), "reset_policy": "event_only"}
    plot: Any = plotting.figure(
        sizing_mode="stretch_both", tools="pan,reset", toolbar_location="above", **axes, **ranges
    )
    plot.name, plot.toolbar.logo, plot.grid.visible = "map", None, False
    plot.subscribed_events = {"reset"}  # A plot without a subscription passes no event to the scripts.
    plot.axis.axis_line_color = plot.axis.major_tick_line_color = plot.outline_line_color = NEVER
    plot.axis.minor_tick_line_color, plot.yaxis.major_label_orientation = None, "vertical"
    if base_map is not None:
        tiles = models.WMTSTileSource(url=re.sub(r"\{[xyz]\}", lambda axis: axis[0].upper(), base_map))
        plot.add_tile(tiles, name="tiles", visible=False)  # Shown once the ranges are set, or it asks for others.
    _add_layers(plot, cell, palette)
    wheel = models.WheelZoomTool(zoom_on_axis=False)
    plot.add_tools(wheel, models.ZoomInTool(factor=_ZOOM_STEP), models.ZoomOutTool(factor=_ZOOM_STEP))
    plot.toolbar.active_scroll = wheel
    plot.toolbar.stylesheets = [".bk-divider { display: none; }"]  # Bokeh leaves them no room, and hides a tool.
    return plot


def _add_layers(plot: Any, cell: float, palette: Palette) -> None:
    """From the bottom up. Each has an empty source, which interactive.js finds by its name and fills."""
    from bokeh import models

    def source(name: str, columns: tuple[str, ...] = ("x", "y", "size", "alpha", "colour", "channel")) -> Any:
        return models.ColumnDataSource({column: [] for column in columns}, name=name)

    def marks(name: str, marker: str, fill: str | None, line: str | None, **style: Any) -> Any:
        return plot.scatter(
            "x", "y", size="size", marker=marker, fill_color=fill, line_color=line, source=source(name), **style
        )

    marks("candidates", "circle", None, VALUE, line_alpha="alpha")
    for state, marker in enumerate(["circle", "circle", "diamond"]):
        name = f"clients{state}"
        if cell:
            plot.rect(
                "x", "y", cell, cell, source=source(name), fill_color="colour", fill_alpha="alpha", line_color=None
            )
        else:
            marks(name, marker, "colour", None, fill_alpha=0.85)
    tuned = bool(palette.channels)
    ink, line = ("colour", 1.2) if tuned else (INK, 0.7)
    outline = {"fill_color": "colour", "fill_alpha": 0.08, "line_color": ink, "line_alpha": 0.6, "line_width": line}
    plot.multi_polygons("xs", "ys", source=source("areas", ("xs", "ys", "colour")), **outline)
    marks("added", "circle", "white", _ADDED, line_width=3, fill_alpha=0.7)
    marks("dropped", "circle", "white", CLOSED, line_width=2, line_dash=[4, 3], fill_alpha=0.7)
    marks("vacated", "triangle", "white", INK)
    marks("closed", "x", None, CLOSED, line_width=3)
    in_plan = [
        marks("existing", "square", "colour" if tuned else "white", INK, line_width=2),
        marks("chosen", "triangle", ink, "white", line_width=line),
        marks("required", "star", ink, "white", line_width=line),
    ]
    if palette.repeats:
        tag = {"text_font_size": "11px", "text_font_style": "bold", "background_fill_color": "white", "padding": 1}
        for sites in in_plan:
            plot.text("x", "y", "channel", x_offset=8, text_baseline="middle", source=sites.data_source, **tag)
