"""What the summary and the report call things: sets and elements, or sites and clients."""

from dataclasses import dataclass

from uniqcover.instance import Instance
from uniqcover.sites.siting import Siting


@dataclass(frozen=True)
class Words:
    noun: str
    element: str
    verb: str
    alone: str
    once: str
    more: str
    never: str


SETS = Words("set", "element", "cover", "Covers alone", "Covered exactly once", "Covered more than once", "Not covered")
SITES = Words(
    "site", "client", "serve", "Serves alone", "Served (one site)", "Interfered (two or more)", "Unreached (no site)"
)


def words_for(instance: Instance | None) -> Words:
    return SITES if isinstance(instance, Siting) else SETS


def percent(part: int | float, whole: int | float) -> str:
    """A share that shows as 0% or 100% only when it is.

    >>> percent(1, 3), percent(1, 10**6), percent(9999, 10_000), percent(0, 0)
    ('33.3%', '<0.1%', '>99.9%', '0%')
    """
    if not part or part == whole:
        return "100%" if part else "0%"
    return {"0.0%": "<0.1%", "100.0%": ">99.9%"}.get(shown := f"{part / whole:.1%}", shown)
