"""Files that are given as places, but are something else."""

import os
import re
from contextlib import suppress
from pathlib import Path

from uniqcover.errors import InputError
from uniqcover.io.detect.downloads import refuse_failed_download
from uniqcover.io.source.input import Source

_SNIFFED = 65536
"""Bytes of a file in which its kind must show itself."""
_OVERPASS = rb'(?s)\W*\{(?!.*"Feature)(?=.*"elements"\s*:\s*\[).*(?:"osm3s"|"type"\s*:\s*"(?:node|way|relation)")'
_OSM_XML = rb"[^<\w]*(?:<\?xml[^>]*>\s*)?<osm[\s>]"
_SHAPEFILE_PARTS = (".dbf", ".shx", ".prj")


def first_bytes(path: str, size: int = _SNIFFED) -> bytes:
    """A pipe is left unread, as it can be read only once."""
    with suppress(OSError):
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return file.read(size)
    return b""


def refuse_misnamed(path: str) -> None:
    """Refuse what a failed download leaves, and OpenStreetMap's own formats, whatever the file is called."""
    if path.lower().endswith(".shp"):
        for ending in _SHAPEFILE_PARTS:
            refuse_misnamed(str(Path(path).with_suffix(ending)))
    start = first_bytes(path)
    if not start or b"\0" in start:
        return
    if re.match(_OVERPASS, start) or re.match(_OSM_XML, start):
        raise InputError(
            f"{path} seems to be OpenStreetMap data as the Overpass API writes it, which is not GeoJSON; export it as "
            "GeoJSON, as Overpass Turbo and osmtogeojson do, or ask for a table with [out:csv(::id,::lat,::lon,name)]"
        )
    with Source(path) as source:
        refuse_failed_download(source, of_sets=False)
