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

from shopfront_solver.kernels.cells import VALUE_COUNT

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


def record(*, index: str = "", whole: str = "", wide: str = "", real: str = "") -> np.dtype[np.void]:
    kinds = ((real, np.float64), (wide, np.int64), (index, np.uint32), (whole, np.int32))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


OPERATION = record(
    # One predecessor and one successor are named here; any others are ranges of `links`.
    index="job predecessor successor first_option end_option more_predecessors more_successors end_links",
    # `wait` is the lag after `predecessor`. A pin is a release plus a `latest_start`.
    whole="release wait lag family uninterrupted ends_job latest_start baseline_start",
)
OPTION = record(index="operation machine", whole="duration changes_machine", real="cost")
JOB = record(
    index="first_last end_last",  # those of its operations that may end last, as a range of `links`
    whole="release due deadline begun_end",
    real="weight priority",
)
MACHINE = record(
    index="first_listed end_listed",  # the options on it, as a range of `links`
    whole="free_from begun_load first_window last_window table default_setup under_way_family under_way_setup",
    real="default_setup_cost",
)
WINDOW = record(wide="start end open_before")
CHANGEOVER = record(wide="key duration", real="cost")
STEP = record(
    index="option machine previous next",
    # `setup` precedes the work; `window` is where it ends; `tail` is kept by the tabu search only.
    whole="duration setup start end window tail",
    real="setup_cost",
)
TERM = record(index="value", real="weight floor cap penalty")


class Problem(NamedTuple):
    operations: Records
    options: Records  # each operation's, shortest first
    links: Indices
    jobs: Records
    machines: Records
    windows: Records
    changeovers: Records  # a hash table
    size: int  # operations to plan
    real_machines: int
    family_count: int
    has_setups: bool
    branches: bool  # whether any operation has several predecessors or successors
    mean_duration: float


class Plan(NamedTuple):
    steps: Records
    order: Indices
    positions: NDArray[np.int32]
    completions: Integers
    loads: Integers
    values: Floats
    marks: Integers  # scratch of the order repair; its last cell is the stamp in use
    carried: Indices  # the same


class Goal(NamedTuple):
    """What a kernel minimizes: over its terms, weight * value + penalty * its distance outside floor to cap."""

    terms: Records
    load_cap: int  # OVERLOAD counts from here


def new_plan(problem: Problem) -> Plan:
    rows, size, machines = len(problem.operations), problem.size, len(problem.machines)
    steps = np.zeros(rows, STEP)
    heads, feet = slice(size, size + machines), slice(size + machines, size + 2 * machines)
    steps["machine"][heads] = steps["machine"][feet] = np.arange(machines)
    steps["start"][size:], steps["end"][size:], steps["tail"][size:] = -NEVER, -NEVER, -NEVER
    steps["end"][heads], steps["window"][heads] = problem.machines["free_from"], problem.machines["first_window"]
    steps["tail"][heads] = NEVER
    steps["tail"][-2] = NEVER
    for late in (feet, -1):
        steps["start"][late] = steps["end"][late] = NEVER
    positions = np.full(rows, size, np.int32)
    positions[heads] = positions[-2] = -1
    return Plan(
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
