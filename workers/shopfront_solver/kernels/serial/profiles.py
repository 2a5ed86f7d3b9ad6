"""Step functions of what is free: looking for room, booking it, and taking bookings back."""

from shopfront_solver.kernels.jit import inlined, signed, unsigned
from shopfront_solver.kernels.serial.arrays import CLEAR, HINTS, Ledger


@inlined
def locate(ledger: Ledger, profile: int, time: int) -> int:
    """The node whose step holds a time. The walk begins at the last one found, or at a hint if that is nearer."""
    nodes, state = ledger.nodes, ledger.state[0]
    node = ledger.profiles[profile].cursor
    distance = abs(nodes[node].time - time)
    is_far = distance >> state.hint_shift > 2
    cell = profile * HINTS + (time >> state.hint_shift & HINTS - 1)
    if is_far:
        hint = ledger.hints[cell]
        if hint < state.nodes and nodes[hint].profile == profile and abs(nodes[hint].time - time) < distance:
            node = hint
    while nodes[node].time > time:
        node = nodes[node].previous
    while nodes[nodes[node].next].time <= time:
        node = nodes[node].next
    if is_far:
        ledger.hints[cell] = node
    ledger.profiles[profile].cursor = node
    return signed(node)


@inlined
def blocked_until(ledger: Ledger, profile: int, start: int, end: int, amount: int, length: int) -> int:
    """CLEAR if an amount is free from start to end. Otherwise the next time from which it is free for `length`."""
    nodes = ledger.nodes
    node = unsigned(locate(ledger, profile, start))
    free_from = CLEAR
    while nodes[node].time < end:
        is_short = nodes[node].free < amount
        node = nodes[node].next
        if is_short:
            free_from = nodes[node].time
            end = free_from + length
            ledger.profiles[profile].cursor = node
    return free_from


@inlined
def stocked_from(ledger: Ledger, profile: int, ready: int, quantity: int) -> int:
    """The first time from `ready` on after which a stock never falls below a quantity. Its last step must hold that."""
    nodes = ledger.nodes
    node = nodes[ledger.profiles[profile].tail].previous
    while nodes[node].time > ready and nodes[nodes[node].previous].free >= quantity:
        node = nodes[node].previous
    return int(max(ready, nodes[node].time))


@inlined
def final_stock(ledger: Ledger, profile: int) -> int:
    return int(ledger.nodes[ledger.nodes[ledger.profiles[profile].tail].previous].free)


@inlined
def _split(ledger: Ledger, node: int, time: int) -> int:
    """The node that begins at a time within a node's step."""
    nodes, state = ledger.nodes, ledger.state[0]
    if nodes[node].time == time:
        return node
    added: int = state.nodes
    state.nodes += 1
    old, new = nodes[node], nodes[added]
    new.time = time
    new.free = old.free
    new.profile = old.profile
    new.previous = node
    new.next = old.next
    nodes[old.next].previous = added
    old.next = added
    return added


@inlined
def book(ledger: Ledger, profile: int, start: int, end: int, amount: int) -> None:
    """Take an amount from start to end. A ledger without room for that is marked as full, which voids the plan."""
    nodes, state = ledger.nodes, ledger.state[0]
    if state.nodes + 2 > len(nodes) or state.bookings == len(ledger.bookings):
        state.is_full = 1
        return
    amount = -amount if state.is_releasing else amount
    booking = ledger.bookings[state.bookings]
    state.bookings += 1
    booking.amount = amount
    booking.first_node = _split(ledger, locate(ledger, profile, start), start)
    node = booking.first_node
    while nodes[nodes[node].next].time < end:
        nodes[node].free -= amount
        node = nodes[node].next
    if nodes[nodes[node].next].time > end:
        _split(ledger, node, end)
    nodes[node].free -= amount
    booking.end_node = nodes[node].next


@inlined
def take_back(ledger: Ledger, node_count: int, booking_count: int) -> None:
    """Return to the state in which there were so many nodes and bookings."""
    nodes, state = ledger.nodes, ledger.state[0]
    while state.bookings > booking_count:
        state.bookings -= 1
        booking = ledger.bookings[state.bookings]
        node = booking.first_node
        while node != booking.end_node:
            nodes[node].free += booking.amount
            node = nodes[node].next
    while state.nodes > node_count:
        state.nodes -= 1
        dropped = nodes[state.nodes]
        nodes[dropped.previous].next = dropped.next
        nodes[dropped.next].previous = dropped.previous
        ledger.profiles[dropped.profile].cursor = dropped.previous
