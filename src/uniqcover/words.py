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
    singly: str = "exactly once"
    """How the weight that counts is reached."""
    overlap: str = ""
    """What a set's overlap is, where that is not just what another chosen set holds too."""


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
_ON_CHANNELS = replace(
    SETS,
    once="Covered once on some channel",
    more="Covered only in overlaps",
    shared="Shared on its channel",
    singly="exactly once on some channel",
    overlap="A set shares what another on its channel covers too. What several cover alone counts once.",
)
BY_WAYS = {
    SETS: _ON_CHANNELS,
    SHARING_SETS: _ON_CHANNELS,
    SITES: replace(
        SITES,
        alone="Serves",
        once="Served",
        more="Interfered (reached, not served)",
        shared="Disturbed",
        singly="without interference",
        overlap="A site is disturbed where another on its channel interferes. A client that several serve counts once.",
    ),
    SHARING_SITES: replace(
        SHARING_SITES,
        once="Reached by one on some channel",
        more="Reached only in overlaps",
        shared=_ON_CHANNELS.shared,
        states=("Unreached", "One site", "Only overlaps"),
        singly=_ON_CHANNELS.singly,
        overlap="A site shares what another on its channel reaches too. What several reach alone counts once.",
    ),
}
"""The words that stay true with channels or interference."""
UNIQUE_CREDIT, FULL_CREDIT = (0,), (1,)
"""The overlap credits of unique coverage and of ordinary coverage."""


def times(count: int) -> str:
    """How often.

    >>> times(1), times(2), times(3)
    ('once', 'twice', '3 times')
    """
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")
