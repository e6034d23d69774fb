"""Reading a Dask bag or data frame where its partitions are: on a cluster, or on Dask's local scheduler."""

import functools
import itertools
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from uniqcover.errors import InputError
from uniqcover.io import samples
from uniqcover.io.options import Options
from uniqcover.stream.data.config import LINE_BITS
from uniqcover.stream.input import interrupts
from uniqcover.stream.input.splits import InputSplit, Prepared
from uniqcover.stream.passes import cluster
from uniqcover.stream.passes.executors import OnRead
from uniqcover.stream.passes.kinds import Pass, PassResult
from uniqcover.stream.passes.partial import StoppedPass


def collection_name(source: Any) -> str | None:
    """What messages call a Dask bag or data frame. None for anything but a Dask collection."""
    if not hasattr(type(source), "__dask_graph__"):
        return None
    if hasattr(type(source), "columns") and getattr(source, "ndim", None) == 2:
        return "the data frame"
    if hasattr(type(source), "foldby"):
        return ""
    raise InputError(
        f"a stream may be a Dask bag of (id, elements) or a Dask data frame, but not a Dask {type(source).__name__}; "
        "convert it, as with to_frame() or to_bag()"
    )


def default_client() -> Any:
    """The Dask client that is current, if any."""
    if (distributed := sys.modules.get("distributed")) is None:
        return None
    try:
        return distributed.Client.current()
    except ValueError:
        return None


class CollectionExecutor:
    """A task for each partition, and a tree of merges that is the same on every scheduler."""

    def __init__(self, source: Any, name: str, client: Any, workers: int | None) -> None:
        """Without a ``client``, ``workers`` threads run the tasks."""
        self._source, self._name, self._client, self._workers = source, name, client, workers
        self._partitions: list[Any] = []
        self._notices = cluster.Notices()

    def splits(self, options: Options, seed: int) -> list[InputSplit]:
        """A split for each partition. A data frame's are those of a shuffle, which each pass repeats."""
        self._partitions = self._shuffled(options, seed) if self._name else self._source.to_delayed()
        return [
            InputSplit(0, self._name, "", None, number << LINE_BITS, partition=number)
            for number in range(len(self._partitions))
        ]

    def run(self, pass_: Pass, splits: Sequence[InputSplit], on_read: OnRead) -> PassResult:
        from dask import delayed

        from uniqcover.stream.input.partitions import bag_batches, shuffled_batches

        shared = delayed(_Opaque(pass_), traverse=False)
        batches = shuffled_batches if self._name else bag_batches
        scans = [
            delayed(_scan)(shared, _Opaque((cluster.TaskInput([split], []), batches)), partition)
            for split, partition in zip(splits, self._partitions, strict=True)
        ]
        if self._client is None:
            result = self._locally(cluster.merge_tree(scans, delayed(PassResult.combined)))
        else:
            result = cluster.merged(self._client, lambda: self._client.compute(scans), lambda _: None)
        self._notices.tell(result)
        return result

    def _locally(self, root: Any) -> PassResult:
        done: list[PassResult] = []

        def keep(_: Any, result: Any, *rest: Any) -> None:
            """Hold the results that no finished merge has taken in."""
            if isinstance(result, PassResult):
                done[:] = [*(old for old in done if old.split_stats.keys().isdisjoint(result.split_stats)), result]

        try:
            with interrupts.waiting():
                return self._computed([root], callbacks=[(None, None, None, keep, None)])[0]
        except KeyboardInterrupt:
            interrupts.note()
            raise StoppedPass(lambda: done) from None

    def _computed(self, tasks: list[Any], **local: Any) -> Any:
        import dask

        if self._client is not None:
            with cluster.explained():
                return self._client.compute(tasks, sync=True)
        scheduler = dask.config.get("scheduler", None) or "threads"
        return dask.compute(*tasks, scheduler=scheduler, num_workers=self._workers, **local)

    def _shuffled(self, options: Options, seed: int) -> list[Any]:
        import dask
        import dask.dataframe as dd

        from uniqcover.stream.input.memberships import FrameLayout, no_rows

        partitions = self._source.to_delayed()
        heads = (self._computed([dask.delayed(_head)(partition)])[0] for partition in partitions)
        if (head := next(filter(len, heads), None)) is None:
            return [dask.delayed(no_rows)()]
        layout = FrameLayout.settled(head, options, sorted_index=self._source.known_divisions)
        firsts = [0] * len(partitions)
        if layout.index == "numbers":
            firsts[1:] = itertools.accumulate(self._computed(list(map(dask.delayed(len), partitions[:-1]))))
        hashed = [
            dask.delayed(_hashed)(partition, _Opaque((layout, seed, number, firsts[number])))
            for number, partition in enumerate(partitions)
        ]
        with dask.config.set({"dataframe.convert-string": False}):  # Ids keep their type.
            rows = dd.from_delayed(hashed, meta=no_rows(), verify_meta=False)
            # Plain tasks are repeated one by one when a worker is lost. Only a cluster's workers spill them to disk.
            method = "disk" if self._client is None else "tasks"
            return list(rows.shuffle("set", ignore_index=True, shuffle_method=method).to_delayed())


class _Opaque:
    """A value in which Dask does not look for tasks."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _head(partition: Any) -> Any:
    """The rows from which the layout is judged."""
    return partition.head(samples.ROWS)


def _hashed(partition: Any, arguments: _Opaque) -> Any:
    from uniqcover.stream.input.memberships import hashed

    with cluster.COLLECTOR.collecting():  # Notices come from the first rows, and not again from each partition.
        return hashed(partition, *arguments.value)


def _scan(pass_: _Opaque, arguments: _Opaque, data: Any) -> PassResult:
    given, batches = arguments.value
    splits = [replace(split, objects=Prepared(functools.partial(batches, data))) for split in given.splits]
    return cluster.scanned(pass_.value, given, splits)
