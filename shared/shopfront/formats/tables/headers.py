"""What a header may mean, however it is abbreviated, decorated or translated."""

import re
from collections.abc import Iterator
from enum import IntEnum
from functools import cache, lru_cache
from typing import NamedTuple

from shopfront.formats.tables.schemas import DURATIONS, IDS, ORDER_DATES, TableSchema
from shopfront.formats.vocabulary.lexicon import entries, listed, plain, unit_seconds, words_for, words_of

# ERPNext and Odoo export an order with its steps, and mark the steps' columns.
_OF_STEPS = re.compile(
    r"\s*[(\uff08](?:work order |bom )?operations?[)\uff09]$"
    r"|^(?:work orders|workorder_ids|operations|operation_ids)\s*[/.]\s*",
    re.IGNORECASE,
)
_BRACKETED = re.compile(r"\s*[(\[\uff08]([^()\[\]]*)[)\]\uff09]\s*$")
_DATE_PATTERN = re.compile(r"[ymdjta]{2,4}([ ./-][ymdjta]{2,4}){2}.*", re.IGNORECASE)
_CLOCK_PATTERN = re.compile(r"\b(?:h+:mm(?::ss)?|mm:ss)\b", re.IGNORECASE)
_PER_BATCH = re.compile(r"(?:[\s_]+(?:per|pro|je)[\s_]+|\s*/\s*)(?:batch|lot|los)\b", re.IGNORECASE)


class Likeness(IntEnum):
    """How far a header is from the words that are known, nearest first."""

    EXACT = 0
    NUMBERED = 1  # "Machine No"
    NAMED = 2  # "Machine Name"
    QUALIFIED = 3  # "Eligible Machines"


class Weakness(NamedTuple):
    """Of two headers for one field, that with the lesser weakness holds it."""

    is_rare: bool  # not one of the schema's own headers as it stands
    tier: int
    likeness: Likeness = Likeness.EXACT


class Meaning(NamedTuple):
    weakness: Weakness
    field: str


class HeaderParts(NamedTuple):
    words: tuple[str, ...]  # without the unit, and without "per piece"
    unit: int | None  # in seconds
    is_unit_plain: bool  # it cannot be part of a name, as the letter in "Line H" can
    is_per_piece: bool


def is_of_steps(header: str) -> bool:
    """Whether an export of orders marks a column as belonging to their steps, as in "Time (Operations)"."""
    return bool(_OF_STEPS.search(header))


def shows_minutes_and_seconds(header: str) -> bool:
    """Whether a header says that 12:30 is twelve and a half minutes."""
    pattern = _CLOCK_PATTERN.search(header)
    return pattern is not None and pattern[0].lower() == "mm:ss"


@lru_cache(maxsize=2**12)
def header_parts(header: str) -> HeaderParts:
    """A header such as "Time (min/pc)" or "time_in_mins", taken apart."""
    header = _PER_BATCH.sub("", _OF_STEPS.sub("", header))
    words = _with_unit_last(words_of(header).split())
    unit = None
    is_unit_plain = is_per_piece = False
    while words:
        last, before = words[-1], "".join(words[-2:-1])
        is_per = before in words_for("per") or "/" in header or last in words_for("each")
        if not is_per_piece and last in words_for("piece") and is_per:
            is_per_piece = True
            del words[-2 if before in words_for("per") else -1 :]
        elif unit is None and last in unit_seconds():
            is_set_off = before in words_for("in") or bool(re.search(rf"[(\[/]\s*{last}\b", plain(header)))
            if last in words_for("qualifier") and not is_set_off and _is_english(words[:-1]):
                break  # "Std" is hours in German, and "standard" in English
            unit = unit_seconds()[last]
            is_unit_plain = is_set_off or len(last) > 1
            del words[-2 if before in words_for("in") else -1 :]
        else:
            break
    return HeaderParts(tuple(words), unit, is_unit_plain, is_per_piece)


def _with_unit_last(words: list[str]) -> list[str]:
    """The words of "Hours required" as those of "Required hours". Chinese joins a unit to the word before it."""
    units = unit_seconds()
    match words:
        case [*leading, unit, last] if len(unit) > 1 and unit in units and last not in units:
            is_qualified = last in words_for("qualifier") and unit not in words_for("qualifier")
            return [*leading, last, unit] if is_qualified else words
        case [*leading, last] if not last.isascii() and last not in units and last[-2:] in units:
            return [*leading, last[:-2], last[-2:]] if not last[-2:].isascii() else words
    return words


def _is_english(words: list[str]) -> bool:
    return bool({"time", "duration"} & set(words))


def _key(words: str) -> str:
    """The form in which headers are compared: without spaces, and without words such as "of" unless they come last."""
    *leading, last = words.split() or [""]
    return "".join(word for word in leading if word not in words_for("filler")) + last


@cache
def _index(schema: TableSchema) -> dict[str, list[Meaning]]:
    """The meanings of each known header, by its key."""
    index: dict[str, list[Meaning]] = {}
    for field, own in schema.headers.items():
        for is_rare, headers in [(False, own), *((True, entry) for _, entry in entries("headers", field))]:
            for tier, names in enumerate(headers.split("|")):
                for name in listed(names):
                    index.setdefault(_key(name), []).append(Meaning(Weakness(is_rare, tier), field))
    return index


def _without_affix(key: str, affixes: frozenset[str]) -> Iterator[str]:
    """What is left of a key without a word such as "No" at either end. German joins that on with an s or an n."""
    for affix in (affix.replace(" ", "") for affix in affixes):
        if key.endswith(affix):
            stem = key.removesuffix(affix)
            yield from (stem, stem.removesuffix("s"), stem.removesuffix("n"))
        if key.startswith(affix):
            yield key.removeprefix(affix)


def _simplified(header: str) -> Iterator[tuple[str, Likeness, tuple[str, ...] | None]]:
    """The keys that a header may stand for, each with the only fields for which it may, or None for any."""
    if (bare := _PER_BATCH.sub("", header)) != header:
        # Any other time for a batch may be needed several times for one order.
        yield from ((key, Likeness.QUALIFIED, ("fixed_time",)) for key, _, _ in _simplified(bare))
        return
    parts = header_parts(header)
    header = _OF_STEPS.sub("", header)
    whole = words_of(header).split()
    if "%" in header:
        yield _key(" ".join(["percent", *whole])), Likeness.EXACT, None
    if _CLOCK_PATTERN.search(header):
        yield _key(words_of(_CLOCK_PATTERN.sub("", header))), Likeness.QUALIFIED, DURATIONS
    for prefix in (word for word in words_for("qualifier") if not word.isascii() and header.startswith(word)):
        yield from ((key, Likeness.QUALIFIED, fields) for key, _, fields in _simplified(header.replace(prefix, "")))
    unqualified = [word for word in whole if word not in words_for("qualifier")]
    yield _key(" ".join(whole)), Likeness.EXACT, None
    if unqualified != whole:
        yield _key(" ".join(unqualified)), Likeness.QUALIFIED, None
    for words, least in ((whole, Likeness.EXACT), (unqualified, Likeness.QUALIFIED)):
        for kind, likeness in (("number", Likeness.NUMBERED), ("name", Likeness.NAMED)):
            for stem in _without_affix(_key(" ".join(words)), words_for(kind)):
                yield stem, max(least, likeness), IDS
    if parts.unit and not parts.is_per_piece:
        timed = " ".join(word for word in parts.words if word not in words_for("qualifier"))
        yield _key(" ".join(parts.words)), Likeness.EXACT, DURATIONS
        yield _key(timed), Likeness.QUALIFIED, (*DURATIONS, *ORDER_DATES)
        if parts.is_unit_plain and not header.lower().endswith("(s)"):
            yield _key(f"{timed} time"), Likeness.QUALIFIED, DURATIONS  # "Run hours"
    if (remark := _BRACKETED.search(header)) and not parts.unit:
        fields = ORDER_DATES if _DATE_PATTERN.fullmatch(remark[1]) else (*IDS, "quantity", "cost", "priority")
        yield _key(words_of(header[: remark.start()])), Likeness.QUALIFIED, fields
    if header.lower().endswith("(s)"):
        yield _key(words_of(header[:-3])), Likeness.QUALIFIED, IDS


def _is_time_per_piece(schema: TableSchema, header: str) -> bool:
    parts = header_parts(header)
    if not parts.is_per_piece or "time_per_piece" not in schema.headers:
        return False
    timed = " ".join(word for word in parts.words if word not in words_for("qualifier"))
    keys = [_key(timed), _key(f"{timed} time")] if parts.unit or timed else []
    return any(field in ("duration", "time_per_piece") for key in keys for _, field in _index(schema).get(key, ()))


@lru_cache(maxsize=2**15)
def meanings_of(schema: TableSchema, header: str) -> tuple[Meaning, ...]:
    """The fields that a header may name, the likeliest first."""
    found = []
    for key, likeness, fields in _simplified(header):
        for weakness, field in _index(schema).get(key, ()):
            if fields is None or field in fields:
                found.append(Meaning(Weakness(weakness.is_rare or bool(likeness), weakness.tier, likeness), field))
    if _is_time_per_piece(schema, header):
        found.append(Meaning(Weakness(is_rare=True, tier=0), "time_per_piece"))
    if is_of_steps(header):
        found = [meaning for meaning in found if meaning.field != "job"]
        if is_one_of("work_order", _OF_STEPS.sub("", header)):
            found.append(Meaning(Weakness(is_rare=True, tier=0), "operation"))
    return tuple(sorted(found, key=lambda meaning: meaning.weakness))


def is_one_of(kind: str, text: str) -> bool:
    """Whether a text is one of the vocabulary's words of a kind, such as "total"."""
    return words_of(text) in words_for(kind)


def has_word(kind: str, text: str) -> bool:
    """Whether a text holds a word of a kind. Chinese has no spaces, so any part of it counts."""
    words = words_of(text)
    return any(word in words.split() or (not word.isascii() and word in words) for word in words_for(kind))
