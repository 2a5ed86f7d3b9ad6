"""Reads a plan's operations field by field, without the Python object for each message that makes reading slow.

Protobuf does the transposing. On the wire, a list of messages is one message sent several times, and a parser that
expects only one merges them and joins their lists. So a plan that is parsed as a twin type, in which every message is
single and every scalar is a list, comes out as columns. A field that some rows lack is matched to its rows afterwards.
"""

from collections.abc import Callable, Iterable
from functools import cache
from itertools import compress
from operator import attrgetter, methodcaller
from typing import Any

import numpy as np
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

from shopfront.shop.columns import Integers, Mask, integers
from shopfront.v1.plan_pb2 import Plan


class MessageColumns:
    """The fields of `count` messages of one type. `rows` lists the messages, for what the twin cannot tell."""

    def __init__(self, twin: Any, count: int, rows: Callable[[], Iterable[Any]]) -> None:
        self.count = count
        self._twin = twin
        self._rows = rows

    def texts(self, field: str) -> list[str]:
        """A string field of every row."""
        texts = getattr(self._twin, field)[:]
        return texts if len(texts) == self.count else list(map(attrgetter(field), self._rows()))

    def optional_texts(self, field: str) -> tuple[Mask, list[str]]:
        """Which rows set an optional string field, and their values."""
        texts = getattr(self._twin, field)[:]
        return self._is_set(field, len(texts)), texts

    def text_lists(self, field: str) -> list[list[str]] | None:
        """A repeated string field of every row, or None if all are empty."""
        return [texts[:] for texts in map(attrgetter(field), self._rows())] if getattr(self._twin, field) else None

    def numbers(self, field: str) -> tuple[Mask, Integers]:
        """Which rows set an optional integer field, and their values."""
        values = integers(getattr(self._twin, field)[:])
        return self._is_set(field, len(values)), values

    def timestamps(self, field: str) -> tuple[Mask, Integers, Integers]:
        """Which rows set a Timestamp field, and their seconds and nanoseconds."""
        twin = getattr(self._twin, field)
        seconds = integers(twin.seconds[:])
        # A Timestamp leaves a zero out, so its seconds may be fewer than the rows that have it.
        is_set = self._is_set(field, max(1, len(seconds)) if self._twin.HasField(field) else 0)
        if len(seconds) == is_set.sum() and not twin.nanos:
            return is_set, seconds, np.zeros_like(seconds)
        stamps = list(map(attrgetter(field), compress(self._rows(), is_set)))
        return is_set, integers([stamp.seconds for stamp in stamps]), integers([stamp.nanos for stamp in stamps])

    def messages(self, field: str) -> tuple[list[int], "MessageColumns"]:
        """How many messages each row has in a repeated field, and the columns of all those."""
        counts = [0] * self.count
        if self._twin.HasField(field):
            counts = list(map(len, map(attrgetter(field), self._rows())))

        def rows() -> Iterable[Any]:
            return (item for row in compress(self._rows(), counts) for item in getattr(row, field))

        return counts, MessageColumns(getattr(self._twin, field), sum(counts), rows)

    def _is_set(self, field: str, at_least: int) -> Mask:
        """Which rows set a field, given that at least `at_least` of them do, and none if that is 0."""
        if at_least in (0, self.count):
            return np.full(self.count, bool(at_least))
        return np.fromiter(map(methodcaller("HasField", field), self._rows()), bool)


def operation_columns(plan: Plan) -> MessageColumns:
    """The columns of a plan's placed operations."""
    twin = _twin_class().FromString(plan.SerializeToString())
    return MessageColumns(twin.operations, len(plan.operations), lambda: plan.operations)


@cache
def _twin_class() -> Any:
    """The message class that parses a Plan's operations as columns."""
    file = descriptor_pb2.FileDescriptorProto(name="columns.proto", syntax="proto3")

    def add_twin(name: str, fields: Iterable[Any]) -> None:
        if any(message.name == name for message in file.message_type):
            return
        twin = file.message_type.add(name=name)
        for field in fields:
            copy = twin.field.add(name=field.name, number=field.number, type=field.type)
            if field.message_type:
                copy.type_name = field.message_type.name
                add_twin(field.message_type.name, field.message_type.fields)
            else:
                copy.label = descriptor_pb2.FieldDescriptorProto.LABEL_REPEATED

    add_twin("Plan", [Plan.DESCRIPTOR.fields_by_name["operations"]])
    pool = descriptor_pool.DescriptorPool()
    pool.Add(file)
    return message_factory.GetMessageClass(pool.FindMessageTypeByName("Plan"))
