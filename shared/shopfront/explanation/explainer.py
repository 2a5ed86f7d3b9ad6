"""Answers to "why": the chain that holds a job up, and how busy each machine is."""

from collections.abc import Iterator, Sequence

from shopfront.errors import Fault, Faults, InvalidInputError, quoted, unknown
from shopfront.shop.empty_shop import EmptyShop
from shopfront.shop.model import Shop, Slot
from shopfront.shop.plan_builder import turns
from shopfront.v1.explanation_pb2 import Explanation, Hold, HoldCause, JobExplanation, MachineUse
from shopfront.v1.plan_pb2 import Plan, Rule
from shopfront.verify.verifier import verify

DEFAULT_MAX_JOBS = 20


def valid_slots(shop: Shop, plan: Plan) -> list[Slot]:
    """The slots of a plan that must be valid."""
    verdict = verify(shop, plan)
    if broken := [violation for violation in verdict.violations if violation.rule != Rule.RULE_STATEMENT]:
        raise InvalidInputError(Fault("plan", f"it is not valid: {violation.description}") for violation in broken)
    return verdict.slots


def cause_name(hold: Hold) -> str:
    return HoldCause.Name(hold.cause).removeprefix("HOLD_CAUSE_").lower()


def explain_plan(shop: Shop, plan: Plan, jobs: Sequence[str] = (), max_jobs: int = 0) -> Explanation:
    faults, job_index = Faults(), {job.id: index for index, job in enumerate(shop.jobs)}
    for number, name in enumerate(jobs):
        if name not in job_index:
            faults.add(f"jobs[{number}]", unknown("job", name, job_index))
    if max_jobs < 0:
        faults.add("max_jobs", f"{max_jobs} is negative.")
    faults.raise_any()

    explainer = Explainer(shop, valid_slots(shop, plan))
    late = explainer.late_jobs()
    chosen = [job_index[name] for name in dict.fromkeys(jobs)] or late[: max_jobs or DEFAULT_MAX_JOBS]
    uses = explainer.machine_uses()
    busiest = max(uses, key=lambda use: use.utilization)
    return Explanation(
        jobs=map(explainer.job, chosen),
        late_job_count=len(late),
        machines=uses,
        bottleneck=busiest.machine if busiest.utilization else "",
    )


class Explainer:
    """Explains one valid plan."""

    def __init__(self, shop: Shop, slots: Sequence[Slot]) -> None:
        self.shop, self.slots = shop, slots
        self.turns = {turn.operation: turn for turn in turns(shop, slots)}
        # By machine and end.
        self._running = {
            (begun.machine, begun.end): index
            for index, operation in enumerate(shop.operations)
            if (begun := operation.begun) and begun.end > shop.now
        }
        self.completions = [max(slots[index].end for index in job.operations) for job in shop.jobs]

    def tardiness(self, job: int) -> int:
        due = self.shop.jobs[job].due
        return 0 if due is None else max(0, self.completions[job] - due)

    def late_jobs(self) -> list[int]:
        """The greatest weighted tardiness first."""
        late = [job for job in range(len(self.shop.jobs)) if self.tardiness(job)]
        return sorted(late, key=lambda job: -self.shop.jobs[job].weight * self.tardiness(job))

    def machine_uses(self) -> list[MachineUse]:
        shop, end = self.shop, max(self.shop.now, *self.completions)
        uses = [
            MachineUse(machine=m.id, processing=m.remaining, open=m.hours.open_between(shop.now, end))
            for m in shop.machines
        ]
        for turn in self.turns.values():
            machine = self.slots[turn.operation].machine
            uses[machine].processing += shop.operations[turn.operation].options[machine].duration
            uses[machine].setup += turn.setup
        for use in uses:
            use.utilization = round((use.processing + use.setup) / use.open, 4) if use.open else 0.0
        return uses

    def job(self, number: int) -> JobExplanation:
        job = self.shop.jobs[number]
        last = max(job.operations, key=lambda index: self.slots[index].end)
        return JobExplanation(
            job=job.id,
            completion=self.completions[number],
            due=job.due,
            tardiness=self.tardiness(number),
            earliest_completion=EmptyShop.of(self.shop).completions[number],
            chain=reversed([hold for hold in self._chain(number, last) if hold.end > hold.start]),
        )

    def _hold(self, cause: HoldCause.ValueType, index: int, start: int, end: int, words: str) -> Hold:
        shop, operation = self.shop, self.shop.operations[index]
        machine = shop.machines[self.slots[index].machine].id
        job = shop.jobs[operation.job].id
        return Hold(
            cause=cause, start=start, end=end, job=job, operation=operation.id, machine=machine, description=words
        )

    def _chain(self, job: int, last: int) -> Iterator[Hold]:
        """Backwards in time, without gaps, from a job's last operation to `now` or to work that has begun."""
        shop, queued = self.shop, False
        index: int | None = last
        while index is not None:
            slot, operation = self.slots[index], shop.operations[index]
            cause = HoldCause.HOLD_CAUSE_QUEUE if queued else HoldCause.HOLD_CAUSE_PREDECESSOR
            cause = HoldCause.HOLD_CAUSE_WORK if operation.job == job else cause
            verb = {HoldCause.HOLD_CAUSE_WORK: "works on", HoldCause.HOLD_CAUSE_QUEUE: "queues behind"}.get(
                cause, "needs"
            )
            words = f"{verb} {shop.label(index)} on {shop.machine_label(slot.machine)}"
            if operation.begun and operation.begun.resumes is not None:
                yield from self._with_pauses(cause, index, operation.begun.resumes, slot.end, words)
                index, queued = self._running[slot.machine, operation.begun.resumes], True
                continue
            yield from self._with_pauses(cause, index, slot.start, slot.end, words)
            if operation.begun:
                return
            waits, index, by_queue = self._wait(index)
            queued = queued or by_queue
            yield from waits

    def _with_pauses(self, cause: HoldCause.ValueType, index: int, start: int, end: int, words: str) -> Iterator[Hold]:
        machine, begun = self.slots[index].machine, self.shop.operations[index].begun
        windows = (
            [(start, end)] if begun and not begun.remaining else self.shop.machines[machine].hours.windows(start, end)
        )
        for opens, closes in [*reversed(windows), (start, start)]:
            yield self._hold(
                HoldCause.HOLD_CAUSE_CLOSED, index, closes, end, f"{self.shop.machine_label(machine)} is closed"
            )
            yield self._hold(cause, index, opens, closes, words)
            end = opens

    def _wait(self, index: int) -> tuple[list[Hold], int | None, bool]:
        """The links before an operation's start, the operation that they lead back to, and whether that is a queue."""
        shop, operation, (number, start, end) = self.shop, self.shop.operations[index], self.slots[index]
        machine, job, where = shop.machines[number], shop.jobs[operation.job], shop.machine_label(number)
        if operation.pin_start is not None:
            return (
                [self._hold(HoldCause.HOLD_CAUSE_PIN, index, shop.now, start, f"{shop.label(index)} is pinned")],
                None,
                False,
            )

        ready, behind = max(shop.now, operation.release), None
        withheld = shop.label(index) if operation.release > job.release else f"job {quoted(job.id)}"
        links = [self._hold(HoldCause.HOLD_CAUSE_RELEASE, index, shop.now, ready, f"{withheld} is not yet released")]
        for other in operation.predecessors:
            if (lag_end := self.slots[other].end + shop.operations[other].lag) >= ready:
                ready, behind = lag_end, other
                words = f"the lag after {shop.label(other)} passes"
                links = [self._hold(HoldCause.HOLD_CAUSE_LAG, other, self.slots[other].end, ready, words)]
        earliest, by_queue = ready, False
        if turn := self.turns.get(index):
            free = machine.free_from if turn.previous is None else self.slots[turn.previous].end
            if (set_up := machine.hours.finish(free, turn.setup)) > ready:
                ready, by_queue = set_up, True
                behind = self._running.get((number, free)) if turn.previous is None else turn.previous
                words = f"{where} is set up for family {quoted(operation.family)}"
                links = list(self._with_pauses(HoldCause.HOLD_CAUSE_SETUP, index, free, ready, words))
            earliest = machine.hours.earliest_start(ready, end - start if operation.uninterrupted else 1)
        too_short = machine.hours.open_between(ready, earliest) > 0
        closed = f"{where} has no window long enough for {shop.label(index)}" if too_short else f"{where} is closed"
        idle = f"the plan starts {shop.label(index)} later than it could"
        waits = [
            self._hold(HoldCause.HOLD_CAUSE_IDLE, index, earliest, start, idle),
            self._hold(HoldCause.HOLD_CAUSE_CLOSED, index, ready, earliest, closed),
        ]
        return [*waits, *links], behind, by_queue
