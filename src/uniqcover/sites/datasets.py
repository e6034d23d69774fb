"""The vector files behind a path, each with an address by which GDAL finds that very file."""

import os
import re
import zipfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from uniqcover.errors import InputError, quoted
from uniqcover.io.source.archives import open_archive, parsing

VECTORS = (".geojson", ".geojsonl", ".geojsons", ".gpkg", ".shp", ".shz", ".fgb", ".kml", ".kmz")
_ARCHIVES = (".zip", ".shz", ".kmz")
_URI_SYNTAX = re.compile(r"[!;\t\r\n]|^//")


@dataclass(frozen=True)
class Dataset:
    """A file on disk or in a zip archive."""

    file: Path | zipfile.Path
    address: str

    @property
    def suffix(self) -> str:
        return self.file.suffix.lower()

    def beside(self, suffix: str) -> Path | zipfile.Path | None:
        """The file of the same name with another ending, in either case."""
        folder: Any = self.file.parent
        files = (folder / f"{self.file.stem}{ending}" for ending in (suffix, suffix.upper()))
        return next((file for file in files if file.is_file()), None)


def is_plain(path: str) -> bool:
    """Whether pyogrio, which parses a path as a URI, leaves this one as it is."""
    return _URI_SYNTAX.search(path) is None


def zipped_vectors(path: str) -> list[str]:
    """The vector files in a zip archive. Any other file has none."""
    if path.lower().endswith((".zip", ".shz")) and os.path.isfile(path):
        with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            return [name for name in archive.namelist() if name.lower().endswith(VECTORS) and "__MACOSX" not in name]
    return []


def datasets(path: str) -> list[Dataset]:
    """The file itself, or the vector files in an archive."""
    whole = str(Path(path).absolute())  # Not abspath, which takes link/.. for the folder that holds the link.
    if path.lower().endswith(_ARCHIVES):
        _check_archive(path)
    if members := zipped_vectors(path):
        archive = whole if path.lower().endswith(".zip") else f"{{{whole}}}"  # Braces let GDAL take any ending.
        return [Dataset(zipfile.Path(whole, member), f"/vsizip/{archive}/{member}") for member in members]
    # pyogrio passes on an address in one of GDAL's virtual file systems. This one is the file from its first byte.
    return [Dataset(Path(whole), whole if is_plain(whole) else f"/vsisubfile/0,{whole}")]


def _check_archive(path: str) -> None:
    """GDAL neither limits what it unpacks, nor sees a wrong checksum in a file that it reads in parts."""
    with parsing(path, "a zip archive"), open_archive(path, path) as archive:
        if (damaged := archive.testzip()) is not None:
            raise InputError(f"{path} is damaged: {quoted(damaged)} fails its checksum; copy or save it again")
