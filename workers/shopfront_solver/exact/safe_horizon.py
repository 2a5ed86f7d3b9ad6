"""A time by which some optimal plan ends, whatever the criteria."""

from shopfront_solver.search.encoding import Encoding

# A model needs two Booleans for each option and window.
_MOST_OPTION_WINDOWS = 40_000


def safe_horizon(encoding: Encoding) -> int | None:
    """No criterion gains from idling, so a plan need never be longer than all its work, one operation after another.

    None where calendars would make a model of that length too large.
    """
    shop, options = encoding.shop, encoding.problem.options
    time = max([*encoding.empty.ends, *(machine.free_from for machine in shop.machines)])
    if all(machine.hours.always_open for machine in shop.machines):
        return min(shop.horizon, time + encoding.serial_work)
    operations = [shop.operations[index] for index in encoding.indices]
    lag = max(operation.lag for operation in shop.operations)
    kinds = {
        (shop.machines[machine].hours, duration, operation.uninterrupted)
        for operation in operations
        for machine, (duration, _) in operation.allowed_options().items()
        if duration
        and shop.machines[machine].hours.earliest_start(shop.now, duration if operation.uninterrupted else 1)
        < shop.horizon
    }
    if len(kinds) * len(operations) > 5 * _MOST_OPTION_WINDOWS:
        return None
    for _ in operations:
        ends = [time + lag]
        for hours, duration, unbroken in kinds:
            start = hours.earliest_start(hours.finish(time + lag, encoding.longest_setup), duration if unbroken else 1)
            # Work that can never run from here on does not make a plan longer.
            ends += [hours.finish(start, duration)] * (start < shop.horizon)
        time = min(shop.horizon, max(ends))
        windows = max((len(hours.windows(shop.now, time)) for hours in {kind[0] for kind in kinds}), default=0)
        if windows * len(options) > _MOST_OPTION_WINDOWS:
            return None
    return time
