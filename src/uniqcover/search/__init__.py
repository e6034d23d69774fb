"""Finding good choices: the incremental state, and the heuristics that move it."""
