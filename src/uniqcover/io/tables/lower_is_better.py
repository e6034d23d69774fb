"""The names of columns in which a lower number is the better one, so that a threshold should count downward."""

import re

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+")
_LOWER = re.compile(
    r"\b(?:(?:path|propagation) ?loss|loss|pl d ?b|fspl|attenuation|dist|distances?|latency|delay|rtt|ping|"
    r"(?:travel|drive|driving|walk|walking|response) ?times?|rank|[pqe] ?val(?:ue)?s?|p ?adj(?:ust|usted)?|"
    r"adj(?:usted)? p|fdr|[ie]c ?50|error|mismatch(?:es)?)\b|^(?:p|pl)$"
)
_REVERSED = re.compile(r"log|\b(?:inv|inverse|neg|negative|minus|reciprocal|score|margin|similarity|phred|page)\b")
"""Words that turn such a quantity round, or may, as in -log10(p)."""


def is_lower_better(column_name: str) -> bool:
    """Whether a name is that of a path loss, a distance, a travel time, a rank, a p-value or the like."""
    words = " ".join(word.lower() for word in _WORD.findall(column_name))
    return bool(_LOWER.search(words)) and not _REVERSED.search(words)
