"""Reading the splits on threads of this process."""

import functools
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from uniqcover.stream.input import interrupts
from uniqcover.stream.input.splits import InputSplit, balanced, line_count
from uniqcover.stream.passes.kinds import Pass, PassResult, Scan
from uniqcover.stream.passes.partial import StoppedPass

OnRead = Callable[[int], None]
"""Is told how many stored bytes a pass has read."""
_POLL_SECONDS = 0.1
"""How long Ctrl-C may go unnoticed on a platform where it does not end a wait."""
_PARTING_SECONDS = 0.5
"""How long stopped threads get to close their files. One that still waits for input is then left behind."""


class ThreadExecutor:
    """The kernels release the GIL, so threads use all cores without the cost of starting processes."""

    def __init__(self, workers: int) -> None:
        self.workers = workers

    def shares(self, size: int) -> int:
        return self.workers

    def count_lines(self, splits: Sequence[InputSplit], longest: int) -> list[int]:
        stop = threading.Event()

        def check(_: int) -> None:
            if stop.is_set():
                raise KeyboardInterrupt

        with ThreadPoolExecutor(self.workers, "uniqcover") as threads:
            try:
                return list(threads.map(lambda split: line_count(split, longest, 0, check), splits))
            finally:
                stop.set()

    def run(self, pass_: Pass, splits: Sequence[InputSplit], on_read: OnRead) -> PassResult:
        """One group is read on the calling thread, so that Ctrl-C can end its wait for a generator or a pipe."""
        groups = balanced(splits, self.workers)
        done = dict.fromkeys((split.key for split in splits), 0)
        failures: list[BaseException] = []

        def report(split: InputSplit, position: int) -> None:
            done[split.key] = position
            on_read(sum(done.values()))

        def work(scan: Scan, ended: threading.Event) -> None:
            try:
                scan.run()
            except BaseException as error:
                failures.append(error)
                for other in scans:
                    other.stop()
            finally:
                ended.set()

        scans = [Scan(pass_, group, report) for group in groups]
        own = max(scans, key=lambda scan: max(map(_need, scan.splits)))
        endings: list[threading.Event] = []
        try:
            for scan in scans:
                if scan is not own:
                    endings.append(threading.Event())
                    threading.Thread(target=work, args=(scan, endings[-1]), name="uniqcover", daemon=True).start()
            own.run()
            for ended in endings:
                while not failures and not ended.is_set():
                    if not ended.wait(_POLL_SECONDS) and interrupts.count():
                        raise KeyboardInterrupt
        except KeyboardInterrupt:
            interrupts.note()
            raise StoppedPass(lambda: [scan.result() for scan in scans]) from None
        finally:
            for scan in scans:
                scan.stop()
            deadline = time.monotonic() + _PARTING_SECONDS
            for ended in endings:
                ended.wait(max(0.0, deadline - time.monotonic()))
        if failures:
            raise failures[0]
        return functools.reduce(PassResult.combined, [scan.result() for scan in scans])


def _need(split: InputSplit) -> tuple[bool, bool]:
    """An input's need of the calling thread. Python cannot exit while another thread reads standard input."""
    return split.path == "-", split.size is None
