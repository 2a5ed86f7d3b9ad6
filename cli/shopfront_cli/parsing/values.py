"""The lists and NAME=VALUE pairs that flags take."""

from shopfront.errors import invalid, quoted

_FORMS = {
    "--absent": "WHO=UNTIL, as in Ada=2d",
    "--algorithms": "ALGORITHM:NAME=VALUE, as in gmd:strategy=T1",
    "--arrival": "MATERIAL=TIME, as in bar=2d",
    "--column": "HEADER=FIELD, as in Qty=quantity",
    "--delivery": "MATERIAL@TIME=QUANTITY",
    "--down": "MACHINE=UNTIL, as in Saw=4h",
    "--due": "JOB=TIME",
    "--parameter": "NAME=VALUE, as in population=50",
    "--pin": "JOB/OPERATION=MACHINE@TIME",
    "--sheet": "NAME=TABLE, as in Sheet1=orders",
    "--stock": "MATERIAL=QUANTITY",
    "--weight": "JOB=NUMBER",
}


def listed(texts: list[str] | None) -> list[str]:
    """The words of a flag that takes a list, which may be separated by commas or given by repeating it."""
    return [word.strip() for text in texts or () for word in text.split(",") if word.strip()]


def assignment(text: str, flag_name: str) -> tuple[str, str]:
    """The two sides of the last = in a text. A fault is placed at the flag."""
    name, equals, value = text.rpartition("=")
    if not equals:
        raise invalid(flag_name, f"{quoted(text)} has no =. Write it as {_FORMS.get(flag_name, 'NAME=VALUE')}.")
    return name.strip(), value.strip()
