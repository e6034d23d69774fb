"""The optional packages, and the command that installs those that are missing."""

from importlib.util import find_spec

EXTRAS = {
    "report": {"bokeh": "bokeh>=3.9", "jinja2": "jinja2>=3.1", "matplotlib": "matplotlib>=3.9"},
    "geo": {
        "pyogrio": "pyogrio>=0.11",
        "pyproj": "pyproj>=3.6",
        "rasterio": "rasterio>=1.4",
        "shapely": "shapely>=2.0.6",
    },
    "dask": {"distributed": "dask[distributed]>=2025.4"},
    "graphs": {"networkx": "networkx>=3.2"},
    "spss": {"pyreadstat": "pyreadstat>=1.2.7"},
}
"""For each extra of pyproject.toml, its modules and the requirement that gives each."""


def is_missing(module: str) -> bool:
    """Whether ``module`` is not installed. It is not imported."""
    return find_spec(module) is None


def install_command(module: str) -> str:
    """The command that installs ``module`` and whatever else of its extra is missing.

    It names the packages, because pip finds no uniqcover to ask for an extra. Every shell takes double quotes.

    >>> install_command("networkx")
    'pip install "networkx>=3.2"'
    """
    module = module.partition(".")[0]
    extra = next((extra for extra in EXTRAS.values() if module in extra), {module: module})
    wanted = [requirement for name, requirement in extra.items() if name == module or is_missing(name)]
    return "pip install " + " ".join(f'"{requirement}"' for requirement in wanted)
