"""Warm starts: genes from plans that were made elsewhere: a baseline, an earlier run or another island."""

import heapq
from collections.abc import Mapping, Sequence

import numpy as np

from shopfront.shop.model import Shop, Slot
from shopfront.shop.plan_clock import on_clock
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.store_pb2 import Sketch
from shopfront_solver.kernels import arrays
from shopfront_solver.kernels.arrays import NONE, Genes
from shopfront_solver.search.encoding import Encoding

Placements = Mapping[int, tuple[int, int]]
"""For some of a shop's operations, a machine and a start."""


def baseline_placements(shop: Shop) -> Placements:
    operations = enumerate(shop.operations)
    return {i: (o.baseline_machine, o.baseline_start) for i, o in operations if o.baseline_machine is not None}


def plan_placements(shop: Shop, plan: Plan) -> Placements:
    """Whatever of a plan still fits the shop, which may have changed since."""
    places = {}
    for placed in on_clock(plan, shop.clock).operations:
        index, machine = (
            shop.operation_index.get((placed.job, placed.operation)),
            shop.machine_index.get(placed.machine),
        )
        if index is not None and machine is not None:
            places[index] = (machine, shop.clock.read(placed, "start", round_up=False) or 0)
    return places


def slot_placements(slots: Sequence[Slot]) -> Placements:
    return {index: (slot.machine, slot.start) for index, slot in enumerate(slots)}


def sketch_placements(sketch: Sketch) -> Placements:
    return dict(enumerate(zip(sketch.machines, sketch.starts, strict=True)))


def sketch_of(encoding: Encoding, plan: arrays.Solution) -> Sketch:
    steps = plan.steps[: encoding.problem.size]
    columns = np.zeros((2, len(encoding.shop.operations)), np.int64)
    columns[:, encoding.indices] = encoding.option_machines[steps["option"]], steps["start"]
    return Sketch(machines=columns[0].tolist(), starts=columns[1].tolist())


def genes_from(encoding: Encoding, places: Placements, *, new_work_last: bool = False) -> Genes:
    """Keep the machines and the order of the given places, as far as options and precedences allow.

    Other work takes its fastest option, either as soon as it could start in an empty shop or after everything else.
    """
    shop, problem = encoding.shop, encoding.problem
    rows, indices = encoding.rows.tolist(), encoding.indices.tolist()
    machines = encoding.option_machines.tolist()
    ranges = problem.operations[["first_option", "end_option"]][: problem.size].tolist()
    after_all = max((start for _, start in places.values()), default=0) + 1 - shop.now if new_work_last else 0
    choices, keys = [], []
    for index, (first, end) in zip(indices, ranges, strict=True):
        machine, start = places.get(index, (None, encoding.empty.starts[index] + after_all))
        choices.append(next((option for option in range(first, end) if machines[option] == machine), first))
        pin = shop.operations[index].pin_start
        keys.append(start if pin is None else pin)

    unmet = [sum(rows[other] != NONE for other in shop.operations[index].predecessors) for index in indices]
    ready = sorted((keys[row], row) for row, count in enumerate(unmet) if count == 0)
    order = []
    while ready:
        order.append(heapq.heappop(ready)[1])
        for successor in map(rows.__getitem__, shop.successors[indices[order[-1]]]):
            unmet[successor] -= 1
            if unmet[successor] == 0:
                heapq.heappush(ready, (keys[successor], successor))
    return np.array([choices, order], np.uint32)
