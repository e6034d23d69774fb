"""The vector files that GDAL reads, as layers."""

import json
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa

from uniqcover.errors import InputError, notice, quoted
from uniqcover.io.source.archives import parsing
from uniqcover.io.source.decoding import marked_encoding
from uniqcover.io.tables.columns import from_numpy
from uniqcover.sites.code_pages import BYTEWISE, as_utf8
from uniqcover.sites.datasets import Dataset, datasets
from uniqcover.sites.kml import flattened, folder_name, folders_in, has_places, kml_tree
from uniqcover.sites.layers import LAYER_OPTIONS, Layer, geo_module
from uniqcover.sites.shapefiles import check_records, stated_encoding, uses_language_driver
from uniqcover.sites.shapes import CurvedError, from_wkb

_SEQUENCES = (".geojsonl", ".geojsons")
_COUNTED = (".fgb", ".gpkg")
"""These state how many features they hold. GDAL may stop short of that without an error."""
_MOST_NAMES = 12
"""Layers that a message lists."""
_RECORD_SEPARATOR = b"\x1e"
_FAILURES = (RuntimeError, OSError, UnicodeError, pa.ArrowException)


def read_vector(path: str, role: str, wanted: Any, encoding: str | None) -> Layer:
    """The layer ``wanted`` of a file, or of the files in a zip archive."""
    pyogrio = geo_module("pyogrio", f"reading {path}")
    encoding, _ = marked_encoding(b"", encoding)
    address: str | bytes
    try:
        files = datasets(path)
        if (folder := _from_folders(path, files, role, wanted)) is not None:
            meta, cells = pyogrio.read_arrow(folder[0])
            address, name, remarks = folder[0], None, [folder[1]]
        else:
            layers = [(dataset, name) for dataset in files for name in _layer_names(pyogrio, dataset)]
            dataset, name = layers[_chosen_layer(path, [name for _, name in layers], role, wanted)]
            read = _read_shapefile if dataset.suffix == ".shp" else _read
            meta, cells = read(pyogrio, path, dataset, name, encoding)
            address, remarks = dataset.address, [f"layer {quoted(name)}"] if len(layers) > 1 else []
    except _FAILURES as error:
        raise _unreadable(path, error) from None
    geometry = meta["geometry_name"] or "wkb_geometry"
    wkb, cells = cells[geometry], cells.drop_columns([geometry])

    def shapes() -> Any:
        with suppress(CurvedError):
            found = from_wkb(path, wkb.to_numpy(zero_copy_only=False))
            if sum(shape is None for shape in found) == wkb.null_count:  # Older GEOS takes curves for damage.
                return found
        return from_wkb(path, _straightened(pyogrio, path, address, name))

    return Layer(
        path,
        cells.column_names or ["feature"],
        cells.columns or [from_numpy(np.arange(1, len(wkb) + 1))],
        lambda row: f"feature {row + 1}",
        remarks=remarks,
        shapes=shapes,
        crs=None if "undefined" in (meta["crs"] or "").lower()[:40] else meta["crs"],
        crs_assumed=folder is None and "json" in dataset.suffix,
    )


def _unreadable(path: str, error: Exception) -> InputError:
    if isinstance(error, UnicodeDecodeError):
        return InputError(f"{path}: the name of a column or layer is not valid UTF-8; save the file as UTF-8")
    return InputError(f"{path} cannot be read as a GIS layer: {str(error).split('; ')[0]}")


def _layer_names(pyogrio: Any, dataset: Dataset) -> list[str]:
    if dataset.suffix in _SEQUENCES:
        return [dataset.file.stem]
    return [str(name) for name, kind in pyogrio.list_layers(dataset.address) if kind]


def _chosen_layer(path: str, names: list[str], role: str, wanted: Any) -> int:
    """Without a name: the only layer, or the one that is called after its role."""
    if not names:
        raise InputError(f"{path} has no layer with a geometry, so there are no {role}")
    if wanted is None and len(names) == 1:
        return 0
    for name in role.split() if wanted is None else [str(wanted)]:
        for fold in (str, str.casefold):
            if len(found := [at for at, own in enumerate(names) if fold(own) == fold(name)]) == 1:
                if wanted is None and name != role.split()[0]:
                    notice(f"{path}: layer {quoted(name)} was taken as the {role}; {LAYER_OPTIONS[role]} names another")
                return found[0]
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    if role not in LAYER_OPTIONS:
        raise InputError(f"{path} has several layers; call one of them {quoted(role)}, or save it in a file of its own")
    fault = "has several layers" if wanted is None else f"has no single layer {quoted(wanted)}"
    raise InputError(f"{path} {fault}; give {LAYER_OPTIONS[role]} with one of {_listed(names)}")


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(quoted(name, 40) for name in names[:_MOST_NAMES]) + more


def _from_folders(path: str, files: list[Dataset], role: str, wanted: Any) -> tuple[bytes, str] | None:
    """Of KML with folders: the places of the one that is meant, or else all, as one document; and a remark."""
    if (root := kml_tree(path, files)) is None or len(folders := folders_in(root)) < 2:
        return None
    names, filled = list(map(folder_name, folders)), sum(map(has_places, folders))
    if wanted is None and filled == 1:
        return None
    roles = {word for known in (role, *LAYER_OPTIONS) for word in known.split()}
    if wanted is None and roles.isdisjoint(map(str.casefold, names)):
        cure = f"; {LAYER_OPTIONS[role]} takes one folder and leaves out the rest" if role in LAYER_OPTIONS else ""
        notice(f"{path}: the places of all its folders were taken as the {role} ({_listed(names[:filled])}){cure}")
        return flattened(root, root), f"all {filled:,} folders"
    folder = folders[_chosen_layer(path, names, role, wanted)]
    inner = [folder_name(other) for other in folders_in(folder) if other is not folder]
    remark = f"layer {quoted(folder_name(folder))}" + (f" with {_listed(inner)} inside it" if inner else "")
    return flattened(root, folder), remark


def _read(pyogrio: Any, path: str, dataset: Dataset, layer: str, encoding: str | None) -> tuple[Any, Any]:
    """What GDAL says about a layer, and its Arrow table."""
    if dataset.suffix in _SEQUENCES:
        meta, cells = pyogrio.read_arrow(_collection(path, dataset), DATE_AS_STRING="YES")
    elif "json" in dataset.suffix:
        meta, cells = pyogrio.read_arrow(dataset.address, layer=layer, DATE_AS_STRING="YES")
    else:
        meta, cells = pyogrio.read_arrow(dataset.address, layer=layer, return_fids=dataset.suffix == ".gpkg")
    if dataset.suffix in _COUNTED:
        declared = pyogrio.read_info(dataset.address, layer=layer)["features"]
        if len(cells) < declared:
            raise InputError(
                f"{path} is damaged or cut short: it declares {declared:,} features but holds {len(cells):,}; "
                "copy or save it again"
            )
    return meta, as_utf8(path, cells, encoding, stated="utf-8")


def _read_shapefile(pyogrio: Any, path: str, dataset: Dataset, layer: str, encoding: str | None) -> tuple[Any, Any]:
    check_records(path, dataset, pyogrio.read_info(dataset.address, layer=layer, encoding=BYTEWISE)["features"])
    stated = stated_encoding(dataset)
    if encoding is None and stated is None and uses_language_driver(dataset):
        return _read(pyogrio, path, dataset, layer, None)
    meta, cells = pyogrio.read_arrow(dataset.address, layer=layer, encoding=BYTEWISE)
    return meta, as_utf8(path, cells, encoding, stated, bytewise=True)


def _collection(path: str, dataset: Dataset) -> bytes:
    """A GeoJSON sequence as one document. GDAL's reader of sequences skips damaged records, and makes ids dates."""
    text = dataset.file.read_bytes().removeprefix(b"\xef\xbb\xbf").lstrip()
    separator = _RECORD_SEPARATOR if text.startswith(_RECORD_SEPARATOR) else b"\n"
    features = []
    for number, record in enumerate(filter(bytes.strip, text.split(separator)), 1):
        with parsing(f"{path}, record {number}", "GeoJSON"):
            content = json.loads(record.decode(BYTEWISE))
            if content["type"] == "Feature":
                features.append(record)
            elif content["type"] == "FeatureCollection":
                features += [json.dumps(feature).encode() for feature in json.loads(record)["features"]]
            else:
                features.append(b'{"type":"Feature","properties":{},"geometry":%b}' % record)
    return b'{"type":"FeatureCollection","features":[%b]}' % b",".join(features)


def _straightened(pyogrio: Any, path: str, address: str | bytes, layer: str | None) -> Any:
    """The layer's WKB with short lines in place of arcs, which only the reader without Arrow gives."""
    try:
        return pyogrio.raw.read(address, layer=layer, columns=[])[2]
    except _FAILURES as error:
        raise _unreadable(path, error) from None
