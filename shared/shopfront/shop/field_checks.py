"""The checks of single fields that the builders of a shop share."""

import math
from collections.abc import Iterable
from typing import Protocol

from google.protobuf.message import Message

from shopfront import limits
from shopfront.errors import Faults, quoted, unknown
from shopfront.shop.calendars import Span
from shopfront.shop.clock import Clock
from shopfront.v1.instance_pb2 import Downtime


class _HasId(Protocol):
    @property
    def id(self) -> str: ...


class FieldChecks:
    """Adds a fault for each field that is wrong.

    `path` is the field path under which a fault is placed, and `owner` names the thing in the user's ids.
    """

    def __init__(self, clock: Clock, faults: Faults) -> None:
        self.clock = clock
        self.faults = faults

    def index_ids(self, items: Iterable[_HasId], path: str, kind: str, owner: str = "") -> dict[str, int]:
        """Each item's index by its id. Adds a fault for an id that is missing or repeated."""
        indices: dict[str, int] = {}
        for index, item in enumerate(items):
            if not item.id:
                self.faults.add(f"{path}[{index}].id", f"{owner}the {kind} has no id.")
            elif (first := indices.setdefault(item.id, index)) != index:
                cause = f"{owner}duplicate {kind} id {quoted(item.id)}; {path}[{first}] has it too."
                self.faults.add(f"{path}[{index}].id", cause)
        return indices

    def index_of(self, kind: str, name: str, indices: dict[str, int], place: str, owner: str) -> int | None:
        """The index of something that is named, or None with a fault."""
        if name not in indices:
            self.faults.add(place, f"{owner}: {unknown(kind, name, indices)}")
        return indices.get(name)

    def time(self, message: Message, field: str, path: str, *, round_up: bool) -> int | None:
        return self.clock.read_checked(message, field, path, self.faults, round_up=round_up)

    def downtime(self, periods: Iterable[Downtime], path: str, owner: str) -> list[Span]:
        return [
            self.clock.read_period(
                period, f"{path}.downtime[{index}]", f"{owner}: downtime", self.faults, is_open=False
            )
            for index, period in enumerate(periods)
        ]

    def amount(self, value: float, path: str, field: str, owner: str, limit: float = limits.MAX_AMOUNT) -> bool:
        """Whether a value lies between 0 and the limit. Adds a fault if not."""
        if 0 <= value <= limit:
            return True
        if value < 0:
            problem = "negative"
        elif math.isnan(value):
            problem = "not a number"
        else:
            problem = f"past the limit of {limit:,.0f}"
        self.faults.add(f"{path}.{field}", f"{owner}: {field.replace('_', ' ')} {value} is {problem}.")
        return False
