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
