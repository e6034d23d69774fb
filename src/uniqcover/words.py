"""What things are called in an answer."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Words:
    """What things are called: sets and elements, or sites and clients."""

    noun: str
    element: str
    verb: str
    alone: str
    once: str
    more: str
    never: str
    shared: str = "Lost to overlap"
    choice: str = "choice"
    states: tuple[str, str, str] = ("Unreached", "Served", "Interfered")
    """On a map, the clients that no site, one site and more sites reach; with a depth, no site, too few and enough."""


SETS = Words("set", "element", "cover", "Covers alone", "Covered exactly once", "Covered more than once", "Not covered")
SHARING_SETS = replace(SETS, shared="Shared")
SITES = Words(
    *("site", "client", "serve", "Serves alone"),
    *("Served (one site)", "Interfered (two or more)", "Unreached (no site)"),
    choice="plan",
)
SHARING_SITES = Words(
    *("site", "client", "reach", "Reaches alone", "Reached by one site", "Reached by two or more", SITES.never),
    shared="Shared",
    choice="plan",
    states=("Unreached", "One site", "Two or more sites"),
)
UNIQUE_CREDIT, FULL_CREDIT = (0,), (1,)
"""The overlap credits of unique coverage and of ordinary coverage."""


def times(count: int) -> str:
    """How often.

    >>> times(1), times(2), times(3)
    ('once', 'twice', '3 times')
    """
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")
