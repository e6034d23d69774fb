"""The value and the bound, over time and over the limit."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from uniqcover.base.phrases import figure
from uniqcover.errors import InputError
from uniqcover.report.facts import reach_base
from uniqcover.report.style import INK, MORE, ONCE, axes_or_new, share_axis, tidy
from uniqcover.result import Progress, Result
from uniqcover.verdict import Verdict


def plot_history(result: Result, *, ax: Axes | None = None) -> Axes:
    """The best value and the upper bound over the run's time. The optimum lies in the band between them.

    A partial result has no bound, so only its value is drawn. With a target, they are the size and its lower bound.
    """
    ax = axes_or_new(ax)
    if result.target is not None:
        return _plot_sizes(result, ax)
    history = [*result.history, Progress(result.seconds, result.value, result.upper_bound)]
    steps = np.array([(now.seconds, now.value, now.upper_bound) for now in history], float)
    if result.partial:
        ax.plot(*steps[:, :2].T, "o-", drawstyle="steps-post", color=ONCE, markersize=4, markevery=[-1])
        tidy(ax, "y")
        ax.set(xlim=(0, None), xlabel="Seconds", ylabel="Best found in the sets read")
        return ax
    seconds, values, bounds = steps[np.isfinite(steps).all(axis=1)].T
    _band(ax, np.maximum.accumulate(seconds), values, bounds, "post", markevery=[-1])
    # The run begins with nothing chosen and a crude bound, which would flatten all that follows.
    best, last = values[-1], bounds[-1]
    low = min(values[values >= best - abs(best) / 2][0], best - 0.02 * abs(best))
    halfway = bounds[seconds <= max(seconds[0], seconds[-1] / 2)][-1]
    high = max(halfway, min(bounds[0], last + max(last - low, 0.02 * abs(last))))
    if margin := 0.12 * (high - low):
        ax.set_ylim(low - margin if low < 0 else max(0, low - margin), high + margin)
    ax.set_xlim(left=0)
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    ax.set_xlabel("Seconds")
    return ax


def _plot_sizes(result: Result, ax: Axes) -> Axes:
    steps = np.array([(now.seconds, now.size, now.lower_bound) for now in result.history], float).reshape(-1, 3)
    seconds, sizes, bounds = steps[np.isfinite(steps).all(axis=1)].T
    _band(ax, np.maximum.accumulate(seconds), sizes, bounds, "post", markevery=[-1], bound="Lower bound")
    by_cost = Verdict.of(result).by_cost
    if not by_cost:
        ax.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    ax.set(xlim=(0, None), xlabel="Seconds", ylabel="Cost" if by_cost else "Number chosen")
    return ax


def plot_sweep(result: Result, *, ax: Axes | None = None) -> Axes:
    """The value and the upper bound for each limit k, from a result of `uniqcover.sweep`."""
    if not result.sweep:
        raise InputError("this result has no sweep; get it from uniqcover.sweep in place of uniqcover.solve")
    ax = axes_or_new(ax)
    limits, values, bounds = np.array([(point.k, point.value, point.upper_bound) for point in result.sweep], float).T
    if result.target is not None:
        ax.axhline(float(result.target), color=MORE, linewidth=1.3, label=f"Target {figure(result.target)}")
    _band(ax, limits, values, bounds, None, markevery=None if len(limits) <= 40 else [-1])
    if values.min() >= 0:
        ax.set_ylim(0, 1.05 * bounds.max() or 1)
    ax.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    ax.set_xlabel("Limit k")
    if base := reach_base(result):
        share_axis(ax, base, "Share reached")
    return ax


def _band(
    ax: Axes, along: Any, values: Any, bounds: Any, step: Any, markevery: list[int] | None, bound: str = "Upper bound"
) -> None:
    style = "steps-post" if step else "default"
    ax.fill_between(along, values, bounds, step=step, color=ONCE, alpha=0.12, linewidth=0)
    ax.plot(along, bounds, "--", drawstyle=style, color=INK, linewidth=1.3, label=bound, zorder=3)
    ax.plot(along, values, "o-", drawstyle=style, color=ONCE, markersize=4, markevery=markevery, label="Best found")
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, borderaxespad=0.2)
    tidy(ax, "y")
