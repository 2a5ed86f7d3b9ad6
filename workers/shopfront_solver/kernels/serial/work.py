"""When work can be done with a range of the ledger's uses: their calendars, what is free, and whom to pick."""

from shopfront.shop.calendars import FOREVER
from shopfront_solver.kernels.arrays import NONE, Records
from shopfront_solver.kernels.jit import inlined, kernel, signed, span
from shopfront_solver.kernels.serial.arrays import CLEAR, Ledger
from shopfront_solver.kernels.serial.profiles import blocked_until, book

# What a walk through the stretches of some work does on its way.
TIME, CHECK, BOOK = range(3)


@inlined
def _window(ledger: Ledger, calendar: int, time: int) -> Records:
    """A calendar's first window that ends after a time."""
    windows, spec = ledger.windows, ledger.calendars[calendar]
    window = spec.cursor
    if windows[window].end <= time and windows[window + 1].end > time:
        spec.cursor = window + 1
    elif windows[window].end <= time or (window > spec.first and windows[window - 1].end > time):
        low, high = signed(spec.first), signed(spec.last)
        while low < high:
            middle = (low + high) >> 1
            if windows[middle].end > time:
                high = middle
            else:
                low = middle + 1
        spec.cursor = low
    return windows[spec.cursor]


@inlined
def _joint_window(ledger: Ledger, first: int, end: int, calendar: int, done: int, time: int) -> tuple[int, int]:
    """The next stretch in which the machine's calendar and those of all uses that are still needed are open."""
    while True:
        opens, closes = time, FOREVER
        for index in range(first, end + 1):
            own = calendar
            if index < end:
                own = ledger.uses[index].calendar if ledger.uses[index].length > done else NONE
            if own != NONE:
                window = _window(ledger, own, time)
                opens, closes = max(opens, window.start), min(closes, window.end)
        if opens < closes:
            return opens, closes
        time = opens


@inlined
def joint_amount(ledger: Ledger, first: int, end: int, use: Records, done: int) -> int:
    """What all uses that are still needed take of one's resource."""
    if not ledger.state[0].may_share:
        return int(use.amount)
    amount = 0
    for index in range(first, end):
        other = ledger.uses[index]
        if other.profile == use.profile and other.length > done:
            amount += other.amount
    return amount


@inlined
def walk(
    ledger: Ledger, first: int, end: int, calendar: int, time: int, duration: int, action: int, unbroken: int
) -> tuple[int, int, int]:
    """Follow work from the first open moment from `time` on. Returns its start, its end and CLEAR.

    A check that meets an obstacle returns, in place of CLEAR, the next start that is worth trying.
    """
    done, start, has_calendars = 0, time, ledger.state[0].has_calendars
    while done < duration:
        opens, closes = time, FOREVER
        if has_calendars:
            opens, closes = _joint_window(ledger, first, end, calendar, done, time)
        if done == 0:
            start = time = opens
        elif action == CHECK and unbroken and opens > time:
            return start, time, time
        until = duration
        for index in range(first, end):
            if done < ledger.uses[index].length < until:
                until = ledger.uses[index].length
        closes = min(closes, opens + until - done)
        for index in range(first, first if action == TIME else end):
            use = ledger.uses[index]
            if use.length <= done:
                continue
            since = time if use.is_held else opens
            if action == BOOK:
                book(ledger, use.profile, since, closes, use.amount)
                continue
            # Where work may pause, people need not be free for all of it at a stretch.
            is_in_one = (use.is_held or unbroken or not has_calendars) and not ledger.state[0].may_share
            amount = joint_amount(ledger, first, end, use, done)
            retry = blocked_until(
                ledger, use.profile, since, closes, amount, min(use.length, duration) if is_in_one else 1
            )
            if retry != CLEAR:
                return start, closes, retry
        done += closes - opens
        time = closes
    return start, time, CLEAR


@kernel
def end_of_work(ledger: Ledger, first: int, end: int, calendar: int, time: int, duration: int) -> int:
    return walk(ledger, first, end, calendar, time, duration, TIME, 0)[1]


@kernel
def book_work(ledger: Ledger, first: int, end: int, calendar: int, start: int, duration: int) -> None:
    walk(ledger, first, end, calendar, start, duration, BOOK, 0)


@kernel
def start_to_reach(ledger: Ledger, first: int, end: int, calendar: int, ready: int, duration: int, target: int) -> int:
    """The first time from `ready` on from which work ends at `target` or later."""
    low, high = ready, max(ready, target - duration)
    if not ledger.state[0].has_calendars:
        return high
    # Most often nothing closes just before the target, which the first probe shows.
    middle = high - 1
    while low < high:
        if end_of_work(ledger, first, end, calendar, middle, duration) >= target:
            high = middle
        else:
            low = middle + 1
        middle = (low + high) >> 1
    return low


@kernel
def _first_fit(
    ledger: Ledger, first: int, end: int, calendar: int, ready: int, duration: int, ends: tuple[int, int], unbroken: int
) -> tuple[int, int]:
    least_end, last_end = ends
    if ready + duration < least_end:
        ready = start_to_reach(ledger, first, end, calendar, ready, duration, least_end)
    while ready + duration <= last_end:
        start, finish, ready = walk(ledger, first, end, calendar, ready, duration, CHECK, unbroken)
        if finish > last_end:
            break
        if ready == CLEAR:
            return start, finish
    return FOREVER, FOREVER


@inlined
def assign(ledger: Ledger, use: Records, profile: int) -> None:
    use.profile = profile
    use.length = use.needed_for
    use.calendar = ledger.profiles[profile].calendar
    use.is_held = ledger.profiles[profile].is_held


@inlined
def earliest_work(
    ledger: Ledger, first: int, end: int, calendar: int, ready: int, duration: int, ends: tuple[int, int], unbroken: int
) -> tuple[int, int]:
    """The earliest start and end of work that ends within `ends`, or FOREVER for both.

    Need by need, each use that has several candidates gets the one with whom the work ends first.
    """
    has_choice = False
    for index in range(first, end):
        if ledger.uses[index].end_candidate - ledger.uses[index].first_candidate > 1:
            ledger.uses[index].length = 0
            has_choice = True
    start, finish = _first_fit(ledger, first, end, calendar, ready, duration, ends, unbroken)
    for index in range(first, end if has_choice else first):
        use = ledger.uses[index]
        if use.length or finish == FOREVER:
            continue
        ready, unhindered, best = start, finish, ledger.candidates[use.first_candidate]
        start = finish = FOREVER
        for candidate in span(use.first_candidate, use.end_candidate):
            assign(ledger, use, ledger.candidates[candidate])
            limits = (ends[0], min(ends[1], finish - 1))
            times = _first_fit(ledger, first, end, calendar, ready, duration, limits, unbroken)
            if times[1] < finish:
                start, finish = times
                best = ledger.candidates[candidate]
            if finish <= unhindered:
                break
        assign(ledger, use, best)
    return start, finish
