"""Tables of alternatives: a label and a value for each criterion."""

from collections.abc import Sequence

import numpy as np

from shopfront.errors import Faults, invalid, quoted
from shopfront.fronts.pareto import Points
from shopfront.v1.preference_pb2 import Alternative
from shopfront.v1.result_pb2 import Result

MAX_CRITERIA = 32
# Below this, sums and squares of values stay finite.
_LARGEST_SUM = 1e30


def check_names(criteria: Sequence[str], faults: Faults) -> None:
    """Add the faults of a list of criteria, which must be short and without repeats, and raise all that there are."""
    if not 1 <= len(criteria) <= MAX_CRITERIA:
        faults.add("criteria", f"there must be 1 to {MAX_CRITERIA} criteria.")
    for index, name in enumerate(criteria[:MAX_CRITERIA]):
        if name in criteria[:index]:
            faults.add(f"criteria[{index}]", f"criterion {quoted(name)} is named twice.")
    faults.raise_any()


def points_of(alternatives: Sequence[Alternative], criteria: int, path: str, most: int, faults: Faults) -> Points:
    """The values of up to `most` alternatives, a row for each. Raises unless each has `criteria` finite values."""
    if not 1 <= len(alternatives) <= most:
        faults.add(path, f"there must be 1 to {most:,}, not {len(alternatives):,}.")
    rows = [list(alternative.values) for alternative in alternatives[:most]]
    for index, row in enumerate(rows):
        if len(row) != criteria or not sum(map(abs, row)) < _LARGEST_SUM:
            faults.add(f"{path}[{index}].values", f"there must be a finite value for each of the {criteria} criteria.")
    faults.raise_any()
    return np.array(rows)


def plan_alternatives(result: Result, criteria: Sequence[str]) -> list[Alternative]:
    """A result's plans as alternatives, with their values in the order of `criteria`."""
    for number, plan in enumerate(result.plans):
        if missing := [name for name in criteria if name not in plan.values]:
            raise invalid(f"plans[{number}].values", f"the plan has no value for {', '.join(missing)}.")
    plans = enumerate(result.plans, start=1)
    return [
        Alternative(label=plan.name or f"plan {number}", values=[plan.values[name] for name in criteria])
        for number, plan in plans
    ]
