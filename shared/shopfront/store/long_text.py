"""Cuts overlong text in what lists show, so that one title cannot burst a page."""

from typing import TypeVar

from google.protobuf.message import Message

M = TypeVar("M", bound=Message)

LONGEST_TEXT = 1000


def cut(text: str, length: int = LONGEST_TEXT) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def with_text_cut(message: M) -> M:
    """The message itself if it is short, or else a copy in which each string has at most LONGEST_TEXT characters."""
    if message.ByteSize() <= LONGEST_TEXT:
        return message
    copy = type(message)()
    copy.CopyFrom(message)
    _cut_within(copy)
    # A message keeps the memory of the text that it has held.
    return type(message).FromString(copy.SerializeToString())


def _cut_within(message: Message) -> None:
    for field, value in message.ListFields():
        if field.type == field.TYPE_STRING and field.is_repeated:
            value[:] = map(cut, list(value))
        elif field.type == field.TYPE_STRING:
            setattr(message, field.name, cut(value))
        elif field.message_type and not field.message_type.GetOptions().map_entry:
            for inner in value if field.is_repeated else [value]:
                if inner.ByteSize() > LONGEST_TEXT:
                    _cut_within(inner)
