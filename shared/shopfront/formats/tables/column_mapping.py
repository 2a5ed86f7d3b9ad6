"""The user's word on what columns hold. A key is a header, or as in "Orders!Qty" a header on one sheet."""

from collections.abc import Mapping, Sequence

from shopfront.formats.sheets.cells import Sheet, column_letters
from shopfront.formats.vocabulary.lexicon import words_of


def plain_keys(key: str) -> list[str]:
    """The forms in which a key is looked up. A "!" may also be part of a header."""
    title, mark, header = key.rpartition("!")
    return [words_of(key), *([f"{words_of(title)}!{words_of(header)}"] if mark else [])]


def on_sheet(mapped: Mapping[str, str], sheet: Sheet) -> Mapping[str, str]:
    """The field for the words of each header. What is said of this sheet wins over what is said of all."""
    prefix = f"{words_of(sheet.title)}!"
    own = {key.removeprefix(prefix): field for key, field in mapped.items() if key.startswith(prefix)}
    return {**mapped, **own} if own else mapped


def column_keys(headers: Sequence[str]) -> list[str]:
    """What names each column of a sheet: its header, or as in "column C" its letter if that is empty or repeated."""
    seen = {""}
    keys = []
    for column, header in enumerate(headers):
        keys.append(f"column {column_letters(column)}" if words_of(header) in seen else header)
        seen.add(words_of(header))
    return keys
