"""Figures as ``data:`` addresses, each drawn for a wide and for a narrow screen so that its text stays readable."""

import base64
import io
from collections.abc import Callable
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from uniqcover.report.map import draw_map
from uniqcover.report.scene import Scene, Window

_WIDE, _NARROW = 9.0, 3.9
"""Inches, which the page shows at about 100 pixels each."""


@dataclass(frozen=True)
class Picture:
    wide: str
    narrow: str


def chart(draw: Callable[[Axes], object], height: float | None = None) -> Picture:
    """A chart as SVG. One that has a row for each set needs a ``height``, in inches."""

    def drawn(size: tuple[float, float]) -> str:
        figure, file = Figure(size, layout="constrained"), io.BytesIO()
        draw(figure.subplots())
        figure.savefig(file, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
        return _address("svg+xml", file.getvalue())

    return Picture(drawn((_WIDE, height or 3.2)), drawn((_NARROW, height or 2.9)))


def map_picture(scene: Scene, window: Window, framed: Window | None = None) -> Picture:
    """A map as PNG, whose size does not grow with the number of clients."""

    def drawn(width: float, dpi: int) -> str:
        figure = Figure((width, width * window.size[1] / window.size[0]), dpi)
        draw_map(figure.add_axes((0.002, 0.002, 0.996, 0.996)), scene, window, framed)
        return _address("png", small_png(figure))

    return Picture(drawn(_WIDE, 170), drawn(_NARROW, 220))


def small_png(figure: Figure) -> bytes:
    """A figure in a palette of few colours, which takes a fraction of the space."""
    raw, packed = io.BytesIO(), io.BytesIO()
    figure.savefig(raw, format="png", dpi="figure", pil_kwargs={"compress_level": 0})
    Image.open(raw).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE).save(
        packed, "png"
    )
    return packed.getvalue()


def _address(kind: str, content: bytes) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"
