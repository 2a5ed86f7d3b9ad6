"""Tells a list of machines, such as "[1 2]", "M1/M2" or "M1 or M2", from the name of one."""

import re
from collections import Counter
from collections.abc import Callable, Collection

from shopfront.errors import quoted
from shopfront.formats.tables.id_registry import folded
from shopfront.formats.tables.layouts.matrix import is_machine_like
from shopfront.formats.tables.notices import Notices
from shopfront.formats.tables.table import CellError
from shopfront.formats.vocabulary.lexicon import words_for

_SURE_SEPARATOR = re.compile(r"[,;|\n\u3001\uff0c\uff1b]| (?:and/)?or ", re.IGNORECASE)
_BRACKETS = re.compile(r"\[(.*)\]|\{(.*)\}|\((.*)\)", re.DOTALL)
_BOTH = re.compile(r"\s*[+&]\s*| and ", re.IGNORECASE)
_NUMBERED = re.compile(r"(\D*)[0-9]+[a-z]?")
# Two numbered names of one kind, as in "M1-M3" and "M1+M2".
_SIBLINGS = re.compile(r"([^\W\d]+) ?[0-9]+ ?[-+&\\] ?\1 ?[0-9]+")
_SLASHED_NUMBERS = re.compile(r"[0-9]{1,18}( ?/ ?[0-9]{1,18})+")
_SPACES = r"\s+"
# The Dutch and the Spanish for "or" also occur in English names, as in "End of line" and "Line O ring".
_DOUBTFUL_OR = re.compile(r" of? ", re.IGNORECASE)


class MachineLists:
    """Splits the cells of one import. A name that the Machines table has is never split."""

    def __init__(self, is_listed: Callable[[str], bool] | None, cells: Collection[str], notices: Notices) -> None:
        """`is_listed` knows the names of the Machines table. Without one, the `cells` show which names stand alone."""
        self._is_listed = is_listed
        self._notices = notices
        self._alone = {folded(part) for text in cells for part in _SURE_SEPARATOR.split(_unbracketed(text))}
        self._has_paths = _are_paths(cells)
        words = (f" {word} " if word.isascii() else word for word in words_for("or"))
        # These may be part of a name, as in "I/O test".
        self._doubtful = [re.compile(pattern, re.IGNORECASE) for pattern in ("/", "|".join(words), _SPACES)]
        self._or = re.compile(f" (?:and/)?or |{self._doubtful[1].pattern}", re.IGNORECASE)
        # In how many different cells each name occurs.
        self._mentions = Counter(
            name
            for text in set(map(folded, cells))
            for name in {
                folded(part) for each in _SURE_SEPARATOR.split(_unbracketed(text)) for part in self._or.split(each)
            }
        )
        self._has_codes = any(map(_is_code, cells))

    def split(self, text: str) -> list[str]:
        """The names in a cell. Raises CellError if it asks for several machines at once."""
        if self._is_listed and self._is_listed(text):
            return [text]
        inner = _unbracketed(text.removeprefix("either ") if " or " in text else text)
        parts = [part.strip().strip("'\"") if inner != text else part.strip() for part in _SURE_SEPARATOR.split(inner)]
        names = [name for part in parts if part for name in self._split_part(part)]
        if len(names) > 1 and not self._is_listed and self._is_phrase(text, names):
            self._notices.add(f"Took {quoted(text)} for one machine. For a choice among several, use commas.")
            return [text]
        # "(Outside)" is a name.
        return [text] if len(names) == 1 and text.startswith("(") else names

    def _is_phrase(self, text: str, names: list[str]) -> bool:
        """Whether only an "or" parts the names, and nothing shows them to be machines, as in "Pick or pack"."""
        if names != [part.strip() for part in self._or.split(text)]:
            return False
        occurs_elsewhere = any(self._mentions[folded(name)] > 1 for name in names)
        are_machines = all(is_machine_like(name) or len(name) == 1 or re.search(r"[0-9]", name) for name in names)
        return not occurs_elsewhere and not are_machines

    def _split_part(self, text: str) -> list[str]:
        if self._is_listed and self._is_listed(text):
            return [text]
        for separator in self._doubtful:
            parts = [part.strip() for part in separator.split(text) if part.strip()]
            if len(parts) > 1 and self._is_list(text, parts := self._with_stems(parts), separator.pattern):
                return parts
        if len(both := _BOTH.split(text)) > 1 and all(map(self._is_known, both)):
            raise CellError(
                f"{quoted(text)} asks for several machines at once, and an operation has only one. Make the others "
                "tools, or if this is one machine's name, list it on a Machines sheet."
            )
        if not self._is_listed and ("/" in text or _SIBLINGS.fullmatch(text)):
            self._notices.add(f"Took {quoted(text)} for one machine. For a choice among several, use commas.")
        return [text]

    def _is_known(self, name: str) -> bool:
        return self._is_listed(name) if self._is_listed else folded(name) in self._alone

    def _with_stems(self, parts: list[str]) -> list[str]:
        """The names in "Lathe 1/2", if the shop has such machines."""
        stem = parts[0].rstrip("0123456789")
        names = [parts[0], *(stem + part for part in parts[1:])]
        return names if stem != parts[0] and all(map(self._is_known, names)) else parts

    def _is_list(self, text: str, parts: list[str], separator: str) -> bool:
        if separator == "/" and self._has_paths:
            return False
        if self._has_codes and _SLASHED_NUMBERS.fullmatch(text):
            return all(map(self._is_known, parts))
        stems = set(map(_stem, parts))
        if all(map(self._is_known, parts)) or (len(stems) == 1 and None not in stems):
            return True
        if separator == "/":
            if not self._is_listed and "" in stems and parts[-1].isdecimal():
                return False  # "Drill 1/2"
            return bool(self._is_listed) or None not in stems or any(map(self._is_known, parts))
        return separator != _SPACES and not _DOUBTFUL_OR.search(text)


def _stem(name: str) -> str | None:
    match = _NUMBERED.fullmatch(folded(name))
    return match[1] if match else None


def _is_code(text: str) -> bool:
    """Whether numbers with slashes are one code, as "100/1" and "2/2" are, and "1/2" and "9/10" are not."""
    if not _SLASHED_NUMBERS.fullmatch(text):
        return False
    parts = [part.strip() for part in text.split("/")]
    widths = [len(part) for part in parts]
    return len(set(parts)) < len(parts) or widths != sorted(widths) or widths[-1] - widths[0] > 1


def _are_paths(cells: Collection[str]) -> bool:
    """Whether all cells name a place and a machine in it, as "Line 1/Cell 2" and "Line 2/Cell 1" do."""
    names = [text for text in cells if text]
    forms = {tuple(map(_stem, text.split("/"))) for text in names}
    return len(names) > 1 and len(forms) == 1 and len(set(*forms)) > 1


def _unbracketed(text: str) -> str:
    match = _BRACKETS.fullmatch(text)
    inner = "".join(filter(None, match.groups())).strip() if match else text
    return text if re.search(r"[\[\](){}]", inner) or not inner else inner
