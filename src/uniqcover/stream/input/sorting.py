"""An external sort of Arrow tables, by DuckDB."""

import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from typing import Any

import numpy as np
import pyarrow as pa

from uniqcover.errors import InputError, option
from uniqcover.io.tables.columns import from_numpy, to_numpy
from uniqcover.stream.data.config import shown_memory
from uniqcover.stream.input.scratch import Spool, no_room, scratch_folder

LEAST_SORT_MEMORY = 125 * 10**6
"""What DuckDB's documentation asks for each of its threads."""
_SLICE_RATIO = 8
"""One sort takes up to this many times the memory of a thread. DuckDB merges all its runs at once, and so runs out of
memory on a table that is some tens of times as large. A lower ratio copies the rows sooner, to cut them into slices."""
_ROWS_AT_ONCE = 2**15
"""Sorted rows that are fetched together. More save calls, and take memory that DuckDB's limit does not cover."""
_DISK_FAULTS = ("IO Error", "max_temp_directory_size", "failed to offload")
"""What DuckDB says when it cannot spill. It reports its own limit on the disk as a lack of memory."""


class SortStoppedError(Exception):
    """`Sorter.stop` was called."""


class Sorter:
    """Sorts within a limit on memory. Another thread may `stop` it."""

    def __init__(self, memory: int, cores: int) -> None:
        self._memory = max(memory, LEAST_SORT_MEMORY)
        self._threads = max(1, min(cores, self._memory // LEAST_SORT_MEMORY))
        self._stopped = threading.Event()
        self._connection: Any = None

    def stop(self) -> None:
        """DuckDB forgets a request that comes between two queries, so repeat this until the sort has ended."""
        self._stopped.set()
        if (connection := self._connection) is not None:
            with suppress(Exception):  # It may be closed by now.
                connection.interrupt()

    def check(self) -> None:
        """Raise if the sort has been stopped."""
        if self._stopped.is_set():
            raise SortStoppedError

    def sorted(
        self, tables: Iterable[Any], schema: Any, size: int, order: Sequence[str], on_taken: Callable[[int], None]
    ) -> Generator[Any, None, None]:
        """The rows of ``tables``, which take about ``size`` bytes, in parts.

        The first column of ``order`` must hold 64-bit hashes. ``on_taken`` is told the number of rows in each table
        that DuckDB takes.
        """
        count = 1 + size // (_SLICE_RATIO * self._memory // self._threads)
        with closing(Spool()) as spool:
            for part in [tables] if count == 1 else self._slices(tables, order[0], count, spool):
                yield from self._sorted(part, schema, order, on_taken)

    def _slices(self, tables: Iterable[Any], column: str, count: int, spool: Spool) -> list[Iterator[Any]]:
        """The rows in ``count`` rising ranges of the hash."""
        entries: list[list[int]] = [[] for _ in range(count)]
        for table in tables:
            self.check()
            slices = to_numpy(table[column]) // np.uint64(2**64 // count + 1)
            order = np.argsort(slices, kind="stable")
            for rows in np.split(order, np.flatnonzero(np.diff(slices[order])) + 1):
                entries[slices[rows[0]]].append(spool.add(table.take(from_numpy(rows))))
        return [map(spool.__getitem__, numbers) for numbers in entries]

    def _sorted(
        self, tables: Iterable[Any], schema: Any, order: Sequence[str], on_taken: Callable[[int], None]
    ) -> Iterator[Any]:
        import duckdb

        faults: list[Exception] = []

        def fed() -> Iterator[Any]:
            """DuckDB would keep only the text of an error, so the input ends and the error is raised later."""
            try:
                for table in tables:
                    self.check()
                    on_taken(len(table))
                    yield from table.to_batches()
            except Exception as error:
                faults.append(error)

        def check() -> None:
            self.check()
            if faults:
                raise faults[0]

        with scratch_folder() as folder, closing(duckdb.connect(config=self._settings(str(folder / "runs")))) as own:
            self._connection = own
            try:
                own.execute("SET enable_progress_bar = false; SET enable_external_access = false")
                # Given a reader, some versions of DuckDB would have Arrow read ahead without a limit.
                stream = pa.RecordBatchReader.from_batches(schema, fed()).__arrow_c_stream__()
                rows = own.from_arrow(stream).order(", ".join(f'"{name}"' for name in order))
                fetch = rows.to_arrow_reader if hasattr(type(rows), "to_arrow_reader") else rows.fetch_arrow_reader
                with fetch(_ROWS_AT_ONCE) as reader:
                    for part in reader:
                        check()
                        yield pa.Table.from_batches([part]).cast(schema)
            except (duckdb.Error, pa.ArrowException, OSError) as error:
                check()
                raise self._explained(error) from None
        check()

    def _settings(self, folder: str) -> dict[str, Any]:
        return {
            "memory_limit": f"{self._memory}B",
            "threads": self._threads,
            "temp_directory": folder,
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
        }

    def _explained(self, error: Exception) -> Exception:
        text = str(error)
        if any(sign in text for sign in _DISK_FAULTS):
            return no_room(text.partition("\n")[0].rpartition(": ")[2] if "IO Error" in text else "the disk is full")
        if "Out of Memory" in text:
            return InputError(
                f"cannot group the rows by set within {shown_memory(self._memory)}; raise {option('memory')}, or sort "
                "the rows by set"
            )
        return error
