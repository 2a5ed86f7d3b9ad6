"""The sizes past which input is refused."""

from shopfront.errors import invalid

MAX_OPERATIONS = 100_000
MAX_OPTIONS = 2_000_000
MAX_MACHINES = 5_000
MAX_RESOURCES = 5_000
MAX_MATERIALS = 50_000
MAX_NEEDS = 16
MAX_PRECEDENCES = 2_000_000
MAX_BYTES = 64 * 2**20
MAX_TIME = 2**30
MAX_CALENDAR_YEARS = 100
MAX_AMOUNT = 1e12
MAX_QUANTITY = 1e9
MAX_RUN_SECONDS = 24 * 3600
MAX_THREADS = 256
MAX_ISLANDS = 100
MAX_PLANS = 2_000
MAX_BATCH = 1_000


def refuse_above(limit: int, count: int, what: str, place: str = "") -> None:
    """Raise InvalidInputError at `place` if there are more of `what` than the limit allows."""
    if count > limit:
        raise invalid(place, f"{count:,} {what} are more than the limit of {limit:,}.")


def refuse_oversized(size: int, place: str = "") -> None:
    """Raise InvalidInputError at `place` if a file or a request has too many bytes."""
    if size > MAX_BYTES:
        raise invalid(place, f"it is larger than the limit of {MAX_BYTES // 2**20} MiB.")
