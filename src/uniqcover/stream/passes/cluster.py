"""Reading the splits on the workers of a Dask cluster."""

import functools
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from uniqcover.base.extras import install_command
from uniqcover.base.version import __version__
from uniqcover.errors import InputError, InputWarning, notice, option, quoted
from uniqcover.io.source.input import Source
from uniqcover.stream.input import interrupts
from uniqcover.stream.input.splits import InputSplit, balanced, line_count
from uniqcover.stream.passes.executors import OnRead
from uniqcover.stream.passes.kinds import Pass, PassResult, scan
from uniqcover.stream.passes.partial import StoppedPass

_TASK_BYTES = 2**30
"""The most that one task reads. Smaller tasks lose less with their worker, and take more merges."""
_CONNECT_SECONDS = 10
_GATHER_SECONDS = 10.0
"""How long finished results are fetched after Ctrl-C. One whose worker is gone would be waited for without end."""
_SHARE = "every worker must see the same file under the same path; put it on a shared file system, or give a URL"
_INSTALL = "install the same version of uniqcover on the scheduler and on every worker"


class DaskExecutor:
    """A task for each group of splits, and a tree of merges. Dask repeats whatever a lost worker had done."""

    def __init__(self, client: Any, workers: int | None, files: Sequence[InputSplit]) -> None:
        self._client, self._workers, self._files = client, workers, files
        self._submit = functools.partial(client.submit, pure=False)
        self._tasks = 1
        self._notices = Notices()

    def shares(self, size: int) -> int:
        """Twice the cluster's threads, or more for a large input."""
        with explained():
            self._tasks = self._workers or max(2 * sum(self._client.nthreads().values()), 2, size // _TASK_BYTES)
        return self._tasks

    def count_lines(self, splits: Sequence[InputSplit], longest: int) -> list[int]:
        with explained(), ExitStack() as stack:
            futures = {
                at: self._task(stack, _count, self._input([split]), longest)
                for at, split in enumerate(splits)
                if split.range
            }
            return [futures[at].result() if at in futures else 0 for at in range(len(splits))]

    def run(self, pass_: Pass, splits: Sequence[InputSplit], on_read: OnRead) -> PassResult:
        groups = balanced(splits, self._tasks)
        sizes, done = [sum(split.size or 0 for split in group) for group in groups], 0

        def submitted() -> list[Any]:
            shared = self._submit(_first, (pass_,))  # Unlike scattered data, a result survives the loss of its worker.
            return [self._submit(_scan, shared, self._input(group)) for group in groups]

        def count(number: int) -> None:
            nonlocal done
            on_read(done := done + sizes[number])

        result = merged(self._client, submitted, count)
        self._notices.tell(result)
        return result

    def _task(self, stack: ExitStack, function: Callable[..., Any], *arguments: Any) -> Any:
        future = self._submit(function, *arguments)
        stack.callback(future.release)
        return future

    def _input(self, splits: Sequence[InputSplit]) -> "TaskInput":
        return TaskInput(splits, [self._files[number] for number in sorted({split.file for split in splits})])


def merge_tree(leaves: Sequence[Any], merge: Callable[[Any, Any], Any]) -> Any:
    """Merge neighbours until one is left. The shape depends only on the number of leaves, so that a run repeats."""
    layer = list(leaves)
    while len(layer) > 1:
        pairs = [merge(*layer[at : at + 2]) for at in range(0, len(layer) - 1, 2)]
        layer = pairs + layer[2 * len(pairs) :]
    return layer[0]


def merged(client: Any, submitted: Callable[[], list[Any]], on_scan: Callable[[int], None]) -> PassResult:
    """The results of the ``submitted`` scans as one. ``on_scan`` is told the number of each that ends."""
    from distributed import as_completed

    parts: dict[Any, tuple[Any, ...]] = {}

    def merge(*two: Any) -> Any:
        parts[future := client.submit(PassResult.combined, *two, pure=False)] = two
        return future

    def finished(future: Any) -> list[Any]:
        return [future] if future.status == "finished" else [done for part in parts[future] for done in finished(part)]

    with explained(), ExitStack() as stack:
        stack.callback(lambda: [future.release() for future in parts])
        scans = {future: number for number, future in enumerate(submitted())}
        parts |= dict.fromkeys(scans, ())
        root = merge_tree(list(scans), merge)
        try:
            with interrupts.waiting():
                for future in as_completed(list(parts), loop=client.loop):
                    if future.status in ("error", "cancelled"):
                        future.result()
                    if future in scans:
                        on_scan(scans[future])
                    for part in parts[future]:  # A result stays in a worker's memory while its future is held.
                        part.release()
                result: PassResult = root.result()
        except KeyboardInterrupt:
            interrupts.note()
            kept = {future: parts.pop(future) for future in finished(root)}
            raise StoppedPass(functools.partial(_gathered, list(kept))) from None
    return result


def _gathered(futures: list[Any]) -> list[PassResult]:
    """As many of the results as can be fetched in good time. They are released."""
    results, deadline = [], time.monotonic() + _GATHER_SECONDS
    for future in futures:
        if future.status == "finished" and (left := deadline - time.monotonic()) > 0:
            with suppress(TimeoutError, CancelledError, OSError):
                results.append(future.result(left))
        future.release()
    return results


class Notices:
    """Gives each notice of the workers once, however many passes bring it."""

    def __init__(self) -> None:
        self._told: set[str] = set()

    def tell(self, result: PassResult) -> None:
        for _, message in sorted(result.notices, key=lambda entry: entry[0]):
            if message not in self._told:
                self._told.add(message)
                notice(message)


class TaskInput:
    """Some splits, and their files as the client sees them. Dask would search a plain list for tasks."""

    def __init__(self, splits: Sequence[InputSplit], files: Sequence[InputSplit]) -> None:
        self.splits, self._files, self._version = splits, files, __version__

    def check(self) -> None:
        """On a worker, refuse to read anything but what the client meant."""
        if __version__ != self._version:
            raise InputError(f"a worker has uniqcover {__version__}, not {self._version}; {_INSTALL}")
        for file in self._files:
            try:
                with Source(file.path) as source:
                    size = source.size
            except (InputError, OSError) as error:
                cause = error.marked if isinstance(error, InputError) else error
                raise InputError(f"a worker of the cluster cannot open {file.name} ({cause}); {_SHARE}") from None
            if size and file.size and size != file.size:
                raise InputError(
                    f"{file.name} has {file.size:,} bytes here but {size:,} on a worker of the cluster; {_SHARE}"
                )


class _NoticeCollector:
    """Collects notices thread by thread. Python's handling of warnings is shared by all the threads of a worker."""

    def __init__(self) -> None:
        self._lock, self._undo = threading.Lock(), ExitStack()
        self._heard: dict[int, list[str]] = {}

    @contextmanager
    def collecting(self) -> Iterator[list[str]]:
        with self._lock:
            if not self._heard:
                self._undo.enter_context(warnings.catch_warnings())
                warnings.simplefilter("always", InputWarning)
                warnings.showwarning = functools.partial(self._show, warnings.showwarning)
            heard = self._heard[threading.get_ident()] = []
        try:
            yield heard
        finally:
            with self._lock:
                del self._heard[threading.get_ident()]
                if not self._heard:
                    self._undo.close()

    def _show(self, show: Callable[..., None], message: Any, *rest: Any, **named: Any) -> None:
        heard = self._heard.get(threading.get_ident())
        if heard is not None and isinstance(message, InputWarning):
            heard.append(message.marked)
        else:
            show(message, *rest, **named)


COLLECTOR = _NoticeCollector()


def _first(values: tuple[Any]) -> Any:
    return values[0]


def _count(given: TaskInput, longest: int) -> int:
    with COLLECTOR.collecting():
        given.check()
    return line_count(given.splits[0], longest)


def _scan(pass_: Pass, given: TaskInput) -> PassResult:
    return scanned(pass_, given, given.splits)


def scanned(pass_: Pass, given: TaskInput, splits: Sequence[InputSplit]) -> PassResult:
    """On a worker, the result of reading the splits, with the notices that it gave."""
    with COLLECTOR.collecting() as heard:
        given.check()
        heard.clear()  # The check opens files without the user's options.
        result = scan(pass_, splits)
    result.notices = [(given.splits[0].key, message) for message in heard]
    return result


@contextmanager
def explained() -> Iterator[None]:
    """Dask's failures, as errors that name the cure."""
    from distributed import KilledWorker
    from distributed.client import ClosedClientError
    from distributed.comm import CommClosedError

    try:
        yield
    except KilledWorker as error:
        raise InputError(
            "workers of the cluster died again and again on the same task; give them more memory, or lower "
            f"{option('memory')}"
        ) from error
    except (CancelledError, ClosedClientError, CommClosedError) as error:
        raise InputError("the cluster cancelled the work, or its scheduler was lost; check it and run again") from error
    except ImportError as error:
        raise InputError(f"the cluster cannot run the work ({error}); {_INSTALL}") from error
    except RuntimeError as error:
        if "deserialization" not in str(error):  # Dask has no class for a scheduler that cannot load the tasks.
            raise
        raise InputError(f"the scheduler cannot load the work; {_INSTALL}") from error
    except OSError as error:
        raise InputError(f"the cluster failed while it read the input: {error}") from error


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """The caller's own Dask client, or one for an address that is closed afterwards."""
    if hasattr(scheduler, "submit") and hasattr(scheduler, "nthreads"):
        if getattr(scheduler, "status", None) in ("closing", "closed"):
            raise InputError("the Dask client is closed; give an open one, or the scheduler's address")
        if getattr(scheduler, "asynchronous", False):
            raise InputError("the Dask client is asynchronous; give a blocking one, or the scheduler's address")
        _warn_if_idle(scheduler)
        yield scheduler
        return
    if not isinstance(scheduler, str):
        raise InputError(f"the scheduler must be an address or a Dask client, not {quoted(scheduler)}")
    try:
        from distributed import Client
    except ImportError:
        raise InputError(f"a scheduler needs Dask; install it with: {install_command('distributed')}") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from error
    with client:
        _warn_if_idle(client)
        yield client


def _warn_if_idle(client: Any) -> None:
    with explained():
        if not client.nthreads():
            notice(f"the scheduler at {client.scheduler.address} has no workers yet; waiting for one")
