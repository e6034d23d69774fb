"""An answer in words. The verdict comes last, so that it stays on the screen after a long list."""

import math

from uniqcover.cli.terminal import columns, shown_id
from uniqcover.evaluation import Evaluation
from uniqcover.result import Result, figure

MOST_ROWS = 100


def summary(answer: Result | Evaluation, heading: str) -> list[str]:
    """The lines of the summary."""
    evaluation = answer.evaluation if isinstance(answer, Result) else answer
    parts = [heading.splitlines(), _shares(evaluation), _totals(evaluation)]
    if isinstance(answer, Result):
        parts.append(_verdict(answer))
    return [line for part in parts if part for line in ("", *part)][1:]


def _shares(evaluation: Evaluation) -> list[str]:
    if not evaluation.sets:
        return []
    priced = evaluation.cost is not None
    rows = [["Covers alone", "Lost to overlap", *["Cost"] * priced, "Set"]]
    for share in sorted(evaluation.sets, key=lambda share: -share.alone)[:MOST_ROWS]:
        numbers = (share.alone, share.overlap, share.cost)
        rows.append([*(figure(number) for number in numbers if number is not None), shown_id(share.id)])
    lines = columns(rows, ">" * (2 + priced) + "<")
    if len(evaluation.sets) > MOST_ROWS:
        lines.append(f"... and {len(evaluation.sets) - MOST_ROWS:,} more, which --output and --json list")
    return lines


def _totals(evaluation: Evaluation) -> list[str]:
    parts = {
        "Covered exactly once": evaluation.covered_once,
        "Covered more than once": evaluation.covered_more_than_once,
    }
    whole = 0.0
    if evaluation.uncovered is not None:
        parts["Not covered"] = evaluation.uncovered
        whole = sum(parts.values())
    rows = [("Sets chosen", figure(len(evaluation.sets)), "")]
    if evaluation.cost is not None:
        rows.append(("Cost", figure(evaluation.cost), ""))
    rows += [(name, figure(part), f"{part / whole:.1%}" if whole else "") for name, part in parts.items()]
    return columns(rows, "<>>")


def _verdict(result: Result) -> list[str]:
    run = f"({result.method}, {result.seconds:.2f} s)"
    lines = ["Stopped by Ctrl-C; this is the best answer so far."] * result.interrupted
    figures = f"value {figure(result.value)}, upper bound {figure(result.upper_bound)}"
    if result.status == "optimal":
        lines.append(f"Optimal: {figures} {run}.")
    else:
        gap = max(math.ceil(round(result.gap * 10_000, 6)), 1) / 10_000  # Rounded up: an open gap never shows as 0.
        lines.append(f"Feasible: {figures}, gap {gap:.2%} {run}.")
    if result.guarantee is not None:
        lines.append(f"Guarantee: at least {math.floor(round(result.guarantee * 1000, 6)) / 1000:.1%} of the optimum.")
    if result.estimated:
        chance = f"{result.confidence:.6g}"
        lines.append(
            f"Elements were sampled: the figures are estimates, and the bound holds with probability {chance}."
        )
    return lines
