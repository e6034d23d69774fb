"""Long streams made of copies of a public file."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

_ELEMENT_END, _NAME_END = b"\0", b"\1"


class Repeated(NamedTuple):
    """Copies of a file of lines or of gene sets. Each copy of a named set has its own name."""

    file: str
    renamed: bool
    """Whether each copy has elements of its own."""
    rising: bool
    """Whether the sets of all copies are sorted by rising size."""

    @property
    def is_gmt(self) -> bool:
        return self.file.endswith(".gmt")

    @property
    def title(self) -> str:
        return f"{self.file}, {'renamed' if self.renamed else 'as it is'}{', sorted' * self.rising}"

    def written(self, data: Path, folder: Path, *, size: float | None = None, copies: int | None = None) -> Path:
        """A file of so many ``copies``, or of about ``size`` bytes. It is made only if the folder lacks it."""
        runs = list(self._runs(data))
        copies = copies or round(size / sum(len(self._copy(run, 0)) for run in runs))
        path = folder / f"{copies}{'-renamed' * self.renamed}{'-rising' * self.rising}-{self.file}"
        if not path.exists():
            with open(draft := folder / "draft", "wb") as file:
                for run, copy in itertools.product(runs, range(copies)):
                    file.write(self._copy(run, copy))
            draft.rename(path)
        return path

    def _runs(self, data: Path) -> Iterator[bytes]:
        """The lines that stand together in each copy, with marks where the copy's number may go."""
        rows = [self._row(line) for line in (data / self.file).read_bytes().splitlines()]
        rows = sorted(rows, key=lambda row: row[0]) if self.rising else [(0, line) for _, line in rows]
        for _, run in itertools.groupby(rows, key=lambda row: row[0]):
            yield b"".join(line for _, line in run)

    def _row(self, line: bytes) -> tuple[int, bytes]:
        cells = line.split(b"\t") if self.is_gmt else line.split()
        lead = [cells[0] + _NAME_END, cells[1]] if self.is_gmt else []
        elements = [cell + _ELEMENT_END for cell in cells[len(lead) :] if cell]
        return len(elements), (b"\t" if self.is_gmt else b" ").join(lead + elements) + b"\n"

    def _copy(self, run: bytes, copy: int) -> bytes:
        number = b"%04d" % copy
        return run.replace(_NAME_END, b" " + number).replace(_ELEMENT_END, number if self.renamed else b"")


STREAMS = [
    Repeated(file, renamed, rising)
    for rising in (False, True)
    for file in ("retail.dat", "ReactomePathways.gmt")
    for renamed in (False, True)
]
