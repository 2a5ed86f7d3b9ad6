"""Brings a new order forward by letting other work change its turn, its machine and its people.

Effort is counted and never timed. So the same question always gets the same answer, and a draft can keep a promise.
"""

from shopfront.replan.gap_search import GapSearch
from shopfront.schedules.cutting_in import CuttingIn
from shopfront.schedules.ruin_and_recreate import Bounds, Ruin, RuinAndRecreate
from shopfront.shop.calendars import FOREVER
from shopfront.shop.model import Slot

_LONGEST_STRING = 4
_JUMPS = 6
_CALMING_SWEEPS = 3


class Rearrangement:
    """A valid plan with the order as its last job. Each method leaves it valid."""

    def __init__(self, search: GapSearch, bounds: Bounds) -> None:
        self._work = RuinAndRecreate(search, bounds)
        self._search = search
        self._plan = search.plan
        self._shop = search.plan.shop
        self._bounds = bounds
        self._random = self._work.random
        self._order = self._work.order

    @property
    def harm(self) -> float:
        """The weighted tardiness that the others gain."""
        return self._work.harm

    @property
    def completion(self) -> int:
        return self._work.completion_of(self._order)

    def slots(self) -> list[Slot]:
        return list(map(self._plan.slot, range(len(self._shop.operations))))

    def hasten(self, effort: int) -> None:
        """Complete the order sooner and harm nobody. It jumps ahead, and goes back if the harm cannot be undone."""
        work, until = self._work, self._work.effort + effort
        while work.effort < until:
            before = work.checkpoint()
            if self._step(self._order, self.completion - 1, FOREVER):
                self.lessen_harm(self.completion, min(until - work.effort, effort // _JUMPS))
                if work.harms:
                    work.undo(before)

    def lessen_harm(self, target: int, effort: int) -> None:
        """Harm the others less, while the order is complete by `target`."""
        work, until = self._work, self._work.effort + effort
        while work.harms and work.effort < until:
            job = self._order if self._random.random() < 0.15 else self._random.choice(list(work.harms))
            self._step(job, target, self.harm)

    def _step(self, job: int, target: int, most_harm: float) -> bool:
        """Place a job afresh, ahead of some of the work in its way. That is kept if it meets both limits."""
        work, ruin, before = self._work, Ruin(), self._work.checkpoint()
        work.effort += 1
        own = list(filter(work.is_movable, self._shop.jobs[job].operations))
        for index in (*own, *self._in_the_way(own)):
            work.lift(index, ruin)
        if work.recreate(ruin, job, target, most_harm) and self.completion <= target:
            return True
        work.undo(before)
        return False

    def _in_the_way(self, own: list[int]) -> list[int]:
        """What stands where one of a job's operations could go sooner, or where all could go one after the other."""
        shop, chance = self._shop, self._random
        if not own:
            return []
        is_all = chance.random() < 0.4
        chosen = own if is_all else [chance.choice(own)]
        ready = max(self._bounds.now, (self._search.ready(chosen[0]) or (0,))[0])
        time = ready + int(max(0, self._plan.slot(chosen[-1]).start - ready) * chance.random() ** 2)
        found = []
        for operation in map(shop.operations.__getitem__, chosen):
            machine, option = chance.choice(list(operation.allowed_options().items()))
            count = chance.randint(1, 2 if is_all else _LONGEST_STRING)
            # It may be a person or a tool that it waits for.
            busy = chance.randrange(len(shop.machines)) if shop.resources and chance.random() < 0.3 else machine
            found += self._work.queued_from(busy, time, count)
            time = shop.machines[machine].hours.finish(time, option.duration) + operation.lag
        return found

    def cut_in(self, target: int) -> bool:
        """Complete the order by a time, by sending a few others behind. If that fails, nothing has changed."""
        return CuttingIn(self._work, target).succeeds()

    def calm(self) -> None:
        """Send the work that was moved back to its published place, wherever that is free after all."""
        work, published = self._work, self._bounds.published
        moved = (index for index in work.touched if index < len(published))
        chains = work.chains(sorted(moved, key=lambda index: (published[index].start, work.rank[index])))
        for _ in range(_CALMING_SWEEPS):
            if not sum(map(self._send_back, [*chains, *reversed(chains)])):
                break

    def _send_back(self, chain: list[int]) -> bool:
        plan, published, mark = self._plan, self._bounds.published, self._plan.mark()
        if all(plan.slot(index)[:4] == published[index][:4] for index in chain):
            return False
        followers = self._search.lift(chain)
        if self._search.place_all(chain, lambda index: self._work.wanted_as_in(published[index])):
            waiting = {other for index in chain for other in self._shop.successors[index]}
            if all(map(self._search.is_in_time, waiting)) and self._work.is_sound(chain, followers):
                return True
        plan.undo(mark)
        return False
