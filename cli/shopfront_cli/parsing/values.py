"""The lists and NAME=VALUE pairs that flags take."""

from shopfront.errors import invalid, quoted


def listed(texts: list[str] | None) -> list[str]:
    """The words of a flag that takes a list, which may be separated by commas or given by repeating it."""
    return [word.strip() for text in texts or () for word in text.split(",") if word.strip()]


def assignment(text: str, flag_name: str) -> tuple[str, str]:
    """The two sides of the last = in a text. A fault is placed at the flag."""
    name, equals, value = text.rpartition("=")
    if not equals:
        raise invalid(flag_name, f"{quoted(text)} has no = between its two parts.")
    return name.strip(), value.strip()
