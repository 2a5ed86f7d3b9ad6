"""The notices of one import: what it understood, assumed or ignored."""

from collections.abc import Sequence

# A file that calls for more has one habit throughout, which the first notices already show.
_MOST_NOTICES = 60
_MOST_NAMES = 5


class Notices:
    """Appends to the caller's list, without repeats and up to a limit."""

    def __init__(self, texts: list[str]) -> None:
        self._texts = texts

    def add(self, text: str) -> None:
        if len(self._texts) < _MOST_NOTICES and text not in self._texts:
            self._texts.append(text)

    def has_one_starting(self, words: str) -> bool:
        return any(text.startswith(words) for text in self._texts)


def abridged(names: Sequence[str]) -> str:
    """The first few of some names, and how many more there are."""
    more = f" and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(names[:_MOST_NAMES]) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
