"""Who reads the parts: threads of this process, or the workers of a Dask cluster."""

import functools
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any

from uniqcover.errors import InputError, notice, quoted
from uniqcover.stream.jobs import Harvest, Job, scan
from uniqcover.stream.parts import Part, line_count, shared_out

Moved = Callable[[int], None]
"""Is told how many stored bytes a pass has read."""


class _StoppedError(Exception):
    pass


class Threads:
    """The kernels release the GIL, so threads use all cores without the cost of starting processes."""

    def __init__(self, workers: int) -> None:
        self.workers = workers

    def shares(self, size: int) -> int:
        return self.workers

    def count_lines(self, parts: Sequence[Part], longest: int) -> list[int]:
        with ThreadPoolExecutor(self.workers, "uniqcover") as threads:
            return list(threads.map(lambda part: line_count(part, longest), parts))

    def run(self, job: Job, parts: Sequence[Part], moved: Moved) -> Harvest:
        groups, stop = shared_out(parts, self.workers), threading.Event()
        done = dict.fromkeys((part.key for part in parts), 0)

        def report(part: Part, position: int) -> None:
            if stop.is_set():
                raise _StoppedError
            done[part.key] = position
            moved(sum(done.values()))

        if len(groups) == 1:
            return scan(job, groups[0], report)
        threads = ThreadPoolExecutor(len(groups), "uniqcover")
        try:
            futures = [threads.submit(scan, job, group, report) for group in groups]
            while (finished := wait(futures, 0.1, FIRST_EXCEPTION)).not_done:
                for future in finished.done:
                    future.result()
            return functools.reduce(Harvest.combined, [future.result() for future in futures])
        finally:
            stop.set()
            threads.shutdown()


class Cluster:
    """A task for each run of parts, and a tree of merges. Dask repeats whatever a lost worker had done."""

    def __init__(self, client: Any, workers: int | None) -> None:
        self._client, self._workers = client, workers
        self._tasks = 1

    def shares(self, size: int) -> int:
        """Twice the cluster's threads, or more if a lost task would otherwise cost over a gigabyte."""
        self._tasks = self._workers or max(2 * sum(self._client.nthreads().values()), 2, size // 2**30)
        return self._tasks

    def count_lines(self, parts: Sequence[Part], longest: int) -> list[int]:
        return self._client.gather([self._client.submit(line_count, part, longest, pure=False) for part in parts])

    def run(self, job: Job, parts: Sequence[Part], moved: Moved) -> Harvest:
        from distributed import KilledWorker, as_completed

        submit, groups = functools.partial(self._client.submit, pure=False), shared_out(parts, self._tasks)
        shared = submit(_first, (job,))  # Unlike scattered data, a task's result survives the loss of its worker.
        scans = {submit(_scan, shared, _Opaque(group)): sum(part.size or 0 for part in group) for group in groups}
        level, done = list(scans), 0
        while len(level) > 1:
            pairs = [submit(Harvest.combined, *level[at : at + 2]) for at in range(0, len(level) - 1, 2)]
            level = pairs + level[2 * len(pairs) :]
        try:
            for future in as_completed(scans, loop=self._client.loop):
                if future.status == "error":
                    future.result()
                moved(done := done + scans[future])
            return level[0].result()
        except KilledWorker as error:
            raise InputError(
                "workers of the cluster died again and again on the same task; give them more memory, or lower --memory"
            ) from error
        finally:
            for future in (shared, *scans, *level):
                future.release()


class _Opaque:
    """Keeps Dask from searching a list of parts for tasks."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self.parts = parts


def _first(values: tuple[Any]) -> Any:
    return values[0]


def _scan(job: Job, group: _Opaque) -> Harvest:
    return scan(job, group.parts)


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """The caller's own Dask client, or one for an address that is closed afterwards."""
    if hasattr(scheduler, "submit") and hasattr(scheduler, "nthreads"):
        yield scheduler
        return
    if not isinstance(scheduler, str):
        raise InputError(f"the scheduler must be an address or a Dask client, not {quoted(scheduler)}")
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask; install it with `pip install 'uniqcover[dask]'`") from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from error
    with client:
        if not client.nthreads():
            notice(f"the scheduler at {scheduler} has no workers yet; waiting for one")
        yield client
