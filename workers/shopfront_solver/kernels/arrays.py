"""The arrays that kernels work on.

Begun work is not here: it has become releases, and the state in which machines and jobs start. The rows of
`operations` and `steps` are the operations still to plan, then a head and a foot for each machine's sequence, then one
row that stands for "no predecessor" and one for "no successor". Those sentinels spare the inner loops their branches.

Work of duration 0 waits for no machine, so each such option has a machine of its own, after the real ones.
Indices are unsigned, which lets numba drop its test for negative ones.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfront_solver.kernels.measures import VALUE_COUNT

Records = Any
"""A numpy array of records, or one record. Kernels read their fields as attributes, which no type checker follows."""
Integers = NDArray[np.int64]
Indices = NDArray[np.uint32]
Floats = NDArray[np.floating[Any]]
Genes = NDArray[np.uint32]
"""All that defines a plan: row CHOICES has each operation's option, and row ORDER a topological order."""
CHOICES, ORDER = 0, 1

NEVER = 2**31 - 2**20
"""Later than any horizon, and still an int32."""
NONE = -1


def record(*, float64: str = "", int64: str = "", uint32: str = "", int32: str = "") -> np.dtype[np.void]:
    """A record type, from the names of its fields of each type. The widest come first, which needs no padding."""
    kinds = ((float64, np.float64), (int64, np.int64), (uint32, np.uint32), (int32, np.int32))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


OPERATION = record(
    # One predecessor and one successor are named here; any others are ranges of `links`.
    uint32="job predecessor successor first_option end_option more_predecessors more_successors end_links",
    # `wait` is the lag after `predecessor`. A pin is a release plus a `latest_start`.
    int32="release wait lag family uninterrupted ends_job latest_start baseline_start",
)
OPTION = record(uint32="operation machine", int32="duration changes_machine", float64="cost")
JOB = record(
    uint32="first_last end_last",  # those of its operations that may end last, as a range of `links`
    int32="release due deadline begun_end",
    float64="weight priority",
)
MACHINE = record(
    uint32="first_listed end_listed",  # the options on it, as a range of `links`
    int32="free_from begun_load first_window last_window table default_setup under_way_family under_way_setup",
    float64="default_setup_cost",
)
WINDOW = record(int64="start end open_before")
CHANGEOVER = record(int64="key duration", float64="cost")
STEP = record(
    uint32="option machine previous next",
    # `setup` precedes the work; `window` is where it ends; `tail` is kept by the tabu search only.
    int32="duration setup start end window tail",
    float64="setup_cost",
)
TERM = record(uint32="value", float64="weight floor cap penalty")


class Problem(NamedTuple):
    """A shop as arrays. No kernel changes it."""

    operations: Records
    options: Records  # each operation's, shortest first
    links: Indices
    jobs: Records
    machines: Records
    windows: Records
    changeovers: Records  # a hash table
    # The same and the defaults as a matrix for each table, if those are small enough. Otherwise they are empty.
    setup_durations: NDArray[np.int32]
    setup_costs: NDArray[np.float64]
    size: int  # operations to plan
    real_machines: int
    family_count: int
    has_setups: bool
    branches: bool  # whether any operation has several predecessors or successors
    mean_duration: float


class Solution(NamedTuple):
    """A plan as the kernels hold and change it."""

    steps: Records  # a row for each row of `Problem.operations`
    order: Indices  # the operations in a topological order
    positions: NDArray[np.int32]  # of each row in `order`
    completions: Integers  # of each job
    loads: Integers  # of each machine
    values: Floats  # see `measures`
    marks: Integers  # scratch of the order repair; its last cell is the stamp in use
    carried: Indices  # the same


class Objective(NamedTuple):
    """What a kernel minimizes: over its terms, weight * value + penalty * its distance outside floor to cap."""

    terms: Records
    load_cap: int  # OVERLOAD counts from here


def new_solution(problem: Problem) -> Solution:
    """An empty solution, with its sentinel rows set so that they never hold anything up."""
    rows, size, machines = len(problem.operations), problem.size, len(problem.machines)
    steps = np.zeros(rows, STEP)
    heads = slice(size, size + machines)
    feet = slice(size + machines, size + 2 * machines)
    no_predecessor, no_successor = -2, -1
    steps["machine"][heads] = steps["machine"][feet] = np.arange(machines)
    for field in ("start", "end", "tail"):
        steps[field][size:] = -NEVER
    steps["end"][heads] = problem.machines["free_from"]
    steps["window"][heads] = problem.machines["first_window"]
    steps["tail"][heads] = NEVER
    steps["tail"][no_predecessor] = NEVER
    for late in (feet, no_successor):
        steps["start"][late] = steps["end"][late] = NEVER
    positions = np.full(rows, size, np.int32)
    positions[heads] = positions[no_predecessor] = -1
    return Solution(
        steps,
        order=np.zeros(size, np.uint32),
        positions=positions,
        completions=np.zeros(len(problem.jobs), np.int64),
        loads=np.zeros(machines, np.int64),
        values=np.zeros(VALUE_COUNT),
        marks=np.zeros(rows + 1, np.int64),
        carried=np.zeros(size, np.uint32),
    )


def new_genes(problem: Problem) -> Genes:
    return np.zeros((2, problem.size), np.uint32)
