"""The notices of one import: what it understood, assumed or ignored."""

# A file that calls for more has one habit throughout, which the first notices already show.
_MOST_NOTICES = 60


class Notices:
    """Appends to the caller's list, without repeats and up to a limit."""

    def __init__(self, texts: list[str]) -> None:
        self._texts = texts

    def add(self, text: str) -> None:
        if len(self._texts) < _MOST_NOTICES and text not in self._texts:
            self._texts.append(text)

    def has_one_starting(self, words: str) -> bool:
        return any(text.startswith(words) for text in self._texts)
