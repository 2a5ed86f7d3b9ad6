"""A shop's operations, options and links as arrays, for the passes that would take seconds one operation at a time."""

from itertools import chain
from typing import cast

import numpy as np
from numpy.typing import NDArray

from shopfront.shop.model import Shop

Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]

ABSENT = -(2**62)
"""Stands for None in a column of times or indices."""


def integers(values: list[int]) -> Integers:
    return np.array(values, np.int64)


def optional_integers(values: list[int | None]) -> Integers:
    """A column of the values, with ABSENT for None."""
    return integers([ABSENT if value is None else value for value in values])


class Columns:
    """Each attribute is the field of that name of every operation, of every option or of every link."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        operations = shop.operations
        self.operation_ids = [operation.id for operation in operations]
        self.job_ids = [job.id for job in shop.jobs for _ in job.operations]
        self.jobs = integers([operation.job for operation in operations])
        self.releases = integers([operation.release for operation in operations])
        self.lags = integers([operation.lag for operation in operations])
        self.uninterrupted: Mask = np.array([operation.uninterrupted for operation in operations])
        self.pin_machines = optional_integers([operation.pin_machine for operation in operations])
        self.pin_starts = optional_integers([operation.pin_start for operation in operations])
        self.baseline_machines = optional_integers([operation.baseline_machine for operation in operations])
        self.baseline_starts = integers([operation.baseline_start for operation in operations])
        self.begun_ends = integers([o.begun.end if o.begun else ABSENT for o in operations])
        self.is_begun: Mask = self.begun_ends != ABSENT
        self.first_of_job = integers([job.operations.start for job in shop.jobs])

        family_numbers: dict[str, int] = {}
        self.families = integers([family_numbers.setdefault(o.family, len(family_numbers)) for o in operations])
        self.family_names = list(family_numbers)

        # Options are ordered by operation, then by machine.
        options = [operation.options for operation in operations]
        self.option_operations = np.repeat(np.arange(len(options)), list(map(len, options)))
        machines = np.fromiter(chain.from_iterable(options), np.int64)
        # Each option's duration, then its cost.
        amounts = np.fromiter(chain.from_iterable(chain.from_iterable(map(dict.values, options))), float)
        order = np.lexsort((machines, self.option_operations))
        self.option_machines = machines[order]
        self.option_durations = amounts[::2][order].astype(np.int64)
        self.option_costs = amounts[1::2][order]

        # Begun work waits for nothing.
        predecessors = [() if operation.begun else operation.predecessors for operation in operations]
        self.link_predecessors = np.fromiter(chain.from_iterable(predecessors), np.int64)
        self.link_successors = np.repeat(np.arange(len(predecessors)), list(map(len, predecessors)))

    @staticmethod
    def of(shop: Shop) -> "Columns":
        """The columns of a shop, which are worked out once and kept with it."""
        if Columns not in shop.memo:
            shop.memo[Columns] = Columns(shop)
        return cast(Columns, shop.memo[Columns])

    def allowed_options(self) -> Integers:
        """The indices of the options of work that has not begun, but for those that a pin rules out."""
        pinned = self.pin_machines[self.option_operations]
        is_allowed = (pinned == ABSENT) | (pinned == self.option_machines)
        return np.flatnonzero(is_allowed & ~self.is_begun[self.option_operations])

    def options_on(self, operations: Integers, machines: Integers) -> Integers:
        """Each operation's option on the machine beside it, or ABSENT where it has none."""
        machine_count = len(self._shop.machines)
        keys = np.append(self.option_operations * machine_count + self.option_machines, -ABSENT)
        wanted = operations * machine_count + machines
        options = np.searchsorted(keys, wanted)
        return np.where((machines != ABSENT) & (keys[options] == wanted), options, ABSENT)

    def setups(self, machines: Integers, queue: Integers) -> tuple[Integers, NDArray[np.float64]]:
        """The setup's duration and cost before each operation of a queue, which lists machine after machine."""
        shop_machines = self._shop.machines
        names = self.family_names
        families = self.families[queue]
        amounts = np.zeros((len(queue), 2))
        if not any(machine.setups for machine in shop_machines):
            return np.zeros(len(queue), np.int64), amounts[:, 1]
        is_first = np.diff(machines, prepend=ABSENT) != 0
        for position in np.flatnonzero(is_first).tolist():
            machine = shop_machines[machines[position]]
            amounts[position] = machine.setup(machine.family, names[families[position]], is_first=True)

        # Each pair of families is looked up once for each table, on the first machine that has the table.
        owners: dict[int, int] = {}
        owner_of = integers([owners.setdefault(id(m.setups), number) for number, m in enumerate(shop_machines)])
        later = np.flatnonzero(~is_first)
        shape = (len(shop_machines), len(names), len(names))
        keys = np.ravel_multi_index((owner_of[machines[later]], families[later - 1], families[later]), shape)
        distinct, inverse = np.unique(keys, return_inverse=True)
        pairs = zip(*(column.tolist() for column in np.unravel_index(distinct, shape)), strict=True)
        looked_up = [shop_machines[owner].setup(names[before], names[after]) for owner, before, after in pairs]
        amounts[later] = np.array(looked_up).reshape(-1, 2)[inverse]
        return amounts[:, 0].astype(np.int64), amounts[:, 1]
