"""What is free in a shop before any new work is placed, as the kernels' profiles and calendars."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate

import numpy as np

from shopfront.shop.calendars import FOREVER, merged
from shopfront.shop.columns import Integers, integers
from shopfront.shop.model import Shop, Slot
from shopfront.shop.open_hours import OpenHours
from shopfront.shop.resources import ONE, Level
from shopfront.shop.work import work_in
from shopfront_solver.kernels.arrays import NONE, Indices
from shopfront_solver.kernels.serial import arrays
from shopfront_solver.kernels.serial.arrays import PLENTY, Ledger
from shopfront_solver.search.encoding import records


class EmptyLedger:
    """Profiles are numbered as the shop's resources. Those of machines and materials follow as they are asked for."""

    def __init__(self, shop: Shop, reach: int, needed: Iterable[int]) -> None:
        """Only the `needed` resources get their supply."""
        self._shop = shop
        self._reach = reach
        self._calendars: dict[OpenHours, int] = {}
        self._windows: list[list[tuple[int, int]]] = []
        self._steps: list[tuple[Integers, Integers]] = []  # each profile's times, and what is free from each
        self._traits: list[tuple[int, bool]] = []  # its calendar, and whether it is held through pauses
        self._stocks: dict[int, int] = {}
        self._running: dict[int, list[Level]] = defaultdict(list)  # by resource
        self._occupants: dict[int, list[Level]] = defaultdict(list)  # by machine
        self._made: dict[int, list[tuple[int, int]]] = defaultdict(list)  # by material
        self._note_begun_work()
        is_needed = set(needed)
        for number, resource in enumerate(shop.resources):
            if number in is_needed:
                supply = resource.supply.levels(shop.now, reach)
                self._add(_free(supply, self._running[number]), self.calendar(resource.supply.hours), resource.is_tool)
            else:
                self._add(_free([], []), NONE, False)
        # For a need that no resource can meet: it is free only beyond the reach.
        self.nobody = self._add((integers([-FOREVER, reach]), integers([-1, PLENTY])), NONE, False)

    def _note_begun_work(self) -> None:
        shop = self._shop
        for index, operation in enumerate(shop.operations):
            if not (begun := operation.begun) or begun.end <= shop.now:
                continue
            self._occupants[begun.machine].append(Level(shop.now, begun.end, ONE))
            if work := work_in(shop, index, Slot(*begun[:3])):
                for resource, *level in work.bookings:
                    self._running[resource].append(Level(*level))
                for material, quantity in operation.produces:
                    self._made[material].append((begun.end, quantity))

    def _add(self, steps: tuple[Integers, Integers], calendar: int, is_held: bool) -> int:
        self._steps.append(steps)
        self._traits.append((calendar, is_held))
        return len(self._steps) - 1

    def calendar(self, hours: OpenHours) -> int:
        """The number of a calendar, or NONE for hours that never close."""
        if hours.always_open:
            return NONE
        if hours not in self._calendars:
            self._calendars[hours] = len(self._windows)
            self._windows.append(merged([*hours.windows(self._shop.now, self._reach), (self._reach, FOREVER)]))
        return self._calendars[hours]

    @property
    def has_calendars(self) -> bool:
        return bool(self._windows)

    def occupant_count(self, number: int) -> int:
        """How many begun operations are still on a machine."""
        return len(self._occupants[number])

    def machine_profile(self, number: int) -> int:
        """A new profile of the places on a machine."""
        machine = self._shop.machines[number]
        places = [Level(self._shop.now, self._reach, machine.capacity * ONE)]
        return self._add(_free(places, self._occupants[number]), NONE, True)

    def stock_profile(self, number: int) -> int:
        """The profile of a material."""
        if number not in self._stocks:
            material = self._shop.materials[number]
            additions = sorted([*material.receipts, *self._made[number]])
            totals = accumulate((quantity for _, quantity in additions), initial=material.stock)
            stocks = dict(zip([-FOREVER, *(time for time, _ in additions)], totals, strict=True))
            self._stocks[number] = self._add((integers(list(stocks)), integers(list(stocks.values()))), NONE, False)
        return self._stocks[number]

    def rate(self, profile: int) -> float:
        """How much of a resource is free on average."""
        times, free = self._steps[profile]
        area = (np.diff(times).astype(float) * np.where(free[:-1] == PLENTY, 0, free[:-1])).sum()
        return float(area) / ONE / max(1, self._reach - self._shop.now)

    def ledger(self, candidates: Indices, room: int, mean_duration: float, *, may_share: bool) -> Ledger:
        """A thread's own ledger, with room for so many bookings."""
        times = np.concatenate([np.zeros(0, np.int64), *(np.append(times, FOREVER) for times, _ in self._steps)])
        free = np.concatenate([np.zeros(0, np.int64), *(np.append(free, PLENTY) for _, free in self._steps)])
        counts = integers([len(times) + 1 for times, _ in self._steps])
        heads, numbers = np.cumsum(counts) - counts, np.arange(len(times))
        nodes = np.zeros(len(times) + 2 * room, arrays.NODE)
        nodes[: len(times)] = records(
            arrays.NODE,
            len(times),
            time=times,
            free=free,
            next=numbers + 1,
            previous=np.maximum(0, numbers - 1),
            profile=np.repeat(np.arange(len(counts)), counts),
        )
        profiles = records(arrays.PROFILE, len(counts), head=heads, cursor=heads, tail=heads + counts - 1)
        profiles["calendar"] = [calendar for calendar, _ in self._traits]
        profiles["is_held"] = [is_held for _, is_held in self._traits]
        lengths = integers([len(windows) for windows in self._windows])
        firsts = np.cumsum(lengths) - lengths
        state = records(
            arrays.LEDGER_STATE,
            1,
            nodes=len(times),
            hint_shift=int(mean_duration).bit_length(),
            has_calendars=self.has_calendars,
            may_share=may_share,
        )
        return Ledger(
            state,
            nodes,
            profiles,
            hints=np.zeros(len(profiles) * arrays.HINTS, np.uint32),
            bookings=np.zeros(room, arrays.BOOKING),
            calendars=records(arrays.CALENDAR, len(lengths), first=firsts, cursor=firsts, last=firsts + lengths - 1),
            windows=np.array([window for windows in self._windows for window in windows], arrays.OPEN_WINDOW),
            candidates=candidates,
            uses=np.zeros(3 * arrays.SETUP_USES, arrays.USE),
        )


def _free(supply: Sequence[Level], taken: Sequence[Level]) -> tuple[Integers, Integers]:
    """The times at which what is free changes, and its amount from each. Outside the supply there is plenty."""
    times = np.unique(integers([-FOREVER, *(time for level in (*supply, *taken) for time in level[:2])]))
    there, used = _amounts_at(times, supply), _amounts_at(times, taken)
    return times, np.where(there > 0, there - used, PLENTY)


def _amounts_at(times: Integers, levels: Sequence[Level]) -> Integers:
    changes = np.zeros(len(times), np.int64)
    starts, ends, amounts = np.array(levels, np.int64).reshape(-1, 3).T
    np.add.at(changes, np.searchsorted(times, starts), amounts)
    np.add.at(changes, np.searchsorted(times, ends), -amounts)
    return np.cumsum(changes)
