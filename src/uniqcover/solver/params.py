"""The solver's tuning constants, each with what it trades. None can make a value or a bound wrong.

Amounts of work are in the units of `uniqcover.solver.work`. A "pass" is one visit to every membership of the model.
"""

import math

# Threads and rounds

MOST_DEFAULT_THREADS = 8
"""More threads mostly repeat each other's search, and each holds a state of its own."""
MOST_THREADS = 256
DEFAULT_WORK = 1.3e9
"""What each thread does when the user sets no limit. More gives better answers, later."""
STRETCH, MOST_STRETCH, STRETCH_GAIN = 0.5, 3.5, 3e-4
"""The default work grows by this share, up to this factor, while that share of the run gained this much value."""
DEFAULT_PASSES = 100
"""Passes added to that, so that a large model gets beyond its start."""
CACHE_ELEMENTS, MOST_SLOWDOWN = 30_000, 3.0
"""Work is slower once the elements outgrow the cache, so the default shrinks in proportion, by up to this factor."""
FIRST_ROUND, LONGEST_ROUND, ROUND_GROWTH, ROUND_PASSES = 3e5, 3e7, 1.3, 20.0
"""Short rounds end easy cases sooner and share news faster; long ones lose less to waiting."""
TREE_SHARE, STALLED_TREE_SHARE, CLOSING_TREE_SHARE = 0.5, 0.2, 0.75
"""The share of the threads that the tree gets. It buys bound at the expense of value."""
OUTDONE_TREE_SHARE = 0.1
"""Its share while its bound is higher than one from HiGHS."""
STALLED_BELOW, CLOSING_ABOVE, JUDGE_AFTER_ROUNDS = 0.02, 0.15, 30
"""The tree's pace is the share of the gap that it closed in the last three quarters of the rounds."""
FIRST_TREE_CREDIT = 0.6
"""With one thread, this makes the first round the tree's, whose multipliers then guide the search."""
GRACE_SECONDS, PROGRESS_SECONDS = 0.12, 0.1
"""How long past the limit a last slice may be handed in, and the time between reports of progress."""
FINISH_SHARE = 0.4
"""The most of a time limit that is kept back for polishing the answer, and again for listing its alternatives."""

# The first answer

LARGE_MEMBERSHIPS = 2_000_000
"""Beyond this, presolve is slow enough that a first answer is taken from the largest sets alone."""
HEAD_SETS, HEAD_SETS_PER_CHOICE, HEAD_FRACTION = 2000, 20, 16
"""How many those are: more give a better first answer, later. They are at most one set in HEAD_FRACTION."""
ROUGH_STEPS, ROUGH_WORK = 100, 10**8
"""Subgradient steps of the quick bound, and their most work. More tighten it."""
GREEDY_BLOCK, GREEDY_SLICE = 256, 5_000_000
"""Sets that share one ceiling on their gains, and the work between looks at the clock."""
DOMINANCE_PAIRS = 3e7
"""Sets inside others are looked for if the elements' pairs of sets are no more than this. It takes time and memory."""
NEEDLESS_PER_MILLION = 100
"""For each million memberships, how many needless sets are kept rather than paying a pass to drop them."""

# Local search

SLICE = 1_500_000
"""The work of one call of a kernel. Less sees the clock sooner and pays more for the calls."""
LEAST_SLICES, LEAST_SLICES_WITH_PENALTY, LEAST_RUN_PASSES = 12, 30, 30
"""Each slice is a step of the cooling, and of the steering of any penalty."""
FIRST_RUN, FIRST_RUN_PASSES, RUN_GROWTH, LONGEST_RUN = 1.5e7, (3.0, 3000.0), 1.2, 3e9
"""The work of each fresh run. Short runs try more configurations, and long ones cool better."""
OPERATOR_SHARES = {
    "restart": 1.0,
    "reheat": 0.4,
    "hopping": 0.4,
    "merge": 0.2,
    "lns": 0.4,
    "neighbours": 0.3,
    "weighting": 1.0,
    "annealing": 1.0,
    "regions": 0.4,
}
"""Each operator's usual part of the work."""
RESTARTS_FIRST = 4
"""The other operators wait for about this many fresh runs, so that they have several choices to work on."""
REWARD, DECAY, WEIGHT_RANGE = 1.6, 0.8, (0.4, 10.0)
"""An operator's share is multiplied after a success and after a failure. Nearer to 1 adapts more slowly."""
KEEPING_UP = 0.2
"""A run is a success if it gains more than this share of what the fastest operator lately gained for such work."""
CUT_RESTARTS = 3.0
"""On a cut, one long annealing beats any mending, so fresh runs get this many times their share."""
ELITE = 12
"""The best distinct choices kept for merging. More give a wider and slower search."""
CROSSOVER_DIVISOR, CROSSOVER_WORK = 5, 6e6
"""An exact crossover gets the work of its run over this divisor, and this much more."""
CORE_EXTRA = 10
"""Added to the number of chosen sets when sizing a core, so that a small choice still has candidates."""
REPRICE_PASSES = 30.0
"""The work between pricings of every set. Less keeps the core fresher, at a pass each time."""
PENALTY_RANGE = 1e3
"""How far the penalty for breaking a limit may be steered from its first value."""
ROW_PENALTY_STEPS = (0.75, 2.0)
"""The rows' penalty is multiplied after a slice that ends feasible, and after one that does not."""
PENALISED_BITS = 34
"""Under rows the search sees values of at most this size. More tell close choices apart; the rest is for penalties."""
QUENCH = 100
"""The last slice of annealing is this many times colder, which makes it a descent."""
COLDEST_LOSS = 12
"""A loss of this many temperatures is refused without drawing a number."""
SKIP_LEVEL_MOVE = 8
"""One in this many flips that change nothing is skipped. Taking them all would make a sweep cycle."""
SCAN_CHOSEN, SCAN_CHOSEN_PER_MEMBER = 32, 8
"""Up to this many chosen sets, an exchange tries them all. Beyond it, only those that the new set meets."""
TABLE_CELLS, TABLE_REACH = 1_500_000, 5.0
"""The largest table of swaps; and a set that is this many temperatures behind draws no noise."""
ANNEALED_CELLS, TABLE_FREQUENCY = 250_000, 80
"""Annealing does without a larger table, and if the element of an average membership is in more sets than this."""
TABLE_WORK = 1.7
"""What the table's kernels count as one unit takes this many."""
SLOTS_EACH, SPARE_SLOTS = 1.15, 3
"""Where k is more, the table has this many slots for each set of the best choice, and this many besides."""
HOP_SETS, HOP_FROM_ANYWHERE = 5, 10
"""The most sets that a hop forces in, and one in how many takes any slot in place of the one that suits it."""
KICK_SAMPLE = 8
"""The waiting flips that are compared after a kick. More settle better, and more slowly."""
TABU_RING, TABU_BLOCK = 256, 64
"""Twice the longest tenure, and the sets that are scanned without a branch."""
TABU_LEAST_IN, TABU_LEAST_OUT, TABU_RANDOM_DROP = 2, 3, 32
"""The fewest steps for which a move stands, and one in how many drops is random. More diversify more."""

# Tuning of the heuristics

ROOMY_STARTS = (
    {"moves": "flips", "temperature": 0.2, "cooling": 5},
    {"moves": "kicks", "temperature": 0.2, "cooling": 6},
    {"moves": "flips", "temperature": 0.6, "cooling": 8},
)
"""Where the limit on the count does not bind, which is when it is used less than ROOMY, these come first. They take the
place of as many of the last STARTS."""
ROOMY = 0.9
STARTS = (
    {"moves": "swaps", "temperature": 0.2, "core_factor": 32, "cooling": 15},
    {"moves": "tabu", "tenure": 25, "core_factor": 32},
    {"moves": "swaps", "temperature": 0.2, "core_factor": 200, "cooling": 30},
    {"moves": "swaps", "temperature": 0.08, "core_factor": 64, "cooling": 2.5},
    {"moves": "swaps", "temperature": 0.03, "core_factor": 20, "cooling": 6},
    {"moves": "tabu", "tenure": 8, "core_factor": 128},
    {"moves": "hops", "temperature": 0.3, "core_factor": 12, "cooling": 10},
)
"""The configurations from which all others are bred. Each suits some kind of input."""
TUNER_MEMORY, FRESH_PARENT, RANK_BIAS = 12, 0.15, 0.45
"""Recent runs that may be parents, the chance of a start instead, and the chance of stopping at each rank."""
MUTATION, CORE_MUTATION = 0.5, 0.8
"""The standard deviation of a child's settings from its parent's, in doublings."""
TEMPERATURES, TENURES, CORE_FACTORS, COOLINGS, MOST_COST_MULTIPLIER = (
    (0.005, 2.0),
    (3.0, 120.0),
    (8, 2000),
    (1.5, 200),
    1.5,
)
"""The ranges outside which no setting has been of use."""
REHEAT, MERGE, LNS = (0.07, 0.6), (0.3, 0.5), (0.1, 0.7)
"""The usual temperature of each operator, and its standard deviation in doublings. Hotter strays further."""
HOPPING, HOP_CORE_FACTOR = {"hops": (0.035, 1.2), "kicks": (0.08, 0.8)}, 32
"""The same for basin hopping, whose temperature judges whole hops; and its core."""
REHEAT_COOLING = {"flips": 4, "swaps": 8, "hops": 3, "kicks": 5}
MILDER = 0.6
"""A good choice is heated to about this share of the temperature from which fresh runs do best."""
REHEAT_WITH_TABU, MERGE_WITH_BEST = 0.7, 0.5
"""The chance that an operator uses the best kind of move rather than annealing over swaps."""

# Large neighbourhood search

LNS_FREED = (4, 40)
"""The sets freed at once. More reach further and take longer."""
LNS_CANDIDATES, LNS_CANDIDATE_WORTH = 30, 0.6
"""Candidates for each freed set, and the share of the weakest freed set's gain that one must have."""
LNS_FAR_DIVISOR = 10
"""Beside those, one for every so many comes from anywhere, so that a set can move to another place."""
LNS_PASSES, LNS_WITH_HOPS = (15, 300), 0.3
"""The first and the longest search of one neighbourhood, and the chance that it hops in place of annealing."""
LNS_WALK_STEPS, LNS_WALK_LENGTH = 200, 4
"""The steps in all, and in one walk, that look for a nearby chosen set."""
LNS_MANY_SETS = 100
"""For every so many chosen sets, neighbourhoods get their share once more, and runs over the whole choice wait."""

# Row weighting

WEIGHTING_TENURE, WEIGHTING_SAMPLE = 3, 200
"""The most steps for which a dropped set stays out, and the most chosen sets that are compared for a drop."""
WEIGHTING_FREE_COST = 1e-9
"""Stands for a cost of 0 in a ratio."""
FIRST_COVER_PASSES = 30
WEIGHTING_CORES = (1.0, 4.0, math.inf)
"""The candidates for each row that the operators work on. Few suit unequal costs, and all suit equal ones."""
WEIGHTING_WIDER = 5
"""As many candidates again are drawn at random, from this many times as many, so that no two runs are alike."""

# Channels

CHANNEL_NEAR, CHANNEL_FAR, CHANNEL_DRAWS = 7, 4, 6
"""The sets that a step offers from nearby and from further off, and the draws that look for one of the right kind."""
CHANNEL_ALIKE = 48
"""The most alike sets that a step draws those nearby from."""
CHANNEL_WALK_STEPS = 2000
"""The steps that look for a nearby chosen set."""
CHANNEL_HEAT, CHANNEL_COOLING, REGION_HEAT = (0.1, 0.4), 12.0, (0.06, 0.7)
"""The usual first temperature with its deviation in doublings, the first over the last, and the same for a region."""
FIRST_CHANNEL_STEPS, CHANNEL_RUN_GROWTH = 8.0, 2.0
"""The steps for each set that give the first answer, and how much longer each annealing of the whole choice is."""
LAST_CHANNEL_RUN = 0.8
"""The share of the time left that the last of them takes."""
CHANNEL_REGION, CHANNEL_REGION_STEPS = (6, 32), 150
"""The sets that a region frees, and the steps for each."""
CHANNEL_COST_PRICE, SPARE_DIVISOR = 0.5, 8
"""A unit of cost is first charged this share of what it earns. A run may add one set for every so many that move."""
LEAST_NOISE = 1e-12
RELAXED_SHARE, RELAXED_EFFORT = 0.1, 0.15
"""The search without channels, which gives a bound and the sets to start from, gets this much time or effort."""
LAST_RELAXED_SHARE, LAST_RELAXED_SECONDS = 0.35, 1.5
"""It goes on at the end, for the sake of the bound, if this share of the time limit is as long as that."""
CHANNEL_FINISH_SHARE = 0.03
"""The most time that is kept back for polishing, which seldom gains after a cold annealing."""
CHANNEL_TREE_SETS = 400
"""With more copies the tree cannot get past the bound of that search, so all threads anneal."""

# Bounds

SUBGRADIENT_FIRST_STEPS, SUBGRADIENT_MOST_STEPS = 12, 250
SUBGRADIENT_STEPS_PER_SHARE, SUBGRADIENT_LEAST_SHARE = 2000, 0.03
"""Further steps pay only where the leading sets make up much of the model, so they go by that share."""
SUBGRADIENT_PATIENCE, SUBGRADIENT_LEAST_PACE, SUBGRADIENT_MOMENTUM = 8, 0.002, 0.6
"""Failures before the step is halved, the step at which to give up, and the share of the last direction kept."""
AVERAGING, LEAST_AVERAGE = 0.05, 0.01
"""The weight of each step in the averaged primal solution, and the least entry of it that is kept."""
MOST_ROW_MULTIPLIER = 1e6
"""In units of the row's scale. It only keeps a step from running away when there is no choice to aim for."""
PRICE_BISECTIONS = 14
"""Steps toward the price of the budget when the count binds too."""
PRIMAL_WEIGHT = 0.7
"""The length of the relaxation's primal steps against its dual ones."""
OWN_DAMPING, LEAST_MASS = 0.05, 1e-3
"""These shorten the steps of a set that has few shared elements, which would else be unbounded."""
PROJECTION_TURNS, PROJECTION_STEPS, PROJECTION_ERROR, FLAT_STEP = 4, 40, 1e-7, 1e3
"""How hard each step tries to meet the count and the budget exactly, and its stride where nothing responds."""
SPECTRAL_SETS, SPECTRAL_SETS_PER_CHOICE, SPECTRAL_WEIGHT = (40, 3200), 8, 0.8
"""Where the semidefinite bound is worth its time."""
LARGE_SPECTRAL_SETS, LARGE_SPECTRAL_MEMBERSHIPS, CUT_SETS_PER_CHOICE = 50_000, 1_000_000, 3
"""With more sets it holds up the root for seconds, so it is kept to these sizes, and to counts as loose as a cut's."""
SPECTRAL_STEPS, SPECTRAL_RANK, SPECTRAL_MOMENTUM, SPECTRAL_PRICE_STEP = 400, 24, 0.85, 0.03
"""More steps and a higher rank come nearer to the semidefinite optimum."""
SPECTRAL_SHIFTS = (3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1)
"""Each failed factorisation is tried again with the next shift, which loosens the bound."""
CHOLESKY_DENSE, CHOLESKY_ENTRIES, CHOLESKY_STAGES = 6000, 3_000_000, 400
"""The most rows of the dense part, which take 290 MB, and the most entries and stages of the sparse part."""
CHOLESKY_SMALL, CHOLESKY_PANEL = 1024, 128
"""A matrix of up to this order is factorised in one call, and a larger one by so many columns in a slice."""
CYCLE_EDGES_PER_SET, CYCLE_EDGES = 7, 200_000
"""Where odd cycles are worth their time. On denser graphs the semidefinite bound is tighter."""
CYCLE_FIRST_SETS, CYCLE_FIRST_ROUNDS = 2000, 16
"""Beyond this many sets the semidefinite bound is slow, so a short packing comes first."""
CYCLE_ROUNDS, CYCLE_STALL = 300, (20, 0.002)
"""The packing stops after so many rounds, or when so many have raised it by less than this share."""
CYCLE_FORESTS, CYCLE_STEPS, CYCLE_PRIMAL_WEIGHT, CYCLE_FITTINGS = 4, 20, 0.07, 6
"""A round's searches for cycles, its primal-dual steps, their balance, and the passes that make the result fit."""
CYCLE_FRESH_SHARE, CYCLE_FRESH_EXTRA, CYCLE_LONGEST = 0.04, 20, 300
"""The cycles traced in one forest, as a share of the edges and this many more, and the most edges of one."""
CYCLE_HOP, CYCLE_VIOLATION, CYCLE_KEPT_LENGTH = 0.04, 0.005, 1.05
"""What a search adds to each edge, how far below 1 a new cycle's length is, and where an unused cycle is dropped."""
CYCLE_EXPLORATION, CYCLE_PRUNINGS = 0.2, 20
"""More tries forests of sizes that have lately found nothing; and the passes that remove leaves beforehand."""
CYCLE_SCALE, CYCLE_TARGET = 2**20, 0.8
"""Multipliers are whole numbers of this many parts of a unit. Pricing the limits aims at this share of the bound."""

# Cliques of conflicts

CLIQUE_LEAST_WORK, CLIQUE_WORK_PER_PAIR = 5 * 10**7, 2
"""The words that may be visited in growing cliques. More leave fewer pairs over, and hold up the first answer."""
LARGE_CLIQUE, CLIQUE_NEIGHBOURS = 8, 8
"""A smaller clique is kept only if its first set has no more neighbours than this for each member. Others arise by
chance among many unrelated conflicts, where they do little for the bound and have been seen to mislead the search."""

# Zero-half cuts

HALF_SCALE = 0.4
"""The likely price of a cut, as a share of the weight of its lightest element."""
HALF_IN_SUPPORT, HALF_MOST_SURPLUS = 0.005, 0.3
"""The search for cuts leaves out sets that are chosen to a lower degree, and elements with more surplus."""
HALF_PARTNERS, HALF_LEAST_SHARED, HALF_LEAST_VIOLATION = 5, 0.3, 0.02
"""The second elements tried for each first, the least cover that the two share, and how far a new cut is broken."""
HALF_MOST_ENTRIES, HALF_MOST_VISITS, HALF_MOST_HOLDERS = 1_000_000, 20_000_000, 3_000_000
"""These keep each step short: the entries of the rows, those that one search visits, and those of all cuts' rows."""
HALF_STEPS, HALF_STALL = 200, (3, 0.02)
"""The steps after each search for cuts at the root, which ends when so many have closed less than this share."""
HALF_KEPT_ABOVE = 0.1
"""Cuts make every node slower, so they are dropped unless they close this share of the root's gap."""

# Small maximum cuts

CUT_MOST_SETS = 300
"""Beyond this, a step of the relaxation is too long for one slice, and a default run gets too few of them."""
CUT_EDGES_PER_SET = 1.9
"""On a sparser graph the linear relaxation, whose nodes are far cheaper, usually finishes sooner."""
CUT_ENUMERATED = 20
"""A node with up to this many vertices is enumerated, which takes less than a round of the relaxation."""
CUT_ROUNDS, CUT_ROOT_STALL, CUT_NODE_STALL = 100, (4, 0.03), (2, 0.25)
"""A node is split after so many rounds, or when so many have closed less than this share of its gap."""
TRIANGLE_STEPS, TRIANGLE_PENALTY, TRIANGLE_OVERSTEP = 10, 0.8, 1.6
"""The steps of a round, the weight of feasibility against value in each, and how far each goes, which is under 2."""
TRIANGLE_PASSES, TRIANGLE_PACE, TRIANGLE_MOMENTUM = 3, 1.5, 0.5
"""The updates of the multipliers in a step, their length, which is under 2, and the share of the last one kept."""
TRIANGLES_PER_SIGN, TRIANGLE_VIOLATION = 6, 0.01
"""The most inequalities that a round adds for each sign, and their least violation. More give fewer, slower rounds."""
TRIANGLE_BALANCE, TRIANGLE_LEAST_MASS = 0.5, 1e-3
"""A sign's vector is as long as this power of its mass, which counts as at least this share of the mean."""
TRIANGLE_SHIFT = 1e-11
"""Added to the scaled diagonal, so that the factorisation succeeds. It loosens the bound by about this share."""

# Branch and bound

TREE_MEMORY = 200 * 2**20
"""Past this many bytes of open nodes a tree goes depth first, which needs next to no more."""
ENUMERATION_WORK, POOL_ENUMERATION_WORK = 1.5e6, 1e8
"""A node is enumerated if that takes less than this. It pays sooner when the bound must fall below several choices."""
DIAGNOSIS_EFFORT = 0.05
"""The effort of each search that asks whether a rule is part of a clash. Too little names a rule needlessly."""
SHARED_NODES = 64
"""The most urgent nodes of each thread that are shared out before a round."""
ROOT_RESTARTS, ROOT_STEPS, ROOT_STEP_GROWTH, ROOT_STALL = 40, 60, 4, (5, 0.01)
"""The root's relaxation stops when so many restarts have closed less than this share of the gap."""
NODE_RESTARTS, NODE_STEPS, NODE_SETS_PER_STEP, NODE_STALL = 6, (25, 120), 8, (1, 0.15)
"""The same for other nodes. Less effort gives more nodes with looser bounds."""
ROOT_REFIX, NODE_REFIX = 0.1, 0.5
"""A node that can fix more than this share of its sets is solved again in place of branching."""
IN_USE, ACTIVE_FACTOR, ACTIVE_EXTRA = 1e-4, 1.5, 20
"""The relaxation works on the sets in use and this many more. More converge in fewer, slower steps."""
RELAXATION_SLICE = 1_000_000

# HiGHS

MIP_AFTER_SECONDS, EXACT_COVER_AFTER = 1.0, 0.15
"""HiGHS joins after this long, or a repeatable run after this share of its work. Until then it only slows a run."""
MIP_POLL_SECONDS, MIP_OVERTIME = 0.02, 2.0
"""How often its process is looked at, and how far past a job's own time limit it may run before it is ended."""
MIP_MOST_SIZE = 3_000_000
"""On a larger model, cutting out a job would take longer than solving it."""
NEAR_EXACT_COVER, EXACT_COVER_SIZE = 0.85, 1_000_000
"""An exact cover is looked for when the best choice is worth this share of one, in a model up to this size."""
EXACT_COVER_PIVOTS, EXACT_COVER_CHECKS, EXACT_COVER_SECONDS = 5000, 8, 25.0
"""The limits of its relaxation, of its search in a repeatable run, and of its search by the clock."""
FRACTIONAL, LEAST_IMPORTANCE, REGION_GROWTH = 0.01, 0.01, 0.25
"""A set's least distance from 0 and 1 to be in doubt; an unused set's pull on a region; and a region's growth."""
FIRST_CLUSTER, CLUSTER_GROWTH, LEAST_CLUSTER = 300, 3, 200
"""The entries of a cluster. Larger ones lose less at the cut, and take much longer."""
LONGEST_CLUSTER_ROW, CLUSTER_SECONDS_PER_ENTRY = 50, 6e-4
"""A longer hard row keeps its multiplier, since it would tie far places together; and a cluster's time limit."""
CLUSTER_TRIAL_SECONDS, CLUSTER_LEAST_GAIN, CLUSTER_HOPE = 1.0, 0.02, 0.05
"""A pass is given up if it is set to close less of the gap than this. The next is tried if it closed this much."""
COMPONENT_ROUNDS, PRICE_PRECISION = 12, 1e-9
"""The most prices that are tried on the components, and the share by which two must differ to count as two."""
EASY_COMPONENT, COMPONENT_TIMEOUTS = 5000, 2
"""Components up to this many entries are tried before any clusters, until one has run out of time this often."""
CORE_TRIAL_SECONDS, CORE_TRIAL_SHARE, CORE_SIZE_PER_SECOND = 3.0, 0.2, 12_000
"""The time that HiGHS gets to show a bound on the core, at least and as a share of the run; and for what size."""
CORE_LAG, CORE_REST = 1.1, 8.0
"""It goes on while its gap is within this factor of the tree's, and else rests for this many trials."""
MIP_FREED, MIP_FREED_STEPS, MIP_CANDIDATES, MIP_NEIGHBOURHOOD_SECONDS = 15, (0.8, 1.15), 12, 1.0
"""The chosen sets freed at first; the factors after a job that timed out and one that did not; its limits."""
MIP_REGIONS, MIP_REGION_SHARE = 2, 0.7
"""A neighbourhood is about this many regions, so that a set can move between them, and at most this share of all."""
MIP_PROOF_PAUSE = 0.5
"""The seconds that neighbourhoods get between two jobs for the bound."""
MIP_PAYS = 0.5
"""A job pays if it closes more of the gap than this share of what the other workers closed meanwhile."""
MIP_REST = (4.0, 16.0)
"""The first and the longest rest after a job that did not pay, as multiples of its time."""

# Targets

TRIM_DIVISOR = 50
"""One in this many chosen sets may be dropped before all are ranked again."""
FIRST_PROBE_SHARE, PROBE_EFFORT, MOST_PROBES = 0.06, 0.15, 60
"""The first search of a limit gets this share of a time limit, or this effort; and the most of a default run."""
PROBE_SETUPS, STRIDES_FROM_BELOW = 1.0, 8
"""A search gets at least so many times its setup; and the first limit tried from below is this part into the gap."""
PROBE_SECONDS, PROBE_FAILURES = 0.25, 3
"""With a gap alone, the seconds of the first search. A default run ends when so many fail just under the best."""
FIRST_STEPS_SHARE, FIRST_STRIDE = 0.25, 0.03
"""The most of the time left for the Lagrangian bound, and again for polishing; and the first probe's stride down."""
LOWER_BOUND_WORK, LOWER_BOUND_STEPS, LOWER_BOUND_TURNS = 2e9, 60, 4
"""The Lagrangian bound's most work, and its steps at each of so many limits."""
LOWER_BOUND_AIM = 0.01
"""The steps aim this share under the goal."""
FAILURE_SECONDS = 3.0
"""The most time that goes to saying how far one can get, when a target is out of reach."""
COVER_CHECKS = 40
"""The limit of HiGHS's search for a partition in a repeatable run."""

# Sweeps

SWEEP_EFFORT, MOST_LIMIT_EFFORT, TOP_LIMIT_SHARE = 2.0, 0.5, 0.4
"""The default solves that all lower limits share, the most for one, and the highest limit's share of a time limit."""
SWEEP_STEPS, SWEEP_BOUND_WORK, SWEEP_BOUND_SHARE, SWEEP_COLD_START = 150, 4e9, 0.9, 2
"""Subgradient steps for a limit, their work for all, their share of the time left, and a first limit's extra time."""
SETUP_SECONDS, SETUP_SECONDS_PER_MEMBERSHIP, LEAST_SEARCH_SECONDS = 0.1, 2e-7, 0.08
"""Roughly the time before a search gets anywhere, and the part of it that is not worth keeping in hand."""
SETUPS_FOR_A_BOUND = 3
"""A search of its own bounds a limit well only if it gets this many times its setup."""
MOST_SETUP_SECONDS, LEAST_LIMITS = 60.0, 4
"""A large input has only as many limits searched as can be set up in this time."""
SWEEP_SEARCH_SHARE, LISTING_SECONDS = 0.8, 1e-7
"""The least share of a time limit that is searched, and the time to list one set of one answer."""
POLISH_SECONDS = 5e-9
"""The time that polishing one limit's answer takes for each membership."""
WALK_PATIENCE, WALK_OVERTIME, GROWTH_OVERTIME = 3, 0.1, 0.5
"""Passing an answer to other limits ends after so many misses in a row, or this many seconds past the limit."""

# Components at the nodes of the tree

COMPONENT_LINKS_PER_SET, COMPONENT_MODEL_SIZE = 8, 300_000
"""A node is searched for components up to this many elements and rows for each set, and up to this work for a pass."""
COMPONENT_SETS, COMPONENT_CELLS = 12, 400_000
"""A component is small up to this many sets, and this many choices times its sets, elements and rows."""
COMPONENT_LEAST_SETS = 3
"""Beside a large component, small ones are fixed only if one has this many sets. Smaller ones seldom leave a gap."""
COMBINED_SETS, ROOT_COMPONENT_WORK, NODE_COMPONENT_WORK = 5000, 3e8, 1e7
"""The most sets, and the most work, for combining components under a limit. More close more nodes, or waste more."""
