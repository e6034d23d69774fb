"""How long a command takes from the shell, with an empty cache of compiled code and with a full one.

    python -m benchmarks.start_up --data DIR

Times are also given in units of the time of ``python -c "import numpy, pyarrow, typer"``, which travel better from one
machine to another. Python's bytecode is cached throughout, as it is after ``pip install``.
"""

import argparse
import os
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.processes import COMMAND, measured

THREE_SETS = {"a": range(1, 8), "b": range(4, 11), "c": range(7, 10)}
UNIT = [sys.executable, "-c", "import numpy, pyarrow, typer"]
REPEATS = 3
"""A quick command is timed by the median of so many runs."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, required=True, help="the folder with lunchbags.csv and retail.dat")
    data = parser.parse_args().data
    with tempfile.TemporaryDirectory() as name:
        three = (folder := Path(name)) / "three.csv"
        three.write_text("set,element\n" + "".join(f"{s},{e}\n" for s, own in THREE_SETS.items() for e in own))
        cases = {
            "Three sets": (three, "-k 2"),
            "lunchbags.csv, transposed, k=4, credit 1": (data / "lunchbags.csv", "--transpose -k 4 --overlap-credit 1"),
            "retail.dat, k=10, `--time-limit 0.1`": (data / "retail.dat", "-k 10 --time-limit 0.1"),
        }
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ |= {"PYTHONPYCACHEPREFIX": str(folder / "bytecode"), "NUMBA_CACHE_DIR": str(folder / "unused")}
        measured(*COMMAND, "solve", three, "-k", 2)
        measured(sys.executable, "-c", "import numba, scipy.sparse, uniqcover.warm_up; numba.njit(lambda: 0)()")
        print(f"| Case | One unit | First run | In units | Later runs | In units |\n{'|---' * 6}|")
        for number, (case, (file, options)) in enumerate(cases.items()):
            os.environ["NUMBA_CACHE_DIR"] = str(folder / f"kernels-{number}")
            command = [*COMMAND, "solve", file, *options.split()]
            first = measured(*command)[0]
            # In turns, since a machine's speed drifts.
            turns = [(measured(*UNIT)[0], measured(*command)[0]) for _ in range(REPEATS)]
            unit, later = map(statistics.median, zip(*turns, strict=True))
            print(
                f"| {case} | {unit:.2f} s | {first:.2f} s | {first / unit:.1f} | {later:.2f} s | {later / unit:.1f} |"
            )


if __name__ == "__main__":
    main()
