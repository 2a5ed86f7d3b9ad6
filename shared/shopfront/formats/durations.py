"""Durations that name their units, such as "4h" or "1 day 30 min", in a cell or in a flag."""

import re

from shopfront.formats.vocabulary.lexicon import plain, unit_seconds

AMOUNT = r"([0-9]+(?:[.,][0-9]+)?)"
_PART = re.compile(rf"{AMOUNT} ?([^\W\d_]+)\.? ?")
# No duration is longer, and the pattern need not be tried on more.
_MOST_CHARACTERS = 80


def duration_parts(text: str) -> list[tuple[str, int]]:
    """Each amount with the seconds in its unit, or an empty list if the text is no such duration.

    The amounts stay text, since only the caller knows its decimal mark.
    """
    if len(text) > _MOST_CHARACTERS:
        return []
    # The French write "1h30".
    text = re.sub(r"(?<=[0-9])( ?h ?[0-5][0-9])$", r"\1min", plain(text))
    parts = _PART.findall(text)
    if _PART.sub("", text) or not all(unit in unit_seconds() for _, unit in parts):
        return []
    return [(amount, unit_seconds()[unit]) for amount, unit in parts]
