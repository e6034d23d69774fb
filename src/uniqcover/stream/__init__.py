"""Streams: passes in fixed memory, sketches that merge, and the ways to share a pass among cores and machines.

`run` (`solve_stream`) and `sketch` (`Sketch`) are the public faces. They, `options`, `progress` and `data.config`
import without Numba. Below them, a package imports only from those listed before it:

    data      Elements become 64-bit keys (`canonical`, `folding`, `scanner`). `sets` holds rows of keys, `index` and
              `weights` look keys up, `terms` gives sets their costs and groups, and `config` has the options.
    duals     The `relaxation` of the sets held, the `floors` that cover the sets dropped, and their `certificate`.
    sketches  A `Summary` absorbs batches into a pool of sets, one kind for each method (`pool`, `mixed`, `sieve`).
              A `guide` says which sets "auto" wants, `swaps` improves the running answer, `id_log` finds repeated ids,
              `haste` cuts the work short after Ctrl-C, and `storage` is the sketch file.
    input     Files are cut into splits, and splits and Python objects become batches. `regrouping` sorts on disk.
    bounds    Upper bounds for the whole stream, from the `sizes` of the dropped sets or from a `lagrangian` relaxation.
    passes    A `source` runs each of the `kinds` of pass on threads (`executors`) or on Dask (`cluster`,
              `collections`). `solution` solves what is held, `later` makes the further passes, and `partial` ends one
              early.

"auto" offers the sets of each batch from the largest down, so a set is weighed against its batch before it is dropped,
even under a small ``keep``. Once the stream is too long to hold whole, further copies of a set are passed over. A later
pass also solves the sets held together with a batch from time to time. After Ctrl-C a full pool keeps only its running
answer and its largest sets, and one of over a million members is searched by swaps, where its rules allow.

The words: a *key* is the hash of an element or an id. A *shard* is one input of a sketch, and a *split* is the piece of
it that one worker reads. A set's *position* is its shard and its line. At *level* L, one key in 2**L is sampled. To
*compact* a pool is to drop sets until it is within its limits. A *slot* holds one of the k chosen sets.
"""
