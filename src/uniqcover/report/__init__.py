"""An answer as a web page, and the page's figures one by one. Needs the extra ``report``.

Each ``plot_`` function draws on the Matplotlib axes ``ax``, or on a new pyplot figure, and returns the axes.
"""

try:
    import jinja2  # noqa: F401
    import matplotlib  # noqa: F401
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "uniqcover.report needs uniqcover's extra 'report'; run pip install jinja2 matplotlib", name=error.name
    ) from error

from uniqcover.report.bars import plot_collisions, plot_coverage, plot_sets
from uniqcover.report.curves import plot_history, plot_sweep
from uniqcover.report.map import plot_map
from uniqcover.report.page import write_report

__all__ = ["plot_collisions", "plot_coverage", "plot_history", "plot_map", "plot_sets", "plot_sweep", "write_report"]
