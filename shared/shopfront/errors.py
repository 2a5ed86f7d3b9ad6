"""The errors that Shopfront raises on purpose, in process and through the client alike."""

import json
from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import NamedTuple

# Input with more faults than this is wrong throughout, and a longer list would help nobody.
MAX_FAULTS = 1000
# A user's text is cut to this many characters, so that a message stays about a line long.
_MAX_QUOTED = 80
# Among more names than this, looking for a similar one would slow down every fault.
_MAX_COMPARED = 2000
# How alike two names must be for one to be suggested, in percent.
_LEAST_SIMILARITY = 70


class ShopfrontError(Exception):
    """The base of every expected error."""


class Fault(NamedTuple):
    """One thing wrong with the input: a field path or a place in a file, and the cause."""

    place: str
    cause: str

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause


class InvalidInputError(ShopfrontError):
    """The input is wrong. `faults` lists every cause that was found."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))

    def within(self, prefix: str, separator: str = ".") -> "InvalidInputError":
        """The same faults, placed inside a field of a request or inside a file."""
        return InvalidInputError(
            Fault(separator.join(filter(None, (prefix, place))), cause) for place, cause in self.faults
        )


class NotFoundError(ShopfrontError):
    """No stored resource has that name."""


class StateError(ShopfrontError):
    """The request is sound, but a resource is not in the state that it needs."""


class ConflictError(StateError):
    """The schedule has moved on since the caller read it, or since the draft was made."""


class UnavailableError(ShopfrontError):
    """A server cannot be reached. Trying again may work."""


class DeadlineError(ShopfrontError):
    """A call took longer than the client allows. The server has stopped it, and the same call would take as long."""


class AuthenticationError(ShopfrontError):
    """The server needs an API key, and got none that it knows."""


class QuotaError(ShopfrontError):
    """The queue is full, or the tenant's quota is used up. Try again after `retry_seconds`."""

    def __init__(self, message: str, retry_seconds: float = 5.0) -> None:
        super().__init__(message)
        self.retry_seconds = retry_seconds


def invalid(place: str, cause: str) -> InvalidInputError:
    """The error for a single fault."""
    return InvalidInputError([Fault(place, cause)])


class Faults:
    """Collects faults so that all are reported at once, and gives up on input that is wrong throughout."""

    def __init__(self) -> None:
        self._found: list[Fault] = []

    def add(self, place: str, cause: str) -> None:
        self._found.append(Fault(place, cause))
        if len(self._found) >= MAX_FAULTS:
            raise InvalidInputError([*self._found, Fault("", f"stopped looking after {MAX_FAULTS:,} faults")])

    def raise_any(self) -> None:
        """Raise InvalidInputError if any fault has been added."""
        if self._found:
            raise InvalidInputError(self._found)


def quoted(text: str) -> str:
    """A user's text for a message: in quotes, short, and with control characters made visible."""
    if len(text) <= _MAX_QUOTED and text.isprintable() and '"' not in text and "\\" not in text:
        return f'"{text}"'
    short = text if len(text) <= _MAX_QUOTED else text[:_MAX_QUOTED] + "…"
    return json.dumps(short, ensure_ascii=not short.isprintable())


def suggestion(word: str, known: Collection[str]) -> str:
    """A sentence that offers the nearest known name, or nothing."""
    if len(known) > _MAX_COMPARED:
        return ""
    # Only a refusal pays for the import.
    from rapidfuzz import fuzz, process

    names = tuple(known)
    close = process.extractOne(
        word[:_MAX_QUOTED].casefold(), _folded(names), scorer=fuzz.ratio, score_cutoff=_LEAST_SIMILARITY
    )
    return f" Did you mean {quoted(names[close[2]])}?" if close else ""


@lru_cache(maxsize=4)
def _folded(names: tuple[str, ...]) -> list[str]:
    """The names as they are compared. Many faults in a row ask about the same ones."""
    return [name[:_MAX_QUOTED].casefold() for name in names]


def unknown(kind: str, word: str, known: Collection[str]) -> str:
    """The cause for a reference to something that the instance does not define."""
    if not word:
        return f"no {kind} is named."
    return f"{kind} {quoted(word)} is not defined.{suggestion(word, known)}"


def not_one_of(kind: str, word: str, known: Collection[str]) -> str:
    """The cause for a word outside a short, fixed list."""
    return f"unknown {kind} {quoted(word)}.{suggestion(word, known)} Choose from: {', '.join(known)}."


def check_keywords(given: Iterable[str], known: Collection[str]) -> None:
    """Raise TypeError for an unknown name, on behalf of a function that takes its options as **keywords."""
    for name in given:
        if name not in known:
            raise TypeError(f"unexpected keyword argument {name!r}.{suggestion(name, known)}")
