"""One set as it was read, which shows a wrong guess at a glance."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from uniqcover.base.phrases import counted
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import quoted
from uniqcover.io.formats.format import Format
from uniqcover.io.options import Options

MOST_SHOWN, _WIDTH = 4, 24
"""The elements that are shown, and the characters of each. So the line fits a screen."""
_FALLBACKS = ("lines", "baskets")


def was_guessed(form: Format, options: Options) -> bool:
    """Whether the format was detected, or else the columns of a table."""
    named = options.set_column is not None and options.element_column is not None
    return options.format is None or (form.from_table is not None and not named)


def sample_line(set_id: Any, elements: Sequence[Any], size: int) -> str:
    """``elements`` are the first of the set's ``size``."""
    shown = [quoted(element, _WIDTH) for element in elements[:MOST_SHOWN]]
    *others, last = [*shown, f"{size - len(shown):,} more"] if size > len(shown) else shown or [counted(0, "element")]
    held = f"{', '.join(others)} and {last}" if others else last
    return f"For example, set {quoted(set_id, 2 * _WIDTH)} holds {held}."


def fallback_line(form: Format, options: Options) -> str:
    """What to say before the sample, if the format is only what is left when no other fits."""
    return "No other format fitted. " if options.format is None and form.name in _FALLBACKS else ""


def shown_guess(system: SetSystem, form: Format, options: Options) -> str:
    """The first set that is not empty, or "" if nothing was guessed."""
    if not system.n_sets or not was_guessed(form, options):
        return ""
    first = int(np.argmax(np.diff(system.offsets) > 0))
    members = system.members[system.offsets[first] : system.offsets[first + 1]]
    elements = system.element_ids.take(members[:MOST_SHOWN])
    return fallback_line(form, options) + sample_line(system.set_ids[first], elements, len(members))
