"""Write masts.csv from towns.csv: a candidate site in each town of 15,000 people or more.

The ranges and costs are made up. A larger town has a taller mast, which reaches further and costs more.
"""

import csv
from pathlib import Path

# The least population, the range in km, and the cost.
KINDS = ((200_000, 70, 9), (50_000, 50, 5), (15_000, 35, 3))


def main() -> None:
    with open(Path(__file__).with_name("towns.csv"), encoding="utf-8") as file:
        towns = list(csv.DictReader(file))
    masts = {}
    for town in towns:
        if kind := next((kind for kind in KINDS if int(town["population"]) >= kind[0]), None):
            masts.setdefault(town["name"], [town["name"], town["latitude"], town["longitude"], *kind[1:]])
    with open(Path(__file__).with_name("masts.csv"), "w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerows([["name", "latitude", "longitude", "range_km", "cost"], *masts.values()])


if __name__ == "__main__":
    main()
