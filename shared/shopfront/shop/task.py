"""An operation's work or its setup as something that can be timed, forwards from a start or backwards from an end."""

from collections.abc import Sequence

from shopfront.shop.model import Shop, Slot
from shopfront.shop.open_hours import OpenHours
from shopfront.shop.resources import Use, uses_of
from shopfront.shop.work import Work, joint_hours, tools_among, uses_in, work_from


class Task:
    """So much work on a machine with some resources. It has a phase for each set of resources that it needs in turn."""

    def __init__(self, shop: Shop, machine: int, uses: Sequence[Use], duration: int) -> None:
        self._shop = shop
        self.machine = machine
        self.uses = uses
        self.duration = duration
        # Each phase begins and ends after so many worked units.
        self._phases: list[tuple[int, int, OpenHours]] = []
        done = 0
        for until in sorted({duration, *(use.first for use in uses if use.first < duration)}):
            needed = [use.resource for use in uses if use.first > done]
            self._phases.append((done, until, joint_hours(shop, machine, needed)))
            done = until

    @staticmethod
    def of_work(shop: Shop, index: int, slot: Slot) -> "Task":
        """The work of an operation that has not begun, on the machine and with the resources of its slot."""
        operation = shop.operations[index]
        if not operation.staffed_options:
            return Task(shop, slot.machine, (), operation.options[slot.machine].duration)
        option = operation.option_in(slot)
        uses = uses_of(option.needs, slot.resources) if option.duration else ()
        return Task(shop, slot.machine, uses, option.duration)

    @staticmethod
    def of_setup(shop: Shop, index: int, slot: Slot, duration: int) -> "Task":
        """The setup of a slot that states when that starts."""
        setups = shop.machines[slot.machine].setups
        assert setups is not None
        tools = tools_among(shop, uses_in(shop, index, slot))
        return Task(shop, slot.machine, [*uses_of(setups.needs, slot.setup_resources), *tools], duration)

    @property
    def starting_hours(self) -> OpenHours:
        """When all that it needs at its start is open."""
        return self._phases[0][2]

    def work_from(self, start: int) -> Work:
        """Its work from the first open moment from `start` on. Its duration must be positive."""
        return work_from(self._shop, self.machine, self.uses, start, self.duration)

    def latest_start(self, time: int, worked: int | None = None) -> int:
        """The last start from which so many units, or else all, are worked by a time.

        If there is none, the answer is no later than its first possible start.
        """
        worked = self.duration if worked is None else worked
        for done, until, hours in reversed(self._phases):
            if done < worked:
                time = hours.latest_start(time, min(until, worked) - done)
        return time

    def phase_end(self, work: Work, time: int) -> int:
        """How many units are worked at the end of the phase that its work is in at a time."""
        return next((until for _, until, _ in self._phases[:-1] if work.moment_of(until) > time), self.duration)
