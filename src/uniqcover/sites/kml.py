"""The folders of a KML file. GDAL makes a layer of each, without the places of the folders inside it."""

import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement, TreeBuilder, tostring
from xml.parsers import expat

from uniqcover.errors import InputError
from uniqcover.sites.datasets import Dataset

_CONTAINERS = ("Document", "Folder")
_DEEPEST = 200
"""Levels of elements. Real files have a dozen, and each level is a call when the tree is written."""


def kml_tree(path: str, files: list[Dataset]) -> Element | None:
    """One element around all the documents. None unless every file is well-formed KML, which leaves them to GDAL."""
    if any(file.suffix not in (".kml", ".kmz") for file in files):
        return None
    root = Element("Document")
    try:
        for file in files:
            for text in _documents(file):
                root.extend(_parsed(text))
    except (expat.ExpatError, LookupError, ValueError, zipfile.BadZipFile):
        return None
    level = [root]
    for _ in range(_DEEPEST):
        level = [child for element in level for child in element]
    if level:
        raise InputError(f"{path} cannot be read as a GIS layer: it is nested more than {_DEEPEST} levels deep")
    return root


def _documents(file: Dataset) -> Iterator[bytes]:
    if file.suffix == ".kml":
        yield file.file.read_bytes()
    elif not isinstance(file.file, zipfile.Path):
        with zipfile.ZipFile(file.file) as archive:
            names = [name for name in archive.namelist() if name.lower().endswith(".kml") and "__MACOSX" not in name]
            yield from map(archive.read, names)


def _parsed(text: bytes) -> Element:
    """Namespaces are ignored, as many writers use prefixes that they do not declare."""
    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: builder.start(tag.removeprefix("kml:"), attributes)
    parser.EndElementHandler = lambda tag: builder.end(tag.removeprefix("kml:"))
    parser.CharacterDataHandler = builder.data
    parser.Parse(text, True)
    return builder.close()


def folders_in(root: Element) -> list[Element]:
    """The folders that have places of their own, in the file's order, and then those that only hold such folders."""
    found = [part for part in root.iter() if part.tag in _CONTAINERS and part.find(".//Placemark") is not None]
    found = [part for part in found if part is not root or has_places(root)]
    return sorted(found, key=lambda folder: not has_places(folder))


def has_places(folder: Element) -> bool:
    """Whether a folder has places outside the folders in it."""
    return folder.find("Placemark") is not None


def folder_name(folder: Element) -> str:
    return folder.findtext("name", "").strip()


def flattened(root: Element, folder: Element) -> bytes:
    """A document of all the places under ``folder``, with one schema for the fields of them all."""
    whole = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(whole, "Document")
    used = {field.get("name") for field in folder.iter("SimpleData")}
    fields: dict[str | None, Element] = {}
    for field in root.iter("SimpleField"):
        if (name := field.get("name")) in used and fields.setdefault(name, field).get("type") != field.get("type"):
            fields[name].set("type", "string")
    if fields:
        SubElement(document, "Schema", name="places", id="places").extend(fields.values())
    for values in folder.iter("SchemaData"):
        values.set("schemaUrl", "#places")
    document.extend(list(folder.iter("Placemark")))
    return tostring(whole, "utf-8", xml_declaration=True)
