"""Choose 20 Polish towns for transmitters of 40 km range, so that the most people hear exactly one."""

import csv
import logging
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

import uniqcover as uc

EARTH_KM = 6371.0088
RANGE_KM = 40


def main() -> None:
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    with open(Path(__file__).with_name("towns.csv"), encoding="utf-8") as file:
        towns = list(csv.DictReader(file))
    lat, lon = np.radians([[float(town[axis]) for town in towns] for axis in ("latitude", "longitude")])
    points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    reached = KDTree(points).query_ball_point(points, 2 * np.sin(RANGE_KM / EARTH_KM / 2))
    people = {row: int(town["population"]) for row, town in enumerate(towns)}

    result = uc.solve(list(reached), k=20, weights=people)

    for share in result.evaluation.sets:
        print(f"{share.alone:>10,}  {towns[share.id]['name']}")
    print(f"{result.value:>10,}  people hear exactly one; no plan beats {result.upper_bound:,}")


if __name__ == "__main__":
    main()
