"""What to write, told from the output's name."""

import os
from typing import NamedTuple

from uniqcover.errors import InputError, option, quoted

ENDINGS = {
    "csv": (".csv",),
    "tsv": (".tsv", ".tab"),
    "parquet": (".parquet", ".pq"),
    "lines": (".txt", ".dat"),
    "gmt": (".gmt",),
    "jsonl": (".jsonl", ".ndjson"),
    "mtx": (".mtx",),
    "hif": (".hif.json", ".hif"),
}
"""The formats that can be written, each with the endings that name it."""
_PAIRS = ("csv", "tsv", "parquet")
_COMPRESSIONS = {".gz": "gzip", ".gzip": "gzip", ".bz2": "bz2", ".xz": "xz", ".zst": "zstd", ".zstd": "zstd"}
_ARCHIVES = (".zip", ".tar", ".tgz", ".7z")


class Target(NamedTuple):
    """A format and a compression. ``evident`` says whether the name shows the format."""

    form: str
    compression: str | None
    evident: bool

    @property
    def read_as(self) -> str:
        """The format's name for ``--format``."""
        return "pairs" if self.form in _PAIRS else self.form


def target_of(path: str, form: str | None) -> Target:
    """The target that the user named with ``form``, or else with the ending of ``path``.

    >>> target_of("sets.HIF.json.gz", None)
    Target(form='hif', compression='gzip', evident=True)
    """
    stem, last = os.path.splitext(path.lower())
    compression = _COMPRESSIONS.get(last)
    name = stem if compression else stem + last
    if name.endswith(_ARCHIVES):
        raise InputError(f"cannot write the archive {path}; to compress the output, end it in .gz, .bz2, .xz or .zst")
    shown = next((known for known, endings in ENDINGS.items() if name.endswith(endings)), None)
    form = shown if form is None else form.lower()
    if form == "pairs":
        form = shown if shown in _PAIRS else "csv"
    if form is None:
        endings = ", ".join(endings[0] for endings in ENDINGS.values())
        cure = "give" if path == "-" else f"end the name in one of {endings}, or give"
        where = "standard output" if path == "-" else path
        raise InputError(
            f"cannot tell what to write to {where}; {cure} {option('to')} with one of {', '.join(ENDINGS)}"
        )
    if form not in ENDINGS:
        raise InputError(f"{option('to')} is {quoted(form)}, which cannot be written; choose from {', '.join(ENDINGS)}")
    if form == "parquet" and compression:
        raise InputError(f"a Parquet file is compressed within; leave {last} out of the name {path}")
    return Target(form, compression, form == shown)
