"""Fill Numba's cache with the common kernels, which every test process would otherwise compile for itself.

Each function runs in a process of its own. A kernel that none reaches is compiled by the first test that needs it.
"""

import random
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import uniqcover as uc


def sets():
    """Too many to enumerate, so that a run gets to the search and the tree."""
    rng = random.Random(0)
    return {label: rng.sample(range(100), 8) for label in range(200)}


def solver():
    uc.solve(sets(), k=2)
    uc.solve(sets(), k=10, gap=0, time_limit=0.5, threads=1)


def the_rest():
    uc.solve(sets(), k=10, channels=2, time_limit=0.1, threads=1)
    uc.approx.best_of_three(sets(), k=10)
    uc.Siting([(50, 10), (50, 10.01)], radius="1km")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "sets.txt"
        file.write_text("".join(" ".join(map(str, elements)) + "\n" for elements in sets().values()))
        uc.read(file, format="lines")
        uc.solve_stream(file, k=2, keep=20, format="lines", threads=1)


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        for job in [pool.submit(solver), pool.submit(the_rest)]:
            job.result()
