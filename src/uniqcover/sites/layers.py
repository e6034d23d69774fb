"""A table that has a shape for each row, and the libraries that read one."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from uniqcover.base.arrays import Flags
from uniqcover.base.extras import install_command
from uniqcover.errors import InputError, option
from uniqcover.io.tables.table import Table

LAYER_OPTIONS = {"clients": option("layer"), "sites": option("site_layer"), "existing sites": option("existing_layer")}
BOUNDARIES = "boundaries"
"""The role of the polygons that new sites must lie in. No option names their layer."""


@dataclass
class Layer(Table):
    """A table with a geometry.

    Attributes:
        shapes: Gives a Shapely geometry for each row or, for points, a row of x and y.
        crs: The reference system that the file states, in any form that pyproj takes.
        crs_assumed: Whether ``crs`` may be only the default of the format.
        tabular: Whether it is a table first, whose columns of coordinates go before its geometry.
        weights: The column that holds the weights unless the user names others.
    """

    shapes: Callable[[], Any] = list
    crs: Any = None
    crs_assumed: bool = False
    tabular: bool = False
    weights: str | None = None

    def only_rows(self, wanted: Flags) -> "Layer":
        shorter: Any = super().only_rows(wanted)
        return replace(shorter, shapes=lambda: self.shapes()[wanted])


def geo_module(name: str, purpose: str) -> Any:
    """A library of the extra ``geo``."""
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(f"{purpose} needs {name}; install it with: {install_command(name)}") from None
