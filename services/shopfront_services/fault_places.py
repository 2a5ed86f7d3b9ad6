"""Moves faults to the field of the request that caused them."""

from collections.abc import Iterator
from contextlib import contextmanager

from shopfront.errors import Fault, InvalidInputError


@contextmanager
def faults_under(field: str) -> Iterator[None]:
    """Place the faults that the block raises inside `field`."""
    try:
        yield
    except InvalidInputError as error:
        raise error.within(field) from None


@contextmanager
def faults_in_options(prefix: str, stored: str) -> Iterator[None]:
    """Place the block's faults in the options, which the request has under `prefix`.

    The request has no path into the preference named `stored`, so a fault in that is placed at its name.
    """
    try:
        yield
    except InvalidInputError as error:
        raise InvalidInputError(
            Fault(f"{prefix}preference_name", str(fault))
            if stored and fault.place.startswith("preference")
            else Fault(f"{prefix}options.{fault.place}".rstrip("."), fault.cause)
            for fault in error.faults
        ) from None
