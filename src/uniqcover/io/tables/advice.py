"""The options under which a table that is no plain matrix can be read."""

import pyarrow.compute as pc

from uniqcover.errors import option
from uniqcover.io import samples
from uniqcover.io.options import Options
from uniqcover.io.tables.answers import find_answers, with_one_label
from uniqcover.io.tables.selection import spelled
from uniqcover.io.tables.table import Table

BOTH_COLUMNS = f"{option('set_column')} and {option('element_column')}"
IF_PAIRS = f"{BOTH_COLUMNS} if two of the columns are a set and one of its elements"
_LONGEST_SCALE = 100


def readings(table: Table, places: list[int], options: Options) -> tuple[list[str], bool]:
    """A line for each way to read the columns at ``places``, or none if none of them would work.

    Also whether they suggest a threshold so large that the numbers are more likely ids or amounts than ratings.
    """
    columns = {place: pc.unique(table.text(place))[: samples.CELLS].to_pylist() for place in places}
    answers = find_answers(table, columns, options.columns is not None)
    lines: list[str] = []
    ticks = answers.ticks if answers.ticks != sorted(places) else []
    if len(ticks) < 2 and options.columns is None and len(labelled := with_one_label(table, columns)) > 1:
        ticks = labelled
    if ticks and options.threshold is None:
        lines.append(f"{option('columns', spelled(table, ticks))} if only those columns hold the ticks")
    rated = answers.ratings or (options.threshold is not None and answers.scale)
    if not rated or (len(answers.ratings) < 2 and len(answers.ticks) > 1):
        return lines, False
    scale = "" if answers.scale == sorted(places) else f"{option('columns', spelled(table, answers.scale))} "
    position = 0 if len(answers.ratings) > len(answers.ticks) else len(lines)
    if options.threshold is None:
        level = _example(answers.levels)
        lines.insert(
            position, f"{scale}{option('threshold', level)}, or another number, if a cell counts from there up"
        )
        return lines, abs(level) > _LONGEST_SCALE
    if scale:
        lines.insert(position, f"{scale}if only those columns hold the numbers")
    return lines, False


def _example(levels: list[float]) -> float:
    """Counts begin at 0, and any above it counts. Of ratings, the top of the scale does."""
    level = float(levels[min(1, len(levels) - 1)] if levels[0] == 0 else levels[3 * (len(levels) - 1) // 4])
    return int(level) if level.is_integer() else level
