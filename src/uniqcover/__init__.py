"""Max Unique Coverage: choose at most k sets so that the most elements are covered exactly once.

The names in ``__all__`` are the public interface. Submodules without an ``__all__`` of their own are private.
"""

from uniqcover import approx
from uniqcover.errors import InputError, InputWarning
from uniqcover.evaluation import Evaluation, SetShare, evaluate
from uniqcover.instance import Instance
from uniqcover.readers import read
from uniqcover.result import Progress, Result, SweepPoint
from uniqcover.sites.siting import Siting
from uniqcover.solve import solve
from uniqcover.stream.run import solve_stream
from uniqcover.stream.sketch import Sketch
from uniqcover.sweep import sweep

__version__ = "0.1.0"

__all__ = [
    "Evaluation",
    "InputError",
    "InputWarning",
    "Instance",
    "Progress",
    "Result",
    "SetShare",
    "Siting",
    "Sketch",
    "SweepPoint",
    "approx",
    "evaluate",
    "read",
    "solve",
    "solve_stream",
    "sweep",
]
