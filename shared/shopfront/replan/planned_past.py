"""What the earlier plan knew of the work that had begun by then, and a replay need not work out again."""

from collections.abc import Iterable, Mapping
from itertools import chain, compress

from shopfront.replan.checksums import are_stored, begun_work_checksums
from shopfront.replan.earlier_plan import EarlierPlan
from shopfront.replan.evidence import LoadedWork, NewsFindings, PlannedWork
from shopfront.replan.progress_fields import downtime_span
from shopfront.shop.calendars import Span
from shopfront.shop.model import Shop
from shopfront.shop.work import joint_hours
from shopfront.v1.instance_pb2 import Instance


class PlannedPast:
    """The work that had begun when the earlier plan was made, and has the duration that it had."""

    def __init__(
        self, draft: Instance, shop: Shop, earlier: EarlierPlan, work: Mapping[int, PlannedWork], findings: NewsFindings
    ) -> None:
        self._shop = shop
        self._earlier = earlier
        self._findings = findings
        begun = [i for i, each in work.items() if each.start <= earlier.now and i < len(shop.operations)]
        checksums = begun_work_checksums(shop, begun, [work[index].machine for index in begun])
        self._work = {index: work[index] for index in compress(begun, are_stored(checksums, earlier.basis.checksums))}
        self._downtime = [[downtime_span(period, shop.clock) for period in each.downtime] for each in draft.machines]
        self._absences = [[downtime_span(period, shop.clock) for period in each.downtime] for each in draft.resources]

    def settled(self) -> set[int]:
        """What was over, and cannot have been held up by any downtime that the plan did not know."""
        return {index for index, work in self._work.items() if work.end <= self._earlier.now and self._stands(work)}

    def _stands(self, work: PlannedWork) -> bool:
        duration, _, uses = work.assignment
        lasting = work.assignment.lasting_uses
        if lasting == uses:
            closed = chain(self._downtime[work.machine], *(self._absences[use.resource] for use in uses))
            return not _any_overlaps(closed, work.start, work.end)
        # A replan may have cut its loading short, so working it through again would not give the same end.
        hours = joint_hours(self._shop, work.machine, [use.resource for use in lasting])
        return hours.open_between(work.start, work.end) >= (duration or 0) and not self._has_news(work, work.end)

    def loaded(self) -> dict[int, LoadedWork]:
        """What was running without its needs `for_first`, unless the news changes how far it had got."""
        loaded, earlier = {}, self._earlier
        for index, work in self._work.items():
            operation = self._shop.operations[index]
            planned = earlier.operations.get((self._shop.jobs[operation.job].id, operation.id))
            if planned and planned.remaining and planned.start == work.start and not self._has_news(work, earlier.now):
                loaded[index] = LoadedWork(earlier.now, planned.remaining)
        return loaded

    def _has_news(self, work: PlannedWork, until: int) -> bool:
        """Whether the news tells of downtime that the work met before a time."""
        shop, findings = self._shop, self._findings
        absences = (findings.new_absences.get(shop.resources[use.resource].id, ()) for use in work.assignment.uses)
        closed = chain(findings.new_outages.get(shop.machines[work.machine].id, ()), *absences)
        return _any_overlaps(closed, work.start, until)


def _any_overlaps(spans: Iterable[Span], start: int, end: int) -> bool:
    return any(since < end and until > start for since, until in spans)
