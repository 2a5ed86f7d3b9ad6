"""Validates and indexes an instance's resources and materials, and what its work needs of them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence

from shopfront import limits
from shopfront.errors import quoted
from shopfront.shop.calendars import FOREVER, Span
from shopfront.shop.field_checks import FieldChecks
from shopfront.shop.model import ShopOperation
from shopfront.shop.open_hours import OpenHours
from shopfront.shop.resources import (
    ONE,
    Level,
    MaterialQuantity,
    Need,
    Receipt,
    ShopMaterial,
    ShopResource,
    Supply,
    Use,
    fits,
    thousandths,
    uses_of,
)
from shopfront.v1 import instance_pb2 as pb

HoursOf = Callable[[str, list[Span], str, str], OpenHours]
"""The open time of a calendar less downtime, given the path and the owner for a calendar that is not defined."""


class ResourceBuilder:
    """In its methods, `path` and `owner` are those of `FieldChecks`."""

    def __init__(self, instance: pb.Instance, checks: FieldChecks) -> None:
        self._instance = instance
        self._checks = checks
        self._faults = checks.faults
        self._resource_index = checks.index_ids(instance.resources, "resources", "resource")
        self._material_index = checks.index_ids(instance.materials, "materials", "material")
        skilled: dict[str, list[int]] = defaultdict(list)
        for index, resource in enumerate(instance.resources):
            for skill in dict.fromkeys(resource.skills):
                skilled[skill].append(index)
        self._skilled = {skill: tuple(indices) for skill, indices in skilled.items()}

    def resources(self, hours_of: HoursOf) -> list[ShopResource]:
        listed = enumerate(self._instance.resources)
        return [self._resource(resource, f"resources[{index}]", hours_of) for index, resource in listed]

    def _resource(self, resource: pb.Resource, path: str, hours_of: HoursOf) -> ShopResource:
        owner = f"resource {quoted(resource.id)}"
        if resource.crews and (resource.HasField("capacity") or resource.calendar):
            self._faults.add(f"{path}.crews", f"{owner} has crews, so its capacity and calendar belong to those.")
        if "" in resource.skills:
            self._faults.add(f"{path}.skills[{list(resource.skills).index('')}]", f"{owner}: the skill has no name.")
        closed, absences = [], []
        for index, span in enumerate(self._checks.downtime(resource.downtime, path, owner)):
            period = resource.downtime[index]
            if period.HasField("amount"):
                amount = self._quantity(period.amount, f"{path}.downtime[{index}]", "amount", owner)
                absences.append(Level(*span, amount))
            else:
                closed.append(span)
        parts: dict[str, pb.Crew | pb.Resource] = {f"{path}.crews[{n}]": crew for n, crew in enumerate(resource.crews)}
        parts = parts or {path: resource}
        crews = [
            (
                hours_of(part.calendar, closed, place, owner),
                self._quantity(part.capacity, place, "capacity", owner) if part.HasField("capacity") else ONE,
            )
            for place, part in parts.items()
        ]
        calendars = tuple(part.calendar for part in parts.values())
        return ShopResource(resource.id, Supply(crews, absences), resource.tool, tuple(resource.skills), calendars)

    def materials(self) -> list[ShopMaterial]:
        materials = []
        for index, material in enumerate(self._instance.materials):
            path, owner = f"materials[{index}]", f"material {quoted(material.id)}"
            receipts = []
            for number, receipt in enumerate(material.receipts):
                place = f"{path}.receipts[{number}]"
                arrival = self._checks.time(receipt, "arrival", place, round_up=True) or 0
                receipts.append(Receipt(arrival, self._quantity(receipt.quantity, place, "quantity", owner)))
            stock = self._quantity(material.stock, path, "stock", owner, limits.MAX_AMOUNT)
            materials.append(ShopMaterial(material.id, stock, sorted(receipts)))
        return materials

    def _quantity(self, value: float, path: str, field: str, owner: str, limit: float = limits.MAX_QUANTITY) -> int:
        return thousandths(value) if self._checks.amount(value, path, field, owner, limit) else 0

    def needs(self, needs: Sequence[pb.Need], path: str, owner: str, beside: int = 0) -> tuple[Need, ...]:
        """`beside` is the number of needs that come before these."""
        if needs and beside + len(needs) > limits.MAX_NEEDS:
            cause = f"{owner}: {beside + len(needs):,} needs are more than the limit of {limits.MAX_NEEDS}."
            self._faults.add(f"{path}.needs", cause)
            return ()
        return tuple(self._need(need, f"{path}.needs[{index}]", owner) for index, need in enumerate(needs))

    def _need(self, need: pb.Need, path: str, owner: str) -> Need:
        amount = self._quantity(need.amount, path, "amount", owner) if need.HasField("amount") else ONE
        first = need.for_first if need.HasField("for_first") else FOREVER
        if first < 1:
            self._faults.add(f"{path}.for_first", f"{owner}: for first {first} is less than 1 unit.")
        if need.skill:
            # A skill that nobody has is no mistake in the input: it is an obstacle, unless there is another option.
            return Need(self._skilled.get(need.skill, ()), amount, first, need.skill)
        if not need.resource:
            self._faults.add(path, f"{owner}: a need names a resource or a skill.")
            return Need((), amount, first)
        resource = self._checks.index_of("resource", need.resource, self._resource_index, f"{path}.resource", owner)
        return Need(() if resource is None else (resource,), amount, first)

    def quantities(self, items: Iterable[pb.MaterialQuantity], path: str, owner: str) -> tuple[MaterialQuantity, ...]:
        """Each material once, with the sum of its quantities."""
        sums: Counter[int] = Counter()
        for index, item in enumerate(items):
            place = f"{path}[{index}]"
            quantity = self._quantity(item.quantity, place, "quantity", owner)
            material = self._checks.index_of(
                "material", item.material, self._material_index, f"{place}.material", owner
            )
            if material is not None and quantity:
                sums[material] += quantity
        return tuple(map(MaterialQuantity._make, sums.items()))

    def known(self, names: Iterable[str]) -> tuple[int, ...]:
        """The indices of the resources, or none unless all are defined."""
        indices = tuple(self._resource_index.get(name, -1) for name in names)
        return () if -1 in indices else indices

    def begun_staff(
        self, operation: ShopOperation, own_needs: tuple[Need, ...], progress: pb.Progress, path: str, owner: str
    ) -> tuple[tuple[int, ...], tuple[Use, ...]]:
        """The resources of begun work, and what it still holds of them."""
        assert operation.begun is not None
        machine = operation.begun.machine
        choices = [option.needs for option in operation.staffed_options if option.machine == machine] or [own_needs]
        for index, name in enumerate(progress.resources):
            self._checks.index_of("resource", name, self._resource_index, f"{path}.resources[{index}]", owner)
        resources = self.known(progress.resources)
        if not resources:
            needs = tuple(need for need in choices[0] if need.candidates and not need.skill)
            resources = tuple(need.candidates[0] for need in needs)
        else:
            # Progress is a fact, so somebody who lacks the skill may be doing the work.
            fitting = [needs for needs in choices if fits(needs, resources)]
            fitting += [needs for needs in choices if len(needs) == len(resources)]
            if not fitting and progress.remaining:
                counts = f"{len(resources)} resources are reported, but the work has {len(choices[0])} needs"
                self._faults.add(f"{path}.resources", f"{owner}: {counts}. Name one for each, in order.")
            needs = fitting[0] if fitting else ()
        if not progress.remaining or not needs:
            return resources, ()
        return resources, tuple(use for use in uses_of(needs, resources) if use.first == FOREVER)
