"""A sparse matrix saved by ``scipy.sparse.save_npz``."""

import math
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.lib import format as npy

from uniqcover.base.masks import first_where
from uniqcover.errors import InputError
from uniqcover.io import limits
from uniqcover.io.formats.batches import ReadState, SetBatch
from uniqcover.io.formats.format import Format
from uniqcover.io.formats.memberships import ids_at
from uniqcover.io.formats.reading import Reading
from uniqcover.io.objects.conversion import from_sparse
from uniqcover.io.options import Options
from uniqcover.io.source.archives import open_archive, parsing
from uniqcover.io.source.input import CHUNK_SIZE, Source
from uniqcover.io.tables.rows import CellRows

_KIND = "a matrix saved by scipy.sparse.save_npz"
_LAYOUT = "rows are sets and columns are elements"
_BYTES_PER_ENTRY = 16
"""What an entry counts toward the size of a stream's block."""


def read(source: Source, options: Options) -> Reading:
    """Rows are sets and columns are elements, both numbered from 1. Nothing is unpickled."""
    from scipy.sparse import load_npz

    with parsing(source.name, _KIND):
        file = source.seekable()
        _check_arrays(source.name, open_archive(source.name, file))
        file.seek(0)
        matrix = load_npz(file)
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        for count, what in zip(matrix.shape, ("rows", "columns"), strict=False):
            limits.check_declared(source.name, count, what, matrix.nnz)
        return Reading(from_sparse(matrix, 1, source.name), _LAYOUT)


def batches(source: Source, state: ReadState) -> Iterator[SetBatch]:
    """A CSR matrix lists a row at a time, and a CSC matrix a column, which is a set once it is transposed."""
    name, step = state.name, max(1, state.block_size // _BYTES_PER_ENTRY)
    with parsing(name, _KIND):
        archive = zipfile.ZipFile(source.seekable())
        _check_arrays(name, archive)
        kind, shape = (npy.read_array(archive.open(part)) for part in ("format.npy", "shape.npy"))
        stored, needed = str(kind.astype(str)), "csc" if state.options.transpose else "csr"
        if stored != needed or len(shape) != 2:
            raise InputError(
                f"{name} holds a {len(shape)}-dimensional {stored} array, which does not list a set at a time; "
                f"save matrix.to{needed}() to stream it, or use `uniqcover solve`"
            )
        n_sets, n_elements = shape.tolist()[:: -1 if state.options.transpose else 1]
        offsets, indices, data = (_Array(archive, part) for part in ("indptr", "indices", "data"))
        (last,) = offsets.read(1).tolist()
        if last or offsets.length != n_sets + 1:
            raise ValueError("its index pointer does not fit its shape")
        for first in range(0, n_sets, step):
            bounds = np.append(last, offsets.read(min(step, n_sets - first)).astype(np.int64))
            if (np.diff(bounds) < 0).any():
                raise ValueError("its index pointer falls")
            row, last = 0, bounds[-1]
            while row < len(bounds) - 1:
                stop = max(row + 1, int(np.searchsorted(bounds, bounds[row] + step, side="right")) - 1)
                count = int(bounds[stop] - bounds[row])
                state.check_set(f"{name}, set {first + row + 1}", int(bounds[row + 1] - bounds[row]))
                arrays = data.read(count), indices.read(count), bounds[row : stop + 1] - bounds[row]
                yield _sets(name, arrays, first + row, n_elements)
                row = stop
        for array in (offsets, indices, data):
            array.finish()


def _sets(name: str, arrays: tuple[Any, Any, Any], done: int, n_elements: int) -> SetBatch:
    """The sets in the three arrays of a CSR matrix. ``done`` others came before them."""
    from scipy.sparse import csr_array

    matrix = csr_array(arrays, shape=(len(arrays[2]) - 1, n_elements), copy=True)
    matrix.check_format(full_check=True)
    if not (matrix.data > 0).all():
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
    rows = CellRows(
        ids_at(matrix.indices), np.diff(matrix.indptr).astype(np.int64), done + 1 + np.arange(matrix.shape[0])
    )
    if (at := first_where(matrix.data != matrix.data)) is not None:
        raise InputError(f"{name} has NaN for set {rows.line_of(at)}, element {matrix.indices[at] + 1}; use 0 or 1")
    return SetBatch(name, rows)


class _Array:
    """An array in the archive, read from its start."""

    def __init__(self, archive: zipfile.ZipFile, part: str) -> None:
        self._file = archive.open(f"{part}.npy")
        self.length, self._dtype = _header(self._file)

    def read(self, count: int) -> Any:
        return np.frombuffer(self._file.read(count * self._dtype.itemsize), self._dtype, count)

    def finish(self) -> None:
        """An array's checksum is compared only at its end."""
        while self._file.read(CHUNK_SIZE):
            pass


def _header(part: Any) -> tuple[int, Any]:
    """An array's number of values, and their type."""
    read_header = npy.read_array_header_1_0 if npy.read_magic(part) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read_header(part)
    return math.prod(shape), dtype


def _check_arrays(name: str, archive: zipfile.ZipFile) -> None:
    if "format.npy" not in archive.namelist():
        raise InputError(f"{name} holds no sparse matrix; save one with scipy.sparse.save_npz")
    for member in archive.infolist():
        with archive.open(member) as part:
            length, dtype = _header(part)
        if length * max(1, dtype.itemsize) > member.file_size:
            raise InputError(f"{name}: {member.filename!r} declares more values than it holds; save the matrix again")


FORMAT = Format(
    "npz",
    "SciPy saved it",
    _LAYOUT,
    signature=lambda source: source.container == "npz",
    suffixes=(".npz",),
    batches=batches,
    read=read,
    transposable=True,
)
