"""Seeded instances that are made piece by piece, so that they can be far larger than memory.

>>> import uniqcover
>>> hard = uniqcover.generators.HardInstance(k=3, m=10, a=6)
>>> uniqcover.evaluate(hard, hard.planted).value == hard.planted_value
True
"""

from uniqcover.generators.hard import HardInstance
from uniqcover.generators.uniform import RandomInstance

__all__ = ["HardInstance", "RandomInstance"]
