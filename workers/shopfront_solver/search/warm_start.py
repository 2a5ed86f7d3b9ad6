"""Warm starts: genes from plans that were made elsewhere: a baseline, an earlier run or another island."""

import heapq
from collections.abc import Mapping, Sequence
from itertools import islice, repeat

import numpy as np

from shopfront.shop.model import Shop, Slot
from shopfront.shop.plan_clock import on_clock
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.store_pb2 import Sketch
from shopfront_solver.kernels import arrays, measures
from shopfront_solver.kernels.arrays import NONE, ORDER, Genes
from shopfront_solver.search.encoding import Encoding
from shopfront_solver.search.scalarization import Scalarization, unit_sizes
from shopfront_solver.search.serial.encoding import SerialEncoding
from shopfront_solver.search.serial.list_placement import ListPlacement

Placements = Mapping[int, tuple[int, ...]]
"""For some of a shop's operations: a machine, a start, and then any resources."""


def baseline_placements(shop: Shop) -> Placements:
    return {
        index: (operation.baseline_machine, operation.baseline_start, *operation.baseline_resources)
        for index, operation in enumerate(shop.operations)
        if operation.baseline_machine is not None
    }


def plan_placements(shop: Shop, plan: Plan) -> Placements:
    """Whatever of a plan still fits the shop, which may have changed since."""
    places = {}
    for placed in on_clock(plan, shop.clock).operations:
        index, machine = (
            shop.operation_index.get((placed.job, placed.operation)),
            shop.machine_index.get(placed.machine),
        )
        if index is not None and machine is not None:
            resources = (shop.resource_index.get(name, NONE) for name in placed.resources)
            places[index] = (machine, shop.clock.read(placed, "start", round_up=False) or 0, *resources)
    return places


def sketch_placements(sketch: Sketch) -> Placements:
    resources = iter(sketch.resources)
    rows = zip(sketch.machines, sketch.starts, sketch.resource_counts or repeat(0), strict=False)
    return {index: (machine, start, *islice(resources, count)) for index, (machine, start, count) in enumerate(rows)}


def sketch_of(encoding: Encoding, solution: arrays.Solution, genes: Genes) -> Sketch:
    """From a plan's genes and the solution that they are loaded in."""
    steps = solution.steps[: encoding.problem.size]
    columns = np.zeros((2, len(encoding.shop.operations)), np.int64)
    columns[:, encoding.indices] = encoding.option_machines[steps["option"]], steps["start"]
    sketch = Sketch(machines=columns[0].tolist(), starts=columns[1].tolist())
    if encoding.shop.resources:
        slots = encoding.slots(solution, genes)
        sketch.resource_counts.extend(len(slot.resources) for slot in slots)
        sketch.resources.extend(resource for slot in slots for resource in slot.resources)
    return sketch


def genes_of_slots(encoding: Encoding, slots: Sequence[Slot]) -> Genes:
    """The genes of a whole, valid plan. They make a plan that is as good on every criterion."""
    if isinstance(encoding, SerialEncoding):
        return encoding.genes_of(slots)
    return genes_from(encoding, {index: (slot.machine, slot.start) for index, slot in enumerate(slots)})


def genes_from(encoding: Encoding, places: Placements, *, new_work_last: bool = False) -> Genes:
    """Keep the machines and the order of the given places, as far as options and precedences allow.

    Other work takes its fastest option, either as soon as it could start in an empty shop or after everything else.
    """
    shop, problem = encoding.shop, encoding.problem
    rows, indices = encoding.rows.tolist(), encoding.indices.tolist()
    machines = encoding.option_machines.tolist()
    ranges = problem.operations[["first_option", "end_option"]][: problem.size].tolist()
    after_all = max((place[1] for place in places.values()), default=0) + 1 - shop.now if new_work_last else 0
    choices, keys = [], []
    for index, (first, end) in zip(indices, ranges, strict=True):
        machine, start = places.get(index, (NONE, encoding.empty.starts[index] + after_all))[:2]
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
    genes = np.array([choices, order], np.uint32)
    return _timetable(encoding, places, genes) if isinstance(encoding, SerialEncoding) else genes


def _timetable(encoding: SerialEncoding, places: Placements, genes: Genes) -> Genes:
    """Place the order of the genes, with the machines and the people of the places. Other work may go anywhere."""
    placement = ListPlacement(encoding)
    objective = Scalarization(measures.MAKESPAN, {measures.MAKESPAN: 1.0}).objective(unit_sizes(encoding.problem))
    placement.set_prices(objective)
    placement.set_order(genes[ORDER])
    placer = placement.placer
    for row, index in enumerate(encoding.indices.tolist()):
        if index in places:
            machine, _, *resources = places[index]
            option = encoding.option_for(row, machine, resources)
            placer.wanted_options[row] = NONE if option is None else option
            picks = resources[: encoding.constraints.pick_count]
            placer.wanted_picks[row, : len(picks)] = picks
    placement.place(objective)
    return placement.genes()
