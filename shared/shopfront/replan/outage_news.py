"""Checks news of breakdowns, absences and returns, and writes it into the downtime of machines and resources."""

from collections import Counter, defaultdict

from shopfront import limits
from shopfront.errors import Faults, quoted, unknown
from shopfront.replan.progress_fields import downtime_key, downtime_span
from shopfront.shop.calendars import Span
from shopfront.shop.clock import Clock
from shopfront.shop.field_checks import FieldChecks
from shopfront.v1.instance_pb2 import Downtime, Instance, Machine, Resource
from shopfront.v1.news_pb2 import News, Outage, Repair


class OutageNews:
    """The same news twice changes nothing more."""

    def __init__(self, draft: Instance, clock: Clock, now: int, faults: Faults, notices: list[str]) -> None:
        self._clock = clock
        self._now = now
        self._faults = faults
        self._checks = FieldChecks(clock, faults)
        self._notices = notices
        self._machines = {machine.id: machine for machine in draft.machines}
        self._resources = {resource.id: resource for resource in draft.resources}
        self._told: Counter[tuple[str, tuple[int, int, int | None]]] = Counter()
        # What the news has added, by id.
        self.new_outages: dict[str, list[Span]] = defaultdict(list)
        self.new_absences: dict[str, list[Span]] = defaultdict(list)

    def apply(self, news: News) -> None:
        for number, repair in enumerate(news.repairs):
            self._end(repair, f"news.repairs[{number}]")
        for number, outage in enumerate(news.outages):
            self._add(outage, f"news.outages[{number}]")

    def _owner(self, told: Outage | Repair, path: str) -> Machine | Resource | None:
        """The machine or the resource that is named, or None with a fault."""
        if told.machine and told.resource:
            self._faults.add(f"{path}.resource", "name a machine or a resource, not both.")
            return None
        kind, name = ("resource", told.resource) if told.resource else ("machine", told.machine)
        known = self._resources if told.resource else self._machines
        if name in known:
            return known[name]
        if name in self._machines or name in self._resources:
            other = "machine" if told.resource else "resource"
            self._faults.add(f"{path}.{kind}", f'{quoted(name)} is a {other}. Name it under "{other}".')
        else:
            self._faults.add(f"{path}.{kind}", unknown(kind, name, known))
        return None

    def _end(self, repair: Repair, path: str) -> None:
        stated = self._checks.time(repair, "end", path, round_up=True)
        back = self._now if stated is None else stated
        owner = self._owner(repair, path)
        if owner is None:
            return
        spans = [downtime_span(period, self._clock) for period in owner.downtime]
        if not any(start <= back <= end for start, end in spans):
            name, when = quoted(owner.id), self._clock.show(back)
            problem = f"Resource {name} is not away" if repair.resource else f"Machine {name} is not down"
            self._notices.append(f"{problem} at {when}, so there is nothing to end.")
        for index, (start, end) in reversed(list(enumerate(spans))):
            if start == back < end:
                del owner.downtime[index]
            elif start < back < end:
                owner.downtime[index].end = back

    def _add(self, outage: Outage, path: str) -> None:
        place = f"{path}.downtime"
        start = self._checks.time(outage.downtime, "start", place, round_up=False)
        end = self._checks.time(outage.downtime, "end", place, round_up=True)
        start = self._now if start is None else start
        owner = self._owner(outage, path)
        if owner is None:
            return
        label = f"{'resource' if outage.resource else 'machine'} {quoted(owner.id)}"
        if end is None or end < start:
            cause = f"the outage of {label} needs an end after its start, {self._clock.show(start)}."
            self._faults.add(f"{place}.end", cause)
        elif not outage.downtime.HasField("amount"):
            self._add_period(owner, Downtime(start=start, end=end))
        elif outage.machine:
            self._faults.add(f"{place}.amount", f"{label} is down as a whole. Only a resource's outage has an amount.")
        elif self._checks.amount(outage.downtime.amount, place, "amount", label, limits.MAX_QUANTITY):
            self._add_period(owner, Downtime(start=start, end=end, amount=outage.downtime.amount))

    def _add_period(self, owner: Machine | Resource, period: Downtime) -> None:
        """Add downtime that is not known yet. Two of a pool may be away at the same time, if one news tells of both."""
        key = downtime_key(period, self._clock)
        times_told = 1
        if period.HasField("amount"):
            self._told[owner.id, key] += 1
            times_told = self._told[owner.id, key]
        if times_told > sum(downtime_key(known, self._clock) == key for known in owner.downtime):
            owner.downtime.append(period)
            new = self.new_absences if isinstance(owner, Resource) else self.new_outages
            new[owner.id].append((period.start, period.end))
        elif period.HasField("amount"):
            self._notices.append(f"That absence of resource {quoted(owner.id)} is known already, and counts once.")
