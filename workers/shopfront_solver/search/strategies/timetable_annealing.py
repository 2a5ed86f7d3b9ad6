"""For larger shops with side constraints: a tuned priority rule, then one long cooling of ruin and recreate."""

import numpy as np

from shopfront_solver.kernels.arrays import NONE
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import Scalarization, cost_of
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.serial.booked_timetable import FREELY, GENTLY, BookedTimetable, can_be_booked
from shopfront_solver.search.serial.encoding import SerialEncoding
from shopfront_solver.search.session import Candidate, Session
from shopfront_solver.search.strategies.list_annealing import ListAnnealing
from shopfront_solver.search.warm_start import baseline_placements, giving_way, rerouted

_TUNING_SHARE = 0.15
# So often in a cooling, each thread's timetable gives way to the best of them.
_ROUNDS, _REPAIR_ROUNDS = 12, 2


class TimetableAnnealing(ListAnnealing):
    """It anneals lists instead while no plan keeps the maximum waits and the stocks."""

    def __init__(self, session: Session, scalarization: Scalarization, share: float) -> None:
        super().__init__(session, scalarization, share)
        self.tuning_share = _TUNING_SHARE
        self._manner, self._rounds = FREELY, _ROUNDS
        self._idle: list[BookedTimetable] = []  # those that no thread is working on
        self._latest: dict[BookedTimetable, Candidate] = {}
        self._arrived: list[Candidate] = []
        self._is_retargeted = False
        self._round_of: dict[BookedTimetable, int] = {}
        self._cooling_from: float | None = None

    def retarget(self, scalarization: Scalarization) -> None:
        """Another plan of the front may be nearer to new caps than the timetables are."""
        super().retarget(scalarization)
        self._is_retargeted = bool(self._latest and scalarization.caps)

    def adopt(self, thread: SearchThread, found: Candidate) -> None:
        """A plan that arrives during the cooling, as from another island, competes in the following rounds."""
        super().adopt(thread, found)
        if self._latest and can_be_booked(self.session.encoding, found.genes):
            self._arrived = [self._cheapest([found, *self._arrived])]

    def step(self, operators: Operators) -> None:
        thread = operators.thread
        if self.is_tuning():
            self._tune(operators)
        elif self._idle or self._add_timetable(self.leader(thread)):
            self._cool(thread)
        else:
            super().step(operators)

    def try_out(self, operators: Operators, until: float) -> None:
        thread, best = operators.thread, self._tune_briefly(operators, until)
        if can_be_booked(self.session.encoding, best.genes):
            timetable = BookedTimetable(self.session.encoding, self.objective, best.genes)
            for progress in thread.progress_until(until):
                self.keep(timetable.step(thread, self.objective, (1 + progress) / 2))

    def _add_timetable(self, start: Candidate) -> bool:
        """Returns whether the plan could be booked."""
        if is_bookable := can_be_booked(self.session.encoding, start.genes):
            self._idle.append(BookedTimetable(self.session.encoding, self.objective, start.genes, self._manner))
        return is_bookable

    def _cool(self, thread: SearchThread) -> None:
        if self._is_retargeted:
            self._is_retargeted = False
            self._follow_leader(thread)
        if self._cooling_from is None:
            self._cooling_from = self.fraction()
        cooled = (self.fraction() - self._cooling_from) / max(1e-9, 1 - self._cooling_from)
        round_number = int(cooled * self._rounds)
        timetable = self._next_timetable(round_number)
        self._idle.remove(timetable)
        if self._round_of.get(timetable, round_number) != round_number:
            # This also prices the timetable afresh, for the lateness that is left.
            timetable.restart(self.objective, self._cheapest([*self._latest.values(), *self._arrived]).genes)
        self._latest[timetable] = found = timetable.step(thread, self.objective, float(np.clip(cooled, 0, 1)))
        self._round_of[timetable] = round_number
        self.keep(found)
        self._idle.append(timetable)

    def _follow_leader(self, thread: SearchThread) -> None:
        self.adopt(thread, self.leader(thread))
        self._round_of = dict.fromkeys(self._round_of, NONE)

    def _cheapest(self, plans: list[Candidate]) -> Candidate:
        return min(plans, key=lambda found: cost_of(self.objective, found.values))

    def _next_timetable(self, round_number: int) -> BookedTimetable:
        """The furthest, so that a strategy with few turns spends them on one."""
        return max(self._idle, key=lambda timetable: timetable.slices)


class TimetableRepair(TimetableAnnealing):
    """For a replan: it mends the earlier plan in two ways, and goes on with the better one.

    Work that gives way disturbs the least. Rerouted work often delivers better, but shifts most starts a little.
    """

    def __init__(self, session: Session, scalarization: Scalarization, share: float) -> None:
        super().__init__(session, scalarization, share)
        self._manner, self._rounds = GENTLY, _REPAIR_ROUNDS
        self._places = baseline_placements(session.encoding.shop)
        self._repairs = [rerouted, giving_way]

    def step(self, operators: Operators) -> None:
        if not self._repairs:
            super().step(operators)
            return
        thread, encoding = operators.thread, self.session.encoding
        assert isinstance(encoding, SerialEncoding)
        repaired = thread.evaluate(self.objective, thread.run(self._repairs.pop(), encoding, self._places))
        self.keep(repaired)
        self._add_timetable(repaired)

    def _next_timetable(self, round_number: int) -> BookedTimetable:
        """In the first round they take turns."""
        if round_number:
            return super()._next_timetable(round_number)
        return min(self._idle, key=lambda timetable: timetable.slices)
