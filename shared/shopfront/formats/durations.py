"""Durations that name their units, such as "4h" or "1 day 30 min", in a cell or in a flag."""

import re

from shopfront.formats.tables.headers import UNIT_SECONDS

AMOUNT = r"([0-9]+(?:[.,][0-9]+)?)"
_WITH_UNITS = re.compile(rf"({AMOUNT} ?({'|'.join(UNIT_SECONDS)})\.? ?)+")
# No duration is longer, and the pattern need not be tried on more.
_MOST_CHARACTERS = 80


def duration_parts(text: str) -> list[tuple[str, int]]:
    """Each amount with the seconds in its unit, or an empty list if the text is no such duration.

    The amounts stay text, since only the caller knows its decimal mark.
    """
    text = text.lower()
    if not _WITH_UNITS.fullmatch(text[:_MOST_CHARACTERS]):
        return []
    return [(amount, UNIT_SECONDS.get(unit, 0)) for amount, unit in re.findall(rf"{AMOUNT} ?([a-z]+)", text)]
