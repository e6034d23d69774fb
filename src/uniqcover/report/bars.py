"""Bar charts of an answer."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes

from uniqcover.base.phrases import figure
from uniqcover.evaluation import by_ways
from uniqcover.instance import as_system, unwrapped
from uniqcover.report.collisions import collisions
from uniqcover.report.facts import Answer, checked_choice, ranked, totals, yardstick
from uniqcover.report.style import INK, MORE, ONCE, VALUE, axes_or_new, plain, tidy
from uniqcover.wording import credited, evaluation_of, shown_frequency, site_names, words_for


def plot_coverage(answer: Answer, data: Any = None, *, ax: Axes | None = None) -> Axes:
    """What is covered once, more than once and not at all, with the upper bound on the value or the target.

    Under an overlap credit or a depth, the value has a bar of its own.

    ``answer`` is a `Result` or an `Evaluation`. Give a `Siting` as ``data`` for the words of siting.
    """
    score = evaluation_of(answer)
    bars = totals(answer, words_for(unwrapped(data), answer))
    if credited(answer):
        bars.insert(0, ("Value", score.value, VALUE))
    ax = axes_or_new(ax, (6.4, 1.1 + 0.5 * len(bars)))
    labels, amounts, colours = zip(*bars, strict=True)
    ax.set_xlabel(f"Reach {figure(score.reach)}, average frequency {shown_frequency(score)}")
    ax.barh(range(len(labels)), list(map(float, amounts)), color=colours)
    label_rows(ax, [f"{label}\n{figure(amount)}" for label, amount in zip(labels, amounts, strict=True)])
    if mark := yardstick(answer):
        name, bound = mark
        ax.plot([float(bound)] * 2, [-0.48, 0.48], "--", color=INK, label=f"{name} {figure(bound)}")
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False)
    return ax


def plot_sets(answer: Answer, data: Any = None, *, ax: Axes | None = None, most: int = 20) -> Axes:
    """What each of the ``most`` best chosen sets covers alone and shares. A `Siting` gives the names."""
    shares, names = ranked(answer)[:most], site_names(unwrapped(data), answer)
    ax = axes_or_new(ax, (6.4, 1.2 + 0.24 * len(shares)))
    words = words_for(unwrapped(data), answer)
    rows, alone = range(len(shares)), [float(share.alone) for share in shares]
    ax.barh(rows, alone, color=ONCE, label=words.alone)
    ax.barh(rows, [float(share.overlap) for share in shares], left=alone, color=MORE, label=words.shared)
    label_rows(ax, [plain(names.get(share.id, share.id), 40) for share in shares])
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False)
    return ax


def plot_collisions(answer: Answer, data: Any, *, ax: Axes | None = None, most: int = 10) -> Axes:
    """The ``most`` pairs of chosen sets that share the most weight. ``data`` is what was solved, with its weights."""
    system = as_system(data)
    pairs, names = collisions(system, *checked_choice(answer, system), most), site_names(system, answer)
    ax = axes_or_new(ax, (6.4, 1.2 + 0.3 * len(pairs)))
    ax.barh(range(len(pairs)), [float(pair.shared) for pair in pairs], color=MORE)
    both = ([plain(names.get(label, label), 24) for label in (pair.first, pair.second)] for pair in pairs)
    label_rows(ax, [" and ".join(labels) for labels in both])
    if by_ways(evaluation_of(answer)):
        ax.set_xlabel("Left in overlap where they meet" if pairs else "Nothing is left in overlap")
    else:
        ax.set_xlabel("Shared by both" if pairs else "Nothing is shared")
    return ax


def label_rows(ax: Axes, labels: Sequence[str]) -> None:
    """Name the rows of horizontal bars, from the top."""
    ax.set_yticks(range(len(labels)), labels, parse_math=False)
    ax.set_ylim(max(1, len(labels)) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    tidy(ax, "x")
