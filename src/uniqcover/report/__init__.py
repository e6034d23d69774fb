"""An answer as a web page, and the page's figures one by one. Needs the extra ``report``.

Each ``plot_`` function draws on the Matplotlib axes ``ax``, or on a new pyplot figure, and returns the axes.
"""

try:
    import jinja2  # noqa: F401
    import matplotlib  # noqa: F401
except ModuleNotFoundError as error:
    from uniqcover.base.extras import install_command

    raise ModuleNotFoundError(
        f"uniqcover.report needs {error.name}; install it with: {install_command(str(error.name))}", name=error.name
    ) from error

from uniqcover.report.bars import plot_collisions, plot_coverage, plot_sets
from uniqcover.report.curves import plot_history, plot_sweep
from uniqcover.report.ladder import plot_ladder
from uniqcover.report.map import plot_map
from uniqcover.report.page import write_report

__all__ = [
    "plot_collisions",
    "plot_coverage",
    "plot_history",
    "plot_ladder",
    "plot_map",
    "plot_sets",
    "plot_sweep",
    "write_report",
]
