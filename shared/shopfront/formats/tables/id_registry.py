"""Matches the ways in which one id gets spelled across rows and sheets."""

import re
import unicodedata
from functools import lru_cache

from shopfront.errors import quoted, suggestion
from shopfront.formats.sheets.cells import Cell, text_of
from shopfront.formats.tables.notices import Notices
from shopfront.formats.tables.table import CellError


@lru_cache(maxsize=2**16)
def folded(name: str) -> str:
    """An id for matching: without case, spacing or a final full stop, and a whole number without zeros around it."""
    plain = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).removesuffix(".")
    whole = re.fullmatch(r"([0-9]+)(?:[.,]0{1,2})?", plain)
    return whole[1].lstrip("0") or "0" if whole else plain


class IdRegistry:
    """The ids of one kind, as they were first spelled."""

    def __init__(self, kind: str, notices: Notices) -> None:
        self._kind = kind
        self._notices = notices
        self.known: dict[str, None] = {}
        self._by_folded: dict[str, list[str]] = {}
        self.listed_on = ""  # the sheet that defines them, if there is one

    def define(self, cell: Cell) -> str:
        """Add the id in a cell, exactly as it is spelled, and return it."""
        if (name := text_of(cell)) not in self.known:
            self.known[name] = None
            self._by_folded.setdefault(folded(name), []).append(name)
        return name

    def find(self, name: str) -> str | None:
        """The known id that a name is, or else the only one that it resembles, with a notice. Otherwise None."""
        if name in self.known:
            return name
        if len(alike := self._by_folded.get(folded(name), [])) != 1:
            return None
        self._notices.add(f"Took {self._kind} {quoted(name)} for {quoted(alike[0])}.")
        return alike[0]

    def has(self, name: str) -> bool:
        """Whether `find` would find a name. It gives no notice."""
        return name in self.known or len(self._by_folded.get(folded(name), ())) == 1

    def refer(self, cell: Cell) -> str:
        """The known id that a cell names. Raises CellError if there is none."""
        if (found := self.find(name := text_of(cell))) is None:
            where = f"is not on {self.listed_on}" if self.listed_on else "is not defined"
            raise CellError(f"{self._kind} {quoted(name)} {where}.{suggestion(name, self.known)}")
        return found

    def use(self, cell: Cell) -> str:
        """As `refer` if a sheet lists the ids. Otherwise a new id defines itself, and 01 is not 1."""
        if self.listed_on:
            return self.refer(cell)
        name = text_of(cell)
        if name.isdigit() and all(map(str.isdigit, self._by_folded.get(folded(name), ()))):
            return self.define(name)
        return self.find(name) or self.define(name)
