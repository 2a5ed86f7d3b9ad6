"""The ids, numbers and times in the flags that give news."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction

from shopfront.errors import invalid, quoted, unknown
from shopfront.formats.durations import duration_parts
from shopfront.replan.news_ids import KnownIds
from shopfront.shop.clock import SECOND, Clock

_DECIMAL = re.compile(r"[0-9]{1,9}(\.[0-9]{1,9})?")


def known_id(kind: str, name: str, ids: Iterable[str], flag_name: str) -> str:
    """The id that a name stands for."""
    known = KnownIds(ids)
    if (found := known.match(name)) is None:
        raise invalid(flag_name, unknown(kind, name, known.ids))
    return found


def split_after_id(text: str, separator: str, ids: Iterable[str]) -> tuple[str, str]:
    """The two parts of ID or of ID, separator and more. An id may hold the separator itself, and so may the rest."""
    known = KnownIds(ids)
    if known.match(text) is None:
        for position in reversed([position for position, each in enumerate(text) if each == separator]):
            if known.match(text[:position].strip()) is not None:
                return text[:position].strip(), text[position + 1 :].strip()
        if separator in text:
            name, _, rest = text.rpartition(separator)
            return name.strip(), rest.strip()
    return text, ""


def number(text: str, what: str, flag_name: str) -> float:
    """A number that is not negative. `what` names it with its article."""
    if not _DECIMAL.fullmatch(text):
        raise invalid(flag_name, f"{quoted(text)} is not {what} such as 5 or 0.5.")
    return float(text)


def day_of(clock: Clock, text: str) -> date | None:
    """The date that a text is, if it has no time of day."""
    if clock.has_origin and re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", text):
        with suppress(ValueError):
            return date.fromisoformat(text)
    return None


def time_or_length(clock: Clock, text: str, since: int, flag_name: str) -> int:
    """From a time, or from a length such as "4h" that counts from `since`."""
    if clock.has_origin and (seconds := seconds_in(text)) is not None:
        return since + math.ceil(seconds * SECOND / clock.unit)
    return time_in_units(clock, text, flag_name)


def seconds_in(text: str) -> Fraction | None:
    """The seconds of a length such as "4h", or None if the text is none."""
    parts = duration_parts(text)
    if parts and all(size and _DECIMAL.fullmatch(amount) for amount, size in parts):
        return sum((Fraction(amount) * size for amount, size in parts), Fraction())
    return None


def time_in_units(clock: Clock, text: str, flag_name: str, *, round_up: bool = True) -> int:
    """From a whole number of units, or a date and time that is local unless it has an offset."""
    if re.fullmatch(r"-?[0-9]{1,12}", text):
        units = int(text)
    elif not clock.has_origin:
        raise invalid(flag_name, f"{quoted(text)} is not a whole number, and the instance has no clock for dates.")
    else:
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            raise invalid(
                flag_name, f"{quoted(text)} is neither a number of units nor a time such as 2027-03-22T14:30."
            ) from None
        if len(text) <= len("2027-03-22"):
            raise invalid(
                flag_name, f"{quoted(text)} may be the start or the end of that day. Add a time, as in {text}T06:00."
            )
        since_1970 = moment.replace(tzinfo=moment.tzinfo or clock.zone) - datetime.fromtimestamp(0, UTC)
        nanoseconds = since_1970 // timedelta(microseconds=1) * 1000
        units = clock.round_up(nanoseconds) if round_up else clock.round_down(nanoseconds)
    if not clock.first <= units <= clock.last:
        raise invalid(flag_name, f"{quoted(text)} is past the limit of the horizon.")
    return units
