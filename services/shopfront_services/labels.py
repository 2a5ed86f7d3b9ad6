"""The limits on a resource's labels, which keep a list's items small."""

from collections.abc import Mapping

from shopfront.errors import Faults, quoted
from shopfront.limits import refuse_above

_MOST_LABELS = 32
_LONGEST_KEY = 63
_LONGEST_VALUE = 255


def check_labels(labels: Mapping[str, str], field: str) -> None:
    """Raise InvalidInputError with each bad label. A key may not hold "=", which a command line puts behind it."""
    refuse_above(_MOST_LABELS, len(labels), "labels", field)
    faults = Faults()
    for key, value in sorted(labels.items()):
        place = f"{field}[{quoted(key)}]"
        if not 0 < len(key) <= _LONGEST_KEY or not key.isprintable() or "=" in key:
            faults.add(place, f'a key must be 1 to {_LONGEST_KEY} printable characters, without "=".')
        if len(value) > _LONGEST_VALUE or not value.isprintable():
            faults.add(place, f"a value must be at most {_LONGEST_VALUE} printable characters.")
    faults.raise_any()
