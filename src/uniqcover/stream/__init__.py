"""Streams: one pass in fixed memory, sketches that merge, and the ways to spread a pass over cores and machines.

Inputs become batches (`parts`, `formats`, `objects`), a `Summary` absorbs them into a pool (`pool`, `mixed`, `sieve`),
and `conclusion` solves the pool and bounds the whole stream. Only `sketch`, `run` and `plan` import without Numba.
"""
