"""Numbers and hints for people to read."""

import itertools
import re
from collections.abc import Iterable
from typing import Any

from uniqcover.errors import quoted

_MOST_COMPARED = 100_000
"""Names that a misspelling is compared with. More would keep the user waiting for their error."""
# Control characters, line separators, the marks that reorder text, and bytes of a file name that are not text.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def figure(number: int | float) -> str:
    """A weight or cost for people to read."""
    return f"{number:,}" if isinstance(number, int) else f"{number:,.10g}"


def printable(text: object) -> str:
    r"""One line that shows all of ``text`` and does nothing else.

    >>> print(printable("red\x1b[31m\n"))
    red\x1b[31m\n
    """
    return _UNSAFE.sub(lambda found: found[0].encode("unicode_escape").decode(), str(text))


def counted(count: int, noun: str) -> str:
    """A count with its noun, in the plural where it should be."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(part: int | float, whole: int | float) -> str:
    """A share that shows as 0% or 100% only when it is.

    >>> percent(1, 3), percent(1, 10**6), percent(9999, 10_000), percent(0, 0)
    ('33.3%', '<0.1%', '>99.9%', '0%')
    """
    if not part or part == whole:
        return "100%" if part else "0%"
    return {"0.0%": "<0.1%", "100.0%": ">99.9%"}.get(shown := f"{part / whole:.1%}", shown)


def suggestion(unknown: Any, known: Iterable[Any]) -> str:
    """An ending for a message that names the nearest match, or nothing if none is near.

    >>> suggestion("peccan", ["Apple", "Pecan"])
    ". Did you mean 'Pecan'?"
    """
    import difflib

    names = {str(name).casefold(): name for name in itertools.islice(known, _MOST_COMPARED)}
    near = difflib.get_close_matches(str(unknown).casefold(), names, 1)
    return f". Did you mean {quoted(names[near[0]])}?" if near else ""
