"""Draw towns.png, the README's map, with the options of ``make demo``. ``make map`` runs this."""

from pathlib import Path

from matplotlib.figure import Figure

import uniqcover as uc
from uniqcover.report import plot_map
from uniqcover.report.pictures import small_png

HERE = Path(__file__).resolve().parent


def main() -> None:
    towns = uc.Siting(HERE.parents[1] / "examples" / "towns.csv", radius="60km", weight_column="population")
    result = uc.solve(towns, k=20)
    figure = Figure((8, 7.9), dpi=125)
    plot_map(result, towns, ax=figure.add_axes((0.005, 0.045, 0.99, 0.95)))
    (HERE / "towns.png").write_bytes(small_png(figure))
    print(f"{result.value:,} served; no plan beats {result.upper_bound:,}")


if __name__ == "__main__":
    main()
