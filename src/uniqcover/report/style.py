"""The look that the figures share."""

from functools import cache
from typing import Any

import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from uniqcover.base.phrases import printable

# Blue and orange from Okabe and Ito's palette, which stay apart under every common colour blindness and in grey.
ONCE, MORE, NEVER = "#0072b2", "#e69f00", "#b4b4b4"
CHANNELS = (ONCE, "#d81b60", "#33bbee", "#661100")
"""These stay apart from each other, and from `MORE` and `NEVER`, under every common colour blindness."""
EARLIER = "#b3d5e8"
"""In the ladder, what the sets before a step have gained."""
VALUE = "#545d68"
"""The value, where it is not the weight covered exactly once."""
CLOSED = "#c0281c"
"""An existing site that the plan gives up."""
INK, FAINT = "#1c2127", "#e3e6ea"


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (6.4, 4.0)) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=size, layout="constrained")[1]


def tidy(ax: Axes, amounts: str) -> None:
    """Light grid lines and short numbers along the axis of amounts, "x" or "y"."""
    axis = ax.xaxis if amounts == "x" else ax.yaxis
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda number, _: brief(number)))
    ax.grid(axis=amounts, color=FAINT)  # type: ignore[arg-type]
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)


def share_axis(ax: Axes, whole: int | float, label: str) -> None:
    """A second scale on the right, which gives the amounts as shares of ``whole``."""
    scale = ax.secondary_yaxis("right", (lambda y: np.divide(y, float(whole)), lambda y: np.multiply(y, float(whole))))
    scale.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    scale.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:.6g}%"))
    scale.set_ylabel(label)


def brief(number: float) -> str:
    """A number for an axis.

    >>> brief(2_500_000), brief(12_000), brief(0.1 + 0.2)
    ('2.5M', '12,000', '0.3')
    """
    return f"{number / 1e6:,.8g}M" if 1e6 <= abs(number) < 1e12 else f"{number:,.8g}"


def plain(text: Any, most: int = 300) -> str:
    """A user's text on one line, with whatever would not show spelled out."""
    shown = printable(text)
    return shown if len(shown) <= most else shown[: most - 1] + "…"


def drawable(text: str) -> bool:
    """Whether the figures' font has every letter of ``text``."""
    return set(map(ord, text)) <= _letters(font_manager.findfont(font_manager.FontProperties()))


@cache
def _letters(font: str) -> frozenset[int]:
    return frozenset(font_manager.get_font(font).get_charmap())
