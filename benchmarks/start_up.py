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
REPEATS = 3
"""A quick command is timed by the median of so many runs."""


def median_seconds(*command: object) -> float:
    return statistics.median(measured(*command)[0] for _ in range(REPEATS))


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
        unit = median_seconds(sys.executable, "-c", "import numpy, pyarrow, typer")
        print(f"One unit is {unit:.2f} s.\n\n| Case | First run | In units | Later runs | In units |\n{'|---' * 5}|")
        for number, (case, (file, options)) in enumerate(cases.items()):
            os.environ["NUMBA_CACHE_DIR"] = str(folder / f"kernels-{number}")
            command = [*COMMAND, "solve", file, *options.split()]
            times = measured(*command)[0], median_seconds(*command)
            print(f"| {case} | {' | '.join(f'{seconds:.2f} s | {seconds / unit:.1f}' for seconds in times)} |")


if __name__ == "__main__":
    main()
