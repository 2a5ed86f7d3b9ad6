"""Judges whether a machine, a resource or a material limits a plan most."""

from collections import Counter
from collections.abc import Iterable, Sequence

from shopfront.explanation.holds import resource_kind
from shopfront.shop.model import Shop
from shopfront.v1.explanation_pb2 import Bottleneck, BottleneckKind, Hold, HoldCause, MachineUse, ResourceUse

_WAITS_FOR_CAPACITY = (
    HoldCause.HOLD_CAUSE_QUEUE,
    HoldCause.HOLD_CAUSE_SETUP,
    HoldCause.HOLD_CAUSE_RESOURCE,
    HoldCause.HOLD_CAUSE_SHIFT,
    HoldCause.HOLD_CAUSE_WORK_CENTRE,
)


def kind_name(bottleneck: Bottleneck) -> str:
    """A bottleneck's kind in lower-case words, such as "work centre"."""
    return BottleneckKind.Name(bottleneck.kind).removeprefix("BOTTLENECK_KIND_").lower().replace("_", " ")


def overall_bottleneck(
    shop: Shop, holds: Iterable[Hold], machines: Sequence[MachineUse], resources: Sequence[ResourceUse]
) -> Bottleneck | None:
    """The bottleneck, given the holds of the jobs that matter most. None if there is no work left."""
    for_materials: Counter[str] = Counter()
    for_capacity = 0
    awaited = set()
    for hold in holds:
        # In working time, or a delivery after a weekend would outweigh two days of queueing.
        hours = shop.machines[shop.machine_index[hold.machine]].hours
        time = hours.open_between(max(shop.now, hold.start), max(shop.now, hold.end))
        if hold.material:
            for_materials[hold.material] += time
        elif hold.cause in _WAITS_FOR_CAPACITY:
            for_capacity += time
            awaited.add(hold.resource)

    if for_materials.total() > for_capacity:
        material, time = for_materials.most_common(1)[0]
        share = time / (for_materials.total() + for_capacity)
        evidence = f"it causes {share:.0%} of the waiting of the most critical orders"
        return Bottleneck(kind=BottleneckKind.BOTTLENECK_KIND_MATERIAL, id=material, evidence=evidence)

    machine = max(machines, key=lambda use: use.utilization)
    resource = max((use for use in resources if use.resource in awaited), key=lambda use: use.utilization, default=None)
    if resource and resource.utilization > machine.utilization:
        kind = resource_kind(shop.resources[shop.resource_index[resource.resource]])
        evidence = f"busy {resource.utilization:.0%} of the time that is available"
        return Bottleneck(
            kind=BottleneckKind.Value(f"BOTTLENECK_KIND_{kind.upper()}"), id=resource.resource, evidence=evidence
        )
    if not machine.utilization:
        return None
    if machine.capacity > 1:
        evidence = f"its {machine.capacity:,} places are busy {machine.utilization:.0%} of its open time"
        return Bottleneck(kind=BottleneckKind.BOTTLENECK_KIND_WORK_CENTRE, id=machine.machine, evidence=evidence)
    evidence = f"busy {machine.utilization:.0%} of its open time"
    return Bottleneck(kind=BottleneckKind.BOTTLENECK_KIND_MACHINE, id=machine.machine, evidence=evidence)
