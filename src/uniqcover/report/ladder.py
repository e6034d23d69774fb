"""The chart of what each set adds, in the order to build or launch them."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from uniqcover.base.arrays import Floats
from uniqcover.base.phrases import figure
from uniqcover.columns import ladder
from uniqcover.errors import InputError
from uniqcover.evaluation import cells_of, whole_weight
from uniqcover.instance import unwrapped
from uniqcover.report.bars import label_rows
from uniqcover.report.facts import Answer
from uniqcover.report.style import EARLIER, MORE, ONCE, axes_or_new, drawable, plain, share_axis, tidy
from uniqcover.wording import counts_reach, evaluation_of, site_names, words_for

_MOST_NAMED = 30
"""Sets that each get a row with their name. More rows would not fit on a sheet of paper."""
_MOST_STAIRS = 200
"""With more sets than this, a stair stands for several. More stairs make the page larger and show no more."""
_NARROW = 4.5
"""Inches. Narrower axes get shorter labels, to leave room for the bars."""


def plot_ladder(answer: Answer, data: Any = None, *, ax: Axes | None = None) -> Axes:
    """Each chosen set's gain and the running total, as a share too. A `Siting` gives the names.

    More than 30 sets are drawn as a staircase, without names.
    """
    score, system = evaluation_of(answer), unwrapped(data)
    whole = whole_weight(score)
    steps = ladder(cells_of(score), whole, len(score.sets))[1]
    if score.sets and not steps:
        raise InputError("the sets of this answer have no order; score them with uniqcover.evaluate")
    ax = axes_or_new(ax, (6.4, ladder_height(len(steps))))
    totals = np.array([0, *(step["total"] for step in steps)], float)
    amount = "Reach" if counts_reach(answer) else "Value"
    if len(steps) <= _MOST_NAMED:
        _draw_rows(ax, steps, totals, site_names(system, answer))
        ax.set_xlabel(f"{amount} so far")
    else:
        _draw_staircase(ax, totals)
        ax.set(xlabel=f"{words_for(system, answer).noun.title()}s, in order", ylabel=f"{amount} so far")
        if whole:
            share_axis(ax, whole, "Share")
    keys = {"Before it": EARLIER, "Gain": ONCE} | ({"Fall": MORE} if (np.diff(totals) < 0).any() else {})
    handles = [Patch(color=colour, label=label) for label, colour in keys.items()]
    ax.legend(handles=handles, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False, borderaxespad=0.2)
    return ax


def ladder_height(count: int) -> float:
    """The inches that the chart of so many sets needs."""
    return 1.1 + 0.26 * count if count <= _MOST_NAMED else 3.2


def _draw_rows(ax: Axes, steps: list[dict[str, Any]], totals: Floats, names: dict[Any, str]) -> None:
    narrow = ax.bbox.width / ax.figure.dpi < _NARROW
    rows, before, gains = range(len(steps)), totals[:-1], np.diff(totals)
    ax.barh(rows, before, color=EARLIER)
    ax.barh(rows, gains, left=before, color=[ONCE if gain >= 0 else MORE for gain in gains])
    labels, ends, low, high = [], [], totals.min(), totals.max()
    for row, step in enumerate(steps):
        choices = (plain(text, 16 if narrow else 36) for text in (names.get(step["id"], step["id"]), step["id"]))
        labels.append(next(filter(drawable, choices), f"No. {step['order']}"))
        total, share = figure(step["total"]), step["share"]
        ends.append(total if share is None else share if narrow else f"{total} ({share})")
        _label_gain(ax, row, step["gain"], (totals[row : row + 2] - low) / (high - low or 1))
    label_rows(ax, labels)
    ax.set_xlim(low, low + (high - low or 1))
    whole_numbers = all(isinstance(step["gain"], int) for step in steps)
    ax.xaxis.set_major_locator(MaxNLocator(2 if narrow else 5, steps=[1, 2, 5, 10], integer=whole_numbers))
    right = ax.secondary_yaxis("right")
    right.set_yticks(rows, ends)
    right.tick_params(length=0, pad=6)
    right.spines[:].set_visible(False)


def _label_gain(ax: Axes, row: int, gain: int | float, ends: Floats) -> None:
    """Left of its bar, within it or right of it, wherever there is most room. ``ends`` are shares of the axis."""
    start, end = sorted(ends)
    _, place, side, colour = max(
        (start, start, "right", "black"),
        (end - start, end, "right", "white" if gain >= 0 else "black"),
        (1 - end, end, "left", "black"),
    )
    look: dict[str, Any] = {"ha": side, "va": "center", "color": colour, "fontsize": "small"}
    text, shift = f"{'+' if gain >= 0 else ''}{figure(gain)}", (4 if side == "left" else -4, 0)
    ax.annotate(text, (place, row), shift, ax.get_yaxis_transform(), "offset points", **look)


def _draw_staircase(ax: Axes, totals: Floats) -> None:
    counts = np.linspace(0, len(totals) - 1, min(len(totals), _MOST_STAIRS + 1)).round().astype(int)
    edges, before, after = counts + 0.5, totals[counts[:-1]], totals[counts[1:]]
    ax.stairs(before, edges, fill=True, color=EARLIER)
    ax.stairs(np.maximum(before, after), edges, baseline=before, fill=True, color=ONCE)
    ax.stairs(np.minimum(before, after), edges, baseline=before, fill=True, color=MORE)
    ax.stairs(after, edges, baseline=None, color=ONCE)
    ax.set_xlim(edges[0], edges[-1])
    tidy(ax, "y")
