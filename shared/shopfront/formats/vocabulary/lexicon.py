"""Looks words up in all languages at once. A language is added by putting its TOML file beside this module."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.resources import files

# Letters that have no decomposition into a plain letter and an accent.
_PLAIN_LETTERS = str.maketrans({"\u0131": "i", "ø": "o", "ł": "l"})
_SPELLED_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_WORD_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[\u4e00-\u9fff])(?=[A-Za-z])")


def plain(text: str) -> str:
    """A text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text).casefold().translate(_PLAIN_LETTERS)
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter))


@lru_cache(maxsize=2**14)
def words_of(text: str) -> str:
    """Plain words, without punctuation, and split where camelCase joins them or Latin follows Chinese."""
    spaced = _WORD_JOINT.sub(" ", unicodedata.normalize("NFKC", text))
    return " ".join(re.findall(r"[^\W_]+", plain(spaced)))


@cache
def _languages() -> dict[str, dict[str, dict[str, str]]]:
    """The content of each language's file, by its code. English comes first."""
    sources = {file.name.removesuffix(".toml"): file for file in files(__package__).iterdir() if ".toml" in file.name}
    codes = sorted(sources, key=lambda code: (code != "en", code))
    return {code: tomllib.loads(sources[code].read_text(encoding="utf-8")) for code in codes}


def listed(text: str) -> list[str]:
    """The entries of a list as plain words. One with an umlaut also comes with that spelled out."""
    entries = (spelling for entry in text.split(",") for spelling in (entry, entry.translate(_SPELLED_UMLAUTS)))
    return list(filter(None, dict.fromkeys(map(words_of, entries))))


def entries(section: str, key: str) -> Iterator[tuple[str, str]]:
    """The code of each language that has an entry, and the entry as it is written."""
    for code, language in _languages().items():
        if key in language.get(section, {}):
            yield code, language[section][key]


@cache
def words_for(key: str, section: str = "words") -> frozenset[str]:
    """All that the languages list under a key, as plain words."""
    return frozenset(word for _, entry in entries(section, key) for word in listed(entry))


@cache
def keys_by_word(section: str) -> dict[str, str]:
    """The key under which a section lists each word, such as "done" for "erledigt" in the section "status"."""
    keys = {key for language in _languages().values() for key in language.get(section, {})}
    return {word: key for key in sorted(keys) for word in words_for(key, section)}


@cache
def unit_seconds() -> dict[str, int]:
    """The seconds in each unit of time."""
    return {word: int(seconds) for word, seconds in keys_by_word("units").items()}


@cache
def calendar_names(kind: str) -> list[list[list[str]]]:
    """For each language, the spellings of each of its "months" or "weekdays", in order."""
    return [[plain(name).split() for name in entry.split(",")] for _, entry in entries("calendar", kind)]
