"""One sweep along the order, with the moves that are tried at its cut.

`near` is the sweep's direction, whose path sums hold up to the cut. `far` is the other, whose sums hold beyond it.
"""

from shopfront_solver.kernels.arrays import NONE
from shopfront_solver.kernels.jit import inlined, kernel, span, unsigned
from shopfront_solver.kernels.random_numbers import RandomState, random_below
from shopfront_solver.kernels.smoothing.arrays import Direction, Graph

# A move that removes nearly all of the path sum leaves mostly rounding error, which must not turn it negative.
_LEAST_REMAINDER = 1e-3


@inlined
def link(near: Direction, far: Direction, slots: int, slot: int, before: int, after: int) -> None:
    near.previous[unsigned(after * slots + slot)] = before
    far.previous[unsigned(before * slots + slot)] = after


@inlined
def _allowance(graph: Graph, rng: RandomState, total: float) -> float:
    """By how much the next move may raise the path sum."""
    drawn = graph.allowances[unsigned(random_below(rng, len(graph.allowances)))]
    allowance: float = total * graph.state[0].temperature * drawn
    return allowance


@inlined
def _exchange_tails(
    graph: Graph, near: Direction, far: Direction, rng: RandomState, slots: int, slot: int, row: int, total: float
) -> float:
    """Try letting a row and all that follows it change places with the rest of another sequence of its pool."""
    node = unsigned(row * slots + slot)
    before = near.previous[node]
    own = graph.node_sequences[node] = graph.node_sequences[unsigned(before * slots + slot)]
    pool = graph.pools[graph.sequences[own].pool]
    if pool.size == 1:
        return total
    other = pool.first_sequence + random_below(rng, pool.size - 1)
    other += other >= own
    other_before = graph.sequences[unsigned(other)].last
    other_after = far.previous[unsigned(other_before * slots + slot)]
    rise = near.rows[other_before].paths - near.rows[before].paths
    rise *= far.rows[row].paths - far.rows[other_after].paths
    if rise < _allowance(graph, rng, total):
        link(near, far, slots, slot, other_before, row)
        link(near, far, slots, slot, before, other_after)
        graph.node_sequences[node] = other
        return float(max(total + rise, total * _LEAST_REMAINDER))
    return total


@inlined
def _change_mode(
    graph: Graph, near: Direction, far: Direction, rng: RandomState, slots: int, row: int, total: float
) -> float:
    """Take an operation out of its sequences, and put it in at the cut again: in another mode, if one is accepted."""
    task, state = graph.tasks[row], graph.state[0]
    inflow, outflow, bypass = near.rows[row].inflow, far.rows[row].inflow, 0.0
    for slot in range(slots):
        before, after = near.previous[unsigned(row * slots + slot)], far.previous[unsigned(row * slots + slot)]
        inflow += near.rows[before].paths
        outflow += far.rows[after].paths
        bypass += near.rows[before].paths * far.rows[after].paths
        link(near, far, slots, slot, before, after)
    added = task.factor * inflow * outflow - bypass
    for _ in range(state.mode_tries):
        mode = task.first_mode + random_below(rng, task.end_mode - task.first_mode - 1)
        mode += mode >= task.mode
        # The same draw picks the sequence in each pool, so that an accepted one can be found again.
        draw = random_below(rng, 2**16)
        inflow, outflow, bypass = near.rows[row].inflow, far.rows[row].inflow, 0.0
        for slot in range(slots):
            before = graph.sequences[_drawn_sequence(graph, mode * slots + slot, draw)].last
            after = far.previous[unsigned(before * slots + slot)]
            inflow += near.rows[before].paths
            outflow += far.rows[after].paths
            bypass += near.rows[before].paths * far.rows[after].paths
        spec = graph.modes[unsigned(mode)]
        rise = spec.factor * inflow * outflow - bypass - added
        if rise + total * state.thrift * (spec.duration - task.duration) < _allowance(graph, rng, total):
            total = max(total + rise, total * _LEAST_REMAINDER)
            added += rise
            task.mode = mode
            task.factor = spec.factor
            task.duration = spec.duration
            for slot in range(slots):
                graph.node_sequences[unsigned(row * slots + slot)] = _drawn_sequence(graph, mode * slots + slot, draw)
    for slot in range(slots):
        before = graph.sequences[graph.node_sequences[unsigned(row * slots + slot)]].last
        link(near, far, slots, slot, row, far.previous[unsigned(before * slots + slot)])
        link(near, far, slots, slot, before, row)
    return total


@inlined
def _drawn_sequence(graph: Graph, cell: int, draw: int) -> int:
    pool = graph.pools[graph.mode_pools[unsigned(cell)]]
    return unsigned(pool.first_sequence + (draw * pool.size >> 16))


@inlined
def _is_last_but_for(graph: Graph, far: Direction, slots: int, other: int, row: int) -> bool:
    """Whether the sweep has passed no successor of another operation but the row, which follows it in a sequence."""
    if other >= len(graph.tasks) or graph.tasks[other].followed_in == graph.state[0].sweeps:
        return False
    is_last = True
    for slot in range(slots if slots > 1 else 0):
        node = unsigned(other * slots + slot)
        is_last &= (far.previous[node] == row) | (graph.sequences[graph.node_sequences[node]].last == other)
    return is_last


@inlined
def _overtake(
    graph: Graph, near: Direction, far: Direction, rng: RandomState, slots: int, other: int, row: int, total: float
) -> float:
    """Try putting the row before another operation in all sequences that they share. Returns the new path sum, or 0."""
    into_row, out_of_row = near.rows[row].inflow, far.rows[row].inflow
    into_other, out_of_other = near.rows[other].inflow, far.rows[other].inflow
    out_of_both, shared = 0.0, 0
    for slot in range(slots):
        node, other_node = unsigned(row * slots + slot), unsigned(other * slots + slot)
        if slots == 1 or near.previous[node] == other:
            into_row += near.rows[near.previous[other_node]].paths
            out_of_both += far.rows[far.previous[node]].paths
            shared += 1
        else:
            into_row += near.rows[near.previous[node]].paths
            out_of_row += far.rows[far.previous[node]].paths
            into_other += near.rows[near.previous[other_node]].paths
            out_of_other += far.rows[far.previous[other_node]].paths
    up_to_row = graph.tasks[row].factor * into_row
    up_to_other = graph.tasks[other].factor * (into_other + shared * up_to_row)
    new = up_to_row * out_of_row + up_to_other * (out_of_other + out_of_both)
    rise = new - near.rows[other].paths * out_of_other - near.rows[row].paths * (out_of_row + out_of_both)
    if not rise < _allowance(graph, rng, total):
        return 0.0
    near.rows[row].paths = up_to_row
    near.rows[other].paths = up_to_other
    for slot in range(slots):
        node = unsigned(row * slots + slot)
        if slots == 1 or near.previous[node] == other:
            before, after = near.previous[unsigned(other * slots + slot)], far.previous[node]
            link(near, far, slots, slot, before, row)
            link(near, far, slots, slot, row, other)
            link(near, far, slots, slot, other, after)
            graph.sequences[graph.node_sequences[node]].last = other
    return float(max(total + rise, new))


@inlined
def _pass_all(graph: Graph, near: Direction, far: Direction, rng: RandomState, slots: int, total: float) -> int:
    """Move the cut past every operation in turn. Returns the length of `swept`."""
    count, sweeps = 0, graph.state[0].sweeps
    for position in range(len(graph.order)):
        row = graph.order[position]
        own, task = near.rows[row], graph.tasks[row]
        inflow = own.source
        for index in span(own.first_arc, own.end_arc):
            arc = near.arcs[unsigned(index)]
            inflow += near.rows[arc.row].paths * arc.factor
            graph.tasks[arc.row].followed_in = sweeps
        own.inflow = inflow
        for slot in range(slots):
            total = _exchange_tails(graph, near, far, rng, slots, slot, row, total)
        if task.end_mode > task.first_mode + 1:
            total = _change_mode(graph, near, far, rng, slots, row, total)
        for slot in range(slots):
            node = unsigned(row * slots + slot)
            inflow += near.rows[near.previous[node]].paths
            graph.sequences[graph.node_sequences[node]].last = row
        own.paths = task.factor * inflow
        task.position = count
        graph.swept[unsigned(count)] = row
        count += 1
        other = near.previous[unsigned(row * slots + (random_below(rng, slots) if slots > 1 else 0))]
        if _is_last_but_for(graph, far, slots, other, row):
            new_total = _overtake(graph, near, far, rng, slots, other, row, total)
            if new_total != 0:
                total = new_total
                graph.swept[graph.tasks[other].position] = NONE
                graph.tasks[other].position = count
                graph.swept[unsigned(count)] = other
                count += 1
    return count


@kernel
def sweep(graph: Graph, near: Direction, far: Direction, rng: RandomState) -> None:
    """Try moves for every operation, and leave the order turned round for a sweep in the other direction."""
    slots, total = graph.slot_count, 0.0
    graph.state[0].sweeps += 1
    for row in range(len(graph.order)):
        total += near.rows[row].source * far.rows[row].paths
    for number in range(len(graph.sequences)):
        end, sequence = near.first_end + number, graph.sequences[number]
        sequence.last = end
        graph.node_sequences[end * slots + sequence.slot] = number
        total += near.rows[end].paths * far.rows[far.previous[end * slots + sequence.slot]].paths
    # With the usual counts of slots spelled out, the compiler removes the loops over them.
    if slots == 1:
        count = _pass_all(graph, near, far, rng, 1, total)
    elif slots == 2:
        count = _pass_all(graph, near, far, rng, 2, total)
    else:
        count = _pass_all(graph, near, far, rng, slots, total)
    position = 0
    while position < len(graph.order):
        count -= 1
        graph.order[unsigned(position)] = graph.swept[unsigned(count)]
        position += graph.swept[unsigned(count)] != NONE
