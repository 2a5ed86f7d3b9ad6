"""A time by which some optimal plan ends, whatever the criteria."""

from shopfront_solver.search.encoding import Encoding

# A model needs two Booleans for each option and window.
_MOST_OPTION_WINDOWS = 40_000
# Finding the horizon takes a look at the calendar for each operation and kind of work.
_MOST_CALENDAR_LOOKUPS = 200_000


def safe_horizon(encoding: Encoding) -> int | None:
    """No criterion gains from idling, so a plan need never be longer than all its work, one operation after another.

    None where calendars would make a model of that length too large.
    """
    shop = encoding.shop
    time = max([*encoding.empty.ends, *(machine.free_from for machine in shop.machines)])
    if all(machine.hours.always_open for machine in shop.machines):
        return min(shop.horizon, time + encoding.serial_work)
    operations = [shop.operations[index] for index in encoding.indices]
    # A kind of work is its machine's hours, its duration, and whether it may not pause.
    kinds = set()
    for operation in operations:
        for machine, (duration, _) in operation.allowed_options().items():
            hours = shop.machines[machine].hours
            in_one_piece = duration if operation.uninterrupted else 1
            if duration and hours.earliest_start(shop.now, in_one_piece) < shop.horizon:
                kinds.add((hours, duration, operation.uninterrupted))
    if len(kinds) * len(operations) > _MOST_CALENDAR_LOOKUPS:
        return None
    calendars = {hours for hours, *_ in kinds}
    longest_lag = max(operation.lag for operation in shop.operations)
    # Let each operation in turn take as long as the slowest kind of work would from there.
    for _ in operations:
        ready = latest_end = time + longest_lag
        for hours, duration, uninterrupted in kinds:
            setup_end = hours.finish(ready, encoding.longest_setup)
            start = hours.earliest_start(setup_end, duration if uninterrupted else 1)
            # Work that can never run from here on does not make a plan longer.
            if start < shop.horizon:
                latest_end = max(latest_end, hours.finish(start, duration))
        time = min(shop.horizon, latest_end)
        windows = max((len(hours.windows(shop.now, time)) for hours in calendars), default=0)
        if windows * len(encoding.problem.options) > _MOST_OPTION_WINDOWS:
            return None
    return time
