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
from uniqcover.report.layers import Layers, views_of
from uniqcover.report.mercator import Projection, fits
from uniqcover.report.scene import Window
from uniqcover.report.states import Palette
from uniqcover.report.style import CLOSED, INK, NEVER, VALUE
from uniqcover.sites.system import SiteSystem
from uniqcover.wording import evaluation_of, words_for

_MOST_TOOLTIPS = 3
"""Places named at one time. More hide more of the map."""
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
    if find_spec("bokeh") is None or not fits(geography, np.concatenate([plan.sites for plan in views.values()])):
        if server:
            raise InputError(
                f"a base map needs Bokeh ({install_command('bokeh')}), and a plan that keeps clear of the poles"
            )
        return None
    from bokeh.embed import json_item
    from bokeh.resources import Resources

    flat = Projection(geography)
    layers, palette = Layers(siting, views, included, flat), Palette(evaluation_of(answer), words_for(siting, answer))
    plot = _plot(layers.first_view, geography.planar, layers.data["clients"]["cell"], base_map, palette)
    data = layers.data | {"plot": json_item(plot), "states": palette.names, "colours": palette.colours}
    data["channels"] = palette.channels
    caption = [
        "Drag to pan, scroll or pinch to zoom, and point at a place for its name.",
        *palette.caption,
        *layers.notes,
    ]
    if flat.simplified:
        caption.append("The outlines of the service areas are simplified.")
    if not geography.planar:
        caption.append("The projection is Web Mercator, which enlarges what is nearer a pole.")
    library = Resources(mode="inline", components=["bokeh"], log_level="warn").js_raw
    scripts = [*library, files(__package__).joinpath("interactive.js").read_text(encoding="utf-8")]
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    return InteractiveMap(list(views), " ".join(caption), text, scripts, server)


def tile_server(template: str) -> str:
    server = _TILE_SERVER.match(template)
    if server is None or not all(f"{{{axis}}}" in template.lower() for axis in "xyz"):
        raise InputError(
            f"{option('base_map')} must be a URL template like https://tiles.example/{{z}}/{{x}}/{{y}}.png, "
            f"not {template!r}"
        )
    return server[0]


def _plot(window: Window, planar: bool, cell: float, base_map: str | None, palette: Palette) -> Any:
    """Each layer has an empty source, which interactive.js finds by its name and fills."""
    from bokeh import models, plotting

    axes: dict[str, Any] = {} if planar else {"x_axis_type": "mercator", "y_axis_type": "mercator"}
    plot: Any = plotting.figure(
        sizing_mode="stretch_both", match_aspect=True, tools="pan,reset", toolbar_location="above", **axes
    )
    plot.name, plot.toolbar.logo, plot.grid.visible = "map", None, False
    plot.axis.axis_line_color = plot.axis.major_tick_line_color = plot.outline_line_color = NEVER
    plot.axis.minor_tick_line_color, plot.yaxis.major_label_orientation = None, "vertical"
    # Ranges that follow a fixed frame keep one scale on both axes, and stay put when the plan is switched.
    frame = plot.scatter(*np.array([window.low, window.high]).T, alpha=0)
    for span in (plot.x_range, plot.y_range):
        span.update(renderers=[frame], range_padding=0)
    if base_map is not None:
        plot.add_tile(models.WMTSTileSource(url=re.sub(r"\{[xyz]\}", lambda axis: axis[0].upper(), base_map)))

    def source(
        name: str, columns: tuple[str, ...] = ("x", "y", "size", "alpha", "label", "note", "colour", "channel")
    ) -> Any:
        return models.ColumnDataSource({column: [] for column in columns}, name=name)

    def marks(name: str, marker: str, fill: str | None, line: str | None, **style: Any) -> Any:
        return plot.scatter(
            "x", "y", size="size", marker=marker, fill_color=fill, line_color=line, source=source(name), **style
        )

    named = []
    for state, marker in enumerate(["circle", "circle", "diamond"]):
        name = f"clients{state}"
        if cell:
            style = {"fill_color": "colour", "fill_alpha": "alpha", "line_color": None}
            named.append(plot.rect("x", "y", cell, cell, source=source(name), **style))
        else:
            named.append(marks(name, marker, "colour", None, fill_alpha=0.85))
    tuned = bool(palette.channels)
    ink, line = ("colour", 1.2) if tuned else (INK, 0.7)
    outline = {"fill_color": "colour", "fill_alpha": 0.08, "line_color": ink, "line_alpha": 0.6, "line_width": line}
    plot.multi_polygons("xs", "ys", source=source("areas", ("xs", "ys", "colour")), **outline)
    named += [
        marks("candidates", "circle", None, VALUE, line_alpha="alpha"),
        marks("closed", "x", None, CLOSED, line_width=3),
        marks("existing", "square", "colour" if tuned else "white", INK, line_width=2),
        marks("chosen", "triangle", ink, "white", line_width=line),
    ]
    if palette.repeats:
        tag = {"text_font_size": "11px", "text_font_style": "bold", "background_fill_color": "white", "padding": 1}
        for sites in named[-2:]:
            plot.text("x", "y", "channel", x_offset=8, text_baseline="middle", source=sites.data_source, **tag)
    wheel = models.WheelZoomTool(zoom_on_axis=False)
    # Users' text is only ever in a column, whose values Bokeh shows as text.
    hover = models.HoverTool(
        renderers=named[::-1], tooltips="<b>@label</b><br>@note", limit=_MOST_TOOLTIPS, visible=False
    )
    plot.add_tools(wheel, models.ZoomInTool(factor=0.5), models.ZoomOutTool(factor=0.5), hover)
    plot.toolbar.active_scroll = wheel
    return plot
