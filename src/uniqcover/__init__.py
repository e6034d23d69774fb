"""Max Unique Coverage: choose at most k sets so that the most elements are covered exactly once.

The names in ``__all__`` are the public interface. Submodules without an ``__all__`` of their own are private.
"""

from uniqcover import approx, generators
from uniqcover.api import evaluate, read, solve, sweep
from uniqcover.base.version import __version__ as __version__
from uniqcover.errors import InputError, InputWarning
from uniqcover.evaluation import Evaluation, Segment, SetShare
from uniqcover.instance import Instance
from uniqcover.result import Alternative, Progress, Result, SweepPoint
from uniqcover.sites.siting import Siting
from uniqcover.stream.run import solve_stream
from uniqcover.stream.sketch import Sketch

__all__ = [
    "Alternative",
    "Evaluation",
    "InputError",
    "InputWarning",
    "Instance",
    "Progress",
    "Result",
    "Segment",
    "SetShare",
    "Siting",
    "Sketch",
    "SweepPoint",
    "approx",
    "evaluate",
    "generators",
    "read",
    "solve",
    "solve_stream",
    "sweep",
]
