"""The stream of numbers in a benchmark file, whatever its spacing, line ends and comments."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from shopfront import limits
from shopfront.errors import InvalidInputError, invalid, quoted

_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n|$)")
_COMMENT = re.compile(r"#|//|%|;")
_WORD = re.compile(r"\S+")
# Titles, and the banners of the OR-Library, hold a word or are a row of signs.
_TITLE = re.compile(r"[^\W\d]|^[\s+*=-]+$")


class Word(NamedTuple):
    text: str
    line: int


class LayoutError(InvalidInputError):
    """The numbers do not fit the layout being tried. `reached` says how many did."""

    reached = 0


class NumberStream:
    """Hands out a file's numbers one by one. `line` is that of the last one, and is where faults are placed."""

    def __init__(self, text: str) -> None:
        self._words = _words(text)
        self._next = next(self._words, None)
        self._taken = 0
        self.line = self._next.line if self._next else 1

    def rest_of_line(self, most: int) -> list[str]:
        """Take up to `most` more words from the line of the last number."""
        words: list[str] = []
        while self._next and self._next.line == self.line and len(words) < most:
            words.append(self._next.text)
            self._next = next(self._words, None)
        return words

    def at_line_end(self) -> bool:
        return self._next is None or self._next.line != self.line

    def take(self, what: str, lowest: int = 0, highest: int = limits.MAX_TIME) -> int:
        """The next number. Raises LayoutError, naming it as `what`, unless it is whole and within the range."""
        if self._next is None:
            raise self.layout_error(f"the file is truncated: it ends before {what}.")
        text, self.line = self._next
        if not re.fullmatch(r"[+-]?[0-9]{1,18}(\.0*)?", text):
            raise self.layout_error(f"{what} must be a whole number, not {quoted(text)}.")
        number = int(text.partition(".")[0])
        if not lowest <= number <= highest:
            problem = "negative" if number < 0 else f"not between {lowest} and {highest:,}"
            raise self.layout_error(f"{what} is {number}, which is {problem}.")
        self._next = next(self._words, None)
        self._taken += 1
        return number

    def take_count(self, what: str, limit: int) -> int:
        """The next number, as a count of `what`. One of 0 or past the limit is refused under any layout."""
        count = self.take(f"the number of {what}")
        if count == 0:
            raise invalid(f"line {self.line}", f"the shop is empty: it has no {what}.")
        limits.refuse_above(limit, count, what, f"line {self.line}")
        return count

    def expect_end(self, after: str) -> None:
        """Raise LayoutError if any numbers are left."""
        if self._next and not _TITLE.search(self._next.text):
            self.line = self._next.line
            raise self.layout_error(f"there are more numbers after {after}, starting with {quoted(self._next.text)}.")
        for word in self._words:
            if word.text.isdigit():
                self.line = word.line
                raise self.layout_error(f"there is more after {after}. Give each instance a file of its own.")

    def layout_error(self, cause: str) -> LayoutError:
        """The error for numbers that do not fit the layout, at the current line."""
        error = LayoutError(invalid(f"line {self.line}", cause).faults)
        error.reached = self._taken
        return error


def _words(text: str) -> Iterator[Word]:
    """The words of a file, without its comments and its title lines."""
    in_title = True
    for number, match in enumerate(_LINE.finditer(text), start=1):
        line = _COMMENT.split(match[0], maxsplit=1)[0]
        in_title = in_title and (not line.strip() or bool(_TITLE.search(line[:200])))
        if not in_title:
            yield from (Word(word[0], number) for word in _WORD.finditer(line))
