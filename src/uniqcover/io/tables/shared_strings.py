"""The size of a workbook's text. It stores each string once, and the parser copies it into every cell that uses it."""

import re
import zipfile
from xml.etree import ElementTree

from uniqcover.errors import InputError
from uniqcover.io import limits
from uniqcover.io.source.input import CHUNK_SIZE

_USE = re.compile(rb"""\st\s*=\s*["']s["'](?:[^<>]{0,200}>\s*<(?:\w+:)?v>([0-9]{1,10})<)?""")
_LEAST_CELL = len('<c t="s"/>')
_OVERLAP = 16
"""Bytes of one chunk that are searched again with the next, so that no use is missed between them."""


def check_shared_strings(name: str, archive: zipfile.ZipFile) -> None:
    """Refuse a workbook whose cells come to more text than the limit. A use that is unclear counts as the longest."""
    tables = [member for member in archive.infolist() if member.filename.lower().endswith("sharedstrings.xml")]
    stored = sum(member.file_size for member in archive.infolist())
    for table in tables:
        lengths = _lengths(archive, table)
        longest, size = max(lengths, default=0), 0
        if longest * stored <= limits.LARGEST_UNPACKED * _LEAST_CELL:
            continue
        for member in archive.infolist():
            tail = b""
            with archive.open(member) as part:
                while chunk := part.read(CHUNK_SIZE):
                    uses = (int(use or len(lengths)) for use in _USE.findall(tail + chunk))
                    size += sum(lengths[use] if use < len(lengths) else longest for use in uses)
                    if size > limits.LARGEST_UNPACKED:
                        raise InputError(
                            f"{name}: the text of its cells unpacks to more than the limit of "
                            f"{limits.LARGEST_UNPACKED / 2**30:g} GiB; remove the columns of long text, or save the "
                            "table as CSV"
                        )
                    tail = chunk[-_OVERLAP:]


def _lengths(archive: zipfile.ZipFile, table: zipfile.ZipInfo) -> list[int]:
    lengths = []
    with archive.open(table) as part:
        for _, element in ElementTree.iterparse(part) if table.file_size else ():
            if element.tag.rpartition("}")[2] == "si":
                lengths.append(len("".join(element.itertext()).encode()))
                element.clear()
    return lengths
