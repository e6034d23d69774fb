"""The kernels that find the dropped sets whose price passes a lane's threshold, and raise their floors."""

from uniqcover.base.arrays import Flags, Floats, Ints, Longs
from uniqcover.base.jit import inlined_helper, no_alloc
from uniqcover.base.rounding import sum_error

LANES = 12
"""The sketch file fixes this."""
_ERROR_PER_KEY, _LEAST_ERROR = 4 * (sum_error(1) - sum_error(0)), 4 * sum_error(0)
"""What `sum_error` is made of, for floors that may total twice a set's size and are rounded when they rise."""


@inlined_helper
def _excesses(members: Ints, size: float, load: float, rates: Floats, table: Floats, excess: Floats) -> float:
    """Put in ``excess`` the most by which a set's price can pass each threshold. Returns the allowance for rounding."""
    error = (_ERROR_PER_KEY * len(members) + _LEAST_ERROR) * size
    for lane in range(LANES):
        excess[lane] = size + error - rates[lane] * load
    for member in members:
        floors = table[member]
        for lane in range(LANES):
            excess[lane] -= floors[lane]
    return error


@no_alloc
def find_short(
    offsets: Longs,
    members: Ints,
    sizes: Floats,
    loads: Floats,
    rates: Floats,
    table: Floats,
    excess: Floats,
    short: Flags,
) -> None:
    for row in range(len(sizes)):
        _excesses(members[offsets[row] : offsets[row + 1]], sizes[row], loads[row], rates, table, excess)
        short[row] = False
        for lane in range(LANES):
            short[row] |= excess[lane] > 0 and sizes[row] > rates[lane] * loads[row]


@inlined_helper
def _raise_toward(members: Ints, targets: Floats, table: Floats, lane: int, needed: float) -> float:
    """Raise floors by one share of their way to the targets, by ``needed`` in all. Returns what is still needed."""
    way = 0.0
    for at in range(len(members)):
        way += max(0.0, targets[at] - table[members[at], lane])
    for at in range(len(members)):
        floor = table[members[at], lane]
        if floor < targets[at]:
            table[members[at], lane] = targets[at] if way <= needed else floor + (targets[at] - floor) * (needed / way)
    return needed - way


@no_alloc
def raise_floors(
    offsets: Longs,
    members: Ints,
    sizes: Floats,
    loads: Floats,
    rates: Floats,
    table: Floats,
    excess: Floats,
    targets: Floats,
    weights: Floats,
) -> None:
    """Where the targets do not suffice, floors go on toward the weights, at which a set has no price left."""
    for row in range(len(sizes)):
        start, stop = offsets[row], offsets[row + 1]
        error = _excesses(members[start:stop], sizes[row], loads[row], rates, table, excess)
        for lane in range(LANES):
            if excess[lane] > 0 and sizes[row] > rates[lane] * loads[row]:
                needed = _raise_toward(members[start:stop], targets[start:stop], table, lane, excess[lane] + error)
                if needed > 0:
                    _raise_toward(members[start:stop], weights[start:stop], table, lane, needed)
